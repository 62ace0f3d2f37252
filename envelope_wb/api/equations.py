"""Envelopes for macros: of families given by an equation, and of families of lines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.families import equations
from ..geometry.optics import duals
from ..geometry.splines.fitting import fit
from ..geometry.surfaces.equations.envelope import envelope as envelope_in_space
from ..limits import MOST_POLES, check_distance, check_size, foreseen_size, shown
from ..notices import tell
from ..shapes import figures, write
from ..shapes.plane import Plane
from ..shapes.read import read_chain
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .options import GAP, TOLERANCE, checked_gap, checked_tolerance, flag, number
from .output import notice

# OCC's limit on the degree of a curve, and the greatest degree of a dual form, which is that of such a curve's.
MAX_DEGREE = 25
MAX_DUAL_DEGREE = 2 * MAX_DEGREE - 2

# A tolerance counts as this share of the box's shortest side at most, or a whole envelope would pass for a point.
COARSEST_SHARE = 1 / 100


def equation_envelope(
    equation: Callable[[Any, Any, Any], Any],
    *,
    box: Sequence[float],
    interval: Sequence[float] = (0.0, 1.0),
    tolerance: float = TOLERANCE,
) -> Part.Compound:
    """The envelope of the curves `equation(x, y, t) = 0`, for t in the `interval`: edges, split at cusps.

    It is looked for within the `box`, which is (least x, least y, greatest x, greatest y). The function must be smooth
    wherever it is near zero. It is called with numpy arrays, and if it cannot take those, with numbers.
    """
    tolerance = checked_tolerance(tolerance)
    bounds = np.hstack([_box(box, 2, tolerance), _ranges(interval, 1, "interval")])
    tolerance = _useful(tolerance, np.ptp(bounds, axis=0)[:2])
    if not callable(equation):
        raise InputError(tr("The equation must be a function of x, y and t, not {value}.", value=shown(equation)))
    centre = bounds.mean(axis=0) * [1, 1, 0]
    plane = Plane.xy(complex(*centre[:2]))

    def centred(x: Array, y: Array, t: Array) -> Array:
        values = _values(equation, x + centre[0], y + centre[1], t)
        if len(bad := np.argwhere(~np.isfinite(values))):
            at = tuple(bad[0])
            raise InputError(
                tr(
                    "The equation has no finite value at {at} for t = {t:.6g}. Take a smaller box or interval.", t=t[at]
                ),
                [(x[at], y[at])],
            )
        return values

    with plane.located():
        paths = equations.envelope(centred, bounds[0] - centre, bounds[1] - centre, tolerance)
        curves = write.curves(fit(paths, tolerance), plane)
    return notice(curves, marked("This family has no envelope within the box."))


def surface_equation_envelope(
    equation: Callable[[Any, Any, Any, Any], Any],
    *,
    box: Sequence[float],
    interval: Sequence[float] = (0.0, 1.0),
    regression: bool = True,
    tolerance: float = TOLERANCE,
) -> Part.Compound:
    """The envelope of the surfaces `equation(x, y, z, t) = 0`: faces, and with `regression` the edges of their cusps.

    It is clipped to the `box`, which is the least x, y and z and then the greatest, and t runs through the `interval`.
    The function must be smooth near the envelope. It is called with numpy arrays, or failing that with numbers.
    """
    tolerance, regression = checked_tolerance(tolerance), flag(regression, "regression")
    low, high = np.hstack([_box(box, 3, tolerance), _ranges(interval, 1, "interval")])
    tolerance = _useful(tolerance, (high - low)[:3])
    if not callable(equation):
        raise InputError(tr("The equation must be a function of x, y, z and t, not {value}.", value=shown(equation)))
    found = envelope_in_space(partial(_values_in_space, equation), low, high, regression, tolerance)
    for time in found.standstills:
        tell(
            tr("The family stands still at t = {time:.6g}, so all of that surface is part of the envelope.", time=time)
        )
    if not found.figure.patches:
        if found.figure.strands or found.figure.points:
            tell(tr("The envelope is no surface. These are the curves and points that it comes down to."))
    elif found.figure.strands or found.figure.points:
        tell(tr("A part of the envelope is no surface. It comes down to curves or points."))
    if found.cusps.points:
        tell(tr("An edge of regression comes down to a point, which is given as a vertex."))
    found.figure.extend(found.cusps)
    return notice(figures.figure(found.figure, tolerance), marked("This family has no real envelope within the box."))


def to_dual(curve: Geometry, *, gap: float = GAP) -> Array:
    """The tangents of a curve, seen along Z, as an array (spans, degree + 1, 3) of Bézier lines.

    A row (a, b, c) is the line ax + by + c = 0. Their Bernstein combination at a parameter is the tangent there.
    """
    chain = read_chain(curve, "curve", checked_gap(gap))
    poles = chain.spans[..., [0, 1, 3]]
    if len(straight := np.flatnonzero(duals.rank(poles) < 3)):
        raise InputError(
            tr(
                "Seen along Z, {name} is straight at {at}. "
                "Its one tangent does not tell where it ends, so it has no dual form. Leave it out.",
                name=chain.names[straight[0]],
            ),
            chain.at(straight, np.full(len(straight), 0.5)),
        )
    return duals.tangents(poles)


def from_dual(lines: Any, *, box: Sequence[float] | None = None) -> Part.Compound:
    """The exact envelope of Bézier `lines`, (degree + 1, 3) or (spans, degree + 1, 3): rational edges, split at cusps.

    A span whose lines all pass through one point gives a vertex. Only what lies in the `box` is returned, which is
    (least x, least y, greatest x, greatest y). An envelope that runs to infinity needs one.
    """
    spans, bounds = _bezier_lines(lines), None if box is None else _ranges(box, 2, "box").ravel()
    rank = duals.rank(spans)
    if rank.min() < 2:
        raise InputError(tr("The lines of span {span} are all the same, so they have no envelope.", span=rank.argmin()))
    pencils = np.linalg.svd(spans[rank == 2])[2][:, 2:]
    curves = duals.dual(spans[rank == 3]) if rank.max() == 3 else np.zeros((0, 3, 3))
    if curves.shape[1] - 1 > MAX_DEGREE:
        raise InputError(
            tr(
                "The envelope has degree {degree}, and OCC allows {most}. Use fewer lines.",
                degree=curves.shape[1] - 1,
                most=MAX_DEGREE,
            )
        )
    if bounds is not None:
        curves, pencils = duals.within(curves, bounds), duals.within(pencils, bounds)
    elif len(duals.infinities(curves)) or len(duals.infinities(pencils)):
        raise InputError(tr("The envelope runs to infinity, where the lines stop turning. Give a box to clip it to."))
    points = (pencils[:, 0, 0] + 1j * pencils[:, 0, 1]) / pencils[:, 0, 2]
    plane = Plane.xy()
    result = Part.Compound(write.curves([duals.splines(curves)], plane).Edges + write.vertices(points, plane))
    return notice(result, marked("The envelope of these lines lies outside the box."))


def _values(equation: Callable[..., Any], x: Array, y: Array, t: Array) -> Array:
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(equation(x, y, t.copy()))
        except (TypeError, ValueError):
            values = np.vectorize(equation)(x, y, t)
    if values.dtype.kind not in "fiu" or values.shape not in (x.shape, ()):
        raise InputError(tr("The equation must give one real number for each x, y and t."))
    return np.broadcast_to(values.astype(float), x.shape)


def _values_in_space(equation: Callable[..., Any], *arguments: Array) -> Array:
    def at_one_point(*place: float) -> Any:
        try:
            return equation(*place)
        except Exception as error:
            raise InputError(
                tr("The equation fails with {error} for t = {time:.6g} at {at}.", error=shown(error), time=place[3]),
                [place[:3]],
            ) from error

    shape = arguments[0].shape
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(equation(*(each.copy() for each in arguments)))
        except Exception:
            values = np.frompyfunc(at_one_point, 4, 1)(*arguments)
            values = values.astype(float) if all(map(_is_real, set(map(type, values.flat)))) else values
    if values.dtype.kind not in "fiu" or values.shape not in (shape, ()):
        raise InputError(tr("The equation must give one real number for each x, y, z and t."))
    values = np.broadcast_to(values.astype(float, copy=False), shape)
    if not (finite := np.isfinite(values)).all():
        *point, time = (each[~finite][0] for each in arguments)
        raise InputError(
            tr(
                "The equation has no finite value at {at} for t = {time:.6g}. Take a smaller box or interval.",
                time=time,
            ),
            [point],
        )
    return values


def _is_real(kind: type) -> bool:
    return issubclass(kind, Real) and kind is not bool


def _box(given: Any, count: int, tolerance: float) -> Array:
    ranges = _ranges(given, count, "box")
    check_distance(abs(ranges).max(), tolerance)
    check_size((ranges[1] - ranges[0]).max(), tolerance)
    return ranges


def _useful(tolerance: float, sides: Array) -> float:
    return min(tolerance, max(COARSEST_SHARE * float(sides.min()), TOLERANCE))


def _ranges(given: Any, count: int, name: str) -> Array:
    """(2, count): the least values, then the greatest."""
    if not isinstance(given, (tuple, list, np.ndarray)) or getattr(given, "ndim", 1) != 1 or len(given) != 2 * count:
        raise InputError(
            tr("The {name} must be {count} numbers, not {value}.", name=tr(name), count=2 * count, value=shown(given))
        )
    ranges = np.array([number(value, name) for value in given]).reshape(2, count)
    if (ranges[0] >= ranges[1]).any():
        raise InputError(
            tr(
                "The {name} {value} is empty. Give the least values first, and then greater ones.",
                name=tr(name),
                value=tuple(given),
            )
        )
    return ranges


def _bezier_lines(given: Any) -> Array:
    try:
        lines = np.array(given if foreseen_size(given) <= 3 * MOST_POLES else [], float, ndmin=3)
    except (NotImplementedError, OverflowError, ReferenceError, TypeError, ValueError):
        lines = np.zeros(0)
    if lines.ndim != 3 or not len(lines) or lines.shape[2] != 3 or not np.isfinite(lines).all():
        raise InputError(
            tr("The lines must be rows (a, b, c) of finite numbers, or one list of as many rows for each span.")
        )
    if not 2 <= lines.shape[1] <= MAX_DUAL_DEGREE + 1:
        raise InputError(
            tr(
                "A span needs from 2 to {most} lines, not {shape}.",
                most=MAX_DUAL_DEGREE + 1,
                shape=lines.shape[1],
            )
        )
    return lines
