"""Checks the numbers that a macro passes. A `name` is an English noun, which only a refusal translates."""

from __future__ import annotations

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array
from ..limits import FARTHEST, FINEST_TOLERANCE, check_distance, check_size, shown
from ..shapes.sources import Geometry, sources
from ..texts import tr

TOLERANCE = 1e-3
GAP = 1e-3


def number(value: Any, name: str) -> float:
    """A finite number, or a quantity in FreeCAD's own units: millimetres and degrees."""
    if isinstance(value, App.Units.Quantity):
        value = value.Value
    real = isinstance(value, (float, int, Real)) and not isinstance(value, bool)  # The abstract class is slow to ask.
    if not (real and abs(value) < math.inf):
        raise InputError(tr("The {name} must be a finite number, not {value}.", name=tr(name), value=shown(value)))
    if not abs(value) < FARTHEST:
        raise InputError(
            tr("The {name} must be between {least:g} and {most:g}.", name=tr(name), least=-FARTHEST, most=FARTHEST)
        )
    return float(value)


def at_least(value: Any, least: float, name: str) -> float:
    checked = number(value, name)
    if checked < least * (1 - 1e-9):
        raise InputError(
            tr("The {name} must be at least {least:g}, not {value:g}.", name=tr(name), least=least, value=checked)
        )
    return checked


def checked_tolerance(value: Any, **arguments: Geometry) -> float:
    """A tolerance that rounding allows for the geometry `arguments`, each named by its role, before they are read."""
    tolerance = at_least(value, FINEST_TOLERANCE, "tolerance")
    for role, geometry in arguments.items():
        box = Part.Compound([source.shape for source in sources(geometry, role.replace("_", " "))]).BoundBox
        distance = max(-box.XMin, -box.YMin, -box.ZMin, box.XMax, box.YMax, box.ZMax)
        if box.isValid() and distance < FARTHEST:  # Otherwise reading refuses it, and names the culprit.
            check_distance(distance, tolerance)
            check_size(max(box.XLength, box.YLength, box.ZLength), tolerance)
    return tolerance


def checked_gap(value: Any) -> float:
    return at_least(value, 0.0, "gap tolerance")


def point(value: Any, name: str) -> Array:
    """A vector, or two or three numbers, as an array (3,)."""
    if isinstance(value, np.ndarray) and value.size <= 3:
        value = value.tolist()
    if not isinstance(value, (App.Vector, tuple, list)) or len(value) not in (2, 3):
        raise InputError(tr("The {name} must be a vector, not {value}.", name=tr(name), value=shown(value)))
    return np.array([number(x, name) for x in (*value, 0.0)[:3]])


def between(value: Any, least: float, greatest: float, name: str) -> float:
    checked = number(value, name)
    if not least <= checked <= greatest:
        raise InputError(
            tr(
                "The {name} must be from {least:g} to {greatest:g}, not {value:g}.",
                name=tr(name),
                least=least,
                greatest=greatest,
                value=checked,
            )
        )
    return checked


def count(value: Any, greatest: int, name: str, least: int = 1) -> int:
    checked = between(value, least, greatest, name)
    if checked != int(checked):
        raise InputError(tr("The {name} must be a whole number, not {value:g}.", name=tr(name), value=checked))
    return int(checked)


def choice(value: Any, choices: Collection[str | None], name: str) -> Any:
    if not isinstance(value, (str, type(None))) or value not in choices:
        raise InputError(
            tr(
                "The {name} must be one of {choices}, not {value}.",
                name=tr(name),
                choices=", ".join(map(repr, choices)),
                value=shown(value),
            )
        )
    return value


def flag(value: Any, keyword: str) -> bool:
    if not isinstance(value, (int, np.bool_)) or value not in (0, 1):
        raise InputError(
            tr("The option {keyword} must be True or False, not {value}.", keyword=keyword, value=shown(value))
        )
    return bool(value)
