"""The kinds of value that a tool takes and gives.

A field ties one argument of the tool's function to the document properties that hold it.
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import FreeCAD as App

from ..errors import InputError
from ..limits import FARTHEST, shown
from ..texts import marked, tr
from . import expressions, links

REVERSAL_TIP = "Runs the other way along these edges"


@dataclass(frozen=True)
class Field:
    """`name` is the property, in CamelCase. The keyword and the label follow from it.

    The attributes after `caption` only arrange the panel: a field that it hides still reaches the function.
    """

    name: str
    tip: str
    _: KW_ONLY
    default: Any = None
    caption: str = ""
    shown_if: Callable[[App.DocumentObject], bool] = lambda obj: True
    rare: bool = False  # An option that is folded away.
    remembered: bool = True  # False for an option that suits only some geometry, and so not the next command's.
    beside: str = ""  # For an output, the option next to which it stands.

    property_type: ClassVar[str]

    @property
    def keyword(self) -> str:
        return re.sub(r"(?<=.)(?=[A-Z])", "_", self.name).lower()

    @property
    def label(self) -> str:
        return self.caption or self.keyword.replace("_", " ").capitalize()

    @property
    def noun(self) -> str:
        """The label inside a sentence, which is translated apart from it."""
        return self.label.lower()

    @property
    def properties(self) -> dict[str, str]:
        """The type of each property that holds this field."""
        return {self.name: self.property_type}

    def install(self, obj: App.DocumentObject, group: str) -> None:
        """Adds the properties, with their default, unless the object has them."""
        if self.name not in obj.PropertiesList:
            for name, property_type in self.properties.items():
                obj.addProperty(property_type, name, group, self.tip)
            self.reset(obj)

    def changed(self, obj: App.DocumentObject) -> None:
        """Called for an option that has just been installed, or has a new value."""

    def reset(self, obj: App.DocumentObject) -> None:
        self.write(obj, self.default)

    def checked(self, value: Any) -> Any:
        """A macro's value as `write` takes it. FreeCAD's properties would clamp or coerce a wrong one in silence."""
        return value

    def read(self, obj: App.DocumentObject) -> Any:
        return getattr(obj, self.name)

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        setattr(obj, self.name, value)

    def is_default(self, obj: App.DocumentObject) -> bool:
        try:
            return bool(self.read(obj) == self.checked(self.default))
        except InputError:
            return False

    def _refusal(self, value: Any, template: str, /, **values: Any) -> InputError:
        """The `marked` template may also use {name} and {value}."""
        return InputError(tr(template, name=tr(self.noun), value=shown(value), **values))


@dataclass(frozen=True)
class Geometry(Field):
    """Picked edges or faces, or whole objects, in the order of picking.

    Where it matters which way they run, they are `reversible`: a second property then turns them round.
    """

    _: KW_ONLY
    reversible: bool = False
    counts_points: bool = False  # Lone points are part of the shape.

    property_type = "App::PropertyLinkSubListGlobal"
    takes_all: ClassVar[bool] = False  # Of a command's selection, leaving nothing for later inputs.
    takes_point: ClassVar[bool] = False  # A vertex will do. For other inputs it is a slip of the mouse.
    takes_plane: ClassVar[bool] = False  # So will a datum plane, which has no edges.
    only_shown: ClassVar[bool] = False  # The result does not depend on it.
    wanted: ClassVar[str] = marked("edges, a sketch or a face")

    @property
    def required(self) -> bool:
        return self.default is None

    @property
    def reversal(self) -> Boolean:
        return Boolean("Reverse" + self.name, REVERSAL_TIP)

    @property
    def properties(self) -> dict[str, str]:
        return super().properties | (self.reversal.properties if self.reversible else {})

    def install(self, obj: App.DocumentObject, group: str) -> None:
        super().install(obj, group)
        if self.reversible:  # An earlier release may have saved the picks without it.
            self.reversal.install(obj, group)

    def reset(self, obj: App.DocumentObject) -> None:
        self.write(obj, [] if self.required else self.default)

    def checked(self, value: Any) -> Any:
        return self._present(links.picks(value))

    def picks(self, obj: App.DocumentObject) -> list[links.Pick]:
        return links.picks(getattr(obj, self.name))

    def read(self, obj: App.DocumentObject) -> Any:
        from ..shapes.sources import Backwards

        geometry = links.as_written(self._present(self.picks(obj)))
        return Backwards(geometry) if self.reversible and self.reversal.read(obj) else geometry

    def _present(self, picked: list[links.Pick]) -> list[links.Pick]:
        if not picked:
            raise InputError(tr("The {noun} is empty. Select {wanted}.", noun=tr(self.noun), wanted=tr(self.wanted)))
        return picked


@dataclass(frozen=True, kw_only=True)
class Number(Field):
    """A plain number. `step` is what an arrow key adds in the panel."""

    default: float = 0.0
    minimum: float = -math.inf
    maximum: float = math.inf
    step: float = 1.0

    property_type = "App::PropertyFloat"
    unit: ClassVar[str] = ""

    def checked(self, value: Any) -> float:
        if isinstance(value, App.Units.Quantity) and value.Unit == self.quantity(1.0).Unit:
            value = value.Value
        real = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (real and abs(value) < math.inf):
            if self.unit:
                raise self._refusal(
                    value, marked("The {name} must be a finite number in {unit}, not {value}."), unit=self.unit
                )
            raise self._refusal(value, marked("The {name} must be a finite number, not {value}."))
        if not abs(value) < FARTHEST:
            raise self._refusal(
                value,
                marked("The {name} must be between {least:g} and {most:g}, not {value}."),
                least=-FARTHEST,
                most=FARTHEST,
            )
        number = float(value)
        if number < self.minimum:
            raise self._refusal(
                number, marked("The {name} must be at least {least:g}, not {value}."), least=self.minimum
            )
        if number > self.maximum:
            raise self._refusal(number, marked("The {name} must be at most {most:g}, not {value}."), most=self.maximum)
        return number

    def quantity(self, value: float) -> App.Units.Quantity:
        return App.Units.Quantity(value, App.Units.Quantity(f"1 {self.unit}").Unit)

    def read(self, obj: App.DocumentObject) -> float:
        return float(getattr(obj, self.name))


@dataclass(frozen=True, kw_only=True)
class Integer(Number):
    default: int = 0

    property_type = "App::PropertyInteger"

    def checked(self, value: Any) -> int:
        number = super().checked(value)
        if not number.is_integer():
            raise self._refusal(value, marked("The {name} must be a whole number, not {value}."))
        return int(number)

    def read(self, obj: App.DocumentObject) -> int:
        return int(getattr(obj, self.name))

    def write(self, obj: App.DocumentObject, value: float) -> None:
        setattr(obj, self.name, round(value))


@dataclass(frozen=True, kw_only=True)
class Slider(Number):
    """A number that is best found by dragging, such as a fraction or a time. Both of its bounds are finite."""

    minimum: float = 0.0
    maximum: float = 1.0
    step: float = 0.05


@dataclass(frozen=True, kw_only=True)
class Distance(Number):
    """A signed length in millimetres. Outputs use it for any length, because it can hold infinity."""

    property_type = "App::PropertyDistance"
    unit = "mm"


@dataclass(frozen=True, kw_only=True)
class Length(Distance):
    """A length that is never negative."""

    minimum: float = 0.0

    property_type = "App::PropertyLength"


@dataclass(frozen=True, kw_only=True)
class Area(Number):
    minimum: float = 0.0

    property_type = "App::PropertyArea"
    unit = "mm^2"


@dataclass(frozen=True, kw_only=True)
class Lengths(Field):
    """A list of at least `fewest` lengths in millimetres."""

    default: tuple[float, ...] = (1.0,)
    fewest: int = 1
    minimum: float = 0.0
    step: float = 1.0

    property_type = "App::PropertyFloatList"

    @property
    def item(self) -> Length:
        return Length(self.name, self.tip, caption=self.caption, minimum=self.minimum, step=self.step)

    def checked(self, value: Any) -> list[float]:
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise self._refusal(value, marked("The {name} must be a list of lengths, not {value}."))
        lengths = [self.item.checked(each) for each in value]
        if len(lengths) < self.fewest:
            raise self._refusal(
                lengths,
                marked("The {name} must be a list of {fewest} or more lengths, not {value}."),
                fewest=self.fewest,
            )
        return lengths

    def changed(self, obj: App.DocumentObject) -> None:
        expressions.provide(obj, self.name, len(getattr(obj, self.name)))

    def read(self, obj: App.DocumentObject) -> list[float]:
        bound = expressions.item_values(obj, self.name)
        return [bound.get(index, stored) for index, stored in enumerate(getattr(obj, self.name))]

    def write(self, obj: App.DocumentObject, value: Iterable[float]) -> None:
        setattr(obj, self.name, list(value))


@dataclass(frozen=True, kw_only=True)
class Angle(Number):
    """An angle in degrees. FreeCAD's property holds one turn each way."""

    minimum: float = -360.0
    maximum: float = 360.0

    property_type = "App::PropertyAngle"
    unit = "deg"


