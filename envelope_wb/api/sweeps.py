"""What a moving profile covers."""

from __future__ import annotations

from typing import Any

import Part

from ..geometry.splines.fitting import fit
from ..geometry.sweeps import swept
from ..shapes import write
from ..shapes.sources import Geometry
from ..shapes.sweeps import read_sweep
from ..texts import marked
from .operands import mention_slip
from .options import GAP, TOLERANCE, checked_gap, flag
from .output import Output, notice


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
    with sweep.plane.located():
        if not trimmed:
            paths, cusps = swept.envelope(sweep.profile, sweep.poses, form.tolerance)
            edges = write.curves(fit(paths, form.tolerance, arcs=form.arcs), sweep.plane).Edges
            return notice(
                Part.Compound(edges + write.vertices(cusps, sweep.plane)), marked("The motion has no envelope.")
            )
        candidates = swept.swept_region(sweep.profile, sweep.poses, form.tolerance)
    return notice(form.faces(candidates, sweep.plane), marked("The profile sweeps no area."))
