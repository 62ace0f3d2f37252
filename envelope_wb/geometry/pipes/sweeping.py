"""The fitted surface: a circle that is carried along the spine by a rotation-minimising frame.

A ring is its middle M and a complex vector A = ρ (e₁ + i e₂), with the frame e₁, e₂ and the spoke ρ. Only these are
fitted, by quintics in arc length. The circle stays exact, so no point moves by more than |ΔM| + |ΔA|.
"""

from __future__ import annotations

from functools import partial
from math import pi
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.interpolate import BSpline

from ..arrays import Array, run_starts
from ..splines import bernstein
from .bands import Band, Tube
from .parts import NODES, Parts, antiderivative, hermite
from .spheres import Spheres, perpendicular, transport
from .vectors import angle, dot, length

DEGREE = 5

# Shares of the tolerance: for the fit of each piece, and for making two pieces C¹. The rest covers unsampled places.
FIT_SHARE = 0.6
JOIN_SHARE = 0.3

# A piece turns by at most this, so that its frame is far from the singularity half a turn away.
# It is just over a right angle, so that rounding does not decide whether a quarter circle is halved.
PIECE_TURN = 1.6

# A face turns by about this at most. OCC meshes and cuts longer ones badly, and none may close on itself.
FACE_TURN = pi

# Half turns and symmetry are everyday input. Faces are counted and parted this share of one away from such ties, so
# that they keep their numbers when the spine changes a little.
OFF_TIE = 0.023

# OCC measures a face with at most 61 Gauss points each way, whatever its knots. A face is halved if that rule could put
# the volume off by about this share.
GAUSS = leggauss(61)
VOLUME_ERROR = 3e-5

_VALUES = bernstein.basis(DEGREE, NODES)
_SLOPES = bernstein.basis(DEGREE - 1, NODES) @ bernstein.derivative(np.eye(DEGREE + 1)).T
_INTEGRALS = bernstein.basis(len(NODES), NODES)


class _Pieces(NamedTuple):
    poles: Array  # (n, DEGREE + 1, 6): M and A
    error: Array
    turning: Array
    advance: Array  # the least that is left to the fit, whose rings must move on as the true ones do


def fitted_bands(spheres: Spheres, spans: Array, corners: Array, tolerances: Array) -> list[Band]:
    """Bands over the given spans. `corners` marks the spans that end in one, and each span has its own tolerance."""
    marks = spheres.arclength.marks

    def coarse(parts: Parts) -> Array:
        _, error, turning, advance = _fit(spheres, parts)
        return ~((error <= FIT_SHARE * tolerances[parts.span]) & (turning <= PIECE_TURN) & (advance > 0))

    def place(span: Array, s: Array) -> Array:
        return spheres.place(span, spheres.arclength.parameter(span, s))

    parts = Parts(spans, marks[spans], marks[spans + 1]).refined(coarse, place)
    pieces = _fit(spheres, parts)
    poles = _aligned(pieces.poles)

    # Leaving out the pole that two pieces share makes them C¹. Where that moves it too far, the curvature jumps.
    before, after = parts.width[:-1, None], parts.width[1:, None]
    shift = _size((after * poles[:-1, -2] + before * poles[1:, 1]) / (before + after) - poles[1:, 0])
    room = np.minimum(JOIN_SHARE * tolerances[parts.span], pieces.advance * parts.width / (2 * DEGREE))
    step = np.diff(parts.span)
    smooth = (shift <= np.minimum(room[:-1], room[1:])) & ((step == 0) | ((step == 1) & ~corners[parts.span[:-1]]))
    starts = np.flatnonzero(_face_starts(smooth, pieces.turning / FACE_TURN))
    # The volume is a sum of moments about the middle of the solid, which magnify an error in a ring's direction.
    lever = float(length(np.ptp(poles[:, 0, :3].real, axis=0))) / 2

    def faces(rows: Array) -> list[Band]:
        tube = _tube(parts.take(rows), poles[rows])
        if len(rows) == 1 or _quadrature_error(tube, lever) <= 3 * VOLUME_ERROR * spheres.arclength.total:
            return [tube]
        return [face for half in np.array_split(rows, 2) for face in faces(half)]

    return [face for rows in np.split(np.arange(len(poles)), starts[1:]) for face in faces(rows)]


