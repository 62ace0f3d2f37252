"""Checks the numbers that a macro passes."""

from __future__ import annotations

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import FreeCAD as App
import numpy as np

from ..errors import InputError
from ..geometry.arrays import Array

TOLERANCE = 1e-3
GAP = 1e-3

# OCC tells points apart down to 1e-7 mm, and a result needs some room above that.
FINEST_TOLERANCE = 1e-6


def number(value: Any, name: str) -> float:
    """A finite number, or a quantity in FreeCAD's own units: millimetres and degrees."""
    if isinstance(value, App.Units.Quantity):
        value = value.Value
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"The {name} must be a finite number, not {value!r}.")
    return float(value)


def at_least(value: Any, least: float, name: str) -> float:
    checked = number(value, name)
    if checked < least * (1 - 1e-9):
        raise InputError(f"The {name} must be at least {least:g}, not {checked:g}.")
    return checked


def checked_tolerance(value: Any) -> float:
    return at_least(value, FINEST_TOLERANCE, "tolerance")


def checked_gap(value: Any) -> float:
    return at_least(value, 0.0, "gap tolerance")


def point(value: Any, name: str) -> Array:
    """A vector, or two or three numbers, as an array (3,)."""
    if not isinstance(value, (App.Vector, tuple, list, np.ndarray)) or np.shape(value) not in ((2,), (3,)):
        raise InputError(f"The {name} must be a vector, not {value!r}.")
    return np.array([number(x, name) for x in (*value, 0.0)[:3]])


def between(value: Any, least: float, greatest: float, name: str) -> float:
    checked = number(value, name)
    if not least <= checked <= greatest:
        raise InputError(f"The {name} must be from {least:g} to {greatest:g}, not {checked:g}.")
    return checked


def count(value: Any, greatest: int, name: str) -> int:
    checked = between(value, 1, greatest, name)
    if checked != int(checked):
        raise InputError(f"The {name} must be a whole number, not {checked:g}.")
    return int(checked)


def choice(value: Any, choices: Collection[str | None], name: str) -> Any:
    if not isinstance(value, (str, type(None))) or value not in choices:
        raise InputError(f"The {name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value
