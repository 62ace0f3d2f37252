"""Envelopes of shapes that move in space."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import Part

from ..errors import InputError
from ..geometry.pipes.vectors import cartesian, length
from ..geometry.surfaces.bodies.envelope import add_envelope
from ..geometry.surfaces.bodies.maps import MovingFace, SplineSolid
from ..geometry.surfaces.figures import Figure
from ..limits import listed
from ..notices import tell
from ..shapes import figures
from ..shapes.charts import read_faces
from ..shapes.cutters import read_movement
from ..shapes.lattices import check_poles, read_solid
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .motions import along
from .options import GAP, TOLERANCE, checked_gap, checked_tolerance, count, flag, number
from .output import notice

# A block takes some milliseconds, and far longer if the envelope passes through it.
MOST_BLOCKS = 20_000

# The Jacobian of a rational solid has four times its degree, and loses its digits beyond that of this one.
MOST_DEGREE = 5


def face_envelope(
    face: Geometry, motion: Any, *, regression: bool = True, tolerance: float = TOLERANCE, gap: float = GAP
) -> Part.Compound:
    """The surface that a moving `face` touches at all times: faces, and with `regression` the edges of their cusps.

    Each face of the argument counts by itself. The motion may scale and shear, or be the shape of a path to move along.
    """
    tolerance, regression = checked_tolerance(tolerance, face=face), flag(regression, "regression")
    charts, found = read_faces(face, "face").charts, Figure()
    poles = np.vstack([chart.sheet.poles.reshape(-1, 3) for chart in charts])
    centre = (poles.min(axis=0) + poles.max(axis=0)) / 2
    movement = read_movement(
        _motion(motion, gap), np.c_[np.eye(3), centre], float(length(poles - centre).max()), tolerance
    )
    bodies = [MovingFace(chart, centre, movement, tolerance) for chart in charts]
    _check_blocks(sum(body.patches * (len(body.times) - 1) for body in bodies))
    for body in bodies:
        if add_envelope(found, body, regression, tolerance):
            tell(tr("A face rests or slides along itself for a while. It is its own envelope then, which is left out."))
    return _written(found, tolerance, marked("No point of the face moves along it, so it has no envelope."))


def solid_envelope(
    layers: Any,
    *,
    degree: int = 3,
    knots: Sequence[float] | None = None,
    regression: bool = True,
    tolerance: float = TOLERANCE,
) -> Part.Compound:
    """Where a trivariate Bézier or B-spline solid folds over: faces, and with `regression` the edges of their cusps.

    `layers` are its control surfaces in order, as faces with the same knots. Or they are its poles, as an array
    (layers, rows, columns, 3), perhaps with weights as a fourth number. From layer to layer it has the `degree`, or
    less if there are too few, and the inner `knots`, by default even. Rows and columns of poles have even knots.
    """
    tolerance, regression = checked_tolerance(tolerance), flag(regression, "regression")
    if not isinstance(knots, (list, tuple, np.ndarray, type(None))):
        raise InputError(tr("The knots must be a list of numbers, not {kind}.", kind=type(knots).__name__))
    inner = None if knots is None else [number(knot, "knot") for knot in listed(knots, "knots")]
    (nets, joints), found = read_solid(layers, count(degree, MOST_DEGREE, "degree"), inner), Figure()
    check_poles(cartesian(nets), tolerance)
    _check_blocks(nets[..., 0, 0, 0, 0].size)
    if add_envelope(found, SplineSolid(nets, joints), regression, tolerance):
        tell(tr("A part of the solid has no thickness. It is its own envelope, which is left out."))
    return _written(found, tolerance, marked("The solid does not fold over, so it has no envelope."))


def _motion(motion: Any, gap: float) -> Any:
    gap = checked_gap(gap)
    return along(motion, gap=gap) if isinstance(motion, Part.Shape) else motion


def _check_blocks(blocks: int) -> None:
    if blocks > MOST_BLOCKS:
        raise InputError(
            tr(
                "That is {blocks:,} Bézier blocks, and the limit is {most:,}. Take it in parts.",
                blocks=blocks,
                most=MOST_BLOCKS,
            )
        )


def _written(found: Figure, tolerance: float, if_empty: str) -> Part.Compound:
    result = figures.figure(found, tolerance)
    if result.Vertexes and not result.Faces:
        tell(tr("The envelope is no surface. These are the curves and points that it comes down to."))
    return notice(result, if_empty)
