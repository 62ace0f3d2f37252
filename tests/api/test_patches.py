"""The fitter for space, and the faces that are written from it."""

import numpy as np
import pytest
from pytest import approx

from envelope_wb import ToleranceError
from envelope_wb.geometry.surfaces.fitting import fit_surface
from envelope_wb.geometry.surfaces.trims import Side
from envelope_wb.shapes import patches

TURN, HALF_TURN, UNIT = np.array([0, 2 * np.pi]), np.array([-np.pi / 2, np.pi / 2]), np.array([0.0, 1.0])


def ring(major, minor):
    def at(u, v):
        radius = major + minor * np.cos(v)
        return np.stack(np.broadcast_arrays(radius * np.cos(u), radius * np.sin(u), minor * np.sin(v)), axis=-1)

    return at


def graph(height):
    return lambda u, v: np.stack(np.broadcast_arrays(u, v, height(u, v)), axis=-1)


def frame(box):
    corners = [np.array([box[0][i], box[1][j]]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
    return [Side.line(a, b) for a, b in zip(corners, corners[1:])]


@pytest.mark.parametrize("tolerance", [1e-2, 1e-6])
@pytest.mark.parametrize("exact", [graph(lambda u, v: np.sin(9 * u * v)), graph(lambda u, v: abs(u - 0.3) + v)])
def test_the_fit_keeps_its_tolerance_between_the_samples(exact, tolerance):
    u, v = np.random.default_rng(1).random((2, 20000))
    assert np.linalg.norm(fit_surface(exact, UNIT, UNIT, tolerance)(u, v) - exact(u, v), axis=1).max() <= tolerance


def test_a_jump_is_refused_with_its_place():
    with pytest.raises(ToleranceError) as refusal:
        fit_surface(graph(lambda u, v: 1.0 * (u > 0.3)), UNIT, UNIT, 1e-3)
    assert refusal.value.points[0][0] == approx(0.3, abs=1e-3)


@pytest.mark.parametrize(
    ("exact", "v", "area", "edges"), [(ring(0, 2), HALF_TURN, 16 * np.pi, 3), (ring(5, 1), TURN, 20 * np.pi**2, 2)]
)
def test_seams_and_poles_are_closed_whole_or_trimmed(exact, v, area, edges):
    surface = fit_surface(exact, TURN, v, 1e-5)
    hole = Side(lambda t: np.stack([3 + 0.5 * np.cos(t), 1 - 0.5 * np.sin(t)], axis=1), TURN)
    (whole,), (framed,), (pierced,) = (
        patches.faces(surface, loops) for loops in ([], [frame(surface.box)], [frame(surface.box), [hole]])
    )
    assert [len(face.Edges) for face in (whole, framed, pierced)] == [edges, edges, edges + 1]
    assert (whole.Area, framed.Area) == approx((area, area), rel=1e-5)
    assert 1 < area - pierced.Area < 5
