"""Periodic splines are read as OCC evaluates them, whatever their knots and range."""

import drawing
import numpy as np
import Part
import pytest

import envelope_wb as env
from envelope_wb.shapes.edges import read_edge


@pytest.mark.parametrize("shares", [(0, 1), (1e-16, 1 - 3e-16), (0.3, 0.6), (0.8, 1.45), (-1.3, -0.3)])
@pytest.mark.parametrize(("degree", "seam"), [(1, 1), (2, 1), (3, 1), (3, 2), (3, 3), (5, 2), (7, 1)])
def test_spans_follow_the_curve(degree, seam, shares):
    rng, curve = np.random.default_rng(degree), Part.BSplineCurve()
    knots, multiplicities = [2, 2.5, 4, 4.25, 6, 7], [seam, 1, min(2, degree), 1, 1, seam]
    poles = [drawing.V(*rng.normal(size=3)) for _ in range(sum(multiplicities[1:]))]
    curve.buildFromPolesMultsKnots(poles, multiplicities, knots, True, degree, rng.uniform(1, 2, len(poles)).tolist())
    edge = Part.Edge(curve, *(2 + 5 * share for share in shares))
    first, last = edge.ParameterRange
    inner = [u for lap in range(-2, 3) for u in np.add(knots[1:], 5 * lap) if first + 1e-9 < u < last - 1e-9]
    breaks, chain = np.array([first, *inner, last]), read_edge(edge, "the edge")
    assert len(chain.spans) == len(breaks) - 1
    for t in (0, 0.3, 1):
        truth = np.array([curve.value(u) for u in breaks[:-1] + t * np.diff(breaks)])
        assert chain.at(np.arange(len(truth)), np.full(len(truth), t)) == pytest.approx(truth, abs=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_a_saved_outline_has_the_same_offset(seed):
    """A file holds an edge's range to fewer digits than its knots."""
    outline, saved = drawing.wavy(seed), Part.Shape()
    saved.importBrepFromString(outline.exportBrepToString(), False)
    before, after = (drawing.area(env.offset(shape, 1, tolerance=1e-6)) for shape in (outline, saved))
    assert after == pytest.approx(before, abs=2e-4)
