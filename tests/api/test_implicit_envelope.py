"""`implicit_envelope`, on the kinds of family in Schulz and Jüttler 2010, against closed forms and `envelope`."""

import FreeCAD as App
import numpy as np
import Part
import pytest
from outlines import V, crumpled, farthest, formula_face, kinds, polylines, spline_face, with_knots
from polynomials import coefficients
from pytest import approx

import envelope_wb as env
from envelope_wb.geometry.implicit.coupled import Boxes, coupled
from envelope_wb.geometry.splines import tensors

T = np.linspace(-1, 1, 4001)


def evenly(line, step):
    """The same polyline with chords of one length, since the judge looks only at the nearest few."""
    run = np.append(0, np.cumsum(abs(np.diff(line))))
    return np.interp(np.linspace(0, run[-1], 2 + int(run[-1] / step)), run, line)


def agrees(f, truth, tolerance):
    """Whether the edges lie within the tolerance of the curves and the other way round, and f vanishes on these."""
    found = polylines(f.shape(), tolerance / 50)
    step = sum(abs(np.diff(line)).sum() for line in truth) / 6000
    found, truth = ([evenly(line, step) for line in lines] for lines in (found, truth))
    points = np.concatenate(truth)
    apart = max(farthest(np.concatenate(found), truth), farthest(points, found))
    return max(apart, f.error, abs(f(points.real, points.imag)).max()) < tolerance


def traced(family, tolerance):
    return polylines(env.envelope(family, tolerance=tolerance / 50), tolerance / 50)


def circles(s, t):
    """The numerator of Example 1, whose denominator is 1 + s²."""
    return (s + t) * (s * t + 1) + 1j * s**2 * (1 + t**2)


def tangents(s=(-1, 1)):
    return formula_face(lambda s, t: 10 * (t + s + 1j * (t**2 + 2 * s * t)), (1, 2), s, (-1, 1))


def circles_along(centre, radius, degree):
    """The circles of a radius about a centre, both polynomials in t, each but for a small gap at its left."""
    return formula_face(
        lambda s, t: centre(t) * (1 + s**2) + radius(t) * (1 + 1j * s) ** 2,
        (12, degree),
        (-3, 3),
        (-1, 1),
        lambda s, t: 1 + s**2,
    )


def test_example_1_couples_y_with_one_plus_t_squared():
    z, w, h = (
        coefficients(f, (2, 2), (-0.5, 0.5), (0, 1))[None] for f in (circles, lambda s, t: 1 + s**2, lambda s, t: s)
    )
    triangle = np.array([[-2, 2, 3j]])
    q, coupling = coupled(Boxes(np.zeros(1), z, w, h), triangle, 1, (0, 2), np.zeros((1, 0), complex))
    scale = q.coefficients[0, 2] / 3
    assert q.coefficients[0] / scale == approx([0, 0, 3], abs=1e-12)
    assert tensors.evaluate(coupling.repeat(len(T), axis=0), 1j * T) / scale == approx(1 + T**2)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_example_1_gives_the_axis_and_not_the_point_that_all_circles_share(degree):
    f = env.implicit_envelope(formula_face(circles, (7, 2), (-2, 2), (-2, 2), lambda s, t: 1 + s**2), degree)
    assert kinds(f.shape()) == ["Line"] and f.shape().Length == approx(4)
    for piece in f.pieces:
        assert piece(piece.ends[:, 0].mean(), 1e-4) == approx(-1e-4)


@pytest.mark.parametrize("degree", [2, 3])
def test_example_2_the_perturbed_tangents_of_a_cubic(degree):
    curve = np.array([0, 30 + 20j, -10 + 20j, 20])
    along = np.convolve(np.diff(curve) * [1, 2, 1], [1, 1]) / [1, 3, 3, 1]
    family = spline_face(
        curve + np.outer([-1, 1], along) + np.random.default_rng(0).normal(0, 0.3, (2, 4)), degrees=(1, 3)
    )
    assert agrees(env.implicit_envelope(family, degree, coupling=1), traced(family, 1e-3), 1e-3)


@pytest.mark.parametrize("depth", [0, 3])
def test_example_3_the_offsets_of_a_parabola_with_a_swallowtail(depth):
    f = env.implicit_envelope(circles_along(lambda t: t + 1j * t**2, lambda t: 1j, 2), 2, depth=depth)
    inner = T + 1j * T**2 + (1j - 2 * T) / abs(1j - 2 * T)
    # The circles' gap is at the bottom, where the middle of the outer offset would be.
    end = np.linspace(0.375, 1, 2000)
    outer = [t + 1j * t**2 - (1j - 2 * t) / abs(1j - 2 * t) for t in (end, -end)]
    assert agrees(f, [inner, *outer], 1e-3)
    cusp = (2 ** (2 / 3) - 1) ** 0.5 / 2
    ends = np.concatenate([piece.ends for piece in f.pieces]) @ [1, 1j]
    assert abs(ends - (cusp + 1j * cusp**2 + (1j - 2 * cusp) / abs(1j - 2 * cusp))).min() < 2e-4


