"""The curves on which a batch of polynomials in two variables vanish, found by Bernstein subdivision.

A cell whose coefficients have one sign is empty. In a cell where the polynomial is monotone along one axis, the zero
set is a graph over the other, so it hides no loop. All other cells are quartered. This is the scheme of Schulz and
Jüttler 2010, section 5.1, with that proof in place of their minimum depth, and without their two assumptions:

- A factor that vanishes on the border of a patch is divided out, and the border becomes an arc.
- A factor repeated m times is a simple factor of a derivative of order m - 1, and is traced as that.
- Around a singular point the polynomial sinks into its noise. The arcs that end there are led on to one hub.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cache

import numpy as np

from ...checkpoints import checkpoint
from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array, cut_intervals, marked, run_ends, run_starts
from . import bernstein, tensors
from .arcs import Arcs
from .hubs import Blurs, Locate, through_hubs
from .roots import sign_changes
from .tensors import U, V

# Where cells are cut in u and in v. Symmetry and round numbers put zeros on the middle lines and the diagonals,
# but not on these.
CUT = 0.4871392 + 0.5193477j

# A graph is accepted when the least slope across it is this share of the greatest slope in any direction. Less gives
# fewer arcs, but they come closer to turning back, where their parameter is poor.
STEEPNESS = 0.15

# A polynomial that stays within this many times its noise has no shape left to find.
BLUR = 100.0

# Files round coordinates to about 12 digits. A border counts as zero below this share of the patch's largest value.
BORDER_SHARE = 1e-10

# Repeated factors are looked for from this depth on, by which most cells with simple ones are settled,
# and up to this power.
REPEATS_DEPTH = 4
MAX_REPEATS = 6

# Cells of this depth are about 1e-12 wide. Noise ends the subdivision long before.
MAX_DEPTH = 40

# Two branches a distance d apart need about 1/d cells to be told apart. One level may hold this many coefficients
# (32 MB), and sixteen cells for each patch on top.
MAX_COEFFICIENTS = 4_000_000

# The sides of the unit square: the axis that crosses each, the coefficients' index on that axis, and its two ends.
SIDES = ((U, 0, 0j, 1j), (U, -1, 1 + 0j, 1 + 1j), (V, 0, 0j, 1 + 0j), (V, -1, 1j, 1 + 1j))


def vanishes(polynomials: Array, noise: Array) -> Array:
    """Marks the polynomials that cannot be told from zero anywhere. `trace` gives no arcs for these."""
    return tensors.largest(polynomials) <= BLUR * noise


def trace(polynomials: Array, noise: Array, locate: Locate) -> Arcs:
    """Arcs that cover the curves on which each polynomial (n, ·, ·) is zero. Isolated zeros are left out.

    `noise` (n,) bounds the errors of the coefficients. The arcs come in no order or direction, and one along the
    border of two patches comes from both.
    """
    patch = np.flatnonzero(~vanishes(polynomials, noise))
    square = tensors.elevate(polynomials[patch], max(2, *polynomials.shape[1:]) - 1)
    whole = _Cells(patch, np.zeros(len(patch), complex), np.full(len(patch), 1 + 1j), square, noise[patch])
    whole, borders = _without_border_factors(whole)
    arcs, blurs = _subdivide(whole, locate)
    return Arcs.joined([through_hubs(arcs, blurs, patch, whole.values, locate), *borders])


@dataclass(frozen=True)
class _Cells:
    """Boxes in patches, from `corner` to `corner + size`, with the polynomial's coefficients on each."""

    patch: Array
    corner: Array
    size: Array
    values: Array
    noise: Array

    def __len__(self) -> int:
        return len(self.patch)

    def __getitem__(self, rows: Array) -> _Cells:
        return _Cells(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def degree(self) -> int:
        return self.values.shape[1] - 1

    def blurs(self) -> Blurs:
        return Blurs(self.patch, self.corner + self.size / 2, abs(self.size), np.zeros(len(self), bool))

    def quarters(self) -> _Cells:
        count = self.degree + 1
        values = _cutting(self.degree, CUT.real) @ self.values @ _cutting(self.degree, CUT.imag).T
        values = values.reshape(-1, 2, count, 2, count).swapaxes(2, 3).reshape(-1, count, count)
        starts = np.array([0, 1j * CUT.imag, CUT.real, CUT])
        shares = np.array([CUT, CUT.conjugate() + 1j, 1 - CUT.conjugate(), 1 + 1j - CUT])
        corner = self.corner[:, None] + _stretched(starts, self.size[:, None])
        size = _stretched(shares, self.size[:, None])
        return _Cells(self.patch.repeat(4), corner.ravel(), size.ravel(), values, self.noise.repeat(4))


def _without_border_factors(cells: _Cells) -> tuple[_Cells, list[Arcs]]:
    """Divides whole patches by u, 1 - u, v and 1 - v as often as that is possible, and gives those borders as arcs."""
    values, borders = cells.values.copy(), []
    rank = np.arange(1, cells.degree + 1)[:, None]
    for axis, end, start, stop in SIDES:
        inwards = values.swapaxes(1, axis)[:, :: -1 if end else 1]
        rows = np.arange(len(cells))
        for power in range(cells.degree):
            limit = BLUR * cells.noise[rows] + BORDER_SHARE * tensors.largest(values[rows])
            rows = rows[abs(inwards[rows, 0]).max(axis=1) <= limit]
            if not len(rows):
                break
            if not power:
                borders.append(Arcs.straight(cells.patch[rows], start, stop))
            # The quotient is left without its factor `degree`, so that its noise stays what it was.
            inwards[rows] = bernstein.elevate(inwards[rows, 1:] / rank, cells.degree)
    return replace(cells, values=values), borders


def _subdivide(cells: _Cells, locate: Locate) -> tuple[Arcs, Blurs]:
    """The arcs of all cells that can be settled, and the places where noise leaves the zero set in doubt."""
    budget = MAX_COEFFICIENTS + 16 * cells.values.size
    plain, repeated, blurs = [], [], []
    for depth in range(MAX_DEPTH + 1):
        checkpoint()
        cells = cells[tensors.clearance(cells.values) <= cells.noise]
        blurred = vanishes(cells.values, cells.noise) | (depth == MAX_DEPTH)
        blurs.append(cells[blurred].blurs())
        cells = cells[~blurred]
        monotone = _steepness(cells.values).max(axis=0) > STEEPNESS
        plain.append(cells[monotone])
        cells = cells[~monotone]
        for power in range(2, min(cells.degree, MAX_REPEATS) + 1 if depth >= REPEATS_DEPTH else 0):
            settled, ridges, ends = _repeated_factor(cells, power)
            repeated += ridges
            blurs += ends
            cells = cells[~settled]
        if not len(cells):
            break
        if 4 * cells.values.size > budget:
            middle = cells[np.array([len(cells) // 2])]
            raise ToleranceError(
                tr("Two branches run too close together near {at} to be told apart. Move a pole there slightly."),
                locate(middle.patch, middle.corner),
            )
        cells = cells.quarters()
    cells = _Cells(*(np.concatenate([getattr(c, field.name) for c in plain]) for field in fields(_Cells)))
    _, arcs = _graphs(cells, cells.values, _steepness(cells.values).argmax(axis=0) == 0)
    return Arcs.joined([*repeated, arcs]), Blurs(*map(np.concatenate, zip(*blurs)))


def _steepness(values: Array) -> Array:
    """(2, n): the least slope in u, and in v, as a share of the greatest in either. Positive means monotone."""
    slopes = [tensors.partial(values, axis) for axis in (U, V)]
    greatest = np.maximum(*map(tensors.largest, slopes))
    return np.array([tensors.clearance(slope) for slope in slopes]) / np.where(greatest > 0, greatest, 1)


def _graphs(cells: _Cells, values: Array, across_u: Array) -> tuple[Array, Arcs]:
    """The arcs, and the cell of each, of polynomials that are monotone in u where `across_u` is set, or else in v."""
    graph = np.where(across_u[:, None, None], values.swapaxes(U, V), values)
    graph = graph * np.sign(graph[:, :1, -1:] - graph[:, :1, :1])
    width, height = cells.size.real + 0j, 1j * cells.size.imag
    along, across = np.where(across_u, height, width), np.where(across_u, width, height)
    boxes = Arcs.whole(cells.patch, cells.corner, along, across, graph)

    # The graph is in the box wherever the polynomial is below zero on the floor and above it on the ceiling.
    walls = np.stack([-graph[..., 0], graph[..., -1]], axis=2)
    row, x = sign_changes(np.concatenate([walls[..., 0], walls[..., 1]]))
    cell, low, high = cut_intervals(len(cells), row % max(len(cells), 1), x)
    # The mean over each interval: a sample might fall just where the zero set touches.
    room = bernstein.restrict(walls[cell], low, high).mean(axis=1)

    # Where the zero set touches the border of a patch, noise decides on which side it passes. Such an interval
    # goes to the patch that has the rest of the branch.
    floor = np.where(across_u, cells.corner.real, cells.corner.imag)
    on_border = np.stack([floor == 0, floor + abs(across) > 1 - 1e-14], axis=1)
    doubt = (on_border * cells.noise[:, None])[cell]
    sure, possible = (room > doubt).all(axis=1), (room >= -doubt).all(axis=1)
    run = np.cumsum(run_starts(cell) | run_starts(possible))
    kept = marked(len(run) + 1, run[sure])[run]
    first, last = kept & run_starts(run), kept & run_ends(run)
    return cell[first], boxes.parts(cell[first], low[first], high[last])


def _repeated_factor(cells: _Cells, power: int) -> tuple[Array, list[Arcs], list[Blurs]]:
    """Marks the cells whose only zeros are one factor to this power, and gives its arcs and their uncertain ends.

    If the derivative of that order keeps its sign along an axis, a line along it has at most `power` zeros. They are
    all on the ridge, where the derivative before it is zero, if every lower derivative is zero there as well.
    """
    settled, found, blurs = np.zeros(len(cells), bool), [], []
    for side, axis in enumerate((U, V)):
        ridge = tensors.partial(cells.values, axis, power - 1)
        rows = np.flatnonzero(~settled & (tensors.clearance(tensors.partial(ridge, axis)) > 0))
        if not len(rows):
            continue
        ridge = tensors.elevate(ridge[rows], cells.degree)
        fit = (_steepness(ridge)[side] > STEEPNESS) & _corners_agree(cells[rows], ridge, axis, power)
        rows, ridge = rows[fit], ridge[fit]
        if not len(rows):
            continue
        cell, arcs = _graphs(cells[rows], ridge, np.full(len(rows), axis == U))
        owner = cells[rows[cell]]
        places = arcs.samples(bernstein.interpolation(6)[0])
        # A ridge that only clips a corner proves too little.
        proven = marked(len(rows), cell[arcs.high - arcs.low > 0.14])
        proven[cell[~_is_multiple_root(owner, places, axis, power)]] = False
        settled[rows[proven]] = True
        kept = proven[cell]
        owner = owner[kept]
        blur = abs(owner.size) * (BLUR * owner.noise / tensors.largest(owner.values)) ** (1 / power)
        found.append(arcs[kept])
        blurs += [Blurs(owner.patch, places[kept, end], blur, np.ones(len(blur), bool)) for end in (0, -1)]
    return settled, found, blurs


def _corners_agree(cells: _Cells, ridge: Array, axis: int, power: int) -> Array:
    """Marks the cells whose corners have the signs of a pure power. Others hold a second branch beside the ridge."""
    corners = np.s_[:, :: cells.degree, :: cells.degree]
    rising = np.sign(tensors.partial(ridge, axis)[:, :1, :1])
    expected = np.sign(ridge[corners]) if power % 2 else rising
    return (cells.values[corners] * expected).min(axis=(U, V)) >= -cells.noise


def _is_multiple_root(cells: _Cells, places: Array, axis: int, power: int) -> Array:
    """Marks the cells in which the derivatives of order 0 to `power` - 2 are noise at all of their places (n, m)."""
    local = _stretched(places - cells.corner[:, None], 1 / cells.size.real[:, None] + 1j / cells.size.imag[:, None])
    in_u, in_v = bernstein.basis(cells.degree, local.real), bernstein.basis(cells.degree, local.imag)
    multiple = np.ones(len(cells), bool)
    for order in range(power - 1):
        derivative = tensors.elevate(tensors.partial(cells.values, axis, order), cells.degree)
        multiple &= abs((in_u @ derivative * in_v).sum(axis=2)).max(axis=1) <= cells.noise * cells.degree**order
    return multiple


def _stretched(places: Array, factors: Array) -> Array:
    """The product of the u parts, and of the v parts."""
    return places.real * factors.real + 1j * (places.imag * factors.imag)


@cache
def _cutting(degree: int, t: float) -> Array:
    """The matrix that takes coefficients to those on [0, t] followed by those on [t, 1]."""
    identities = np.tile(np.eye(degree + 1), (2, 1, 1))
    return np.vstack(list(bernstein.restrict(identities, np.array([0, t]), np.array([t, 1]))))
