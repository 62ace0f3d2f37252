"""The one interface of all implicit forms, and the plane whose coordinates they take."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import counted
from ..errors import InputError
from ..geometry.arrays import Array, xy
from ..geometry.implicit import conics, contours, expressions, storage
from ..geometry.implicit.piecewise import SAME_POINT, Piecewise
from ..geometry.splines.curves import Chain
from ..geometry.splines.native import Line
from ..limits import FARTHEST, foreseen_size, listed, shown
from ..notices import tell
from ..shapes import write
from ..shapes.plane import ROUNDING, Plane, planes_of
from ..shapes.read import read_chain
from ..shapes.sources import Geometry, placement
from ..texts import marked, tr
from . import options

# More level curves than this are no picture any more.
MAX_LEVELS = 200

# Points are taken this many at a time, which bounds the memory. Fewer would be located less efficiently.
BATCH = 2**18

# The values at so many points take two gigabytes.
MOST_POINTS = 250_000_000

FIGURES = ("tolerance", "error", "band", "algebraic_bound", "removal_bound", "exact_coefficient_count")

GAP_IN_ZERO_SET = marked("The zero set has a gap: it does not connect the ends of the curve.")


def read_planar_curve(curve: Geometry, tolerance: float, gap: float) -> tuple[Chain, Plane]:
    """One chain, and a centred frame in its plane, with the global X and Y for axes if the plane allows."""
    chain = read_chain(curve, "curve", gap)
    (plane,) = planes_of([chain], placement(curve), tolerance)
    level = abs(plane.normal[:2]).max() < ROUNDING
    return chain, replace(Plane.xy(), origin=plane.origin) if level else plane


@dataclass(frozen=True, eq=False)
class ImplicitForm:
    """A function f(x, y) that is zero on a curve, negative on its left or inside it, and near it about the distance.

    `error` is the measured distance between the zero set and the curve, and `tolerance` that of the edges which stand
    for the zero set. The other figures are None for the methods that have no such thing.
    """

    _function: Piecewise = field(repr=False)
    _plane: Plane = field(repr=False)
    tolerance: float
    error: float
    band: float | None = None
    algebraic_bound: float | None = None
    removal_bound: float | None = None
    exact_coefficient_count: int | None = None

    def __call__(self, x: Any, y: Any) -> Any:
        """The values, for numbers or arrays that broadcast. A point that is not finite gives NaN."""
        return self._at(self._function.values, x, y)

    def gradient(self, x: Any, y: Any) -> Array:
        """(2, ...): the derivatives by x and by y."""
        gradient = self._at(self._function.gradients, x, y)
        return np.array([gradient.real, gradient.imag])

    def side(self, x: Any, y: Any) -> Any:
        """-1 on the left or inside, 1 on the right or outside, and 0 on the zero set."""
        values = self(x, y)
        if np.isnan(values).any():
            raise InputError(tr("A point that is not finite lies on neither side. Leave such points out."))
        return np.sign(values).astype(int)

    def intersect_line(self, point: Any, direction: Any) -> Array:
        """(n, 2): where the line through (x, y) crosses the zero set within the domains, in order along `direction`."""
        start, heading = (complex(*options.point(*given)[:2]) for given in ((point, "point"), (direction, "direction")))
        if not heading:
            raise InputError(tr("The direction of the line must not be zero."))
        return xy(self._function.crossings(start - self._centre, heading / abs(heading)) + self._centre)

    @property
    def degree(self) -> int:
        """Of every piece."""
        return self._function.polynomials.degree

    @property
    def coefficient_count(self) -> int:
        """Of all pieces together."""
        return self._function.polynomials.coefficients.size

    @cached_property
    def pieces(self) -> tuple[ImplicitPiece, ...]:
        """The polynomials, each with its domain."""
        return tuple(ImplicitPiece(self, number) for number in range(len(self._function)))

    @property
    def placement(self) -> App.Placement:
        """Takes (x, y, 0) to its place in space."""
        plane = self._plane.moved(-self._centre)
        x, y, normal, origin = (App.Vector(*vector) for vector in (plane.x, plane.y, plane.normal, plane.origin))
        return App.Placement(origin, App.Rotation(x, y, normal, "ZXY"))

    def shape(self) -> Part.Compound:
        """The zero set along the curve, as edges. Conics are exact. `level_curves([0])` has any other branches too."""
        with self._plane.located():
            arcs, connected = contours.followed(self._function)
            if not connected.all():
                tell(tr(GAP_IN_ZERO_SET))
            return self._edges(arcs, 0.0)

    def level_curves(self, levels: Iterable[float]) -> Part.Compound:
        """The edges, within the domains, on which the function has one of these values."""
        if isinstance(levels, str) or not isinstance(levels, Iterable):
            raise InputError(tr("The levels must be a list of numbers, not {value}.", value=shown(levels)))
        values = [options.number(level, "level") for level in listed(levels, "levels", MAX_LEVELS)]
        within = [level for level in values if abs(level) <= self._function.reach]
        if len(within) < len(values):
            tell(tr("Levels beyond ±{reach:.3g} are left out: the pieces hold no further.", reach=self._function.reach))
        with self._plane.located():
            curves = [self._edges(contours.level_set(self._function, level), level) for level in counted(within)]
        return Part.Compound([edge for compound in curves for edge in compound.childShapes()])

    def domains(self) -> Part.Compound:
        """A closed polygon for each piece. Sides too short for an edge are left out."""
        polygons = [_corners(domain, 1e-6).tolist() for domain in self._function.domains]
        sides = [[Line(a, b) for a, b in zip(each, each[1:] + each[:1])] for each in polygons if len(each) > 1]
        return write.wires(sides, self._plane)

    def expression(self, language: str = "numpy") -> str:
        """The function as an expression in `np`, `x` and `y`, or for "glsl" as `float implicit_form(vec2 point)`."""
        writers = {"numpy": expressions.numpy_expression, "glsl": expressions.glsl_function}
        return writers[options.choice(language, writers, "language")](self._function, self._centre)

    def to_json(self) -> str:
        """All of the form, as text that reads back to the same bits."""
        frame = np.array([self._plane.origin, self._plane.x, self._plane.y])
        return storage.to_json(storage.Record(self._function, frame, {name: getattr(self, name) for name in FIGURES}))

    @classmethod
    def from_json(cls, text: str | bytes) -> ImplicitForm:
        """Reads what `to_json` wrote. Nothing in the text is evaluated."""
        if not isinstance(text, str | bytes):
            raise InputError(
                tr("The JSON must be text or bytes, not {kind}. For a file, use `load`.", kind=type(text).__name__)
            )
        function, (origin, x, y), figures = storage.from_json(text)
        known: dict[str, Any] = {name: figures.get(name) for name in FIGURES}
        known["tolerance"] = options.checked_tolerance(known["tolerance"])
        return cls(function, Plane(origin, x, y, np.cross(x, y)), **known)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON to a file."""
        try:
            _path(path).write_text(self.to_json(), encoding="utf-8")
        except (OSError, ValueError) as error:
            raise InputError(tr("The implicit form cannot be saved: {error}.", error=error)) from None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> ImplicitForm:
        """Reads a file that `save` wrote."""
        try:
            if not _path(path).is_file():
                raise InputError(tr("There is no file '{path}' to load an implicit form from.", path=path))
            with _path(path).open("rb") as file:
                text = file.read(storage.MAX_BYTES + 1)
        except OSError as error:
            raise InputError(tr("The implicit form cannot be loaded: {error}.", error=error)) from None
        return cls.from_json(text)

    @cached_property
    def _centre(self) -> complex:
        """The coordinates that callers use for the origin of the centred frame."""
        return complex(self._plane.origin @ self._plane.x, self._plane.origin @ self._plane.y)

    def _at(self, function: Callable[[Array], Array], x: Any, y: Any) -> Any:
        _check_points(max(foreseen_size(x), foreseen_size(y)))
        try:
            x, y = np.broadcast_arrays(
                *(np.asarray(each).astype(float, casting="same_kind", copy=False) for each in (x, y))
            )
        except (NotImplementedError, ReferenceError, TypeError, ValueError):
            raise InputError(tr("x and y must be real numbers, or arrays of them whose shapes broadcast.")) from None
        _check_points(x.size)

        def batch(start: int) -> Array:
            points = x.flat[start : start + BATCH] - self._centre
            points.imag += y.flat[start : start + BATCH]
            unsound = ~(abs(points) < FARTHEST)
            points[unsound] = 0
            results = function(points)
            results[unsound] *= np.nan
            return results

        return np.concatenate([batch(start) for start in counted(range(0, x.size or 1, BATCH))]).reshape(x.shape)[()]

    def _edges(self, arcs: contours.Contours, level: float) -> Part.Compound:
        return write.curves(conics.edges(self._function, arcs, level, self.tolerance), self._plane)


