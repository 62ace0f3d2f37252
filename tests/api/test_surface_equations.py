"""Envelopes of families F(x, y, z, t) = 0, against closed forms and brute force."""

import math

import numpy as np
import pytest
from numpy import cos, pi, sin
from touching import Net, errors

import envelope_wb as env
from envelope_wb.formats import Layout, laid_out
from envelope_wb.notices import collected


def cube(half):
    return (-half,) * 3 + (half,) * 3


def ball(x, y, z, radius=1):
    return x * x + y * y + z * z - radius**2


def torus(x, y, z):
    return (x * x + y * y + z * z + 8) ** 2 - 36 * (x * x + y * y)


def turned(a, b, angle):
    return a * cos(angle) + b * sin(angle), b * cos(angle) - a * sin(angle)


def on_circle(x, y, z, t):
    return ball(x - 3 * cos(t), y - 3 * sin(t), z)


def tilting_ellipsoid(x, y, z, t):
    x, z = turned(x - 6 * t, z, t)
    return (x / 3) ** 2 + (y / 2) ** 2 + z * z - 1


def tilting_torus(x, y, z, t):
    x, z = turned(x - t, z - 4 * t, t / 2)
    return torus(x, y, z)


def envelope(equation, box, interval, **options):
    """The valid result, and the notices as one text."""
    with collected() as notices:
        result = env.surface_equation_envelope(equation, box=box, interval=interval, **options)
    assert all(shape.isValid() for shape in result.childShapes())
    return result, " ".join(notices)


def loose(result, kind):
    return [shape for shape in result.childShapes() if shape.ShapeType == kind]


def samples(result):
    """x, y and z of points on the faces."""
    return np.vstack([net.at(net.samples(500)) for net in map(Net, result.Faces)]).T


def along(edge):
    return np.array([tuple(point) for point in edge.discretize(40)]).T


def test_a_ball_on_a_circle_leaves_a_torus():
    tolerance = 1e-6
    result, notices = envelope(on_circle, cube(5), (0, 2 * pi), tolerance=tolerance)
    x, y, z = samples(result)
    assert (len(result.childShapes()), notices) == (1, "")
    assert abs(np.hypot(np.hypot(x, y) - 3, z) - 1).max() < tolerance
    assert max(errors(result, on_circle, cube(5), (0, 2 * pi), tolerance, count=40)) < tolerance


@pytest.mark.parametrize(
    ("equation", "box", "interval", "faces", "area"),
    [
        pytest.param(lambda x, y, z, t: ball(x - t, y, z), (-2, -1, -1, 2, 1, 1), (-4, 4), 1, 8 * pi, id="tight box"),
        pytest.param(
            lambda x, y, z, t: on_circle(x, y, z - t / 2, t), cube(5), (-4, 4), 1, 16 * pi * 9.25**0.5, id="helix"
        ),
        pytest.param(
            lambda x, y, z, t: np.exp(2 * x + 3 * t - 30) * ball(x - t, y, z), cube(4), (-2, 2), 1, 8 * pi, id="factor"
        ),
        pytest.param(tilting_torus, cube(7), (0, 1), 2, None, id="two loops"),
        pytest.param(tilting_ellipsoid, cube(10), (0.1, 1), 1, None, id="ellipsoid"),
        pytest.param(lambda x, y, z, t: torus(x - t, y, z), cube(7), (0, 2), 4, 48 + 8 * pi, id="crossing loops"),
        pytest.param(lambda x, y, z, t: torus(x, y, z) + 30 * (x - t) ** 2, cube(5), (-3, 0), 3, None, id="split"),
    ],
)
def test_the_result_is_the_envelope(equation, box, interval, faces, area):
    result, _ = envelope(equation, box, interval, regression=False)
    with laid_out(Layout(1)):  # Which of the sheets are divided for measuring can turn on rounding.
        assert len(envelope(equation, box, interval, regression=False)[0].Faces) == faces
    assert faces <= len(result.childShapes()) == len(result.Faces) <= faces + 2
    assert area is None or result.Area == pytest.approx(area, rel=1e-3)
    assert max(errors(result, equation, box, interval, 1e-3, count=45)) < 1e-3


def test_a_ball_that_grows_from_a_point_leaves_a_cone():
    result, _ = envelope(lambda x, y, z, t: ball(x, y, z - t, t / 2), cube(6), (0, 4), tolerance=1e-6)
    x, y, z = samples(result)
    assert abs(np.hypot(x, y) * cos(pi / 6) - z / 2).max() < 1e-6
    assert (z.min(), z.max()) == pytest.approx((0, 3), abs=1e-6)


def test_the_edge_of_regression_of_a_cone_is_its_apex():
    result, notices = envelope(lambda x, y, z, t: x * cos(t) + y * sin(t) - z, (-3, -3, -2, 3, 3, 2), (0, 2 * pi))
    x, y, z = samples(result)
    assert abs(np.hypot(x, y) - abs(z)).max() < 1e-3
    assert (z.min(), z.max()) == pytest.approx((-2, 2), abs=1e-3)
    assert [vertex.Point.Length < 1e-6 for vertex in loose(result, "Vertex")] == [True]
    assert "comes down to a point" in notices


