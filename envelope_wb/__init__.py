"""Offsets, Minkowski sums, envelopes and safe pipe radii for FreeCAD, as native NURBS.

Only the names exported here are public. Each is imported on first use, so that starting FreeCAD loads neither numpy
nor scipy, and `envelope_wb.geometry` imports without FreeCAD.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import errors
from .checkpoints import Cancelled, Progress, progress
from .errors import EnvelopeError, InputError, ToleranceError

if TYPE_CHECKING:
    from .api import motions as motions
    from .api.bundles import BundleClearance as BundleClearance
    from .api.bundles import RadiusProfile as RadiusProfile
    from .api.bundles import bundle_clearance as bundle_clearance
    from .api.bundles import isotopic_polyline as isotopic_polyline
    from .api.circles import circle_envelope as circle_envelope
    from .api.circles import tolerance_zone as tolerance_zone
    from .api.convolution import convolution as convolution
    from .api.cutters import Reach as Reach
    from .api.cutters import ToolReach as ToolReach
    from .api.cutters import rest_material as rest_material
    from .api.cutters import tool_reach as tool_reach
    from .api.developables import developable as developable
    from .api.developables import developable_from_guides as developable_from_guides
    from .api.developables import developable_from_planes as developable_from_planes
    from .api.developables import edge_of_regression as edge_of_regression
    from .api.developables import tangent_developable as tangent_developable
    from .api.developables import unroll as unroll
    from .api.envelopes import envelope as envelope
    from .api.equations import equation_envelope as equation_envelope
    from .api.equations import from_dual as from_dual
    from .api.equations import surface_equation_envelope as surface_equation_envelope
    from .api.equations import to_dual as to_dual
    from .api.fills import fill_region as fill_region
    from .api.focal import anticaustic_surface as anticaustic_surface
    from .api.focal import caustic_surface as caustic_surface
    from .api.focal import congruence_envelope as congruence_envelope
    from .api.focal import focal_surface as focal_surface
    from .api.implicit_forms import ImplicitForm as ImplicitForm
    from .api.implicit_forms import ImplicitPiece as ImplicitPiece
    from .api.implicit_splines import implicit_spline as implicit_spline
    from .api.implicitization import implicit_envelope as implicit_envelope
    from .api.implicitization import implicitize as implicitize
    from .api.mechanisms import DiscCam as DiscCam
    from .api.mechanisms import conjugate_profile as conjugate_profile
    from .api.mechanisms import cycloidal_disc as cycloidal_disc
    from .api.mechanisms import disc_cam as disc_cam
    from .api.mechanisms import gear as gear
    from .api.moving import face_envelope as face_envelope
    from .api.moving import solid_envelope as solid_envelope
    from .api.optics import anticaustic as anticaustic
    from .api.optics import caustic as caustic
    from .api.optics import evolute as evolute
    from .api.pipes import SafeRadius as SafeRadius
    from .api.pipes import canal as canal
    from .api.pipes import pipe as pipe
    from .api.pipes import safe_radius as safe_radius
    from .api.planar import minkowski_difference as minkowski_difference
    from .api.planar import minkowski_sum as minkowski_sum
    from .api.planar import morph as morph
    from .api.planar import no_fit as no_fit
    from .api.planar import offset as offset
    from .api.planar import stroke as stroke
    from .api.silhouettes import silhouette as silhouette
    from .api.spheres import SafeOffset as SafeOffset
    from .api.spheres import circle_family_envelope as circle_family_envelope
    from .api.spheres import safe_offset as safe_offset
    from .api.spheres import sphere_envelope as sphere_envelope
    from .api.spheres import sphere_family_envelope as sphere_family_envelope
    from .api.sweeps import swept_region as swept_region
    from .api.tool_envelopes import tool_envelope as tool_envelope
    from .features.bundles import make_bundle_clearance as make_bundle_clearance
    from .features.bundles import make_isotopic_polyline as make_isotopic_polyline
    from .features.circles import make_circle_envelope as make_circle_envelope
    from .features.circles import make_tolerance_zone as make_tolerance_zone
    from .features.convolution import make_convolution as make_convolution
    from .features.cutters import make_rest_material as make_rest_material
    from .features.cutters import make_tool_reach as make_tool_reach
    from .features.developables import make_developable as make_developable
    from .features.developables import make_developable_from_guides as make_developable_from_guides
    from .features.developables import make_developable_from_planes as make_developable_from_planes
    from .features.developables import make_edge_of_regression as make_edge_of_regression
    from .features.developables import make_tangent_developable as make_tangent_developable
    from .features.developables import make_unroll as make_unroll
    from .features.envelopes import make_envelope as make_envelope
    from .features.implicit import make_implicit_spline as make_implicit_spline
    from .features.implicitization import make_implicit_envelope as make_implicit_envelope
    from .features.implicitization import make_implicitize as make_implicitize
    from .features.mechanisms import make_conjugate_profile as make_conjugate_profile
    from .features.mechanisms import make_cycloidal_disc as make_cycloidal_disc
    from .features.mechanisms import make_disc_cam as make_disc_cam
    from .features.mechanisms import make_gear as make_gear
    from .features.motions import make_combined_motion as make_combined_motion
    from .features.motions import make_key_motion as make_key_motion
    from .features.motions import make_path_motion as make_path_motion
    from .features.motions import make_rolling_circle as make_rolling_circle
    from .features.motions import make_rolling_motion as make_rolling_motion
    from .features.motions import make_rotation_motion as make_rotation_motion
    from .features.motions import make_scaling_motion as make_scaling_motion
    from .features.motions import make_screw_motion as make_screw_motion
    from .features.motions import make_tilted_motion as make_tilted_motion
    from .features.moving import make_face_envelope as make_face_envelope
    from .features.moving import make_solid_envelope as make_solid_envelope
    from .features.moving import make_tool_envelope as make_tool_envelope
    from .features.optics import make_anticaustic as make_anticaustic
    from .features.optics import make_caustic as make_caustic
    from .features.optics import make_evolute as make_evolute
    from .features.pipes import make_canal as make_canal
    from .features.pipes import make_pipe as make_pipe
    from .features.pipes import make_safe_radius as make_safe_radius
    from .features.planar import make_fill_region as make_fill_region
    from .features.planar import make_minkowski_difference as make_minkowski_difference
    from .features.planar import make_minkowski_sum as make_minkowski_sum
    from .features.planar import make_morph as make_morph
    from .features.planar import make_no_fit as make_no_fit
    from .features.planar import make_offset as make_offset
    from .features.planar import make_stroke as make_stroke
    from .features.sketch import to_sketch as to_sketch
    from .features.surfaces import make_anticaustic_surface as make_anticaustic_surface
    from .features.surfaces import make_caustic_surface as make_caustic_surface
    from .features.surfaces import make_circle_family_envelope as make_circle_family_envelope
    from .features.surfaces import make_congruence_envelope as make_congruence_envelope
    from .features.surfaces import make_focal_surface as make_focal_surface
    from .features.surfaces import make_silhouette as make_silhouette
    from .features.surfaces import make_sphere_envelope as make_sphere_envelope
    from .features.sweeps import make_swept_region as make_swept_region

_EXPORTS = {
    "api.planar": ("offset", "minkowski_sum", "minkowski_difference", "no_fit", "stroke", "morph"),
    "api.fills": ("fill_region",),
    "api.convolution": ("convolution",),
    "api.cutters": ("tool_reach", "ToolReach", "Reach", "rest_material"),
    "api.sweeps": ("swept_region",),
    "api.mechanisms": ("conjugate_profile", "gear", "cycloidal_disc", "disc_cam", "DiscCam"),
    "api.tool_envelopes": ("tool_envelope",),
    "api.moving": ("face_envelope", "solid_envelope"),
    "api.envelopes": ("envelope",),
    "api.circles": ("circle_envelope", "tolerance_zone"),
    "api.optics": ("caustic", "anticaustic", "evolute"),
    "api.equations": ("equation_envelope", "surface_equation_envelope", "to_dual", "from_dual"),
    "api.implicit_forms": ("ImplicitForm", "ImplicitPiece"),
    "api.implicitization": ("implicitize", "implicit_envelope"),
    "api.implicit_splines": ("implicit_spline",),
    "api.pipes": ("safe_radius", "SafeRadius", "pipe", "canal"),
    "api.bundles": ("bundle_clearance", "BundleClearance", "RadiusProfile", "isotopic_polyline"),
    "api.developables": (
        "developable",
        "unroll",
        "tangent_developable",
        "developable_from_planes",
        "developable_from_guides",
        "edge_of_regression",
    ),
    "features.planar": (
        "make_offset",
        "make_fill_region",
        "make_minkowski_sum",
        "make_minkowski_difference",
        "make_no_fit",
        "make_stroke",
        "make_morph",
    ),
    "features.sketch": ("to_sketch",),
    "features.convolution": ("make_convolution",),
    "features.cutters": ("make_tool_reach", "make_rest_material"),
    "features.mechanisms": ("make_conjugate_profile", "make_gear", "make_cycloidal_disc", "make_disc_cam"),
    "features.envelopes": ("make_envelope",),
    "features.implicitization": ("make_implicitize", "make_implicit_envelope"),
    "features.implicit": ("make_implicit_spline",),
    "features.circles": ("make_circle_envelope", "make_tolerance_zone"),
    "features.optics": ("make_caustic", "make_anticaustic", "make_evolute"),
    "features.motions": (
        "make_path_motion",
        "make_rotation_motion",
        "make_screw_motion",
        "make_tilted_motion",
        "make_rolling_circle",
        "make_rolling_motion",
        "make_key_motion",
        "make_scaling_motion",
        "make_combined_motion",
    ),
    "features.moving": ("make_tool_envelope", "make_face_envelope", "make_solid_envelope"),
    "features.sweeps": ("make_swept_region",),
    "features.pipes": ("make_safe_radius", "make_pipe", "make_canal"),
    "features.developables": (
        "make_developable",
        "make_unroll",
        "make_tangent_developable",
        "make_developable_from_planes",
        "make_developable_from_guides",
        "make_edge_of_regression",
    ),
    "features.bundles": ("make_bundle_clearance", "make_isotopic_polyline"),
    "api.spheres": ("sphere_envelope", "safe_offset", "SafeOffset", "circle_family_envelope", "sphere_family_envelope"),
    "api.silhouettes": ("silhouette",),
    "api.focal": ("focal_surface", "caustic_surface", "anticaustic_surface", "congruence_envelope"),
    "features.surfaces": (
        "make_sphere_envelope",
        "make_circle_family_envelope",
        "make_silhouette",
        "make_focal_surface",
        "make_caustic_surface",
        "make_anticaustic_surface",
        "make_congruence_envelope",
    ),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = ["EnvelopeError", "InputError", "ToleranceError", "Cancelled", "Progress", "progress", "motions", *_MODULE_OF]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with errors.missing_packages_explained():
        if name == "motions":
            found = import_module(f"{__name__}.api.motions")
        else:
            found = getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return sorted(__all__)
