"""Turns the sheets of an envelope into fitted surfaces, or into the curves and points that they degenerate to."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from ...errors import InputError, ToleranceError
from ...texts import tr
from ..arrays import TINY, Array
from ..pipes.vectors import across, length, unit
from ..splines.curves import Chain
from .cells import Cell, Extent, Field, on_grid, seek_ends, with_cells
from .charts import COLLAPSED, Chart, Quantity, joints
from .fitting import WELD_SHARE, Prepare, Remembered, Surface, fit_curve, fit_surface, fit_surfaces
from .passages import BORDER, FIRST_EDGE, Domain, Margins, Outline, divided
from .peaks import peak

# A map is read this far inside its domain, as a share of the range, so that a jump at the border does not show.
INSIDE = 1e-11

# A face takes some hundredths of a second.
MOST_FACES = 2000

# A cell is looked at on a grid of about this size, to tell whether its image is a surface.
GLANCE = 16

# The image is a curve if its parameter lines, over this step, make a sine below the second number.
STEP, FLAT = 1e-4, 1e-5

# It is plainly none if the sine is above this at either of these s.
PLAIN, SPOTS = 0.01, np.array([0.37, 0.61])

# Between two events that nearly coincide, a cell may cover less than this share of the domain. If its image is no
# surface, that is only the border of the faces next to it.
SLIVER = 1e-3

# A curve is a line or an arc if this many of its points, for each smooth stretch, lie on one.
WITNESSES = 48


class Strand(NamedTuple):
    """An edge to be: `points` (m, 3) that lie exactly on a curve, in order, and a spline that follows it."""

    points: Array
    spline: BSpline

    @classmethod
    def of(cls, exact: Callable[[Array], Array], breaks: Array, tolerance: float) -> Strand:
        return cls(exact(divided(breaks, WITNESSES)), fit_curve(exact, breaks, tolerance))


class Patch(NamedTuple):
    """A face to be: a surface, the loops that trim it if any, and 1 or -1 for which of its sides is the front."""

    surface: Surface
    loops: tuple[tuple[Chain, ...], ...]
    sense: int


@dataclass
class Figure:
    """What exists of an envelope. `bounds` has the numbers of the margins that cut something off."""

    patches: list[Patch] = field(default_factory=list)
    strands: list[Strand] = field(default_factory=list)
    points: list[Array] = field(default_factory=list)
    bounds: set[int] = field(default_factory=set)

    def extend(self, other: Figure) -> None:
        self.patches += other.patches
        self.strands += other.strands
        self.points += other.points
        self.bounds |= other.bounds


@dataclass(frozen=True)
class Leaf:
    """One sheet of an envelope, over a domain: its `points`, which exist where no margin is negative.

    `has_rim` is as for an `Extent`, and `sense` as for a `Patch`. `loops` are those of the domain's outline.
    """

    domain: Domain
    points: Field
    margins: Margins | None = None
    has_rim: bool = False
    sense: int = 1
    loops: tuple[tuple[Chain, ...], ...] = ()

    @classmethod
    def over(cls, chart: Chart, points: Quantity, margins: Quantity | None, has_rim: bool) -> Leaf:
        """A sheet with one point for each of a face. Margins keep away from its poles, where their sign is noise."""
        domain = Domain(
            (joints(chart.scales[0]), joints(chart.scales[1])), Outline(chart.loops) if chart.loops else None
        )
        signs = margins and _within(partial(chart.measure, margins, share=COLLAPSED), chart.regular_box)
        return cls(domain, partial(chart.measure, points), signs, has_rim, chart.sense, chart.loops)

    @property
    def extent(self) -> Extent:
        return Extent(self.domain, self.margins, self.has_rim, self.points)

    def part(self, u_joints: Array, v_joints: Array) -> Leaf:
        domain = replace(self.domain, joints=(u_joints, v_joints))
        box = domain.box + INSIDE * self.domain.ranges[:, None] * [1, -1]
        margins = self.margins and _within(self.margins, box)
        return replace(self, domain=domain, points=_within(self.points, box), margins=margins)


def add_leaf(figure: Figure, leaf: Leaf, tolerance: float) -> None:
    """One face with the trim of the domain where that is possible, and otherwise one for each cell."""
    parts = list(_continuous_parts(leaf, WELD_SHARE * tolerance))
    if len(parts) == 1 and (patch := _whole(parts[0], tolerance)):
        figure.patches.append(patch)
        return
    for part in parts:
        figure.extend(with_cells(part.extent, partial(_cell_by_cell, part, tolerance)))
        _check_faces(len(figure.patches))


def in_step(leaves: list[Leaf], tolerance: float, prepare: Prepare) -> list[Figure]:
    """The face, curves or point of each of some continuous leaves that fill the unit square, with no joint in v."""
    cells = [Cell(leaf.extent, (0.0, 1.0), ((0, 1),), (BORDER, BORDER), (0, 0)) for leaf in leaves]
    return _images(leaves, cells, tolerance, prepare)


def across_joints(domain: Domain, axis: int) -> tuple[Array, Array]:
    """u and v, both (2, inner joints, samples): places just before each joint of one parameter, and just after it."""
    sides = domain.joints[axis][1:-1, None] + INSIDE * domain.ranges[axis] * np.array([-1, 1])[:, None, None]
    own, other = np.broadcast_arrays(sides, divided(domain.samples[1 - axis], 2)[1::2])
    return (other, own) if axis else (own, other)


def _continuous_parts(leaf: Leaf, leap: float) -> Iterator[Leaf]:
    """A sheet jumps at a crease of the face, and a focal sheet also wherever the face's curvature does."""
    runs = []
    for axis, all_joints in enumerate(leaf.domain.joints):
        places = across_joints(leaf.domain, axis)
        before, after = on_grid(leaf.points, *places)
        jumps = length(after - before) > leap
        if leaf.margins:
            jumps &= (on_grid(leaf.margins, *places).min(axis=-1) > 0).any(axis=0)
        cuts = [0, *(1 + np.flatnonzero(jumps.any(axis=1))), len(all_joints) - 1]
        runs.append([all_joints[first : last + 1] for first, last in zip(cuts, cuts[1:])])
    _check_faces(len(runs[0]) * len(runs[1]))
    return (leaf.part(*block) for block in product(*runs))


