"""Outlines as tracers and plotters give them, whose pieces would overlap by the hundred, and plates of many holes."""

import brute
import drawing as d
import numpy as np
import Part
import pytest
import shapely
from pytest import approx

import envelope_wb as env
from envelope_wb import limits
from envelope_wb.geometry.minkowski import culling


def traced(count, noise=0.0, size=20.0):
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    reach = size * (1 + 0.2 * np.sin(5 * angle) + 0.05 * np.sin(23 * angle))
    points = (reach + np.random.default_rng(count).normal(0, noise, count)) * np.exp(1j * angle)
    return np.column_stack([points.real, points.imag])


def staircase(radius):
    """The outline of the pixels of 0.1 mm within a circle."""
    rows = np.arange(-radius, radius)
    widths = np.floor(np.sqrt(radius**2 - (rows + 0.5) ** 2))
    pixels = shapely.union_all(shapely.box(-widths, rows, widths, rows + 1)).simplify(0)
    return 0.1 * np.array(pixels.exterior.coords[:-1])


def area(shape):
    return sum(face.Area for face in shape.Faces)


@pytest.fixture
def small_budgets(monkeypatch):
    """Enough for work that grows in step with a few thousand points, and far too little for its square."""
    monkeypatch.setattr(limits, "MOST_PAIRS", 150_000)
    monkeypatch.setattr(limits, "MOST_PIECES", 150_000)


OUTLINES = {"smooth": traced(2000), "noisy": traced(2000, 0.03), "pixels": staircase(200)}


@pytest.mark.parametrize("name, distance", [("smooth", -9), ("noisy", 3), ("noisy", -9), ("pixels", 6)])
def test_an_offset(name, distance, small_budgets):
    outline = d.polygon(*OUTLINES[name])
    assert brute.offset_fault(env.offset(outline, distance), Part.Face(outline), distance, 1e-3) is None


def test_an_offset_far_larger_than_a_text_is_that_of_its_hull():
    text = d.letters("Envelopes&" * 5)
    hull = shapely.MultiPoint([(p.x, p.y) for edge in text.Edges for p in edge.discretize(20)]).convex_hull
    assert env.offset(text, 5000).Area == approx(hull.area + 5000 * hull.length + np.pi * 5000**2, rel=1e-4)


def test_nothing_may_be_left(small_budgets):
    assert not env.offset(d.polygon(*traced(2000, 0.03)), -30).Faces


NOISY = d.polygon(*traced(400, 0.05, 8))
JOBS = {
    "round": lambda: env.offset(NOISY, 2),
    "mitre": lambda: env.offset(NOISY, -1.5, join="mitre", mitre_limit=1.2),
    "bevel": lambda: env.offset(d.polygon(*traced(400, size=8)), 2, join="bevel"),
    "open": lambda: env.offset(d.polyline(*traced(400, 0.05, 8)[:350]), 2, join="mitre", cap="square"),
    "side": lambda: env.offset(d.polyline(*traced(400, 0.05, 8)[:350]), 2, side="left"),
    "an oval tool": lambda: env.minkowski_sum(NOISY, d.ellipse(3, 1, 5)),
    "a square tool first": lambda: env.minkowski_sum(d.rectangle(3, 2), NOISY),
    "a fit": lambda: env.minkowski_difference(NOISY, d.polygon((0, 0), (3, 0), (1, 2))),
}


@pytest.mark.parametrize("job", JOBS)
def test_culling_changes_nothing_not_even_the_numbers(job, monkeypatch):
    left, rejoined = [], culling.rejoined
    monkeypatch.setattr(culling, "rejoined", lambda segments: left.append(segments) or rejoined(segments))
    culled = JOBS[job]()
    monkeypatch.setattr(culling, "LEAST_SEGMENTS", 10**9)
    whole = JOBS[job]()
    assert len(left) == 1
    assert np.array([v.Point for v in culled.Vertexes]) == approx(np.array([v.Point for v in whole.Vertexes]), abs=1e-7)


@pytest.mark.parametrize("radius", [2.5, 5])
@pytest.mark.parametrize("side", ["inside", "outside"])
def test_rest_material_on_a_smooth_polyline(radius, side):
    points = traced(1000, size=60)
    pocket, sense = shapely.Polygon(points), -1 if side == "inside" else 1
    opened = pocket.buffer(sense * radius, quad_segs=2000).buffer(-sense * radius, quad_segs=2000)
    rest = env.rest_material(d.polygon(*points), radius, side=side)
    assert rest.isValid() and area(rest) == approx(abs(pocket.area - opened.area), rel=0.02, abs=0.1)


@pytest.mark.parametrize("distance, faces", [(0.3, 1), (-1.2, 39 * 39 + 1)])
def test_a_plate_of_holes(distance, faces, monkeypatch):
    monkeypatch.setattr(limits, "MOST_PAIRS", 300_000)
    holes = [d.circle(1.5, 5 * i, 5 * j) for i in range(40) for j in range(40)]
    result = env.offset(Part.Compound([d.rectangle(205, 205, -5, -5), *holes]), distance)
    discs = shapely.union_all([shapely.Point(*h.BoundBox.Center).buffer(1.5 - distance, quad_segs=99) for h in holes])
    assert len(result.Faces) == faces
    assert area(result) == approx(shapely.box(-5, -5, 200, 200).buffer(distance).area - discs.area, rel=1e-3)
