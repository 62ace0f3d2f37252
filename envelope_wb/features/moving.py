"""Envelopes of shapes that move in space."""

from dataclasses import dataclass
from typing import Any

import FreeCAD as App

from . import links
from .feature import Feature, Look
from .fields import GAP, TOLERANCE, Boolean, Geometry, Integer, optional
from .make import maker
from .motion_fields import MotionOrPath, Times
from .surfaces import Faces


@dataclass(frozen=True)
class Solid(Geometry):
    """A click in the view picks a face, an edge or a vertex. That stands for the solid which it belongs to."""

    wanted = "a solid"

    def read(self, obj: App.DocumentObject) -> Any:
        picked = self._present(self.picks(obj))
        return links.as_written([*dict.fromkeys(solid for pick in picked for solid in self._owners(pick))])

    def _owners(self, pick: links.Pick) -> list[links.Pick]:
        from ..shapes.sources import sources

        ((owner, path),) = links.whole_objects([pick])
        (part,), (whole,) = (sources(each, self.noun) for each in (pick, (owner, path)))
        if part.shape.Solids or not whole.shape.Solids:
            return [pick]
        if len(whole.shape.Solids) == 1:
            return [(owner, path)]
        corner = whole.shape.getElement(part.element).Vertexes[0]
        return [
            (owner, f"{path}Solid{number}")
            for number, solid in enumerate(whole.shape.Solids, 1)
            if any(map(corner.isSame, solid.Vertexes))
        ] or [pick]


_TOOL = Solid("Tool", "A solid of revolution about its own Z axis, which moves from where it lies")
_FACE = Faces("Face", "The faces that move, from where they lie")
_REGRESSION = Boolean(
    "Regression", "Adds the curves along which the envelope has a cusp", caption="Edge of regression", default=True
)


class ToolEnvelope(Feature):
    title = "Cutter envelope"
    tip = "Makes the solid that a turning cutter sweeps while it moves and tilts"
    prompt = "Select a solid of revolution, and then a motion or a path to move along."
    function = "tool_envelope"
    inputs = (_TOOL, MotionOrPath("Motion", "A motion, or the edges of a path", moves=_TOOL))
    options = (Boolean("Ends", "Closes the surface with the first and the last position", default=True), TOLERANCE, GAP)
    look = Look.SOLID


class FaceEnvelope(Feature):
    title = "Envelope of a moving face"
    tip = "Makes the surface that a face touches all the while it moves"
    prompt = "Select faces, and then a motion or a path to move along."
    function = "face_envelope"
    inputs = (_FACE, MotionOrPath("Motion", "A motion, or the edges of a path", moves=_FACE))
    options = (_REGRESSION, TOLERANCE, GAP)
    look = Look.SHEETS


class SolidEnvelope(Feature):
    title = "Envelope of a spline solid"
    tip = "Makes the surface along which a trivariate Bézier or B-spline solid folds over"
    prompt = "Select the solid's control layers in order: two or more faces with the same knots."
    function = "solid_envelope"
    inputs = (Faces("Layers", "The control surfaces of the solid, in order"),)
    options = (
        Integer("Degree", "From layer to layer, if there are enough of them", default=3, minimum=1, maximum=5),
        optional(Times("Knots", "The inner knots, if not even", caption="Custom knots", default=(0.5,), rare=True)),
        _REGRESSION,
        TOLERANCE,
    )
    look = Look.SHEETS


make_tool_envelope = maker(ToolEnvelope)
make_face_envelope = maker(FaceEnvelope)
make_solid_envelope = maker(SolidEnvelope)
