"""Maps from three parameters to space, and their Jacobians (Pottmann and Peternell, section 4).

A *body* is a moving face, a trivariate spline or a family of spheres. Its third parameter is called time. It has a
*block* for each of its patches and each span of time, and *places* (..., 3) in a block run from 0 to 1.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....checkpoints import checkpoint
from ....errors import InputError
from ....texts import tr
from ...arrays import TINY, Array, pair_keys
from ...pipes.vectors import cartesian, cross, dot, length, unit
from ...splines import bernstein, tensors
from ...splines.chaining import CONFUSION
from ...splines.curves import homogeneous
from ..charts import Chart
from ..fences import Fence
from ..figures import Leaf
from ..movement import Movement, moved
from . import volumes

# A Jacobian is interpolated with no higher degree, beyond which its Bernstein coefficients have too few digits.
MOST_DEGREE = 24

# Its coefficients are known to this share of the product of the block's three widths. That is what a motion's rate
# allows. An interpolant whose last terms exceed the second share has not caught the function.
NOISE, UNRESOLVED = 1e-11, 1e-7

# The velocity of a moving face is interpolated with this degree, over as many spans of the motion as it will cover.
# It may turn the characteristic curves by so much that they move by the second share of the tolerance.
TWIST_DEGREE, TWIST_SHARE = 14, 0.003

# Where the speed drops below this share of its greatest, the motion may be coming to rest, and no spans are joined.
SLOW = 0.1

# Nor are they if an axis changes by more than this share. Whole turns could pass between the fitter's samples.
TURN = 1.5

# A patch has no normal where its area element is below this share of that in its middle.
IDLE = 1e-3

# The step of a difference within a block.
STEP = 1e-5

# That middle, and two places on each side.
PROBES = np.c_[[0.4, 0, 0, 1, 1, 0.3, 0.8, 0.3, 0.8], [0.6, 0.3, 0.8, 0.3, 0.8, 0, 0, 1, 1], [0.45] * 9]


class Slices(ABC):
    """Patches, with a polynomial on each that changes with time. They count only within the `fence`, if there is one.

    `times` bound the spans. The patches lie within `radius` of their middle, and are magnified by `scale` at most.
    """

    patches: int
    times: Array
    radius: float
    scale: float = 1.0
    fence: Fence | None = None

    @abstractmethod
    def jacobians(self, span: int) -> tuple[Array, Array]:
        """For each patch, a polynomial (patches, ·, ·, ·) with the sign of the Jacobian, and its noise."""

    @abstractmethod
    def unposed(self, patch: Array, span: Array, places: Array) -> Array:
        """The points (n, k, 3), before any motion, at k places (n, k, 3) in each of n blocks."""


class Body(Slices):
    """`sense` is -1 if the front of its patches is not the side that their parameters give.

    Unless it is `oriented`, each of its normals may point to either side.
    """

    sense: int = 1
    oriented: bool = True

    @abstractmethod
    def velocities(self, patch: int, span: int, places: Array) -> Array:
        """The derivatives (n, 3, 3) of the points at places (n, 3), by each coordinate of those."""

    @abstractmethod
    def posed(self, points: Array, times: Array) -> Array:
        """Where unposed points (..., 3) are at times (...)."""

    def points(self, patch: int, span: int, places: Array) -> Array:
        unposed = self.unposed(np.array([patch]), np.array([span]), places[None])[0]
        return self.posed(unposed, self.time(span, places[:, 2]))

    def leans(self, patch: Array, span: Array, places: Array, slopes: Array) -> Array:
        """(n, 4): unit normals of the envelope, and its *lean*, at places where the Jacobian has the `slopes` (n, 3).

        The lean is the sine between the zero set and the kernel of the derivative, so it passes zero at a fold. It is
        measured in unposed points and time, and so owes nothing to the blocks.
        """
        unposed, posed = self._derivatives(patch, span, places)
        cofactors, (a, b, _), pace = _crossed(posed), unposed.swapaxes(0, 1), self.radius * np.diff(self.times)[span]
        normals = self._normals(patch, span, places, cofactors)
        (k_a, k_b, k_t), (j_a, j_b, j_t) = dot(cofactors, normals[:, None]).T[..., None], slopes.T[..., None]
        kernel = np.hypot(length(k_a * a + k_b * b), k_t[:, 0] * pace)
        gradient = np.hypot(length(j_a * b - j_b * a) / (length(cross(a, b)) + TINY), j_t[:, 0] / pace)
        return np.column_stack([normals, (k_a * j_a + k_b * j_b + k_t * j_t)[:, 0] / (kernel * gradient + TINY)])

    def _normals(self, patch: Array, span: Array, places: Array, cofactors: Array) -> Array:
        return unit(cofactors[:, 2])

    def _derivatives(self, patch: Array, span: Array, places: Array) -> list[Array]:
        """Those (n, 3, 3) of the unposed and the posed points, by differences of the second order within each block."""
        steps = np.copysign(STEP, 0.5 - places)[..., None]
        stencil = places[:, None] + np.pad(np.hstack([steps * np.eye(3) * k for k in (1, 2)]), ((0, 0), (1, 0), (0, 0)))
        unposed = self.unposed(patch, span, stencil)
        posed = self.posed(unposed, self.time(span[:, None], stencil[..., 2]))
        return [(2 * x[:, 1:4] - x[:, 4:] / 2 - 1.5 * x[:, :1]) / steps for x in (unposed, posed)]

    def has_idle_border(self, span: int) -> bool:
        """Whether a patch has no normal along a side with a length. Its Jacobian vanishes there, to no purpose."""
        places, patch = np.tile(PROBES, (self.patches, 1)), np.arange(self.patches).repeat(len(PROBES))
        spans = np.full(len(patch), span)
        areas = length(_crossed(self._derivatives(patch, spans, places)[1])[:, 2]).reshape(self.patches, -1)
        points = self.unposed(patch, spans, places[:, None]).reshape(self.patches, -1, 3)
        idle = np.maximum(areas[:, 1::2], areas[:, 2::2]) <= IDLE * areas[:, :1]
        return bool((idle & (length(points[:, 1::2] - points[:, 2::2]) > CONFUSION)).any())

    def position(self, time: float) -> Leaf | None:
        """All patches at one time, if they make one sheet."""
        return None

    def time(self, span: Array | int, share: Array) -> Array:
        return self.times[span] * (1 - share) + self.times[span + 1] * share

    def blocks(self, span: int) -> list[Block]:
        return [Block(self, patch, span, *pair) for patch, pair in enumerate(zip(*self.jacobians(span)))]


@dataclass(frozen=True)
class Block:
    body: Body
    patch: int
    span: int
    jacobian: Array
    noise: float

    def points(self, places: Array) -> Array:
        return self.body.points(self.patch, self.span, places)

    def velocities(self, places: Array) -> Array:
        return self.body.velocities(self.patch, self.span, places)

    def areas(self, condition: Array, places: Array) -> tuple[Array, Array]:
        """The cofactors (n, 3, 3) of its derivative, and multiples (n, 3) of a zero set's area elements in space."""
        cofactors = _crossed(self.velocities(places))
        return cofactors, np.einsum("nk,nkc->nc", volumes.gradient(condition, places), cofactors)