@dataclass(frozen=True, kw_only=True)
class Boolean(Field):
    default: bool = False

    property_type = "App::PropertyBool"

    def checked(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise self._refusal(value, marked("The {name} must be True or False, not {value}."))
        return value


@dataclass(frozen=True, kw_only=True)
class Choice(Field):
    """One of `choices`, which maps the text that documents save and people see to the function's value."""

    choices: dict[str, Any]

    property_type = "App::PropertyEnumeration"

    def install(self, obj: App.DocumentObject, group: str) -> None:
        super().install(obj, group)
        # A document keeps the list that it was saved with, and a later release may offer more.
        if obj.getEnumerationsOfProperty(self.name) != list(self.choices):
            chosen = getattr(obj, self.name)
            setattr(obj, self.name, list(dict.fromkeys([*self.choices, chosen])))
            setattr(obj, self.name, chosen)

    def reset(self, obj: App.DocumentObject) -> None:
        setattr(obj, self.name, list(self.choices))
        super().reset(obj)

    def checked(self, value: Any) -> Any:
        if not isinstance(value, Hashable) or value not in self.choices.values():
            choices = ", ".join(map(repr, self.choices.values()))
            raise self._refusal(value, marked("The {name} must be one of {choices}, not {value}."), choices=choices)
        return value

    def read(self, obj: App.DocumentObject) -> Any:
        chosen = getattr(obj, self.name)
        if chosen not in self.choices:
            raise InputError(
                tr(
                    "This version of Envelope has no {noun} '{chosen}'. Update it, or choose another.",
                    noun=tr(self.noun),
                    chosen=chosen,
                )
            )
        return self.choices[chosen]

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        setattr(obj, self.name, next(text for text, meaning in self.choices.items() if meaning == value))


@dataclass(frozen=True, kw_only=True)
class Point(Field):
    """A point in global coordinates."""

    default: tuple[float, float, float] = (0.0, 0.0, 0.0)

    property_type = "App::PropertyVectorDistance"
    coordinate: ClassVar[type[Number]] = Distance

    def checked(self, value: Any) -> App.Vector:
        try:
            point = App.Vector(*value)
        except (TypeError, ValueError):
            raise self._refusal(value, marked("The {name} must be a point, not {value}.")) from None
        if not math.isfinite(point.Length):
            raise self._refusal(value, marked("The {name} must be a finite point, not {value}."))
        return point

    def read(self, obj: App.DocumentObject) -> App.Vector:
        return App.Vector(getattr(obj, self.name))


@dataclass(frozen=True, kw_only=True)
class Switched(Field):
    """The value of `inner`, or None while a second property switches it off. `optional` makes one."""

    inner: Field
    # Given the object, a value that suits it better than the present one. The panel uses it when it switches on.
    suggestion: Callable[[App.DocumentObject], Any] = lambda obj: None

    @property
    def switch(self) -> Boolean:
        return Boolean("Use" + self.name, self.tip)

    @property
    def properties(self) -> dict[str, str]:
        return self.switch.properties | self.inner.properties

    def reset(self, obj: App.DocumentObject) -> None:
        self.inner.reset(obj)
        super().reset(obj)

    def changed(self, obj: App.DocumentObject) -> None:
        self.inner.changed(obj)

    def checked(self, value: Any) -> Any:
        return None if value is None else self.inner.checked(value)

    def read(self, obj: App.DocumentObject) -> Any:
        return self.inner.read(obj) if self.switch.read(obj) else None

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        self.switch.write(obj, value is not None)
        if value is not None:
            self.inner.write(obj, value)


def optional(inner: Field, *, on: bool = False, **attributes: Any) -> Switched:
    """An option that may also be None, which is its default unless it starts `on`."""
    arrangement: dict[str, Any] = {"caption": inner.caption, "shown_if": inner.shown_if, "rare": inner.rare}
    return Switched(
        inner.name, inner.tip, inner=inner, default=inner.default if on else None, **arrangement | attributes
    )


@dataclass(frozen=True, kw_only=True)
class GeometryOrRadius(Geometry):
    """A shape, or else the radius of a round one. It comes last among the inputs, since it needs no selection."""

    default: float = 1.0

    # What the number measures, and the button that goes back to it.
    measure: ClassVar[str] = marked("Radius")
    to_measure: ClassVar[str] = marked("Use a radius")

    @property
    def radius(self) -> Length:
        return Length(self.name + self.measure, self.tip, default=self.default, step=0.5)

    def install(self, obj: App.DocumentObject, group: str) -> None:
        super().install(obj, group)
        self.radius.install(obj, group)  # An earlier release may have taken only a shape.

    @property
    def properties(self) -> dict[str, str]:
        return super().properties | self.radius.properties

    def checked(self, value: Any) -> Any:
        is_radius = isinstance(value, numbers.Real | App.Units.Quantity)
        return self.radius.checked(value) if is_radius else super().checked(value)

    def read(self, obj: App.DocumentObject) -> Any:
        return super().read(obj) if self.picks(obj) else self.radius.checked(self.radius.read(obj))

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        super().write(obj, value if isinstance(value, list) else [])
        if not isinstance(value, list):
            self.radius.write(obj, value)


@dataclass(frozen=True, kw_only=True)
class GeometryOrWidth(GeometryOrRadius):
    """A shape, or else the width of a round one."""

    measure = marked("Width")
    to_measure = marked("Use a width")


TOLERANCE = Length(
    "Tolerance",
    "The greatest distance between the result and the exact answer",
    default=1e-3,
    minimum=1e-9,  # Above zero, so that the panel waits while "0.0001" is being typed.
    step=1e-3,
    rare=True,
)
GAP = Length(
    "Gap",
    "Edges whose ends are closer than this count as joined",
    caption="Gap tolerance",
    default=1e-3,
    step=1e-3,
    rare=True,
)
ARCS = Boolean(
    "Arcs",
    "Gives tangent arcs in place of splines, within the tolerance, for G-code and DXF",
    caption="Fit arcs",
    rare=True,
)
