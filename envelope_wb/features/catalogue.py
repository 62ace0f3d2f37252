"""Every tool, by toolbar. Importing this also lets FreeCAD restore their objects."""

from . import cutters, envelopes, pipes, planar
from .feature import Feature

TOOLBARS: dict[str, tuple[type[Feature], ...]] = {
    "Planar": (
        planar.Offset,
        planar.MinkowskiSum,
        planar.MinkowskiDifference,
        planar.NoFit,
        planar.Stroke,
        planar.Morph,
    ),
    "Cutters": (cutters.ToolReach, cutters.RestMaterial),
    "Envelopes": (envelopes.Envelope,),
    "Pipes": (pipes.SafeRadius,),
}
TOOLS = tuple(tool for tools in TOOLBARS.values() for tool in tools)
