"""`safe_radius` on FreeCAD's own shapes."""

import dataclasses
import math

import FreeCAD as App
import numpy as np
import Part
import pytest

import envelope_wb as env

V = App.Vector
INF = math.inf


def line(start, end):
    return Part.makeLine(V(*start), V(*end))


def arc(radius, centre, first, last):
    return Part.makeCircle(radius, V(*centre), V(0, 0, 1), first, last)


def bezier(*poles):
    curve = Part.BezierCurve()
    curve.setPoles([V(*pole) for pole in poles])
    return curve.toShape()


def through(points, closed=False):
    curve = Part.BSplineCurve()
    curve.interpolate([V(*point) for point in points], PeriodicFlag=closed)
    return curve.toShape()


def bent(degrees):
    turn = math.radians(degrees)
    return [line((-10, 0), (0, 0)), line((0, 0), (10 * math.cos(turn), 10 * math.sin(turn)))]


def hairpin(lower, upper):
    """Legs 4 apart that start at these x, joined at x = 20 by a bulb with bends of radius 5."""
    rise = math.sqrt(51)
    angle = math.degrees(math.atan2(7, rise))
    bulb = [arc(5, (20, -7), angle, 90), arc(5, (20 + rise, 0), angle - 180, 180 - angle), arc(5, (20, 7), 270, -angle)]
    return [line((lower, -2), (20, -2)), *bulb, line((20, 2), (upper, 2))]


def stadium(opening=0):
    ends = [arc(2, (10, 0), -90, 90), line((10, 2), (0, 2)), arc(2, (0, 0), 90, 270)]
    return [line((5 + opening, -2), (10, -2)), *ends, line((0, -2), (5, -2))]


def placements(edges):
    """The spine as drawn, reversed, tilted, and a kilometre away."""
    edges = edges if isinstance(edges, list) else [edges]
    yield edges
    yield [edge.reversed() for edge in edges[::-1]]
    for base in (V(3, 4, 5), V(1e6, -7e5, 3e5)):
        moved = Part.Compound(edges)
        moved.Placement = App.Placement(base, App.Rotation(V(1, 2, 3), 37))
        yield moved


def assert_just_below(found, truth):
    assert truth * (1 - 1e-6) <= found <= truth


ANGLE = np.linspace(0, 2 * np.pi, 20, endpoint=False)

