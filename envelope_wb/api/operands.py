"""Reads the operands of a tool to which it matters whether an outline is closed."""

from __future__ import annotations

from typing import Any

from ..errors import describe
from ..notices import tell
from ..shapes.drawings import Drawing
from ..shapes.regions import Operand, read_operands
from ..shapes.sources import Geometry
from ..texts import tr
from .options import checked_gap


def operands(arguments: dict[str, Geometry], tolerance: float, gap: Any) -> list[Operand]:
    """As `read_operands`, for a tool that takes points and open curves too, and so cannot refuse a gap."""
    found = read_operands(arguments, tolerance, checked_gap(gap), with_points=arguments)
    for role, operand in zip(arguments, found):
        mention_slip(operand.drawing, role)
    return found


def mention_slip(drawing: Drawing, role: str) -> None:
    """Tells the user of curves that look joined and are not."""
    if (opening := drawing.opening) and opening.is_slip:
        tell(
            tr(
                "The {role} counts as open: {opening}, at {place}. "
                "If they should meet, close the gap or raise Gap tolerance.",
                role=tr(role),
                opening=opening,
                place=describe(opening.places[0]),
            )
        )
