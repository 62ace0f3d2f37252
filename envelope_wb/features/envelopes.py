"""Tools that find what a family of curves touches."""

from .feature import Feature, Look
from .fields import TOLERANCE, Geometry
from .make import maker


class Envelope(Feature):
    title = "Envelope"
    tip = "Finds the curves that a family of curves touches, seen along Z"
    prompt = "Select a face, or several edges in the order in which the family passes through them."
    function = "envelope"
    inputs = (Geometry("Source", "A face, whose parameter lines are the family, or edges in order", caption="Family"),)
    options = (TOLERANCE,)
    look = Look.CURVES


make_envelope = maker(Envelope)