class Lattice(Body):
    """A grid of blocks. Its time is the parameter that the Jacobian depends on least, across which curves are simplest.

    Its unposed points are its other two parameters, since in space its slices may be singular.
    """

    oriented = False

    def __init__(self, nets: Array, joints: Sequence[Array], corners: Array) -> None:
        """The blocks have the `nets` (l, m, n, ·, ·, ·, 4), between `joints` from 0 to 1.

        `corners` are the same poles in coordinates that are all lengths.
        """
        polynomials, noise = zip(*map(self.condition, nets.reshape(-1, *nets.shape[3:])))
        changes = np.zeros(3)
        for each in polynomials:
            if max(each.min(), -each.max()) < abs(each).max() / 10:
                changes += [np.ptp(each, axis=axis).mean() / (abs(each).max() + TINY) for axis in range(3)]
        order = np.roll(range(3), int((changes * nets.shape[:3])[::-1].argmin()))
        numbers = np.arange(len(noise)).reshape(nets.shape[:3]).transpose(order).reshape(-1, nets.shape[order[2]])
        self.nets = nets.reshape(-1, *nets.shape[3:]).transpose(0, *(order + 1), 4)[numbers]
        self._jacobians = [[polynomials[k].transpose(order) for k in span] for span in numbers.T]
        self._noise, self.joints = np.array(noise)[numbers.T], [joints[axis] for axis in order]
        self.patches, self.times = len(numbers), self.joints[2]
        self.radius = float(length(np.ptp(corners.reshape(-1, corners.shape[-1]), axis=0))) / 2 + CONFUSION
        speeds = [
            length(np.diff(corners, axis=3 + k)).max() * nets.shape[3 + k] / np.diff(joints[k]).min() for k in order[:2]
        ]
        self.scale = max(1.0, float(max(speeds)) / self.radius)

    @staticmethod
    @abstractmethod
    def condition(net: Array) -> tuple[Array, float]:
        """The polynomial that vanishes where a block touches the envelope, and its noise."""

    @staticmethod
    @abstractmethod
    def evaluate(nets: Array, places: Array) -> Array:
        """The points (n, k, 3) of n blocks, each at its own places (n, k, 3)."""

    def points(self, patch: int, span: int, places: Array) -> Array:
        return self.evaluate(self.nets[None, patch, span], places[None])[0]

    def jacobians(self, span: int) -> tuple[Array, Array]:
        counts = np.max([polynomial.shape for polynomial in self._jacobians[span]], axis=0)
        return np.array([volumes.elevate(each, counts) for each in self._jacobians[span]]), self._noise[span]

    def unposed(self, patch: Array, span: Array, places: Array) -> Array:
        cells = np.divmod(patch[:, None], len(self.joints[1]) - 1)
        u, v = (x[k] + np.diff(x)[k] * t for x, k, t in zip(self.joints, cells, np.moveaxis(places, 2, 0)))
        return self.radius * np.stack([u, v, 0 * u], axis=2)

    def posed(self, points: Array, times: Array) -> Array:
        parameters = [x.ravel() for x in np.broadcast_arrays(*np.moveaxis(points[..., :2] / self.radius, -1, 0), times)]
        i, j, k = cells = [np.searchsorted(x[1:-1], t) for x, t in zip(self.joints, parameters)]
        places = np.column_stack([(t - x[k]) / np.diff(x)[k] for x, k, t in zip(self.joints, cells, parameters)])
        nets, block = (
            self.nets.reshape(-1, *self.nets.shape[2:]),
            pair_keys(pair_keys(i, j, len(self.joints[1]) - 1), k, self.nets.shape[1]),
        )
        (values,) = tensors.in_blocks(lambda *at: (self.evaluate(*at),), nets, block, places[:, None])
        return values.reshape(points.shape)

    def _normals(self, patch: Array, span: Array, places: Array, cofactors: Array) -> Array:
        """Any of the cofactors may vanish, so the largest is taken."""
        return unit(cofactors[np.arange(len(places)), length(cofactors).argmax(axis=1)])


