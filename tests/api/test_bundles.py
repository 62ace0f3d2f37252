"""Bundle clearance against closed forms, OCC's distance between solids, and brute force."""

import math

import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

import envelope_wb as env

V, line = App.Vector, Part.makeLine
MOVED = App.Placement(V(300, -170, 90), App.Rotation(V(1, 2, 3), 40)).Matrix
ELBOW = Part.makePolygon([V(0, 0), V(10, 0), V(10, 10)])


def spline(points):
    curve = Part.BSplineCurve()
    curve.interpolate([V(*point) for point in points])
    return curve.toShape()


def just_below(found, truth):
    return found == truth or truth - 1e-5 <= found <= truth


# The spines, the radius at which they touch, and the clearance at radii of 1 and 2.
PAIRS = {
    "side by side": (line((0, 0, 0), (9, 0, 0)), line((0, 5, 0), (9, 5, 0)), 2.5, 2),
    "skew": (line((-5, 0, 0), (5, 0, 0)), line((0, -5, 2), (0, 5, 2)), 1, -1),
    "crossing": (line((-5, 0, 0), (5, 0, 0)), line((0, -5, 0), (0, 5, 0)), 0, -3),
    "face to face": (line((0, 0, 0), (9, 0, 0)), line((10, 0, 0), (20, 0, 0)), math.inf, 1),
    "rim to rim": (line((0, 0, 0), (9, 0, 0)), line((12, 7, 0), (20, 7, 0)), math.inf, 5),
    "face to side": (line((-9, 0, 0), (9, 0, 0)), line((0, 4, 0), (0, 20, 0)), 4, 3),
    "rim to face": (line((0, 0, 0), (0, 0, 9)), line((0, -3, 0), (0, -20, 0)), 3, 2),
    "rings": (Part.makeCircle(10), Part.makeCircle(14, V(0, 0, 3)), 2.5, 2),
    "ring on an axle": (Part.makeCircle(10), line((0, 0, -5), (0, 0, 5)), 5, 7),
    "links": (Part.makeCircle(10), Part.makeCircle(10, V(10, 0, 0), V(0, 1, 0)), 5, 7),
    "ball joint": (ELBOW, line((13, -4, -5), (13, -4, 5)), 2.5, 2),
}


@pytest.mark.parametrize("name", PAIRS)
def test_closed_forms(name):
    a, b, radius, clearance = PAIRS[name]
    for spines, radii in (([a, b], [1, 2]), ([b.transformed(MOVED), a.reversed().transformed(MOVED)], [2, 1])):
        bundle = env.bundle_clearance(spines, radii=radii)
        assert just_below(bundle.neighbour_radius, radius)
        assert just_below(bundle.clearance, clearance)
        assert (bundle.clearance_pair, bundle.fit) == ((0, 1), clearance > 0)
        assert bundle.shape().isValid()
        assert min(bundle.profile(0).neighbours) == approx(radius, rel=1e-3, abs=1e-6)


def rod_or_bend(rng, round_numbers):
    """A spine, and the function that makes its solid."""
    base = V(*(2.0 * rng.integers(-3, 4, 3) if round_numbers else rng.uniform(-6, 6, 3)))
    axis = V(*(np.eye(3)[rng.integers(3)] if round_numbers else rng.normal(size=3))).normalize()
    size, sweep = 2.0 * rng.integers(2, 5), float(rng.choice([90, 180, 270]))
    if rng.random() < 0.5:
        return line(base, base + axis * size), lambda radius: Part.makeCylinder(radius, size, base, axis)
    arc = Part.makeCircle(size, base, axis, 0, sweep)
    start = arc.valueAt(0), arc.tangentAt(0)
    return arc, lambda radius: Part.Face(Part.Wire(Part.makeCircle(radius, *start))).revolve(base, axis, sweep)


@pytest.mark.parametrize("seed", range(30))
def test_against_the_distance_between_solids(seed):
    rng = np.random.default_rng(seed)
    spines, makers = zip(*(rod_or_bend(rng, seed % 2) for _ in range(2)))
    radii = rng.choice([0.5, 1, 2, 3], 2).tolist()
    solids = [make(radius) for make, radius in zip(makers, radii)]
    bundle = env.bundle_clearance(spines, radii=radii)
    distance = solids[0].distToShape(solids[1])[0]
    if bundle.clearance <= 0:
        assert distance == approx(0, abs=1e-5)
    else:
        # OCC 7.8 may stop at a local minimum. So it must find nothing nearer, and our pair must lie on the solids.
        assert bundle.clearance <= distance + 1e-5
        ends = bundle.clearance_points
        assert ends[0].distanceToPoint(ends[1]) == approx(bundle.clearance, abs=1e-5)
        assert all(solid.distToShape(Part.Vertex(end))[0] < 1e-6 for solid, end in zip(solids, ends))
    if 0 < bundle.neighbour_radius < 0.99 * min(bundle.safe_radii):
        thin, thick = (env.bundle_clearance(spines, radii=bundle.radius * share) for share in (0.999, 1.001))
        assert thin.clearance > 0 > thick.clearance


