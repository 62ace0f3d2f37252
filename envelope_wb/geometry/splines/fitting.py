"""The fitter: paths of exact curves become lines, arcs and cubic splines within a tolerance."""

from __future__ import annotations

import cmath
from collections.abc import Callable

import numpy as np

from ...checkpoints import stage
from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array, turn
from .exact import Paths
from .native import Arc, Edge, Line
from .ruler import BIARCS, CUBICS, Accuracy, Fits, Form, Ruler
from .stretches import Kind, Stretches, find_stretches
from .thinning import thinned

# The edges of each path, in order. A path far shorter than the tolerance has none.
Fitted = list[list[Edge]]

# Each halving brings a cubic 64 times closer, so after this many only rounding errors are left to object to.
MAX_OBJECTIONS = 8

# OCC takes parameters within 1e-9 for equal, so an arc that turns by less than this is given as a line.
LEAST_SWEEP = 2e-8


@stage("fitting")
def fit(
    paths: Paths, tolerance: float, objections: Callable[[Fitted], Array] | None = None, *, arcs: bool = False
) -> Fitted:
    """One edge for each line, arc and smooth stretch of the paths. Neighbours share their ends exactly.

    `objections` gives the points at which a fit will not do, though it is within the tolerance. The fit is made
    tighter there until there are none. With `arcs`, tangent arcs take the place of each spline.
    """
    if not len(paths.index):
        return [[] for _ in paths.closed]
    return fit_stretches(find_stretches(paths, tolerance), len(paths.closed), tolerance, objections, arcs=arcs)


@stage("fitting")
def fit_stretches(
    stretches: Stretches,
    paths: int,
    tolerance: float,
    objections: Callable[[Fitted], Array] | None = None,
    *,
    arcs: bool = False,
) -> Fitted:
    """The same, for the stretches of so many paths."""
    ruler = Ruler(stretches, BIARCS if arcs else CUBICS, Accuracy(tolerance))
    fits = ruler.fitted(*ruler.first_try())
    for _ in range(MAX_OBJECTIONS):
        fitted: Fitted = [[] for _ in range(paths)]
        for path, edges in zip(stretches.path.tolist(), _edges(stretches, fits, ruler.form)):
            fitted[path] += edges
        if not objections or not len(places := objections(fitted)):
            return fitted
        near = fits.near(places, tolerance)
        if not near.any():
            break
        fits = Fits.joined([fits[~near], ruler.fitted(*ruler.divided(fits.interval[:, near], fits.stretch[near], 2))])
    raise ToleranceError(
        tr("The result touches itself at {at}. Change a size slightly, or lower the tolerance."), places
    )


@stage("fitting")
def fit_sparingly(stretches: Stretches, accuracy: Accuracy, *, arcs: bool = False) -> list[list[Edge]]:
    """The edges of each stretch, with the fewest spans that a search finds. It takes many times as long as `fit`."""
    ruler = Ruler(stretches, BIARCS if arcs else CUBICS, accuracy)
    return _edges(stretches, thinned(ruler, ruler.fitted(*ruler.first_try())), ruler.form)


def exact_edges(stretches: Stretches) -> list[list[Edge]]:
    """The edges of each stretch that is a line or an arc, and none for the others."""
    sweeps = np.bincount(stretches.owner, turn(*stretches.table.tangent), len(stretches.kind))
    columns = (column.tolist() for column in (stretches.kind, *stretches.ends, stretches.centre, sweeps))
    return [
        [Line(start, end)] if kind == Kind.LINE else _arcs(start, end, centre, sweep) if kind == Kind.ARC else []
        for kind, start, end, centre, sweep in zip(*columns)
    ]


def _edges(stretches: Stretches, fits: Fits, form: Form) -> list[list[Edge]]:
    bounds, poles = fits.stretch.searchsorted(np.arange(len(stretches.kind) + 1)).tolist(), fits.poles.tolist()
    return [
        exact or form.edges(_between(start, end, poles[first:beyond]))
        for exact, start, end, first, beyond in zip(
            exact_edges(stretches), *stretches.ends.tolist(), bounds, bounds[1:]
        )
    ]


def _arcs(start: complex, end: complex, centre: complex, sweep: float) -> list[Edge]:
    """An arc between two vertices, which may have moved a little off its circle or along it."""
    if start == end and abs(sweep) > np.pi:
        return [Arc(start, end, centre, np.copysign(2 * np.pi, sweep))]
    if abs(sweep) < LEAST_SWEEP:
        return [Line(start, end)]
    off_circle = abs(abs(start - centre) - abs(end - centre))
    if off_circle > 1e-9 and abs(sweep) > 1.5 * np.pi:
        # A circle through two close points swings far when one of them moves.
        middle = centre + (start - centre) * cmath.rect(1, sweep / 2)
        return _arcs(start, middle, centre, sweep / 2) + _arcs(middle, end, centre, sweep / 2)
    if off_circle > 1e-9:
        centre -= (end - start) * ((centre - (start + end) / 2) / (end - start)).real
    sweep += cmath.phase((end - centre) / (start - centre) * cmath.rect(1, -sweep))
    return [Arc(start, end, centre, sweep)]


def _between(start: complex, end: complex, spans: list[list[complex]]) -> list[list[complex]]:
    """The spans between two vertices. A handle moves with its end, so that the tangent stays."""
    spans[0][:2] = start, spans[0][1] + (start - spans[0][0])
    spans[-1][2:] = spans[-1][2] + (end - spans[-1][3]), end
    return spans
