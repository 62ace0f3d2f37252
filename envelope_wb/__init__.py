"""Offsets, Minkowski sums, envelopes and safe pipe radii for FreeCAD, as native NURBS.

Only the names exported here are public. Each is imported on first use, so that starting FreeCAD loads neither numpy
nor scipy, and `envelope_wb.geometry` imports without FreeCAD.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import EnvelopeError, InputError, ToleranceError

if TYPE_CHECKING:
    from .api import motions as motions
    from .api.convolution import convolution as convolution
    from .api.cutters import Reach as Reach
    from .api.cutters import ToolReach as ToolReach
    from .api.cutters import rest_material as rest_material
    from .api.cutters import tool_reach as tool_reach
    from .api.envelopes import envelope as envelope
    from .api.pipes import SafeRadius as SafeRadius
    from .api.pipes import safe_radius as safe_radius
    from .api.planar import minkowski_difference as minkowski_difference
    from .api.planar import minkowski_sum as minkowski_sum
    from .api.planar import morph as morph
    from .api.planar import no_fit as no_fit
    from .api.planar import offset as offset
    from .api.planar import stroke as stroke
    from .api.sweeps import swept_region as swept_region
    from .features.convolution import make_convolution as make_convolution
    from .features.cutters import make_rest_material as make_rest_material
    from .features.cutters import make_tool_reach as make_tool_reach
    from .features.envelopes import make_envelope as make_envelope
    from .features.pipes import make_safe_radius as make_safe_radius
    from .features.planar import make_minkowski_difference as make_minkowski_difference
    from .features.planar import make_minkowski_sum as make_minkowski_sum
    from .features.planar import make_morph as make_morph
    from .features.planar import make_no_fit as make_no_fit
    from .features.planar import make_offset as make_offset
    from .features.planar import make_stroke as make_stroke
    from .features.sketch import to_sketch as to_sketch

_EXPORTS = {
    "api.planar": ("offset", "minkowski_sum", "minkowski_difference", "no_fit", "stroke", "morph"),
    "api.convolution": ("convolution",),
    "api.cutters": ("tool_reach", "ToolReach", "Reach", "rest_material"),
    "api.sweeps": ("swept_region",),
    "api.envelopes": ("envelope",),
    "api.pipes": ("safe_radius", "SafeRadius"),
    "features.planar": (
        "make_offset",
        "make_minkowski_sum",
        "make_minkowski_difference",
        "make_no_fit",
        "make_stroke",
        "make_morph",
    ),
    "features.sketch": ("to_sketch",),
    "features.convolution": ("make_convolution",),
    "features.cutters": ("make_tool_reach", "make_rest_material"),
    "features.envelopes": ("make_envelope",),
    "features.pipes": ("make_safe_radius",),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = ["EnvelopeError", "InputError", "ToleranceError", "motions", *_MODULE_OF]


def __getattr__(name: str) -> Any:
    if name == "motions":
        return import_module(f"{__name__}.api.motions")
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