class SplineSolid(Lattice):
    def __init__(self, nets: Array, joints: Sequence[Array]) -> None:
        """Its poles are (wx, wy, wz, w)."""
        super().__init__(nets, joints, cartesian(nets))

    @staticmethod
    def condition(net: Array) -> tuple[Array, float]:
        return _jacobian(net)

    @staticmethod
    def evaluate(nets: Array, places: Array) -> Array:
        return cartesian(volumes.evaluate_each(nets, places))

    def velocities(self, patch: int, span: int, places: Array) -> Array:
        return _with_slopes(self.nets[patch, span], places)[1]


class MovingFace(Body):
    """Seen from the face, its point X has the velocity MX + m. The Jacobian is the part of that along the normal.

    So it is linear in the *twist* (M, m), which depends on time alone. A motion is followed to rounding, in many
    spans. The twist needs far fewer, because an error in it only shifts the points of contact along the face.
    """

    def __init__(self, chart: Chart, origin: Array, movement: Movement, tolerance: float) -> None:
        """The movement is that of a frame at the `origin`, with the global axes."""
        self.chart, self.origin, self.movement, self.sense = chart, origin, movement, chart.sense
        nets = homogeneous(chart.sheet.poles - origin, chart.sheet.patches[..., 3])
        self.nets = nets = nets.reshape(-1, *nets.shape[2:])
        self.patches, self.fence = len(nets), Fence(chart) if chart.loops else None
        self.reach = float(length(cartesian(nets)).max())
        self.radius = float(length(np.ptp(cartesian(nets).reshape(-1, 3), axis=0))) / 2
        self.scale = float(np.linalg.norm(movement.spans[:, [0, -1], :, :3], 2, axis=(2, 3)).max())
        self.times = self._joints(TWIST_SHARE * tolerance / (self.scale * self.radius))

    def jacobians(self, span: int) -> tuple[Array, Array]:
        twists = self._twists(self.times[span], self.times[span + 1], bernstein.interpolation(TWIST_DEGREE)[0])
        speed = length(twists).max()
        rounding = 1e-14 * abs(self.movement.spans).max() * self.scale**2 / np.diff(self.movement.times).min()
        series = bernstein.to_chebyshev(TWIST_DEGREE) @ twists / (speed + TINY)
        twist = volumes.lowered(series, [NOISE / 10])
        return self._moments @ twist.T, np.full(self.patches, NOISE + min(rounding / (speed + TINY), 1.0))

    def unposed(self, patch: Array, span: Array, places: Array) -> Array:
        return cartesian(volumes.evaluate_each(self.nets[patch, :, :, None], places))

    def posed(self, points: Array, times: Array) -> Array:
        return moved(self.movement.poses(times), points)

    def position(self, time: float) -> Leaf | None:
        return Leaf.over(
            self.chart, lambda face, *_: self.posed(face.value - self.origin, np.array([time])), None, False
        )

    def velocities(self, patch: int, span: int, places: Array) -> Array:
        points, slopes = _with_slopes(self.nets[patch, :, :, None], places)
        times = self._within(self.times[span], self.times[span + 1], places[:, 2])
        velocities = slopes @ self.movement.poses(times)[..., :3].swapaxes(1, 2)
        velocities[:, 2] = moved(self.movement.rates(times), points) * (self.times[span + 1] - self.times[span])
        return velocities

    @cached_property
    def _moments(self) -> Array:
        """The polynomials (patches, ·, ·, 12) that the entries of a twist multiply, each patch's of size 1."""
        nets = self.nets / self.nets[..., 3].max(axis=(1, 2))[:, None, None, None]
        degrees = _sampled_degrees(nets[..., 3], nets.shape[1:3])
        middles = cartesian(nets).mean(axis=(1, 2))
        centred = nets - np.pad(middles, ((0, 0), (0, 1)))[:, None, None] * nets[..., 3:]
        value, a, b = _sampled(np.moveaxis(centred, 0, 2), degrees)
        levers = np.concatenate([(cartesian(value) + middles) / self.reach, np.ones_like(value[..., 3:])], axis=-1)
        values = (np.cross(a, b) * value[..., 3:] ** 2)[..., None] * levers[..., None, :]
        sizes = length(a).max(axis=(0, 1)) * length(b).max(axis=(0, 1)) + TINY
        series = volumes.applied([*map(bernstein.to_chebyshev, degrees)], values.reshape(*a.shape[:3], 12))
        _check_resolved(series / sizes[:, None], 2, UNRESOLVED, self.posed(cartesian(nets[0, 0, :1]), np.zeros(1)))
        return np.moveaxis(volumes.lowered(series / sizes[:, None], [NOISE / 10] * 2), 2, 0)

    def _twists(self, first: float, last: float, shares: Array) -> Array:
        """(n, 12), up to a positive factor. The entries of M are scaled by the reach, so that all are speeds."""
        times = self._within(first, last, shares)
        adjugates = _crossed(self.movement.poses(times)[..., :3].swapaxes(1, 2))
        return (adjugates @ self.movement.rates(times) * [*[self.reach] * 3, 1]).reshape(-1, 12)

    @staticmethod
    def _within(first: float, last: float, shares: Array) -> Array:
        """Times that stop short of the last, at which the velocity may jump."""
        return np.minimum(first + (last - first) * shares, np.nextafter(last, 0))

    def _joints(self, error: float) -> Array:
        """Those of the motion's that are needed for the twist to be followed to this share of its size."""
        fine, (nodes, to_bernstein) = self.movement.times, bernstein.interpolation(TWIST_DEGREE)

        def is_one_span(joints: Array) -> bool:
            checkpoint()
            inner = np.concatenate(
                [nodes[1:] + nodes[:-1], (joints[1:] + joints[:-1] - 2 * joints[0]) / np.ptp(joints)]
            )
            twists = self._twists(joints[0], joints[-1], np.append(nodes, inner / 2))
            guess = bernstein.basis(TWIST_DEGREE, inner / 2) @ to_bernstein @ twists[: len(nodes)]
            speeds, axes = length(twists), self.movement.poses(joints)[..., :3]
            gentle = speeds.min() > SLOW * speeds.max() and abs(axes - axes[0]).max() <= TURN * abs(axes[0]).max()
            return bool(gentle and length(guess - twists[len(nodes) :]).max() <= error * speeds.min())

        kept = [0]
        for joint in range(1, len(fine) - 1):
            if not is_one_span(fine[kept[-1] : joint + 2]):
                kept.append(joint)
        return fine[[*kept, -1]]


