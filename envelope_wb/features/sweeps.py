"""What a moving profile covers."""

from .feature import Feature, Look
from .fields import ARCS, GAP, TOLERANCE, Boolean, Geometry
from .make import maker
from .motion_fields import MotionOrPath

_PROFILE = Geometry("Profile", "The planar shape that moves, from where it lies")


class SweptRegion(Feature):
    title = "Swept region"
    tip = "Makes the region that a planar profile covers while it moves"
    prompt = "Select a planar profile, and then a motion or a path to move along."
    function = "swept_region"
    inputs = (_PROFILE, MotionOrPath("Motion", "A motion, or the edges of a path", moves=_PROFILE))
    options = (
        Boolean("Trimmed", "Gives the region. Otherwise the whole envelope, with a point at each cusp", default=True),
        ARCS,
        TOLERANCE,
        GAP,
    )
    look = Look.POSITIONS


make_swept_region = maker(SweptRegion)
