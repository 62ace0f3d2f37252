"""Every tool, by toolbar. Importing this also lets FreeCAD restore their objects."""

from . import (
    bundles,
    circles,
    convolution,
    cutters,
    developables,
    envelopes,
    implicit,
    implicitization,
    mechanisms,
    motions,
    moving,
    optics,
    pipes,
    planar,
    sweeps,
)
from .feature import Feature

TOOLBARS: dict[str, tuple[type[Feature], ...]] = {
    "Planar": (
        planar.Offset,
        planar.MinkowskiSum,
        planar.MinkowskiDifference,
        planar.NoFit,
        planar.Stroke,
        planar.Morph,
        convolution.Convolution,
    ),
    "Cutters": (cutters.ToolReach, cutters.RestMaterial),
    "Envelopes": (
        envelopes.Envelope,
        circles.CircleEnvelope,
        circles.ToleranceZone,
        optics.Caustic,
        optics.Anticaustic,
        optics.Evolute,
    ),
    "Motions": (
        sweeps.SweptRegion,
        motions.PathMotion,
        motions.RotationMotion,
        motions.ScrewMotion,
        motions.TiltedMotion,
        motions.RollingCircle,
        motions.RollingMotion,
        motions.KeyMotion,
        motions.ScalingMotion,
        motions.CombinedMotion,
    ),
    "Mechanisms": (mechanisms.ConjugateProfile, mechanisms.Gear, mechanisms.CycloidalDisc, mechanisms.DiscCam),
    "Pipes": (pipes.Pipe, pipes.Canal, pipes.SafeRadius, bundles.BundleClearance, bundles.IsotopicPolyline),
    "Surfaces": (
        moving.ToolEnvelope,
        moving.FaceEnvelope,
        moving.SolidEnvelope,
    ),
    "Developables": (
        developables.Developable,
        developables.Unroll,
        developables.TangentDevelopable,
        developables.DevelopableFromPlanes,
        developables.DevelopableFromGuides,
        developables.EdgeOfRegression,
    ),
    "Implicit": (implicitization.Implicitize, implicit.ImplicitSpline, implicitization.ImplicitEnvelope),
}
TOOLS = tuple(tool for tools in TOOLBARS.values() for tool in tools)