def _whole(leaf: Leaf, tolerance: float) -> Patch | None:
    """The sheet on the whole box of its domain, with the same trim, if it is a surface and exists all over that."""
    untrimmed = replace(leaf, domain=replace(leaf.domain, outline=None))
    if leaf.margins and on_grid(leaf.margins, leaf.domain.samples[0][:, None], leaf.domain.samples[1]).min() <= 0:
        return None

    def is_one_surface(cells: list[Cell]) -> bool:
        return len(cells) == 1 and cells[0].fills_domain and not _degenerate(leaf, cells[0], tolerance)

    try:
        if not with_cells(untrimmed.extent, is_one_surface):
            return None
        return Patch(
            fit_surface(Remembered(partial(on_grid, leaf.points)), *leaf.domain.joints, tolerance),
            leaf.loops,
            leaf.sense,
        )
    except ToleranceError:
        if not leaf.loops:
            raise
        return None  # The trouble may lie outside the trim, where the cells do not go.


def _cell_by_cell(leaf: Leaf, tolerance: float, cells: list[Cell]) -> Figure:
    figure = Figure(bounds=_bounds(leaf) if leaf.margins else set())
    figure.bounds |= {kind - 1 for cell in cells for kind in cell.kinds if BORDER < kind < FIRST_EDGE}

    def prepare(wanted: dict[int, Array]) -> None:
        seek_ends([(cells[k], cells[k].lines(s)) for k, s in wanted.items()])

    slivers = Figure()
    for cell, image in zip(cells, _images([leaf] * len(cells), cells, tolerance, prepare)):
        (figure if image.patches or cell.share >= SLIVER else slivers).extend(image)
    if not figure.patches:
        figure.extend(slivers)
    return figure


