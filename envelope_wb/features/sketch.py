"""Copies a planar shape into a sketch, where it can be edited. The copy does not follow its source."""

from __future__ import annotations

from typing import Any

import FreeCAD as App

from ..errors import InputError
from ..limits import shown
from ..placements import global_placement
from ..texts import tr
from .fields import GAP, TOLERANCE
from .make import home, one_undo_step

TITLE = "Copy to sketch"
# Sketcher's solver takes cubic time even when it has nothing to move: a second for 200 arcs, minutes for 1000. A sketch
# with more curves than this, and no gap to close, is given its shape directly, and is solved when it is first edited.
MOST_SOLVED = 100


def to_sketch(shape: Any, *, body: App.DocumentObject | None = None, gap: float = GAP.default) -> App.DocumentObject:
    """Adds a sketch with the edges of a planar shape, where the shape lies, and returns it.

    Lines, arcs, circles, ellipses and B-splines stay what they are, and other curves become B-splines. Ends within
    `gap` of each other get a coincident constraint. The sketch goes into `body`, if one is given.
    """
    import Sketcher

    from ..shapes.sketches import trace
    from ..shapes.sources import exists, owners

    if body is not None and not (
        isinstance(body, App.DocumentObject) and exists(body) and body.isDerivedFrom("PartDesign::Body")
    ):
        raise InputError(tr("The body must be a PartDesign Body or None, not {body}.", body=shown(body)))
    tracing = trace(shape, TOLERANCE.default, GAP.checked(gap))
    document = home([body] if body else owners(shape))
    with one_undo_step(document, TITLE):
        sketch = document.addObject("Sketcher::SketchObject", "Sketch")
        if body:
            body.addObject(sketch)
        sketch.addGeometry(tracing.curves, False)
        if tracing.points:
            sketch.addGeometry(tracing.points, True)  # As construction, since a Pad has no use for them.
        sketch.addConstraint([Sketcher.Constraint("Coincident", *joint) for joint in tracing.joints])
        needs_solving = len(tracing.curves) <= MOST_SOLVED or tracing.has_gaps
        if not needs_solving:
            sketch.Shape = tracing.wires()
        sketch.Placement = (global_placement(body).inverse() if body else App.Placement()) * tracing.placement
        if needs_solving:
            document.recompute([sketch])
        else:
            sketch.purgeTouched()
    return sketch
