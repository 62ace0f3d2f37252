"""Tools for surfaces that a sheet can be bent into."""

from .feature import Feature, Look
from .fields import GAP, REVERSAL_TIP, TOLERANCE, Boolean, Geometry, Integer, Length
from .make import maker

_SURFACE = Geometry("Source", "Planes, cylinders, cones, extrusions or other developable faces", caption="Surface")


class Rail(Geometry):
    """Edges, or a vertex."""

    takes_point = True


class Planes(Geometry):
    """Flat faces, or datum planes."""

    takes_plane = True


class Developable(Feature):
    title = "Developable between rails"
    tip = "Makes the surface that a sheet forms between two curves without stretching"
    prompt = "Select two rails: edges, wires or sketches. One of them may be a vertex."
    function = "developable"
    inputs = (
        Rail("RailA", "One border, open or closed", caption="First rail"),
        Rail("RailB", "The other border, in either direction, or the tip of a cone", caption="Second rail"),
    )
    options = (
        Boolean(
            "Fill",
            "Closes the strip with cones where the rails share no ruling. Otherwise such ends are left out",
            caption="Fill with cones",
            default=True,
        ),
        TOLERANCE,
        GAP,
    )
    look = Look.SOLID


class Unroll(Feature):
    title = "Unroll"
    tip = "Lays developable faces out as a flat pattern with the same lengths"
    prompt = "Select developable faces, or an object that is made of them."
    function = "unroll"
    inputs = (_SURFACE,)
    options = (TOLERANCE,)


class TangentDevelopable(Feature):
    title = "Tangent developable"
    tip = "Makes the developable strip that touches a face along a curve"
    prompt = "Select a face, and then a smooth curve on it."
    function = "tangent_developable"
    inputs = (Geometry("Face", "What the strip touches"), Geometry("Curve", "Where it touches", reversible=True))
    options = (
        Length("Left", "Along the rulings, as seen from the front of the face", caption="Left width", default=10.0),
        Length("Right", "Along the rulings, to the other side", caption="Right width", default=10.0),
        TOLERANCE,
        GAP,
    )
    look = Look.SOLID


class DevelopableFromPlanes(Feature):
    title = "Developable from planes"
    tip = "Makes the exact developable surface that control planes shape, as poles shape a curve"
    prompt = "Select three or more flat faces or datum planes in order, and then two cutting planes."
    function = "developable_from_planes"
    inputs = (
        Planes("Planes", "Flat faces in order. The surface starts in the first", caption="Control planes"),
        Planes("FirstCut", "The plane of one border", caption="First cutting plane"),
        Planes("SecondCut", "The plane of the other border", caption="Second cutting plane"),
    )
    options = (Integer("Degree", "Of the B-spline of planes, if there are enough", default=3, minimum=2, maximum=13),)
    look = Look.SOLID


class DevelopableFromGuides(Feature):
    title = "Developable from guides"
    tip = "Makes the exact envelope of a plane that three curves guide"
    prompt = "Select three guide curves."
    function = "developable_from_guides"
    inputs = (
        Geometry("GuideA", "The path of one corner of the moving triangle", caption="First guide"),
        Geometry("GuideB", "The path of the second corner", caption="Second guide"),
        Geometry("GuideC", "The path of the third corner", caption="Third guide"),
    )
    options = (
        Boolean("ReverseB", REVERSAL_TIP, caption="Reverse second", remembered=False),
        Boolean("ReverseC", REVERSAL_TIP, caption="Reverse third", remembered=False),
        GAP,
    )
    look = Look.SOLID


class EdgeOfRegression(Feature):
    title = "Edge of regression"
    tip = "Finds the curve at which a developable surface would fold if it were wider"
    prompt = "Select developable faces, or an object that is made of them."
    function = "edge_of_regression"
    inputs = (_SURFACE,)
    options = (Length("Reach", "How far from the faces to follow the curve", default=100.0, step=10.0), TOLERANCE)
    look = Look.CURVES


make_developable = maker(Developable)
make_unroll = maker(Unroll)
make_tangent_developable = maker(TangentDevelopable)
make_developable_from_planes = maker(DevelopableFromPlanes)
make_developable_from_guides = maker(DevelopableFromGuides)
make_edge_of_regression = maker(EdgeOfRegression)