@dataclass(frozen=True, eq=False)
class ImplicitPiece:
    """One polynomial of an implicit form. Calling it gives its own values, inside its domain or not."""

    _form: ImplicitForm = field(repr=False)
    number: int

    def __call__(self, x: Any, y: Any) -> Any:
        polynomials = self._form._function.polynomials
        return self._form._at(lambda points: polynomials.values(np.array([self.number]), points), x, y)

    def gradient(self, x: Any, y: Any) -> Array:
        """(2, ...): the derivatives by x and by y."""
        polynomials = self._form._function.polynomials
        gradient = self._form._at(lambda points: polynomials.gradients(np.array([self.number]), points), x, y)
        return np.array([gradient.real, gradient.imag])

    @property
    def ends(self) -> Array:
        """(2, 2): where its arc starts and ends."""
        return self._placed(self._form._function.courses[self.number, [0, -1]])

    @property
    def domain(self) -> Array:
        """(n, 2): the corners of a convex polygon, anticlockwise."""
        function = self._form._function
        return self._placed(_corners(function.domains[self.number], SAME_POINT * function.extent))

    @property
    def triangle(self) -> Array:
        """(3, 2): the corners to which the Bernstein coefficients refer."""
        return self._placed(self._form._function.polynomials.triangles[self.number])

    @property
    def coefficients(self) -> Array:
        """For the exponents (d, 0, 0), (d - 1, 1, 0), (d - 1, 0, 1) and so on, to (0, 0, d)."""
        return self._form._function.polynomials.coefficients[self.number].copy()

    def _placed(self, points: Array) -> Array:
        return xy(points + self._form._centre)


def _check_points(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(
            tr("An implicit form takes at most {most:,} points at once. Take them in parts.", most=MOST_POINTS)
        )


def _corners(polygon: Array, shortest: float) -> Array:
    return polygon[abs(polygon - np.roll(polygon, 1)) > shortest]


def _path(given: Any) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(tr("The path must be the name of a file, not {value}.", value=shown(given)))
    return Path(given)