@pytest.mark.parametrize("seed", range(3))
def test_a_braid_of_splines_against_brute_force(seed):
    """The cables fan out at both ends, so that they come closest along their bodies."""
    rng, z = np.random.default_rng(seed), np.linspace(-150, 150, 9)
    turns = [np.exp(1j * (z / 60 + k * math.pi / 2)) * (6 + (z / 30) ** 2) + rng.normal(0, 1, 9) for k in range(4)]
    cables = [spline(np.c_[each.real, each.imag, z]) for each in turns]

    def distance(a, b):
        grids = [np.linspace(*each.ParameterRange, 200) for each in (a, b)]
        table = cdist(*([each.valueAt(t) for t in grid] for each, grid in zip((a, b), grids)))
        start = [grid[k] for grid, k in zip(grids, np.unravel_index(table.argmin(), table.shape))]
        return minimize(lambda t: (a.valueAt(t[0]) - b.valueAt(t[1])).Length, start, method="Nelder-Mead", tol=1e-9).fun

    apart = {(i, j): distance(cables[i], cables[j]) for j in range(4) for i in range(j)}
    radii = rng.uniform(0.3, 3, 4)
    left = {(i, j): each - radii[i] - radii[j] for (i, j), each in apart.items()}
    bundle = env.bundle_clearance(cables, radii=radii)
    assert (bundle.cause, bundle.pair) == ("neighbour", min(apart, key=apart.get))
    assert just_below(bundle.radius, min(apart.values()) / 2)
    assert bundle.clearance_pair == min(left, key=left.get)
    assert just_below(bundle.clearance, min(left.values()))
    assert all(cables[k].distToShape(Part.Vertex(point))[0] < 1e-6 for k, point in zip(bundle.pair, bundle.points))
    assert bundle.safe_radii == approx([env.safe_radius(cable).radius for cable in cables], rel=1e-6)


def test_a_bend_may_decide():
    bundle = env.bundle_clearance([line((-9, 30, 0), (9, 30, 0)), Part.Ellipse(V(), 10, 5).toShape()], radii=3)
    assert (bundle.cause, bundle.pair, bundle.along, bundle.fit) == ("curvature", (1, 1), 1, False)
    assert (bundle.radius, bundle.neighbour_radius, bundle.clearance) == approx((2.5, 12.5, 19))
    assert "A radius of 3 mm is too large: the curvature of Edge1 of item 2" in bundle.description


def test_corners_become_bends():
    bundle = env.bundle_clearance([ELBOW, line((13, -3, -5), (13, -3, 5))], bend=4)
    assert (bundle.safe_radii[0], bundle.neighbour_radius) == approx((4, (7 * math.sqrt(2) - 4) / 2))


def test_the_profile_of_a_hairpin_beside_a_wall():
    bend = Part.Arc(V(20, -3), V(23, 0), V(20, 3)).toShape()
    hairpin = [line((0, -3, 0), (20, -3, 0)), bend, line((20, 3, 0), (0, 3, 0))]
    profile = env.bundle_clearance([*hairpin, line((-9, -7, 0), (40, -7, 0))]).profile()
    s, bends, itself, neighbours = map(np.array, (profile.distances, profile.bends, profile.itself, profile.neighbours))
    assert s[[0, -1]] == approx([0, 40 + 3 * math.pi], rel=1e-5)
    first_leg, turned = s < 19.99, (s - 20) / 3
    in_bend = (turned > 0.01) & (turned < math.pi - 0.01)
    assert np.array(profile.points)[first_leg, 0] == approx(s[first_leg])
    assert np.isinf(bends[first_leg]).all()
    assert bends[in_bend] == approx(3)
    assert itself[first_leg] == approx(3)
    assert neighbours[first_leg] == approx(2)
    # The disc's outer edge is as far from the wall as from its own centre.
    facing = in_bend & (turned < 1.5)
    assert neighbours[facing] == approx((7 - 3 * np.cos(turned[facing])) / (1 + np.cos(turned[facing])), rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_profile_dips_to_the_limits_and_no_lower(seed):
    rng = np.random.default_rng(seed)
    bundle = env.bundle_clearance([spline(rng.uniform(-30, 30, (7, 3))) for _ in range(2)])
    for number, safe in enumerate(bundle.safe_radii):
        profile = bundle.profile(number)
        assert min(profile.bends + profile.itself) == approx(safe, rel=1e-3)
        assert min(profile.neighbours) == approx(bundle.neighbour_radius, rel=1e-3)


def test_one_line_has_no_limit():
    bundle = env.bundle_clearance(line((0, 0, 0), (1, 2, 3)))
    assert (bundle.radius, bundle.cause, bundle.pair, bundle.clearance, bundle.fit) == (math.inf, *[None] * 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radii": [1, 2, 3]}, "2 spines and 3 radii"),
        ({"radii": []}, "2 spines and 0 radii"),
        ({"radii": [1, -1]}, "radius must be at least"),
        ({"radii": "1"}, "radius must be a finite number"),
        ({"along": 2}, "no spine 2"),
        ({"bend": -1}, "bend radius must be at least"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(env.InputError, match=message):
        env.bundle_clearance(list(PAIRS["skew"][:2]), **options)


def test_a_cusp_is_refused():
    with pytest.raises(env.InputError, match=r"cusp on Edge1 at \(5.0, 0.0, 0.0\)"):
        env.bundle_clearance(Part.makePolygon([V(0, 0), V(5, 0), V(2, 0)]))
