import drawing
import FreeCAD as App
import numpy as np
import Part
import pytest
import shapely
from implicit_judge import distances, greatest_jump, hausdorff, jumps_across_lines, misjudged, sampled
from pytest import approx

import envelope_wb as env
from envelope_wb import notices


def degree_twenty():
    return drawing.bezier(*np.column_stack([5.0 * np.arange(21), 30 * np.random.default_rng(3).normal(size=21)]))


CURVES = {
    "line": lambda: drawing.polyline((0, 0), (3, 4)),
    "inflection": lambda: drawing.bezier((0, 0), (10, 10), (20, -10), (30, 0)),
    "all but straight": lambda: drawing.bezier((0, 0), (10, 1e-5), (20, -1e-5), (30, 0)),
    "flat point": lambda: drawing.bezier((-1, 1), (-0.5, -1), (0, 1), (0.5, -1), (1, 1)),
    "straight at first": lambda: drawing.spline([*((x, 0) for x in range(9)), (9, 1), (10, 3)]),
    "doubled pole": lambda: drawing.bezier((0, 0), (0, 0), (10, 10), (20, 0)),
    "cusp": lambda: drawing.bezier((0, 0), (10, 10), (0, 10), (10, 0)),
    "spiral": lambda: drawing.spline(
        [((2 + t / 3) * np.cos(t), (2 + t / 3) * np.sin(t)) for t in np.arange(0, 20, 0.5)]
    ),
    "degree 20": degree_twenty,
    "ellipse": lambda: drawing.ellipse(10, 2),
    "wavy": lambda: drawing.wavy(1),
    "far away": lambda: drawing.moved(drawing.wavy(3), shift=(1e5, -1e5, 7)),
    "rounded": lambda: drawing.rounded_rectangle(20, 10, 2),
    "spike": lambda: drawing.polygon((0, 0), (0, 0.05), (10, 0)),
    "thin crescent": lambda: Part.Wire(
        [drawing.arc((-10, 0), (0, 5), (10, 0)), drawing.arc((10, 0), (0, 4.98), (-10, 0))]
    ),
    "letter": lambda: drawing.letters("S").Faces[0].OuterWire,
}


@pytest.mark.parametrize("name", CURVES)
def test_it_is_within_the_tolerance_continuous_and_right_about_sides(name):
    curve = CURVES[name]()
    form = env.implicit_spline(curve)
    shape = form.shape()
    assert shape.isValid()
    assert hausdorff(shape, curve, 5e-5) == approx(form.error, abs=1.2e-4)
    assert max(form.error, form.removal_bound) <= form.tolerance == 1e-3
    assert form.band > 10 * form.tolerance
    assert max(jumps_across_lines(form), greatest_jump(form)) < 1e-9
    slopes = np.hypot(*form.gradient(*np.vstack(sampled(curve, 1e-3)).T))
    assert slopes == approx(1, abs=0.1)
    assert np.median(slopes) == approx(1, abs=0.01) or name == "spike"
    assert not curve.isClosed() or misjudged(form, curve, 4000) == 0


def spandrel(sag=0.0):
    middle = 10 - 10 / np.sqrt(2) - sag
    return [
        drawing.polyline((0, 10), (0, 0)),
        drawing.polyline((0, 0), (10, 0)),
        drawing.arc((10, 0), (middle, middle), (0, 10)),
    ]


# Each has a cusp at (10, 0) whose normal is parallel to Y. Its first edge is clear of that cusp.
CUSPS = {
    "spandrel": spandrel,
    "legs that overlap": lambda: spandrel(2e-7),
    "notch": lambda: [
        drawing.polyline((20, 10), (-9, 10), (-9, -9), (20, -9), (20, 0)),
        drawing.polyline((20, 0), (10, 0)),
        drawing.arc((10, 0), (16, 2), (20, 10)),
    ],
    "horn": lambda: [
        drawing.polyline((10, 20), (10, 19.8)),
        drawing.arc((10, 19.8), (19.9, 9.9), (10, 0)),
        drawing.arc((10, 0), (20, 10), (10, 20)),
    ],
    "no curvature": lambda: [
        drawing.polyline((20, 5), (20, -5)),
        drawing.bezier((20, -5), (18, 0), (16, 0), (13, 0), (10, 0)),
        drawing.bezier((10, 0), (13, 0), (16, 0), (18, 0), (20, 5)),
    ],
}


@pytest.mark.parametrize("angle", [0, 37])
@pytest.mark.parametrize("name", CUSPS)
def test_the_sides_round_a_cusp(name, angle):
    parts = [drawing.moved(part, angle=angle) for part in CUSPS[name]()]
    ring = np.vstack(sampled(Part.Compound(parts), 1e-4))
    outwards = np.exp(2j * np.pi * np.arange(16) / 16)[:, None] * np.geomspace(0.01, 4.5, 30)
    z = ((10 + np.array([0, 1e-9, -1e-9, 1e-3, -1e-3]))[:, None] + outwards.ravel()) * np.exp(1j * np.radians(angle))
    points = np.column_stack([z.real.ravel(), z.imag.ravel()])
    x, y = points[distances(points, [ring]) > 2e-3].T
    inside = shapely.contains_xy(shapely.Polygon(ring), x, y)
    closed, opened = env.implicit_spline(parts), env.implicit_spline(parts[1:])
    assert ((closed(x, y) < 0) == inside).all()
    assert ((eval(closed.expression(), {"np": np, "x": x, "y": y}) < 0) == inside).all()
    assert (env.ImplicitForm.from_json(closed.to_json())(x, y) == closed(x, y)).all()
    assert len(set((opened(x, y) < 0) == inside)) == 1
    assert greatest_jump(closed, 50) < 1e-9


