"""The quick proof that loops are apart may give up, but what it does claim must hold."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from shapely import LinearRing, Polygon

from envelope_wb.geometry.regions.arrangement import cluster
from envelope_wb.geometry.regions.hulls import plainly_apart
from envelope_wb.geometry.splines import bernstein

REACH = 1e-3


def wavy_loop(rng):
    """Rational cubics round a circle, either way, so rough that about half cross themselves."""
    count = rng.integers(2, 7)
    angle = rng.choice([-1, 1]) * np.linspace(0, 2 * np.pi, 3 * count, endpoint=False)
    noise = rng.normal(0, rng.choice([0.05, 0.6]), (len(angle), 2)) @ [1, 1j]
    ring = rng.normal(0, 1, 2) @ [1, 1j] + rng.choice([0.3, 1, 4]) * (np.exp(1j * angle) + noise)
    poles, weights = ring[(3 * np.arange(count)[:, None] + np.arange(4)) % len(ring)], rng.uniform(0.5, 2, (count, 4))
    return np.stack([poles * weights, weights], axis=2)


def flattened(loop):
    weighted, weight = np.einsum("tk,nkj->jnt", bernstein.basis(3, np.linspace(0, 1, 200, endpoint=False)), loop)
    points = (weighted / weight).ravel()
    return LinearRing(np.column_stack([points.real, points.imag]))


def polygons_of(loops):
    return plainly_apart(np.concatenate(loops), np.repeat(np.arange(len(loops)), [len(x) for x in loops]), REACH)


def test_claims_hold_and_most_loops_that_are_apart_are_seen_to_be():
    rng, apart, proved, nested = np.random.default_rng(0), 0, 0, 0
    for _ in range(400):
        loops = [wavy_loop(rng) for _ in range(rng.integers(1, 4))]
        rings, polygons = [flattened(loop) for loop in loops], polygons_of(loops)
        pairs = [(a, b) for a in range(len(rings)) for b in range(len(rings)) if a != b]
        is_apart = all(r.is_simple for r in rings) and all(rings[a].distance(rings[b]) > REACH for a, b in pairs)
        apart += is_apart
        if polygons:
            assert is_apart
            assert (polygons.areas() > 0).tolist() == [ring.is_ccw for ring in rings]
            inside = {(a, b) for a, b in pairs if Polygon(rings[b]).contains(rings[a])}
            assert set(zip(*polygons.nesting(0))) == inside
            proved, nested = proved + 1, nested + bool(inside)
    assert 300 > apart > 100 and proved > 0.85 * apart and nested > 10


def outline(*corners):
    return np.array([[(a, 1), (b, 1)] for a, b in zip(corners, [*corners[1:], corners[0]])], complex)


@pytest.mark.parametrize(
    "loops",
    [
        [outline(0, 1, 1j), outline(0, -1, -1j)],
        [outline(0, 2, 2j), outline(1 - 0.5j * REACH, -1j, 2 - 1j)],
        [outline(0, 2, 2 + 2j, 1, 2j)],
        [outline(0, 1)],
        [outline(0, 2, 1, 1j)],
        [outline(0, 1, 1j), outline(0, 1, 1j)],
    ],
    ids=["shared corner", "within reach", "pinched", "there and back", "spike", "twice"],
)
def test_touching_is_in_doubt(loops):
    assert polygons_of(loops) is None


@pytest.mark.parametrize("scatter", [1e-9, 0.05, 0.5, 3])
def test_clusters_are_those_of_all_pairs(scatter):
    rng = np.random.default_rng(1)
    points = rng.choice(rng.uniform(0, 300, (8, 2)) @ [1, 1j], 40) + rng.normal(0, scatter, (40, 2)) @ [1, 1j]
    label, samples = cluster(points, 1.0)
    distances = cdist(*[np.column_stack([points.real, points.imag])] * 2)
    # Points are thinned on a grid first, which blurs the reach by a quarter.
    surely, perhaps = (connected_components(distances <= reach)[1] for reach in (0.6, 1.0))
    together = label[:, None] == label
    assert together[surely[:, None] == surely].all() and not together[perhaps[:, None] != perhaps].any()
    assert distances[:, samples].min(axis=1).max() < 0.2