# The spine, the cause that decides, and limits that are known in closed form. The first of them is the radius.
CLOSED_FORMS = {
    "circle": (Part.makeCircle(10), "curvature", {"curvature": 10, "body-body": 10, "end-body": INF, "end-end": INF}),
    "circle as a spline": (Part.makeCircle(10).toNurbs(), "curvature", {"curvature": 10, "body-body": 10}),
    "tiny circle": (Part.makeCircle(0.01), "curvature", {"curvature": 0.01}),
    "huge circle": (Part.makeCircle(1e4), "curvature", {"curvature": 1e4, "body-body": 1e4}),
    **{
        f"arc of {angle}": (
            arc(10, (0, 0), 0, angle),
            "curvature",
            {"curvature": 10, "body-body": 10 if angle >= 180 else INF, "end-body": 10, "end-end": 10},
        )
        for angle in (0.01, 90, 179, 180, 181, 359.9)
    },
    "ellipse": (Part.Ellipse(V(), 10, 4).toShape(), "curvature", {"curvature": 1.6, "body-body": 4}),
    "round ellipse": (Part.Ellipse(V(), 10, 9.999).toShape(), "curvature", {"curvature": 9.999**2 / 10}),
    "parabola": (bezier((-1, 1), (0, -1), (1, 1)), "curvature", {"curvature": 0.5, "end-end": 1.25**0.5}),
    "stadium": (stadium(), "curvature", {"curvature": 2, "body-body": 2, "end-body": INF}),
    "ends that face each other": (stadium(0.1), "curvature", {"curvature": 2, "end-body": 2, "end-end": INF}),
    "legs abreast": (hairpin(0, 0), "body-body", {"body-body": 2, "curvature": 5, "end-body": 2, "end-end": 2}),
    "one leg longer": (hairpin(0, 3.3), "body-body", {"body-body": 2, "end-body": 2, "end-end": INF}),
    "long thin U": (
        [line((0, -0.01), (1e3, -0.01)), arc(0.01, (1e3, 0), -90, 90), line((1e3, 0.01), (300, 0.01))],
        "curvature",
        {"curvature": 0.01, "body-body": 0.01, "end-body": 0.01},
    ),
    "concentric arcs": (
        [arc(5 + k, (k % 2, 0), 180 * (k % 2), 180 * (k % 2) + 180) for k in range(5)],
        "body-body",
        {"body-body": 1, "curvature": 5, "end-body": 1},
    ),
    "doubled pole on a parabola": (
        bezier((0, 0), (0, 0), (1, 0), (3, 0), (6, 6)),
        "curvature",
        {"curvature": 3, "end-body": 3},
    ),
    "end in the other's plane": (
        [line((0, 0), (3, 0)), arc(3, (3, -3), 180, 90), line((0, -3), (0, -2))],
        "end-end",
        {"end-end": 2, "curvature": 3},
    ),
    "right angle": (bent(90), "corner", {"corner": 0, "curvature": INF, "body-body": INF, "end-end": 10}),
    "slightest corner": (bent(0.11), "corner", {"corner": 0}),
    "rectangle": (
        Part.makePolygon([V(), V(9, 0), V(9, 5), V(0, 5), V()]).Edges,
        "corner",
        {"corner": 0, "body-body": 2.5},
    ),
    "teardrop": (bezier((0, 0), (10, 5), (10, -5), (0, 0)), "corner", {"corner": 0, "body-body": 5 / 12**0.5}),
    "cusp": (bezier((0, 0), (1, 1), (0, 1), (1, 0)), "corner", {"corner": 0, "curvature": 0, "body-body": 0}),
    "line that turns back": (bezier((0, 0), (3, 0), (-2, 0), (1, 0)), "corner", {"corner": 0, "curvature": INF}),
    "doubled pole": (bezier((0, 0), (0, 0), (1, 1), (2, 0)), "curvature", {"curvature": 0, "corner": INF}),
    "loop": (bezier((0, 0), (3, 2), (-1, 2), (2, 0)), "body-body", {"body-body": 0}),
    "figure of eight": (
        through(np.c_[np.sin(ANGLE + 0.1), np.sin(2 * ANGLE + 0.2)], closed=True),
        "body-body",
        {"body-body": 0},
    ),
    "overlapping arcs": ([arc(9, (0, 0), 0, 300), arc(9, (0, 0), 300, 420)], "body-body", {"body-body": 0}),
    "tangent to itself": (
        [line((-5, 0), (5, 0)), arc(2, (5, 2), -90, 90), line((5, 4), (0, 4)), arc(2, (0, 2), 90, 300)],
        "body-body",
        {"body-body": 0, "curvature": 2},
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    edges, cause, limits = CLOSED_FORMS[name]
    for spine in placements(edges):
        result = env.safe_radius(spine)
        assert result.cause == cause
        assert result.shape().isValid()
        assert result.radius == result.limits[cause] == min(result.limits.values())
        for key, truth in limits.items():
            assert_just_below(result.limits[key], truth)


@pytest.mark.parametrize(
    "edges",
    [
        line((0, 0, 0), (1, 2, 3)),
        [line((0, 0), (1, 1)), line((1, 1), (3, 3))],
        through(np.outer(np.linspace(0, 3, 40) ** 2, [1, 2, 3])),
        bezier((0, 0), (0, 0), (1, 1), (1, 1)),
        bezier((0, 0), (1, 1), (0, 0), (1, 1)),
    ],
)
def test_straight_spines_have_no_limit(edges):
    for spine in placements(edges):
        result = env.safe_radius(spine)
        assert (result.radius, result.cause, result.points) == (INF, None, ())
        assert result.limits == dict.fromkeys(["curvature", "body-body", "end-body", "end-end", "corner"], INF)
        assert not result.shape().Vertexes


def test_slight_joint_is_smooth():
    result = env.safe_radius(bent(0.09))
    assert result.limits["corner"] == result.limits["curvature"] == INF
    assert_just_below(result.radius, 10 / math.sin(math.radians(0.09)))


def test_ends_that_pass_each_other():
    """A little more than one turn of a helix: the ends are a pitch apart, each beside the other's body."""
    angle = np.linspace(0, 2.2 * np.pi, 1000)
    result = env.safe_radius(through(np.c_[10 * np.cos(angle), 10 * np.sin(angle), angle / np.pi]))
    near = np.linspace(6.2, 6.3, 20001)
    assert result.radius == pytest.approx(np.hypot(20 * np.sin(near / 2), near / np.pi).min() / 2, rel=1e-6)


def test_trimming_beside_a_knot_changes_nothing():
    curve = through(np.c_[30 * np.cos(ANGLE), 20 * np.sin(ANGLE), 5 * ANGLE]).Curve
    first, last = curve.getKnots()[2], curve.getKnots()[9]
    expected = env.safe_radius(curve.toShape(first, last))
    for spine in placements(curve.toShape(first - 1e-7, last + 3e-6)):
        assert env.safe_radius(spine).radius == pytest.approx(expected.radius, rel=1e-6)


def test_marker_of_a_bend_is_its_circle_of_curvature():
    result = env.safe_radius(bezier((-1, 1, 7), (0, -1, 7), (1, 1, 7)))
    (point,) = result.points
    circle = result.shape().Edges[0].Curve
    assert point.distanceToPoint(V(0, 0, 7)) < 1e-3
    assert circle.Location.distanceToPoint(V(0, 0.5, 7)) < 1e-3
    assert (circle.Radius, abs(circle.Axis.z)) == pytest.approx((result.radius, 1))
    assert result.description == "The safe radius is 0.5 mm, limited by the curvature of Edge1 at (0.0, 0.0, 7.0)."


def test_marker_of_a_pair_is_two_circles_that_touch():
    spine = bezier((2.9, 3, 4.1), (0, 1, 2), (5, -2, 1), (3, 3.1, 4))
    result = env.safe_radius(spine)
    marker = result.shape()
    first, second = (edge for edge in marker.Edges if isinstance(edge.Curve, Part.Circle))
    assert result.cause == "end-body" and marker.isValid()
    assert result.points[0].distanceToPoint(V(2.9, 3, 4.1)) < 1e-12
    assert Part.Vertex(result.points[1]).distToShape(spine)[0] < 1e-7
    assert first.distToShape(second)[0] < 1e-6


def test_two_ends_can_decide():
    ring = env.safe_radius(bezier((0, 1, 0), (30, 30, 0), (30, -30, 0), (0, -1, 0)))
    assert ring.cause == "end-end"
    assert_just_below(ring.radius, math.hypot(30, 29) / 30)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("right angle", "has a sharp corner of 90° at (0.0, 0.0, 0.0), between Edge1 and Edge2"),
        ("cusp", "has a cusp at (0.5, 0.75, 0.0), on Edge1"),
        ("doubled pole", "has unbounded curvature from a doubled pole at (0.0, 0.0, 0.0), on Edge1"),
        ("loop", "crosses or touches itself at (1.0, 0.8571, 0.0), on Edge1"),
    ],
)
def test_a_radius_of_zero_says_what_and_where(name, words):
    edges = CLOSED_FORMS[name][0]
    result = env.safe_radius(Part.Compound(edges) if isinstance(edges, list) else edges)
    assert result.description == f"No radius is safe: the spine {words}."
    assert result.shape().Vertexes[0].Point == result.points[0]


def test_result_is_frozen():
    result = env.safe_radius(Part.makeCircle(1))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.radius = 2
    with pytest.raises(TypeError):
        result.limits["corner"] = 2


def test_a_body_limit_that_does_not_decide_is_sought_on_demand():
    result, reports = env.safe_radius(Part.Ellipse(V(), 10, 5).toShape()), []
    with env.progress(reports.append, interval=0):
        assert result.limits["curvature"] == result.radius and not reports
        assert_just_below(result.limits["body-body"], 5)
        searched = len(reports)
        assert max(result.limits.values()) == INF
    assert len(reports) == searched > 0


def test_gaps():
    pieces = [line((0, 0), (1, 0)), line((1.01, 0), (2, 0))]
    assert env.safe_radius(pieces, gap=0.02).radius == INF
    with pytest.raises(env.InputError, match="2 pieces"):
        env.safe_radius(pieces)
    with pytest.raises(env.InputError, match="gap tolerance"):
        env.safe_radius(pieces, gap=-1)


def test_spine_that_is_lost_in_rounding():
    with pytest.raises(env.InputError, match="too small for its distance"):
        env.safe_radius(line((1e10, 0), (1e10, 1e-5)))