def test_example_4_several_branches_of_a_rational_family_in_cubics():
    family = spline_face(*crumpled(9, (4, 3)), degrees=(3, 2))
    assert len(env.envelope(family).Edges) > 2
    assert agrees(env.implicit_envelope(family, 3, coupling=(3, 3), depth=1), traced(family, 1e-3), 1e-3)


def test_example_5_a_closed_loop_with_cusps():
    family = formula_face(lambda s, t: 10 * ((s + 1j * t) ** 2 + 2 * (s - 1j * t)), (2, 2), (-1.5, 1.3), (-1.2, 1.6))
    f, thirds = env.implicit_envelope(family, 2), [np.exp(1j * np.pi / 3 * (T + k)) for k in (1, 3, 5)]
    assert agrees(f, [10 * (z**2 + 2 / z) for z in thirds], 1e-3)
    assert f.side([0, 40, -20], 0.1).tolist() == [-1, 1, 1]
    starts, ends = (sorted(tuple(piece.ends[end]) for piece in f.pieces) for end in (0, 1))
    assert starts == ends


def test_example_6_a_medial_axis():
    def centre(t):
        return 10j * t + 3 * t**3 - 2 * t

    def radius(t):
        return 3 + t - t**2

    f = env.implicit_envelope(circles_along(centre, radius, 3), 2)
    assert agrees(f, traced(circles_along(centre, radius, 3), 1e-3), 1e-3)
    points = np.concatenate(polylines(f.shape()))[::100]
    assert abs(abs(points[:, None] - centre(T)) - radius(T)).min(axis=1).max() < 1e-3


@pytest.mark.parametrize(("seed", "degree", "tolerance"), [(0, 1, 1e-2), (1, 2, 1e-3), (2, 3, 1e-4), (3, 4, 1e-3)])
def test_random_sheets_agree_with_the_tracer_far_from_the_origin(seed, degree, tolerance):
    (poles, weights), shift = crumpled(seed), 1e5 - 1e5j
    f = env.implicit_envelope(spline_face(poles + shift, weights), degree, tolerance=tolerance)
    assert agrees(f, [line + shift for line in traced(spline_face(poles, weights), tolerance)], tolerance)


@pytest.mark.parametrize("degree", [2, 3])
def test_each_piece_joins_its_ends_within_its_domain(degree):
    for piece in env.implicit_envelope(spline_face(*crumpled(1)), degree).pieces:
        (start, end), corners = piece.ends @ [1, 1j], piece.domain @ [1, 1j]
        assert piece(*piece.ends.T) == approx(0, abs=1e-11)
        assert ((np.roll(corners, -1) - corners).conj() * (np.array([[start], [end]]) - corners)).imag.min() > -1e-12
        # Square to the chord, the sign changes once within the domain's height, from positive to negative.
        height = ((corners - start) / (end - start)).imag
        grid = start + (end - start) * np.add.outer(
            np.linspace(0, 1, 20), 1j * np.linspace(height.min(), height.max(), 20)
        )
        signs = np.sign(piece(grid.real, grid.imag))
        assert (signs[:, 0] == 1).all() and (signs[:, -1] == -1).all() and (np.diff(signs) <= 0).all()


def test_the_domains_are_reduced_and_a_band_widens_them():
    thin, wide = (env.implicit_envelope(tangents(), 2, depth=3, band=band) for band in (0, 0.5))
    thin_area, wide_area = (sum(Part.Face(wire).Area for wire in f.domains().Wires) for f in (thin, wide))
    length = thin.shape().Length
    assert thin_area < 0.3 * length and wide_area > length
    assert wide.level_curves([0.2]).Length == approx(length, rel=0.05)


def test_the_error_falls_with_the_fifth_power_for_conics_and_faster_for_cubics():
    def error(size, degree):
        def formula(s, t):
            return 10 * (s + t + 1j * (t**2 + s**2 + s**3 + t * s**2 + t**3))

        box = (-size, size), (-2 * size, 2 * size)
        f = env.implicit_envelope(formula_face(formula, (3, 3), *box), degree, tolerance=1e-4)
        assert len(f.pieces) == 1
        return f.error

    assert np.log2(error(0.02, 2) / error(0.01, 2)) == approx(5, abs=0.5)
    assert error(0.02, 3) < error(0.02, 2) / 10


