"""The envelope of a trivariate solid, such as a moving face: the image of its Jacobian's zero set.

That image is regular except where the kernel of the derivative is tangent to the zero set. Those points form the *edge
of regression* (Pottmann and Peternell, sections 2.2 and 4).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import TINY, Array
from ..pipes.vectors import cartesian, dot, length
from ..splines.curves import concatenate
from ..splines.zero_sets import BLUR
from . import blocks
from .cells import on_grid
from .charts import Chart
from .cusps import Curve, along, zero_curves
from .figures import Figure, Leaf, Patch, Strand, add_leaf
from .fitting import fit_surface
from .passages import LOOSE, Domain, Outline, divided
from .scanning import has_width, phases
from .zero_surfaces import Box, Tile, tiles, without_walls

# A tile is looked at on a grid of this size.
GLANCE = 9

# A tile at least this wide in the parameters, whose image has no width, stands for a curve of the envelope. A narrower
# one is a sliver.
BROAD = 0.02

# Where a tile's area element is below this share of its greatest, the envelope is singular.
SINGULAR = 1e-5

# An area element above this share of the greatest that the block allows is plainly not zero.
PLAIN = 1e-4

# Each span of a trim is measured from this many chords.
CHORDS = 64

# From a block's number and places (n, 3) in it, to distances (n,) from a trim that are negative outside.
Clearance = Callable[[int, Array], Array]


def add_envelope(
    figure: Figure, solid: Array, regression: bool, tolerance: float, clearance: Clearance | None = None
) -> bool:
    """Adds the envelope of a batch of blocks. Tells whether one is flat, and so has no envelope but itself."""
    flat, walls = False, _Walls(tolerance)
    for number, block in enumerate(solid):
        jacobian, noise = blocks.jacobian(block)
        if abs(jacobian).max() <= BLUR * noise:
            flat = True
            continue
        reduced, on_walls = without_walls(jacobian, noise)
        inner = tiles(reduced, noise, partial(_is_thread, block, tolerance), partial(_points, block))
        images = [Image(block, reduced, tile) for tile in inner]
        images += [wall for axis, tile in on_walls if walls.admit(wall := Image(block, jacobian, tile), axis, reduced)]
        for image in images:
            _add_image(figure, image, regression, tolerance, clearance and partial(clearance, number))
    return flat


@dataclass(frozen=True)
class Image:
    """The image of a tile in a block. Its parameters are those of the tile: a, and the share of an arc."""

    block: Array
    jacobian: Array
    tile: Tile

    @property
    def glance(self) -> Array:
        """A grid of places in the block."""
        return on_grid(self.tile.places, divided(self.tile.events, GLANCE)[:, None], np.linspace(0, 1, GLANCE))

    def points(self, a: Array, share: Array) -> Array:
        return _points(self.block, self.tile.places(a, share))

    def has_width(self, least: float) -> bool:
        places = self.glance
        return has_width(_points(self.block, places.reshape(-1, 3)).reshape(places.shape), least)

    @property
    def has_area(self) -> bool:
        """Whether it is plainly a surface, and not a curve that is run through many times."""
        cofactors, areas = self._areas(self.tile.events[:2] @ [[0.8, 0.3], [0.2, 0.7]], np.array([0.37, 0.71]))
        return bool(length(areas).max() > PLAIN * length(cofactors).max() * np.ptp(self.jacobian))

    def regression(self) -> Iterator[Curve]:
        """The curves along which the image has a cusp: where its area element passes through zero."""
        a, share = np.meshgrid(divided(self.tile.events, GLANCE), np.linspace(0, 1, GLANCE))
        cofactors, areas = self._areas(a.ravel(), share.ravel())
        # On the envelope all three cofactors are normal to it. The one that stays farthest from zero is the gauge.
        gauge = (length(cofactors).min(axis=0) / (length(cofactors).max(axis=0) + TINY)).argmax()

        def signed_area(a: Array, share: Array) -> Array:
            cofactors, areas = self._areas(a, share)
            return dot(areas, cofactors[:, gauge])

        for low, high in pairwise(self.tile.events):
            for curve in zero_curves(signed_area, low, high, self.points):
                # Where the gauge itself vanishes, the image is regular.
                if length(self._areas(*curve(np.array([0.5])))[1]) <= SINGULAR * length(areas).max():
                    yield curve

    def _areas(self, a: Array, share: Array) -> tuple[Array, Array]:
        """The cofactors (n, 3, 3) of the block's derivative, and the image's area elements (n, 3) up to a factor."""
        places = self.tile.places(a, share)
        velocities = blocks.velocities(self.block, places)
        cofactors = np.cross(velocities[:, [1, 2, 0]], velocities[:, [2, 0, 1]])
        return cofactors, np.einsum("nk,nkc->nc", blocks.gradient(self.jacobian, places), cofactors)


class _Walls:
    """Decides which walls of blocks, on which their Jacobians vanish, are part of the envelope. Each counts once."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance, self.centres = tolerance, np.zeros((0, 3))
        self.beside: list[Array] = []

    def admit(self, wall: Image, axis: int, reduced: Array) -> bool:
        """`reduced` is the Jacobian with the wall divided out.

        Where the parameter across a wall comes to rest, the Jacobian vanishes for that reason alone. Then the solid
        folds only if it has the other sign beyond.
        """
        if not wall.has_width(self.tolerance):
            return False
        places = wall.glance.reshape(-1, 3)
        resting = length(blocks.velocities(wall.block, places)[:, axis]).max() <= self.tolerance / 100
        centre, beside = _points(wall.block, places).mean(axis=0), blocks.evaluate(reduced, places)
        if len(twins := np.flatnonzero(length(self.centres - centre) <= self.tolerance)):
            folds = resting and beside @ self.beside[twins[0]] < 0
            self.beside[twins[0]] *= not folds
            return bool(folds)
        self.centres = np.vstack([self.centres, centre])
        self.beside.append(beside)
        return not resting


