"""Envelopes of shapes that move in space."""

from .feature import Feature, Look
from .fields import GAP, TOLERANCE, Boolean, Geometry, Integer, optional
from .make import maker
from .motion_fields import MotionOrPath, Times

_TOOL = Geometry("Tool", "A solid of revolution about its own Z axis, which moves from where it lies")
_FACE = Geometry("Face", "The faces that move, from where they lie")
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
    inputs = (Geometry("Layers", "The control surfaces of the solid, in order"),)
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
