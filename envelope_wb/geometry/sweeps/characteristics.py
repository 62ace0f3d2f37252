"""Where a moving profile touches its envelope: at the points whose velocity has no part along the normal.

That part, the *advance*, is a polynomial on each patch of a profile's span and a motion's span. Corners are spans
too, so their paths come with it. The boundary of the swept region lies where the advance turns from outwards to
inwards: on its zero set, or on the profile itself at the start, at the finish, and where the velocity jumps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import InputError, ToleranceError
from ...texts import tr
from ..arrays import Array, cut_intervals, dot, pair_keys
from ..regions.spans import HEADING, NUMERATOR, WEIGHT, Spans
from ..splines import bernstein
from ..splines.arcs import Arcs
from ..splines.exact import FreeForm, Jet, Portions
from ..splines.roots import sign_changes, smooth_sign_changes
from ..splines.zero_sets import BLUR, trace
from .poses import Poses, moved, turned

# The velocity in the profile's frame is a product of poses and rates. This degree follows it as well as they are known.
VELOCITY_DEGREE = 11

# The error of a pose is this many times as large in the coefficients of its rate.
RATE_ERROR = 300

# An advance that is barely above its noise can be neither traced nor dismissed. It is clear of one of these multiples.
NOISE_FACTORS = (1, 0.03, 10, 1e-3)

# The advance on this many patches takes about 500 MB.
MAX_PATCHES = 400_000

# Images are scanned in lots of this many points, which bounds the memory in use.
LOT = 50_000


@dataclass(frozen=True)
class Advance:
    """`values` is (profile spans, motion spans, ·, ·), and `noise` bounds the errors on each of those patches."""

    profile: Spans
    poses: Poses
    values: Array
    noise: Array

    @classmethod
    def of(cls, profile: Spans, poses: Poses) -> Advance:
        if len(profile) * len(poses) > MAX_PATCHES:
            raise InputError(
                tr(
                    "A profile of {profile_spans} spans under a motion of {motion_spans} is too much at once. "
                    "Sweep it in parts.",
                    profile_spans=len(profile),
                    motion_spans=len(poses),
                )
            )
        numerator, weight, heading = (profile.table[..., column] for column in (NUMERATOR, WEIGHT, HEADING))
        heading = heading / (abs(heading).max(axis=1) * abs(weight).max(axis=1))[:, None]
        levers = bernstein.product(heading.conj()[..., None], np.stack([numerator, numerator.conj(), weight], axis=2))
        nodes, to_bernstein = bernstein.interpolation(VELOCITY_DEGREE)
        pose, rate = poses.sampled(nodes)
        velocity = pose[..., :1].conj() * rate - pose[..., 1:2] * rate[..., [1, 0, 2]].conj()
        values = -np.einsum("sik,mjk->smij", levers, to_bernstein @ velocity, optimize=True).imag
        noise = RATE_ERROR * poses.error * abs(pose[..., :2]).sum(axis=2).max(axis=1)
        return cls(profile, poses, values, np.broadcast_to(noise, values.shape[:2]))

    def zeros(self) -> Arcs:
        def locate(patch: Array, places: Array) -> Array:
            return Images(self.profile, self.poses, Arcs.straight(patch, places, places)).at_start()

        patches, failure = self.values.reshape(-1, *self.values.shape[2:]), None
        for factor in NOISE_FACTORS:
            try:
                return trace(patches, factor * self.noise.ravel(), locate)
            except ToleranceError as error:
                failure = error
        raise ToleranceError(
            tr(
                "The profile all but slides along itself near {at}, and rounding hides where it touches its envelope. "
                "Move it slightly."
            ),
            failure.points if failure else (),
        )

    def turnarounds(self) -> Arcs:
        """The parts of the profile that stop advancing, or start retreating, between one motion span and the next."""
        count = len(self.poses)
        before, after = (
            np.pad(self.values[..., end], ((0, 0), pads, (0, 0))) for end, pads in ((-1, (1, 0)), (0, (0, 1)))
        )
        # Before the start the profile has only just appeared, and after the finish it is gone.
        before[:, 0], after[:, -1] = 1.0, -1.0
        limits = BLUR * np.pad(self.noise, ((0, 0), (1, 1))) + 1e-300
        sides = np.array([before / limits[:, :-1, None], after / limits[:, 1:, None]]).clip(-1e200, 1e200)
        sides[0, :, 0], sides[1, :, -1] = 2.0, -2.0
        sides = sides.reshape(2, -1, before.shape[2])
        live = np.flatnonzero((sides[0].max(axis=1) > -1) & (sides[1].min(axis=1) < 1))
        row, t = sign_changes(np.vstack(list(sides[:, live])), 1.0)
        row, low, high = cut_intervals(len(live), row % len(live), t)
        before, after = (bernstein.restrict(side[live[row]], low, high).mean(axis=1) for side in sides)
        turns = ((before > 1) & (after < 1)) | ((before > -1) & (after < -1))
        span, knot = np.divmod(live[row[turns]], count + 1)
        time = 1j * (knot == count)
        return Arcs.straight(pair_keys(span, np.minimum(knot, count - 1), count), low[turns] + time, high[turns] + time)


@dataclass(frozen=True)
class Images(FreeForm):
    """The curves that arcs on the patches map to. The tangent is the moved profile's, and the speed is signed."""

    profile: Spans
    poses: Poses
    arcs: Arcs

    def __len__(self) -> int:
        return len(self.arcs)

    def at_start(self) -> Array:
        return self.jet(np.arange(len(self.arcs)), np.zeros(len(self.arcs))).point

    def jet(self, index: Array, t: Array) -> Jet:
        return self.turning_jet(index, t)[0]

    def turning_jet(self, index: Array, t: Array) -> tuple[Jet, Array]:
        place, step = self.arcs.at(index, t)
        span, period = np.divmod(self.arcs.patch[index], len(self.poses))
        (point, tangent, speed), turning = self.profile.turning_jet(span, place.real)
        pose, rate = self.poses.with_rate(period, place.imag)
        heading = turned(pose, tangent)
        velocity = heading * speed * step.real + moved(rate, point) * step.imag
        swing = turned(pose, 1j * tangent) * turning * step.real + turned(rate, tangent) * step.imag
        tangent = heading / abs(heading)
        return Jet(moved(pose, point), tangent, dot(tangent, velocity)), (swing / heading).imag


def convex_pieces(images: Images, noise: float) -> Portions:
    """The images cut at cusps and inflections, each running the way of the profile, without those of no length."""
    count, floor = len(images.arcs), RATE_ERROR * float(images.poses.error.max())
    size = abs(images.profile.ends).max()

    def speed_or_turning(index: Array, t: Array) -> Array:
        if len(t) > LOT:
            return np.concatenate([speed_or_turning(index[k : k + LOT], t[k : k + LOT]) for k in range(0, len(t), LOT)])
        jet, turning = images.turning_jet(index % count, t)
        return np.where(index < count, jet.speed, turning * size)

    index, t = smooth_sign_changes(speed_or_turning, 2 * count, max(noise, floor))
    index, low, high = cut_intervals(count, index % max(count, 1), t)
    start, end = (images.jet(index, t) for t in (low, high))
    length = dot(start.tangent + end.tangent, end.point - start.point) / 2
    index, ends = index[abs(length) > noise], np.where(length > 0, [low, high], [high, low])[:, abs(length) > noise]
    return Portions(images, index, *ends)
