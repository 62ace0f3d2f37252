"""What a moving profile covers."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import Part

from ..errors import EnvelopeError
from ..formats import keeps_old_edges
from ..geometry.regions.trimming import Candidates
from ..geometry.splines.fitting import fit
from ..geometry.sweeps import swept
from ..geometry.sweeps.poses import DENSE, Poses
from ..geometry.sweeps.smoothing import smoothed, without_rests
from ..shapes import write
from ..shapes.sources import Geometry
from ..shapes.sweeps import Sweep, read_sweep
from ..texts import marked, tr
from .operands import mention_slip
from .options import GAP, TOLERANCE, checked_gap, flag
from .output import Output, notice

# By these shares of the tolerance a motion may be smoothed, and may stir while it rests. The fit gets what is left.
SMOOTHING_SHARE = 0.3
REST_SHARE = 0.1


def swept_region(
    profile: Geometry,
    motion: Any,
    *,
    trimmed: bool = True,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """All that a planar `profile` covers during a `motion` within its plane, as a compound of faces.

    `motion` is one of `env.motions`, a motion's document object, or any function from a time between 0 and 1 to a
    placement or a matrix. With `trimmed=False` the result is the whole envelope instead: edges, and then a vertex for
    each cusp.
    """
    form, trimmed = Output.of(tolerance, arcs), flag(trimmed, "trimmed")
    sweep = read_sweep(profile, motion, form.tolerance, checked_gap(gap))
    mention_slip(sweep.drawing, "profile")
    if trimmed:
        return notice(swept_faces(sweep, form), marked("The profile sweeps no area."))
    with sweep.plane.located():
        paths, cusps = swept.envelope(sweep.profile, sweep.poses, form.tolerance)
        edges = write.curves(fit(paths, form.tolerance, arcs=form.arcs), sweep.plane).Edges
    return notice(Part.Compound(edges + write.vertices(cusps, sweep.plane)), marked("The motion has no envelope."))


def swept_faces(
    sweep: Sweep, form: Output, wanted: Callable[[Candidates], Candidates] = lambda region: region
) -> Part.Compound:
    """The faces of the swept region, or of what is `wanted` from it."""

    def faces(poses: Poses, tolerance: float, cull: bool) -> Part.Compound:
        with sweep.plane.located():
            region = swept.swept_region(sweep.profile, poses, tolerance, cull)
        return replace(form, tolerance=tolerance).faces(wanted(region), sweep.plane)

    poses = smoothed(sweep.poses, sweep.radius, SMOOTHING_SHARE * form.tolerance)
    poses = without_rests(poses, sweep.radius, REST_SHARE * form.tolerance)
    if keeps_old_edges() or (poses is sweep.poses and len(poses) <= DENSE):
        with suppress(EnvelopeError):  # Culling may yet help, and what version 1 refused has no edges to keep.
            return faces(sweep.poses, form.tolerance, cull=False)
    left = form.tolerance * (1 if poses is sweep.poses else 1 - SMOOTHING_SHARE - REST_SHARE)
    try:
        return faces(poses, left, cull=True)
    except EnvelopeError as error:
        if len(poses) <= DENSE:
            raise
        advice = tr(
            "{fault} If the motion has rounded keys, give them more digits, or raise the tolerance to five times "
            "what rounding moves the profile.",
            fault=str(error),
        )
        raise type(error)(advice, error.points) from None
