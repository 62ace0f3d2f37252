"""The envelope of a body, block by block: the images of the tiles on which its Jacobian vanishes.

An image is regular except where the kernel of the derivative is tangent to the zero set. Those points form the *edge
of regression* (Pottmann and Peternell, sections 2.2 and 4).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from ...arrays import TINY, Array
from ...pipes.vectors import dot, length
from ..cells import on_grid
from ..cusps import Curve, along, zero_curves
from ..figures import Figure, Leaf, Patch, Strand, add_leaf
from ..fitting import fit_surface
from ..passages import LOOSE, Domain, divided
from ..scanning import has_width, phases
from . import volumes
from .maps import Block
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

# An edge of regression is looked at in this many places, to tell where a trim cuts it.
TRIM_SAMPLES = 64


def images(block: Block, walls: Walls, tolerance: float) -> list[Image]:
    """Those within the block, and those of its walls that are admitted."""
    reduced, on_walls = without_walls(block.jacobian, block.noise)
    inner = tiles(reduced, block.noise, partial(_is_thread, block, tolerance), block.points)
    outer = [(axis, Image(block, block.jacobian, tile)) for axis, tile in on_walls]
    return [Image(block, reduced, tile) for tile in inner] + [
        wall for axis, wall in outer if walls.admit(wall, axis, reduced)
    ]


@dataclass(frozen=True)
class Image:
    """The image of a tile in a block. Its parameters are those of the tile: a, and the share of an arc."""

    block: Block
    jacobian: Array
    tile: Tile

    @property
    def glance(self) -> Array:
        """A grid of places in the block."""
        return on_grid(self.tile.places, divided(self.tile.events, GLANCE)[:, None], np.linspace(0, 1, GLANCE))

    @property
    def instant(self) -> float | None:
        """The time at which it is a whole patch, if it is."""
        places = self.glance.reshape(-1, 3)
        whole = abs(np.ptp(places, axis=0) - [1, 1, 0]).max() <= LOOSE
        return float(self.block.body.time(self.block.span, places[0, 2])) if whole else None

    def points(self, a: Array, share: Array) -> Array:
        return self.block.points(self.tile.places(a, share))

    def has_width(self, least: float) -> bool:
        places = self.glance
        return has_width(self.block.points(places.reshape(-1, 3)).reshape(places.shape), least)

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
        return self.block.areas(self.jacobian, self.tile.places(a, share))


class Walls:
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
        resting = length(wall.block.velocities(places)[:, axis]).max() <= self.tolerance / 100
        centre, beside = wall.block.points(places).mean(axis=0), volumes.evaluate(reduced, places)
        if len(twins := np.flatnonzero(length(self.centres - centre) <= self.tolerance)):
            folds = resting and beside @ self.beside[twins[0]] < 0
            self.beside[twins[0]] *= not folds
            return bool(folds)
        self.centres = np.vstack([self.centres, centre])
        self.beside.append(beside)
        return not resting


def add_image(figure: Figure, image: Image, regression: bool, tolerance: float) -> None:
    fence = image.block.body.fence
    places, wide = image.glance, image.has_width(tolerance / 4)
    if not (wide or has_width(places, BROAD)):
        return

    def room_at(places: Array) -> Array:
        return fence.clearance(np.full(len(places), image.block.patch), places) if fence else np.ones(1)

    def margins(a: Array, share: Array) -> Array:
        return room_at(image.tile.places(a, share))[:, None]

    room = room_at(places.reshape(-1, 3))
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
    found = phases(lambda t: (margins(t)[:, 0] > 0).astype(int), np.linspace(0, 1, TRIM_SAMPLES))
    return [(first, last) for first, last, inside in found if inside and last - first > LOOSE]


def _is_thread(block: Block, tolerance: float, box: Box) -> bool:
    """Whether a box's image is within the tolerance of a curve, and so of the tiles around it."""
    corners = box.corner + box.size * np.indices((2, 2, 2)).reshape(3, -1).T
    return bool(np.sort(length(block.velocities(corners)).max(axis=0) * box.size)[1] <= tolerance / 2)
