"""Every tool, by toolbar. Importing this also lets FreeCAD restore their objects."""

from . import envelopes, pipes, planar
from .feature import Feature

TOOLBARS: dict[str, tuple[type[Feature], ...]] = {
    "Planar": (planar.Offset, planar.MinkowskiSum),
    "Envelopes": (envelopes.Envelope,),
    "Pipes": (pipes.SafeRadius,),
}
TOOLS = tuple(tool for tools in TOOLBARS.values() for tool in tools)
