"""Offers Fill region in a panel whose drawing is ambiguous, and puts it between that drawing and the tool."""

from __future__ import annotations

from functools import partial
from typing import Any

import FreeCAD as App

from .. import notices
from ..errors import AmbiguousDrawing
from ..features import links
from ..features.fields import Geometry
from ..features.planar import FILL_RULE
from ..texts import tr
from . import busy, macro
from .translation import tip_of
from .widgets import button, column, row, text_label


def offer(obj: App.DocumentObject) -> Any:
    """A button for each fill rule."""
    caption, buttons = text_label(), []
    caption.setText(tr("Mend it with Fill region, by the rule:"))
    for text, rule in FILL_RULE.choices.items():
        buttons.append(button(tr(text), tip_of(FILL_RULE), partial(_mend, obj, rule)))
        buttons[-1].setObjectName(f"Mend_{rule}")
    return column(caption, row(*buttons))


def is_wanted(obj: App.DocumentObject) -> bool:
    return obj.Proxy.refusal is not None and isinstance(obj.Proxy.refusal.error, AmbiguousDrawing)


def _mend(obj: App.DocumentObject, rule: str) -> None:
    if not is_wanted(obj):  # It was pressed twice.
        return
    place = obj.Proxy.refusal.error.points[0]
    culprit = min((each for each in obj.Proxy.inputs if each.picks(obj)), key=partial(_distance, obj, place))
    kept = {name: getattr(obj, name.title()).Value for name in ("tolerance", "gap") if hasattr(obj, name.title())}
    with busy.briefly(), busy.errors_unreported(), notices.collected():
        macro.run("make_fill_region", links.as_written(culprit.picks(obj)), rule=rule, **kept)
    filled = obj.Document.ActiveObject
    macro.assign(filled, "Visibility", False)
    culprit.write(obj, [(filled, "")])
    obj.Proxy.refusal = None


def _distance(obj: App.DocumentObject, place: tuple[float, float, float], field: Geometry) -> float:
    """From a place to the curves of an input."""
    import Part

    from ..shapes.sources import sources

    shapes = [source.shape for source in sources(links.as_written(field.picks(obj)), field.noun)]
    edges = [edge for shape in shapes for edge in shape.Edges if not edge.Degenerated]
    return Part.Compound(edges).distToShape(Part.Vertex(*place))[0] if edges else float("inf")
