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
from .charts import read_faces
from .edges import FARTHEST


@stage("reading")
def read_solid(layers: Any, degree: int, knots: list[float] | None) -> tuple[Array, list[Array]]:
    """Blocks (rows, columns, spans, ·, ·, ·, 4) and their joints. `knots` are the inner ones from layer to layer."""
    sheets, joints = _of_poles(layers, degree) if _is_array(layers) else _of_faces(layers)
    return _stacked(sheets, joints, degree, knots)


def in_blocks(poles: Array, degree: int) -> tuple[Array, list[Array]]:
    """The same for poles (l, m, n, 4) with even knots."""
    patches, joints = _layers(np.moveaxis(poles, 2, 0), degree)
    return _stacked(patches, joints, degree, None)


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
    try:
        poles = np.array(layers, float)
    except (OverflowError, TypeError, ValueError):
        poles = np.zeros(0)
    if poles.ndim != 4 or min(poles.shape) < 2 or poles.shape[3] not in (3, 4) or not abs(poles).max() < FARTHEST:
        raise InputError(
            "The poles must be an array (layers, rows, columns, 3) of finite numbers, with at least two each way. A "
            "fourth number is a weight."
        )
    if poles[..., 3:].min(initial=1) <= 0:
        raise InputError("The weights of the poles must be positive.")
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
        raise InputError("A solid needs at least two faces as its control layers. Select them in order.")
    for number, sheet in enumerate(sheets, 1):
        if sheet.trim or sheet.patches.shape[:2] != sheets[0].patches.shape[:2]:
            fault = "is trimmed" if sheet.trim else "has another number of spans than the first"
            raise InputError(
                f"Layer {number} of the solid {fault}, at {{at}}. Give whole surfaces that have the same knots.",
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
            f"{count} layers of degree {degree} need {count - degree - 1} inner knots that rise between 0 and 1, "
            f"not {inner}."
        )
    return np.pad(joints, degree, mode="edge")