def _fit(spheres: Spheres, parts: Parts) -> _Pieces:
    span, s = parts.at(NODES)
    t, width = spheres.arclength.parameter(span, s), parts.width[:, None, None]
    rings, rates = spheres.rings(span, t), spheres.rates(span, t)
    tangent, spoke = rings.tangent, rings.spoke[..., None]
    frame = _frames(tangent, rates.curvature * width)
    samples = np.concatenate([rings.middle, spoke * frame], axis=2)
    turn = rates.spoke[..., None] * frame - spoke * dot(frame, rates.curvature)[..., None] * tangent
    slopes = np.concatenate([rates.middle, turn], axis=2)
    poles = hermite(DEGREE, samples, slopes[:, [0, -1]] * width)

    drift = _SLOPES @ (poles - poles[:, :1]) / width - slopes
    lost = abs(dot(drift[..., :3], tangent)) + abs(dot(drift[..., 3:], tangent))
    advance = rates.advance(rings).min(axis=1) - 2 * lost.max(axis=1)
    turning = angle(tangent[:, :-1], tangent[:, 1:]).sum(axis=1)
    return _Pieces(poles, _size(_VALUES @ poles - samples).max(axis=1), turning, advance)


def _frames(tangent: Array, swing: Array) -> Array:
    """e₁ + i e₂ along each piece, from its tangents (n, m, 3) and their derivatives.

    The least rotation from the first tangent twists by the area that the arc to it sweeps on the unit sphere.
    """
    start = tangent[:, :1]
    x = perpendicular(start)
    with np.errstate(all="ignore"):  # a piece that turns right round is about to be halved
        area = antiderivative(dot(start, np.cross(tangent, swing)) / (1 + dot(start, tangent))) @ _INTEGRALS.T
        frames = transport(x + 1j * np.cross(start, x), start, tangent) * np.exp(-1j * area)[..., None]
    return np.nan_to_num(frames, nan=0, posinf=0, neginf=0)


def _aligned(poles: Array) -> Array:
    """Each piece turned about the spine, so that its frame carries on from the one before."""
    steps = np.angle(dot(poles[:-1, -1, 3:], poles[1:, 0, 3:].conj()))
    poles[1:, :, 3:] *= np.exp(1j * np.cumsum(steps))[:, None, None]
    return poles


def _size(change: Array) -> Array:
    """A bound on how far a change (..., 6) of M and A moves a point of the ring."""
    return length(change[..., :3].real) + length(abs(change[..., 3:]))


def _face_starts(smooth: Array, load: Array) -> Array:
    """Marks the pieces that start a face: each smooth run is shared out evenly, at a load of about 1 or less."""
    run = np.cumsum(np.append(0, ~smooth))
    total = np.bincount(run, load)
    passed = np.cumsum(load) - load / 2 - (np.cumsum(total) - total)[run]
    faces = np.maximum(np.ceil(total - OFF_TIE), 1)
    face = np.minimum(passed * (faces / np.maximum(total, 1))[run] + OFF_TIE, faces[run] - 1)
    return run_starts(run) | run_starts(face.astype(int))


def _quadrature_error(tube: Tube, lever: float) -> float:
    """How far the Gauss rule, integrating the rings' motion, misses the last ring."""
    (sites, weights), rings = GAUSS, tube.rings
    miss = length(np.tensordot(weights / 2, rings((sites + 1) / 2, 1), 1) - (rings.c[-1] - rings.c[0]))
    return float(miss[0] + lever * length(miss[1:]) / length(rings.c[:, 1]).mean())


def _tube(parts: Parts, poles: Array) -> Tube:
    poles = np.concatenate([poles[0, :1], poles[:, 1:-1].reshape(-1, 6), poles[-1, -1:]])
    rings = np.zeros((len(poles), 3, 4))
    rings[..., :3] = np.stack([poles[:, :3].real, poles[:, 3:].real, poles[:, 3:].imag], axis=1)
    rings[:, 0, 3] = 1
    start, end = float(parts.low[0]), float(parts.high[-1])
    knots = np.r_[[start] * 2, np.repeat(np.append(parts.low, end), DEGREE - 1), [end] * 2]
    v_at = partial(np.interp, xp=(start, end), fp=(0.0, 1.0))
    spline = BSpline.construct_fast(v_at(knots), rings, DEGREE)
    return Tube(int(parts.span[0]), int(parts.span[-1]), start, end, spline, v_at)
