"""Reads the control layers of a trivariate B-spline solid into Bézier blocks."""

from __future__ import annotations

from typing import Any

import FreeCAD as App
import numpy as np

from ..checkpoints import stage
from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.splines import bernstein, tensors
from ..geometry.splines.curves import homogeneous
from ..geometry.splines.surfaces import spline_patches
from ..limits import FARTHEST, MOST_POLES, check_distance, check_size, foreseen_size, shown
from ..texts import tr
from .charts import read_faces


@stage("reading")
def read_solid(layers: Any, degree: int, knots: list[float] | None) -> tuple[Array, list[Array]]:
    """Blocks (rows, columns, spans, ·, ·, ·, 4) and their joints. `knots` are the inner ones from layer to layer."""
    sheets, joints = _of_poles(layers, degree) if _is_array(layers) else _of_faces(layers)
    return _stacked(sheets, joints, degree, knots)


def in_blocks(poles: Array, degree: int) -> tuple[Array, list[Array]]:
    """The same for poles (l, m, n, 4) with even knots."""
    patches, joints = _layers(np.moveaxis(poles, 2, 0), degree)
    return _stacked(patches, joints, degree, None)


def as_array(value: Any, most: int) -> Array:
    """Nested lists of at most so many finite numbers. Anything else gives an empty array."""
    if not isinstance(value, (list, tuple, np.ndarray)) or getattr(value, "size", foreseen_size(value)) > most:
        return np.zeros(0)
    try:
        array = np.array(value, float)
    except (NotImplementedError, OverflowError, RecursionError, ReferenceError, TypeError, ValueError):
        return np.zeros(0)
    return array if array.size <= most and abs(array).max(initial=0) < FARTHEST else np.zeros(0)


def check_poles(poles: Array, tolerance: float) -> None:
    """Whether rounding allows the tolerance, for poles (..., dimension) whose coordinates are all lengths."""
    check_distance(float(abs(poles).max()), tolerance)
    check_size(float(np.ptp(poles.reshape(-1, poles.shape[-1]), axis=0).max()), tolerance)


def _stacked(layers: Array, joints: list[Array], degree: int, knots: list[float] | None) -> tuple[Array, list[Array]]:
    spans, times = bernstein.from_bspline(layers, _knots(len(layers), degree, knots), 0.0, 1.0)
    return spans.transpose(2, 3, 0, 4, 5, 1, 6), [*joints, times]


def _is_array(layers: Any) -> bool:
    """Lists of picks are never three deep, and lists of poles always are."""
    for _ in range(3):
        if not isinstance(layers, (list, tuple)) or not layers:
            return isinstance(layers, np.ndarray)
        layers = layers[0]
    return isinstance(layers, (list, tuple, np.ndarray, App.Vector))


def _of_poles(layers: Any, degree: int) -> tuple[Array, list[Array]]:
    poles = as_array(layers, 4 * MOST_POLES)
    if poles.ndim != 4 or min(poles.shape) < 2 or poles.shape[3] not in (3, 4):
        raise InputError(
            tr(
                "The poles must be an array (layers, rows, columns, 3) of finite numbers, with at least two each way "
                "and at most {most:,}. A fourth number is a weight.",
                most=MOST_POLES,
            )
        )
    if poles[..., 3:].min(initial=1) <= 0:
        raise InputError(tr("The weights of the poles must be positive."))
    return _layers(homogeneous(poles[..., :3], poles[..., 3] if poles.shape[3] == 4 else None), degree)


def _layers(nets: Array, degree: int) -> tuple[Array, list[Array]]:
    """The patches (layers, rows, columns, ·, ·, 4) of each layer of poles, and their joints."""
    knots = [_knots(count, degree, None) for count in nets.shape[1:3]]
    return np.array([spline_patches(net, knots, np.array([[0.0, 1.0]] * 2))[0] for net in nets]), [
        *map(np.unique, knots)
    ]


def _of_faces(layers: Any) -> tuple[Array, list[Array]]:
    charts = read_faces(layers, "solid").charts
    sheets = [chart.sheet for chart in charts]
    if len(sheets) < 2:
        raise InputError(tr("A solid needs at least two faces as its control layers. Select them in order."))
    for number, sheet in enumerate(sheets, 1):
        if sheet.trim or sheet.patches.shape[:2] != sheets[0].patches.shape[:2]:
            raise InputError(
                tr("Layer {number} of the solid is trimmed, at {at}. Give whole surfaces.", number=number)
                if sheet.trim
                else tr(
                    "Layer {number} of the solid has another number of spans than the first, at {at}. "
                    "Give surfaces that have the same knots.",
                    number=number,
                ),
                [sheet.poles[0, 0, 0, 0]],
            )
    u_degree, v_degree = np.max([sheet.patches.shape[2:4] for sheet in sheets], axis=0) - 1
    raised = [tensors.along(2, bernstein.elevate, sheet.patches, int(u_degree)) for sheet in sheets]
    joints = [(scale.breaks - scale.breaks[0]) / np.ptp(scale.breaks) for scale in charts[0].scales]
    return np.array([tensors.along(3, bernstein.elevate, patches, int(v_degree)) for patches in raised]), joints


def _knots(count: int, degree: int, inner: list[float] | None) -> Array:
    """The clamped sequence for so many poles. With few of them the degree is lower, and the spline is a Bézier."""
    degree = min(degree, count - 1)
    joints = np.linspace(0, 1, count - degree + 1) if inner is None else np.array([0, *inner, 1.0])
    _, multiplicities = np.unique(joints, return_counts=True)
    rising = np.diff(joints).min() >= 0 and multiplicities.max() <= degree and multiplicities[[0, -1]].max() == 1
    if len(joints) != count - degree + 1 or not rising:
        raise InputError(
            tr(
                "{count} layers of degree {degree} need {needed} inner knots that rise between 0 and 1, not {inner}.",
                count=count,
                degree=degree,
                needed=count - degree - 1,
                inner=shown(inner),
            )
        )
    return np.pad(joints, degree, mode="edge")