def test_a_finer_tolerance_or_a_greater_depth_gives_more_pieces_and_a_higher_degree_fewer():
    def count(degree=2, **options):
        return len(env.implicit_envelope(spline_face(*crumpled(0)), degree, **options).pieces)

    assert count(3, tolerance=1e-6) < count(tolerance=1e-6) < 5 * count()
    assert count() < count(depth=5)


@pytest.mark.parametrize("size", [0.3, 0.002])
def test_a_small_loop_is_found_without_a_minimum_depth(size):
    family = formula_face(lambda s, t: 10 * (s + 1j * (t**3 + 3 * t * (s**2 - size**2))), (2, 3), (-1, 0.7), (-0.8, 1))
    assert agrees(
        env.implicit_envelope(family, 2),
        [10 * size * (np.cos(np.pi * T) - 2j * size**2 * np.sin(np.pi * T) ** 3)],
        1e-3,
    )


@pytest.mark.parametrize("s", [(-1, 1), (0, 1), (-0.3, 0.8)])
def test_a_fold_along_a_border_or_a_knot_line_comes_once(s):
    f = env.implicit_envelope(with_knots(tangents(s), [0.5], [0.5]), 2)
    assert agrees(f, [10 * (T + 1j * T**2)], 1e-3)
    assert sum(np.ptp(piece.ends[:, 0]) for piece in f.pieces) == approx(20)
    assert f.side(0, [-1, 1]).tolist() == [-1, 1]


def turned(shape, degrees):
    return shape.transformed(App.Placement(V(), V(1, 0, 0), degrees).toMatrix())


def trimmed():
    surface = spline_face(*crumpled(1)).Surface
    return Part.Face(surface, Part.Wire(Part.Geom2d.Circle2d(App.Base.Vector2d(0.55, 0.5), 0.44).toShape(surface)))


FAMILIES = {
    "folds that cross": lambda: formula_face(
        lambda s, t: 10 * (s + 1j * (t**3 - 3 * s**2 * t)), (2, 3), (-1, 1), (-1, 1)
    ),
    "a crease": lambda: spline_face(np.array([[0, 10], [3j, 10 + 3j], [1j, 10 + 5j]]), degrees=(1, 1)),
    "a torus": lambda: turned(Part.makeTorus(10, 3), 70),
    "a trimmed face": trimmed,
    "two faces": lambda: [tangents(), Part.makeSphere(3).Faces[0]],
    "edges": lambda: [Part.makeLine((9 * np.cos(a), 0, 0), (0, 9 * np.sin(a), 0)) for a in np.linspace(0, 1.5, 9)],
}


@pytest.mark.parametrize("name", FAMILIES)
def test_other_families_agree_with_the_tracer(name):
    assert agrees(env.implicit_envelope(FAMILIES[name](), 2), traced(FAMILIES[name](), 1e-3), 1e-3)


@pytest.mark.parametrize("degree", [2, 4])
def test_a_circle_stays_a_circle(degree):
    f = env.implicit_envelope(turned(Part.makeSphere(5), 37), degree)
    assert kinds(f.shape()) == ["Circle"] and f.shape().Length == approx(10 * np.pi)
    assert f([0, 8], 0) == approx([-5, 3], abs=0.02)


def test_it_survives_json():
    f, (x, y) = env.implicit_envelope(spline_face(*crumpled(3)), 3), np.random.default_rng(0).uniform(0, 30, (2, 500))
    assert (env.ImplicitForm.from_json(f.to_json())(x, y) == f(x, y)).all()


@pytest.mark.parametrize(
    ("formula", "options", "error", "message"),
    [
        (lambda s, t: s + 1j * t**2, {"degree": 7}, env.InputError, "from 1 to 6"),
        (lambda s, t: s + 1j * t**2, {"coupling": (2, 9)}, env.InputError, "from 0 to 8"),
        (lambda s, t: s + 1j * t**2, {"depth": -1}, env.InputError, "from 0 to 8"),
        (lambda s, t: s + 1j * t, {}, env.InputError, "no envelope"),
        (lambda s, t: s * (1 + 1j * t), {}, env.InputError, "no envelope"),
        (lambda s, t: s + t + 0j, {}, env.InputError, "edge-on"),
        (lambda s, t: s + 1j * t**3, {}, env.ToleranceError, "repeated factor near"),
    ],
)
def test_refusals(formula, options, error, message):
    with pytest.raises(error, match=message):
        env.implicit_envelope(formula_face(formula, (2, 3), (-1, 1), (-1, 1)), **{"degree": 2} | options)