class TrimDistance:
    """The `Clearance` for a trimmed face that moves through `periods` spans of a motion."""

    def __init__(self, chart: Chart, periods: int) -> None:
        assert chart.sheet.trim
        self.trim, self.periods, self.outline, self.box = chart.sheet.trim, periods, Outline(chart.loops), chart.box
        edges = concatenate([edge for loop in chart.loops for edge in loop])
        count, t = len(edges.spans), np.linspace(0, 1, CHORDS + 1)
        shares = self._shares(edges.at(np.arange(count).repeat(len(t)), np.tile(t, count))[:, :2]).reshape(count, -1, 2)
        # An edge along the border of the parameters cuts nothing off.
        shares = shares[~(abs(shares - 0.5).min(axis=1) > 0.5 - LOOSE).any(axis=1)]
        self.start, self.chord = shares[:, :-1].reshape(-1, 2), np.diff(shares, axis=1).reshape(-1, 2)
        self.tree = cKDTree(self.start + self.chord / 2)

    def __call__(self, block: int, places: Array) -> Array:
        at = self.trim.parameters(np.full(len(places), block // self.periods), places[:, 0] + 1j * places[:, 1])
        shares = self._shares(np.column_stack([at.real, at.imag])).clip(10 * LOOSE, 1 - 10 * LOOSE)
        near = self.tree.query(shares, 3)[1]
        away, chord = shares[:, None] - self.start[near], self.chord[near]
        distance = length(away - chord * (dot(away, chord) / dot(chord, chord).clip(TINY)).clip(0, 1)[..., None])
        inside = self.outline.contains(*(self.box[:, 0] + shares * np.ptp(self.box, axis=1)).T)
        return np.where(inside, 1, -1) * (distance.min(axis=1) + 1e-12)

    def _shares(self, parameters: Array) -> Array:
        return (parameters - self.box[:, 0]) / np.ptp(self.box, axis=1)


def _add_image(
    figure: Figure, image: Image, regression: bool, tolerance: float, clearance: Callable[[Array], Array] | None
) -> None:
    places, wide = image.glance, image.has_width(tolerance / 4)
    if not (wide or has_width(places, BROAD)):
        return

    def margins(a: Array, share: Array) -> Array:
        assert clearance
        return clearance(image.tile.places(a, share))[:, None]

    room = clearance(places.reshape(-1, 3)) if clearance else np.ones(1)
    if room.max() < -np.ptp(room) / 2:
        return
    trimmed = room.min() < np.ptp(room) / 2
    joints = image.tile.events, np.array([0.0, 1.0])
    if wide and not trimmed and image.has_area:
        figure.patches.append(Patch(fit_surface(partial(on_grid, image.points), *joints, tolerance), (), 1))
    else:
        add_leaf(figure, Leaf(Domain(joints), image.points, margins if trimmed else None), tolerance)
    for curve in image.regression() if regression and wide else ():
        runs = _runs(partial(along, margins, curve)) if trimmed else [(0.0, 1.0)]
        figure.strands += [Strand.of(partial(along, image.points, curve), np.array(run), tolerance) for run in runs]


def _runs(margins: Callable[[Array], Array]) -> list[tuple[float, float]]:
    """The intervals of [0, 1] on which a margin (n, 1) is positive."""
    found = phases(lambda t: (margins(t)[:, 0] > 0).astype(int), np.linspace(0, 1, CHORDS))
    return [(first, last) for first, last, inside in found if inside and last - first > LOOSE]


def _points(block: Array, places: Array) -> Array:
    return cartesian(blocks.evaluate(block, places))


def _is_thread(block: Array, tolerance: float, box: Box) -> bool:
    """Whether a box's image is within the tolerance of a curve, and so of the tiles around it."""
    corners = box.corner + box.size * np.indices((2, 2, 2)).reshape(3, -1).T
    return bool(np.sort(length(blocks.velocities(block, corners)).max(axis=0) * box.size)[1] <= tolerance / 2)
