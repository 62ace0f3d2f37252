"""Tools on the room around spines."""

import math
from dataclasses import replace
from statistics import median
from typing import Any

import FreeCAD as App

import envelope_wb

from ..texts import marked
from .feature import Feature, Look, Result
from .fields import GAP, TOLERANCE, Boolean, Distance, Geometry, Integer, Length, Lengths, optional
from .make import maker
from .outputs import Plot, Points, Sentence, Series, Text

# The plot reaches at least this many times as high as its lowest point.
HEADROOM = 6


def _has_radii(obj: App.DocumentObject) -> bool:
    return bool(obj.UseRadii)


def _never(obj: App.DocumentObject) -> bool:
    return False


def _series(profile: Any, given: float) -> Series:
    """The curves, cut off above where the spine is tight, where it typically is, and the given radius."""
    curves = {
        marked("Bends"): profile.bends,
        marked("Neighbours"): profile.neighbours,
        marked("Itself"): profile.itself,
    }
    least = [radius for radius in map(min, *curves.values()) if radius < math.inf] or [0.0]
    top = max(HEADROOM * min(least), 1.5 * median(least), 1.5 * given)
    series = {label: (profile.distances, [y if y <= top else math.inf for y in ys]) for label, ys in curves.items()}
    return series | {marked("Given radius"): ((0.0, profile.distances[-1]), [given, given])} if given else series


class BundleClearance(Feature):
    title = "Bundle clearance"
    tip = "Finds how thick cables, hoses or channels along several spines may be, and what room they leave"
    prompt = "Select the spines: edges, wires or sketches. Edges that join end to end are one spine."
    function = "bundle_clearance"
    inputs = (Geometry("Source", "The centre lines", caption="Spines"),)
    options = (
        optional(Lengths("Radii", "One radius for all the pipes, or one for each", minimum=1e-4, step=0.5)),
        optional(
            Length(
                "Bend", "Rounds sharp corners, in place of ball joints", caption="Bend radius", default=5.0, rare=True
            )
        ),
        optional(
            Integer("Along", "The spine to plot, from 0, in place of the tightest", caption="Plot spine", minimum=0)
        ),
        GAP,
    )
    outputs = (
        Distance("Radius", "Thinner pipes touch neither themselves nor each other", caption="Common radius"),
        Text("Cause", "Which limit decides", shown_if=_never),
        Distance("NeighbourRadius", "Where two different pipes would touch", shown_if=_never),
        Distance(
            "Clearance",
            "Between the nearest two pipes. Negative if they overlap",
            default=math.nan,
            shown_if=_has_radii,
        ),
        Boolean("Fit", "Whether pipes of the given radii touch nothing", shown_if=_never),
        Text("Plotted", "The first edge of the spine in the plot", caption="Plot along"),
        Plot(
            "Profile",
            "The largest radius at each place along the spine",
            x=Length("Distance", "", caption="Distance from the start"),
            y=Length("Radius", "", caption="Largest radius"),
        ),
        Sentence("Description", "The result in words"),
        Points("Points", "Where the radius is limited, and where the clearance is least"),
    )
    look = Look.MARKER

    def compute(self, *geometry: Any, **options: Any) -> Result:
        bundle = envelope_wb.bundle_clearance(*geometry, **options)
        profile, radii = bundle.profile(), options["radii"]
        found: dict[str, Any] = {
            "Radius": bundle.radius,
            "Cause": bundle.cause or "",
            "NeighbourRadius": bundle.neighbour_radius,
            "Plotted": profile.name,
            "Profile": _series(profile, radii[bundle.along % len(radii)] if radii else 0.0),
            "Description": bundle.description,
            "Points": bundle.points + bundle.clearance_points,
        }
        if radii:
            found |= {"Clearance": bundle.clearance, "Fit": bundle.fit}
        return Result(bundle.shape(), found)


class IsotopicPolyline(Feature):
    title = "Isotopic polyline"
    tip = "Replaces a curve by few straight segments that are knotted exactly as it is"
    prompt = "Select a curve: connected edges, a wire or a sketch."
    function = "isotopic_polyline"
    inputs = (Geometry("Source", "The curve", caption="Spine"),)
    options = (replace(TOLERANCE, rare=False, step=0.1), GAP)
    outputs = (Integer("Segments", "How many the polyline has"),)
    look = Look.CURVES

    def compute(self, *geometry: Any, **options: Any) -> Result:
        wire = envelope_wb.isotopic_polyline(*geometry, **options)
        return Result(wire, {"Segments": wire.countElement("Edge")})


make_bundle_clearance = maker(BundleClearance)
make_isotopic_polyline = maker(IsotopicPolyline)