def test_the_osculating_planes_of_a_helix_have_it_for_their_edge_of_regression():
    def planes(x, y, z, t):
        return x * sin(t) - y * cos(t) + 2 * (z - t)

    box = (-5, -5, -2, 5, 5, 2)
    result, _ = envelope(planes, box, (-3, 3), tolerance=1e-6)
    ((x, y, z),) = map(along, loose(result, "Edge"))
    assert np.hypot(x - 2 * cos(z), y - 2 * sin(z)).max() < 1e-6
    assert (z.min(), z.max()) == pytest.approx((-2, 2), abs=1e-6)
    assert max(errors(result, planes, box, (-3, 3), 1e-6, count=45)) < 1e-6


def test_a_member_that_stands_still_belongs_to_the_envelope():
    result, notices = envelope(lambda x, y, z, t: ball(x - t**3, y, z), cube(4), (0, 1))
    assert sorted(face.Area for face in result.Faces) == pytest.approx([2 * pi, 4 * pi], rel=1e-3)
    assert "stands still at t = 0," in notices


@pytest.mark.parametrize(
    ("equation", "length"),
    [
        pytest.param(lambda x, y, z, t: x * cos(t) + y * sin(t), 8, id="planes through a line"),
        pytest.param(lambda x, y, z, t: ball(x, y, z - t) - t * t, 2 * pi, id="spheres through a circle"),
        pytest.param(lambda x, y, z, t: ball(x - cos(t), y - sin(t), z, t), 1.5, id="an involute"),
        pytest.param(lambda x, y, z, t: ball(x, y, z - t, t), 0, id="spheres that touch in a point"),
        pytest.param(lambda x, y, z, t: ball(x, y, z, 0) + (t - 1.3) ** 2, 0, id="one real point"),
    ],
)
def test_an_envelope_that_is_no_surface(equation, length):
    result, notices = envelope(equation, cube(4), (1, 2))
    (shape,) = result.childShapes()
    assert shape.ShapeType == ("Edge" if length else "Vertex")
    assert (shape.Length if length else shape.Point.Length) == pytest.approx(length, abs=1e-3)
    assert "no surface" in notices


@pytest.mark.parametrize(
    "equation",
    [lambda x, y, z, t: ball(x, y, z - t, 2 * t), lambda x, y, z, t: x - t, lambda x, y, z, t: ball(x - 50 * t, y, z)],
)
def test_no_real_envelope(equation):
    result, notices = envelope(equation, cube(6), (1, 2))
    assert not result.childShapes()
    assert "no real envelope" in notices


def test_a_function_that_ends_near_the_box():
    result, _ = envelope(lambda x, y, z, t: z - 2 * t * np.log(x) + t * t, (0.2, -1, -3, 3, 1, 3), (-0.5, 0.5))
    x, _, z = samples(result)
    assert abs(z - np.log(x) ** 2).max() < 2e-3
    assert (x.min(), x.max()) == pytest.approx(np.exp([-0.5, 0.5]), abs=1e-3)


def test_a_function_of_numbers():
    result, _ = envelope(lambda x, y, z, t: math.pow(x - t, 2) + z, cube(1), (0, 0.5), regression=False)
    assert result.Area == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        (lambda x, y, z, t: ball(x, y, z), "does not depend on t"),
        (lambda x, y, z, t: torus(*turned(x, y, t), z), "does not depend on t"),
        (lambda x, y, z, t: z - t * np.log(x), r"no finite value at \(-"),
        (lambda x, y, z, t: z - t * math.log(x), r"fails with ValueError.* at \(-"),
        (lambda x, y, t: x - t, "fails with TypeError"),
        (lambda x, y, z, t: "text", "one real number"),
        (lambda x, y, z, t: x + 1j * t, "one real number"),
        (lambda x, y, z, t: x > t, "one real number"),
        (lambda x, y, z, t: ball(x - t, y - abs(t - 0.37), z), r"near .* t = 0\.3[67].* (kink|absolute values)"),
        ("x - t", "must be a function"),
    ],
)
def test_a_bad_equation_is_refused(equation, message):
    with pytest.raises(env.EnvelopeError, match=message):
        env.surface_equation_envelope(equation, box=cube(5))


def test_a_flat_birth_leaves_no_silent_hole():
    with pytest.raises(env.ToleranceError, match="cannot be traced"):
        envelope(lambda x, y, z, t: z - (x * x + y * y) ** 2 + (z - t) ** 2, cube(2), (0, 0.7))


def test_a_tube_that_leaves_the_box_at_a_slant_is_covered_once():
    def tube(x, y, z, t):
        return ball(x - 7 * cos(t), y - 7 * sin(t), z, 2)

    result, _ = envelope(tube, (-10, -8, -1, 6, 10, 3), (0, 0.5), regression=False)
    v, t = np.meshgrid(np.linspace(0, 2 * pi, 2000, endpoint=False), (np.arange(500) + 0.5) / 1000)
    radius = 7 + 2 * cos(v)
    assert result.Area == pytest.approx(2 * pi * (radius * (radius * cos(t) < 6) * (sin(v) > -0.5)).mean(), rel=1e-2)


def test_a_coarse_tolerance_keeps_the_surface():
    assert envelope(on_circle, cube(5), (0, 2 * pi), tolerance=1e11)[0].Area == pytest.approx(12 * pi**2, rel=0.02)