def _crossed(vectors: Array) -> Array:
    """For each of three vectors (n, 3, 3), the cross product of the other two."""
    return np.cross(vectors[:, [1, 2, 0]], vectors[:, [2, 0, 1]])


def _with_slopes(net: Array, places: Array) -> tuple[Array, Array]:
    """The points (n, 3) of a rational block, and their derivatives (n, 3, 3)."""
    value, slopes = volumes.evaluate(net, places)[:, None], volumes.gradient(net, places)
    points = cartesian(value)
    return points[:, 0], (slopes[..., :3] - points * slopes[..., 3:]) / value[..., 3:]


def _jacobian(net: Array) -> tuple[Array, float]:
    """A polynomial with the sign of a block's Jacobian, in the least degrees that will do, and its noise."""
    checkpoint()
    weights, poles = net[..., 3:] / net[..., 3].max(), cartesian(net)
    degrees = _sampled_degrees(weights, net.shape[:3])
    value, a, b, c = _sampled(np.concatenate([(poles - poles.mean(axis=(0, 1, 2))) * weights, weights], -1), degrees)
    widths = np.array([length(each).max() for each in (a, b, c)])
    noise = float(NOISE * widths.prod() + 1e-14 * abs(poles).max() * widths @ np.roll(widths, 1))
    series = volumes.applied([*map(bernstein.to_chebyshev, degrees)], dot(np.cross(a, b), c) * value[..., 3])
    _check_resolved(series, 3, UNRESOLVED * widths.prod() + noise, poles[0, 0, :1])
    return volumes.lowered(series, [noise / 10] * 3), noise


def _sampled_degrees(weights: Array, counts: tuple[int, ...]) -> list[int]:
    return [min((4 if np.ptp(weights) > 1e-14 else 3) * (count - 1) + 1, MOST_DEGREE) for count in counts]


def _sampled(net: Array, degrees: list[int]) -> list[Array]:
    """On the nodes of these degrees: the homogeneous points, then w times each derivative of the Cartesian ones."""
    bases = []
    for count, degree in zip(net.shape, degrees):
        nodes, _ = bernstein.interpolation(degree)
        rates = bernstein.basis(count - 2, nodes) @ tensors.partial(np.eye(count), tensors.U).T
        bases.append((bernstein.basis(count - 1, nodes), rates))
    value, *slopes = (
        volumes.applied([basis[int(k == axis)] for k, basis in enumerate(bases)], net)
        for axis in range(-1, len(degrees))
    )
    return [value, *(slope[..., :3] - cartesian(value) * slope[..., 3:] for slope in slopes)]


def _check_resolved(series: Array, axes: int, allowed: float, near: Array) -> None:
    if max(abs(series.take(-1, axis)).max() for axis in range(axes)) > allowed:
        raise InputError(tr("The shape's degree is too high near {at}. Approximate it with degree 5 or less."), near)
