"""Cells cover just the wanted part of a domain, and make a square root at its rim smooth."""

import numpy as np
import pytest
from pytest import approx

from envelope_wb.geometry.splines.curves import homogeneous
from envelope_wb.geometry.splines.surfaces import Scale, Sheet
from envelope_wb.geometry.surfaces.cells import with_cells
from envelope_wb.geometry.surfaces.charts import Chart
from envelope_wb.geometry.surfaces.figures import Figure, Leaf, add_leaf
from envelope_wb.geometry.surfaces.passages import Domain, passages
from envelope_wb.geometry.surfaces.peaks import peak
from envelope_wb.geometry.surfaces.wavefronts import Front

SPAN = np.array([-1.0, 1.0])


def dome(radius, joints=SPAN):
    def square(u, v):
        return radius**2 - (u - 0.1) ** 2 - (v - 0.02) ** 2

    def points(u, v):
        return np.column_stack([u - 0.1, v - 0.02, np.sqrt(np.maximum(square(u, v), 0))])

    return Leaf(Domain((joints, joints)), points, lambda u, v: square(u, v)[:, None], has_rim=True)


def fitted(leaf, tolerance):
    figure = Figure()
    add_leaf(figure, leaf, tolerance)
    return [patch.surface for patch in figure.patches]


def area(surface):
    s, t = (low + (high - low) * (np.arange(200) + 0.5) / 200 for low, high in surface.box)
    normals = np.cross(surface.grid(s, t, (1, 0)), surface.grid(s, t, (0, 1)))
    return np.linalg.norm(normals, axis=2).mean() * np.ptp(surface.box, axis=1).prod()


@pytest.mark.parametrize(
    ("radius", "joints", "faces"), [(0.7, SPAN, 1), (0.02, SPAN, 1), (0.7, np.array([-1, 0.3, 1]), 3)]
)
def test_a_hemisphere_is_fitted_right_down_to_its_rim(radius, joints, faces):
    surfaces = fitted(dome(radius, joints), 1e-5)
    assert len(surfaces) == faces
    assert sum(map(area, surfaces)) == approx(2 * np.pi * radius**2, rel=1e-3)
    for surface in surfaces:
        s, t = np.random.default_rng(0).random((2, 2000)) * surface.box[:, 1:]
        assert abs(np.linalg.norm(surface(s, t), axis=1) - radius).max() <= 1e-5


def test_a_peak_is_found_on_a_curved_bound():
    value, *place = with_cells(dome(0.5).extent, lambda cells: peak(cells, lambda u, v: (3 * u + 4 * v)[:, None]))
    assert (value, *place) == approx((2.88, 0.4, 0.42), abs=1e-4)


def test_a_saddle_has_its_nearest_foci_over_its_middle():
    corners = np.array([[(x, y, x * y / 4) for y in SPAN] for x in SPAN])
    front = Front.normals(Chart(Sheet(homogeneous(corners)[None, None]), (Scale(SPAN), Scale(SPAN))))
    distance, point = front.nearest_focus()
    assert (distance, *point) == approx((4, 0, 0, 0), abs=1e-3)
    assert [len(fitted(leaf, 1e-3)) for leaf in front.focal_sheets((1, -1), 20)] == [1, 0, 0, 1]


def test_a_thin_wedge_between_a_gentle_and_a_steep_margin_has_exact_ends():
    def margins(u, v):
        return np.column_stack([v - 0.3, 1e3 * (0.3 + u - v)])

    widths = np.geomspace(3e-9, 1e-3, 30)
    found = passages(Domain((np.array([0.0, 1.0]),) * 2), margins, widths)
    assert found.ends == approx(0.3 + np.outer(widths, [0, 1]), abs=1e-13, rel=0)