def _images(leaves: list[Leaf], cells: list[Cell], tolerance: float, prepare: Prepare) -> list[Figure]:
    """What each leaf makes of its cell. They are fitted in step."""
    prepare({k: np.concatenate([_glance(cell)[0], SPOTS - STEP, SPOTS + STEP]) for k, cell in enumerate(cells)})
    lesser = [_degenerate(leaf, cell, tolerance) for leaf, cell in zip(leaves, cells)]
    wide = [k for k, each in enumerate(lesser) if not each]
    maps = [(Remembered(partial(cells[k].image, leaves[k].points)), *cells[k].breaks) for k in wide]
    surfaces = iter(fit_surfaces(maps, tolerance, lambda wanted: prepare({wide[k]: s for k, s in wanted.items()})))
    return [each or Figure([Patch(next(surfaces), (), leaf.sense)]) for each, leaf in zip(lesser, leaves)]


def _bounds(leaf: Leaf) -> set[int]:
    """The margins that are the only negative one at some sample within the trim."""
    assert leaf.margins
    u, v = (x.ravel() for x in np.meshgrid(*(divided(samples, 2)[1::2] for samples in leaf.domain.samples)))
    negative = leaf.margins(u, v) <= 0
    alone = negative.sum(axis=1) == 1
    if leaf.domain.outline:
        alone &= leaf.domain.outline.contains(u, v)
    return set(negative[alone].argmax(axis=1).tolist())


def _glance(cell: Cell) -> list[Array]:
    return [divided(each, max(2, GLANCE // (len(each) - 1))) for each in cell.breaks]


def _degenerate(leaf: Leaf, cell: Cell, tolerance: float) -> Figure | None:
    """The point or the curves that a cell maps to, if it does."""
    image, thin, breaks = partial(cell.image, leaf.points), WELD_SHARE * tolerance, cell.breaks
    s, t = _glance(cell)
    grid = image(s, t)
    spokes = (grid - grid[0, 0]).reshape(-1, 3)
    longest = spokes[length(spokes).argmax()]

    def along_s(t: float) -> Strand:
        return Strand.of(lambda s: image(s, np.array([t]))[:, 0], breaks[0], tolerance)

    def along_t(s: float) -> Strand:
        return Strand.of(lambda t: image(np.array([s]), t)[0], breaks[1], tolerance)

    if length(longest) <= thin:
        return Figure(points=[grid.mean(axis=(0, 1))])
    if length(across(spokes, unit(longest))).max() <= thin:
        return Figure(strands=[_segment(leaf, cell, grid[0, 0], unit(longest), thin)])
    if length(grid - grid[:, :1]).max() <= thin:
        return Figure(strands=[along_s(t[len(t) // 2])])
    if length(grid - grid[:1]).max() <= thin:
        return Figure(strands=[along_t(s[len(s) // 2])])
    middles = [divided(each, 2)[1::2] for each in (s, t)]
    if _area_share(image, SPOTS, middles[1]) <= PLAIN and _area_share(image, *middles) <= FLAT:
        # What maps to one point of the curve is a line of curvature, or its like, and so runs to the cell's border.
        return Figure(strands=[along_s(0), along_s(t[-1]), along_t(0), along_t(1)])
    return None


def _segment(leaf: Leaf, cell: Cell, origin: Array, direction: Array, error: float) -> Strand:
    """The image of a cell that lies in one line."""

    def farthest(way: Array) -> float:
        return peak([cell], lambda u, v: (leaf.points(u, v) - origin) @ way[:, None], error=error)[0]

    ends = origin + np.outer([-farthest(-direction), farthest(direction)], direction)
    return Strand(ends, BSpline([0, 0, 1, 1], ends, 1))


def _area_share(image: Callable[[Array, Array], Array], s: Array, t: Array) -> float:
    """The greatest area element on a grid, over the greatest that its sides would allow."""
    corners = image(np.append(s + STEP, s - STEP), np.append(t + STEP, t - STEP)).reshape(2, len(s), 2, len(t), 3)
    by_s, by_t = (corners[0] - corners[1]).sum(axis=1), (corners[:, :, 0] - corners[:, :, 1]).sum(axis=0)
    return float(length(np.cross(by_s, by_t)).max() / ((length(by_s) * length(by_t)).max() + TINY))


def _within(function: Field, box: Array) -> Field:
    return lambda u, v: function(np.clip(u, *box[0]), np.clip(v, *box[1]))


def _check_faces(count: int) -> None:
    if count > MOST_FACES:
        raise InputError(
            tr(
                "The result falls into more than {most:,} faces. Take the input in parts, or smooth it.",
                most=MOST_FACES,
            )
        )
