"""The kinds of value that a tool takes and gives.

A field ties one argument of the tool's function to the document properties that hold it.
"""

from __future__ import annotations

import math
import numbers
import re
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import FreeCAD as App

from ..errors import InputError
from . import links


@dataclass(frozen=True)
class Field:
    """`name` is the property, in CamelCase. The keyword and the label follow from it."""

    name: str
    tip: str
    _: KW_ONLY
    default: Any = None
    caption: str = ""

    property_type: ClassVar[str]

    @property
    def keyword(self) -> str:
        return re.sub(r"(?<=.)(?=[A-Z])", "_", self.name).lower()

    @property
    def label(self) -> str:
        return self.caption or self.keyword.replace("_", " ").capitalize()

    @property
    def noun(self) -> str:
        """The label inside a sentence."""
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

    def reset(self, obj: App.DocumentObject) -> None:
        self.write(obj, self.default)

    def checked(self, value: Any) -> Any:
        """A macro's value as `write` takes it. FreeCAD's properties would clamp or coerce a wrong one in silence."""
        return value

    def read(self, obj: App.DocumentObject) -> Any:
        return getattr(obj, self.name)

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        setattr(obj, self.name, value)

    def _refusal(self, value: Any, wanted: str) -> InputError:
        return InputError(f"The {self.noun} must be {wanted}, not {value!r}.")


@dataclass(frozen=True)
class Geometry(Field):
    """Picked edges or faces, or whole objects, in the order of picking."""

    property_type = "App::PropertyLinkSubListGlobal"

    def reset(self, obj: App.DocumentObject) -> None:
        self.write(obj, [])

    def checked(self, value: Any) -> list[links.Pick]:
        return self._present(links.picks(value))

    def picks(self, obj: App.DocumentObject) -> list[links.Pick]:
        return links.picks(getattr(obj, self.name))

    def read(self, obj: App.DocumentObject) -> Any:
        return links.as_placed(self._present(self.picks(obj)))

    def _present(self, picked: list[links.Pick]) -> list[links.Pick]:
        if not picked:
            raise InputError(f"The {self.noun} is empty. Select edges, a sketch or a face.")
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
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise self._refusal(value, "a finite number" + (f" in {self.unit}" if self.unit else ""))
        number = float(value)
        if number < self.minimum:
            raise self._refusal(number, f"at least {self.minimum:g}")
        if number > self.maximum:
            raise self._refusal(number, f"at most {self.maximum:g}")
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
            raise self._refusal(value, "a whole number")
        return int(number)

    def read(self, obj: App.DocumentObject) -> int:
        return int(getattr(obj, self.name))

    def write(self, obj: App.DocumentObject, value: float) -> None:
        setattr(obj, self.name, round(value))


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
            raise self._refusal(value, "True or False")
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
        if value not in self.choices.values():
            raise self._refusal(value, "one of " + ", ".join(map(repr, self.choices.values())))
        return value

    def read(self, obj: App.DocumentObject) -> Any:
        chosen = getattr(obj, self.name)
        if chosen not in self.choices:
            raise InputError(f"This version of Envelope has no {self.noun} '{chosen}'. Update it, or choose another.")
        return self.choices[chosen]

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        setattr(obj, self.name, next(text for text, meaning in self.choices.items() if meaning == value))


@dataclass(frozen=True)
class OptionalPoint(Field):
    """A point in global coordinates, or None. A second property switches it on."""

    property_type = "App::PropertyVectorDistance"

    @property
    def switch(self) -> str:
        return "Use" + self.name

    @property
    def properties(self) -> dict[str, str]:
        return {self.switch: Boolean.property_type, self.name: self.property_type}

    def checked(self, value: Any) -> App.Vector | None:
        if value is None:
            return None
        try:
            point = App.Vector(*value)
        except TypeError:
            raise self._refusal(value, "a point or None") from None
        if not math.isfinite(point.Length):
            raise self._refusal(value, "a finite point")
        return point

    def read(self, obj: App.DocumentObject) -> App.Vector | None:
        return App.Vector(getattr(obj, self.name)) if getattr(obj, self.switch) else None

    def write(self, obj: App.DocumentObject, value: App.Vector | None) -> None:
        setattr(obj, self.switch, value is not None)
        if value is not None:
            setattr(obj, self.name, value)


@dataclass(frozen=True, kw_only=True)
class Text(Field):
    """A word or two, for outputs."""

    default: str = ""

    property_type = "App::PropertyString"


@dataclass(frozen=True)
class Sentence(Text):
    """An output that speaks for itself. The panel gives it a whole row, without a label."""


@dataclass(frozen=True)
class Points(Field):
    """Places in global coordinates, for outputs. They are marked in the 3D view while the panel is open."""

    property_type = "App::PropertyVectorList"

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        setattr(obj, self.name, list(value or ()))


TOLERANCE = Length(
    "Tolerance",
    "The greatest distance between the result and the exact answer",
    default=1e-3,
    minimum=1e-9,  # Above zero, so that the panel waits while "0.0001" is being typed.
    step=1e-3,
)
GAP = Length(
    "Gap",
    "Edges whose ends are closer than this count as joined",
    caption="Gap tolerance",
    default=1e-3,
    step=1e-3,
)
