"""Tools that implicitize a curve in one polynomial, or an envelope in pieces."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import FreeCAD as App

from ..notices import tell
from ..texts import marked, tr
from .envelopes import Envelope
from .feature import Result
from .fields import GAP, TOLERANCE, Boolean, Choice, Distance, Field, Geometry, Integer, Length, Point, optional
from .implicit import DISPLAY, FIGURES, Implicit
from .make import maker


@dataclass(frozen=True, kw_only=True)
class PointList(Field):
    """Any number of points in global coordinates."""

    default: tuple[()] = ()

    property_type = "App::PropertyVectorList"

    def checked(self, value: Any) -> list[App.Vector]:
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise self._refusal(value, marked("The {name} must be a list of points, not {value}."))
        return [Point(self.name, self.tip, caption=self.caption).checked(each) for each in value]

    def write(self, obj: App.DocumentObject, value: Iterable[App.Vector]) -> None:
        setattr(obj, self.name, list(value))


class Implicitize(Implicit):
    title = "Implicitize"
    tip = "Finds one polynomial that is zero on a curve, or as nearly as its degree allows"
    prompt = "Select a planar curve: connected edges, a wire or a sketch."
    function = "implicitize"
    inputs = (Geometry("Source", "One chain of edges, open or closed", caption="Curve"),)
    options = (
        Integer("Degree", "The highest degree that the polynomial may have", default=3, minimum=1, maximum=12),
        Choice(
            "Method",
            "Dokken's method makes a bound on the values least, and the weak one their mean square",
            default="dokken",
            choices={"Dokken": "dokken", "Weak": "weak"},
        ),
        Boolean("ThroughEnds", "Makes the zero set pass exactly through the ends of the curve"),
        PointList("Through", "Points that the zero set passes through exactly", caption="Through points"),
        *DISPLAY,
        replace(TOLERANCE, tip="The greatest distance between the edges drawn and the zero set"),
        GAP,
    )
    outputs = (
        *FIGURES,
        Distance("AlgebraicBound", "No value of the polynomial along the curve is larger than this"),
    )

    def figures(self, form: Any) -> dict[str, Any]:
        return super().figures(form) | {"AlgebraicBound": form.algebraic_bound}


class ImplicitEnvelope(Implicit):
    title = "Implicit envelope"
    tip = "Finds pieces of algebraic curves that a family of curves touches, seen along Z"
    prompt = Envelope.prompt
    function = "implicit_envelope"
    inputs = Envelope.inputs
    options = (
        Integer("Degree", "The highest degree that a piece may have", default=2, minimum=1, maximum=6),
        replace(TOLERANCE, rare=False),
        Length("Band", "Widens the domain of each piece by this much on both sides", step=0.1),
        *DISPLAY,
        optional(
            Integer(
                "Coupling",
                "The degree of the coupling functions. Without it they have that of the pieces",
                caption="Coupling degree",
                default=2,
                minimum=0,
                maximum=8,
                rare=True,
            )
        ),
        Integer(
            "Depth",
            "How often each patch is quartered at least",
            caption="Least depth",
            minimum=0,
            maximum=8,
            rare=True,
        ),
    )
    outputs = FIGURES

    def compute(self, *geometry: Any, **options: Any) -> Result:
        if options["levels"] and not options["band"]:
            tell(tr("Level curves are drawn within the domains, which hug the envelope. Raise Band to see them."))
        return super().compute(*geometry, **options)


make_implicitize = maker(Implicitize, by_position=1)
make_implicit_envelope = maker(ImplicitEnvelope, by_position=1)