def test_on_the_normal_through_a_cusp_it_is_the_distance():
    form = env.implicit_spline(spandrel())
    assert form([10, 10, -3, 3], [-3.5, 3, 10, 10]) == approx([3.5, 3, 3, 3])
    assert form.level_curves([-1]).BoundBox.XMax < 6


@pytest.mark.parametrize("tolerance", [0.5, 1e-6])
def test_an_ellipse_at_any_tolerance(tolerance):
    form, t = env.implicit_spline(drawing.ellipse(10, 4), tolerance=tolerance), np.linspace(0, 7, 5000)
    x, y = 10 * np.cos(t), 4 * np.sin(t)
    assert abs(form(x, y) / np.hypot(*form.gradient(x, y))).max() == approx(form.error, rel=0.05)
    assert form.error <= tolerance


def test_round_a_circle_it_is_about_the_signed_distance():
    form = env.implicit_spline(drawing.circle(10, 3, 4).reversed())
    x, y = np.meshgrid(np.linspace(-40, 40, 301), np.linspace(-40, 40, 301))
    assert form(x, y) == approx(np.hypot(x - 3, y - 4) - 10, rel=0.02, abs=2e-3)
    assert 5 < form.band < 10


def test_an_open_curve_is_negative_on_its_left():
    curve = CURVES["inflection"]()
    for edge, left in ((curve, -1), (curve.reversed(), 1)):
        form = env.implicit_spline(edge)
        assert form.side([15, 15, 15, 15], [0.01, 500, -0.01, -500]).tolist() == [left, left, -left, -left]
        (zeros,) = form.shape().Edges
        assert zeros.valueAt(zeros.FirstParameter).x == approx(15 + 15 * left, abs=1e-9)


def test_lines_stay_lines_and_the_rest_is_one_quadratic_edge_for_each_stretch():
    shape = env.implicit_spline(CURVES["rounded"]()).shape()
    assert drawing.kinds(shape) == ["BSplineCurve"] * 4 + ["Line"] * 4
    splines = [edge.Curve for edge in shape.Edges if isinstance(edge.Curve, Part.BSplineCurve)]
    assert {(spline.Degree, spline.isRational(), spline.Continuity) for spline in splines} == {(2, False, "C1")}
    assert Part.Wire(shape.Edges).isClosed()


def test_coefficients_are_counted_beside_those_of_the_exact_form():
    form = env.implicit_spline(drawing.bezier(*((5 * k, 30 * np.sin(k / 3)) for k in range(21))), tolerance=0.1)
    assert form.coefficient_count == 6 * len(form.pieces) < form.exact_coefficient_count == 231
    assert env.implicit_spline(CURVES["rounded"]()).exact_coefficient_count == 4 * 3 + 4 * 6


def test_the_band_of_a_spiral_ends_between_its_turns():
    assert env.implicit_spline(CURVES["spiral"]()).band == approx(np.pi / 3, rel=0.05)


def test_level_curves_turn_corners_and_have_their_value():
    form = env.implicit_spline(Part.Wire([drawing.arc((0, 0), (5, 4), (10, 0)), Part.makeLine((10, 0, 0), (0, 0, 0))]))
    for level in (-0.8, 0.8):
        curves = form.level_curves([level])
        points = np.vstack(sampled(curves, 1e-3))
        assert form(*points.T) == approx(level, abs=1e-4)
        assert distances(points, sampled(form.shape(), 1e-4)) == approx(0.8, rel=0.09)
        assert Part.Wire(curves.Edges).isClosed()


def test_a_tilted_curve_has_coordinates_in_its_plane():
    curve = drawing.moved(drawing.ellipse(5, 3), angle=50, axis=(1, 2, 0.5), shift=(30, -20, 10))
    form = env.implicit_spline(curve)
    x, y, z = np.array([tuple(form.placement.inverse().multVec(p)) for p in curve.Edges[0].discretize(50)]).T
    assert abs(z).max() < 1e-9
    assert abs(form(x, y)).max() < 1e-3
    assert form.shape().distToShape(Part.Vertex(curve.Vertexes[0].Point))[0] < 1e-3


def test_a_sketch_that_is_upside_down_still_takes_global_coordinates():
    circle = drawing.circle(2, 0, 10)
    circle.Placement = App.Placement(App.Vector(0, 0, 5), App.Vector(1, 0, 0), 180)
    assert env.implicit_spline(circle).side([0, 0], [-10, 10]).tolist() == [-1, 1]


def test_an_open_curve_that_crosses_itself_has_no_band():
    with notices.collected() as told:
        form = env.implicit_spline(drawing.bezier((0, 0), (20, 10), (-10, 10), (10, 0)))
    assert form.band == 0
    assert "meets itself at (5.0," in told[0]


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (lambda: drawing.bezier((0, 0, 0), (5, 5, 0), (10, 0, 3), (15, 9, -4)), "do not lie in one plane"),
        (lambda: drawing.polygon((0, 0), (4, 4), (4, 0), (0, 4)), r"meets itself at \(2.0, 2.0, 0.0\), on Edge[13]"),
        (lambda: [drawing.circle(1), drawing.circle(2)], "in 2 pieces"),
    ],
)
def test_what_has_no_sides_is_refused(curve, message):
    with pytest.raises(env.InputError, match=message):
        env.implicit_spline(curve())
