"""`canal`, against closed forms and brute force."""

import math

import numpy as np
import Part
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline
from tubing import METHODS, Ruler, arc, assert_sound, assert_usable, bezier, kinds, polyline, splines, through, trefoil

import envelope_wb as env

LINE = polyline((0, 0, 0), (10, 0, 0))
CUBIC = bezier((2, -3, 0), (4, 1.5, 2), (7, 4, 4), (10, 2, 6))


def volume(law):
    """The discs' areas, times the speed of their middles along the tangent."""
    s = np.linspace(*law.x[[0, -1]], 4001)
    r, slope = law(s), law(s, 1)
    return CubicSpline(s, np.pi * r**2 * (1 - slope**2) * (1 - slope**2 - r * law(s, 2))).integrate(*s[[0, -1]])


def discs_meet(curve, law, closed):
    """Whether any two of many discs cut the line that their planes share in overlapping intervals."""
    s = np.linspace(*law.x[[0, -1]], 400, endpoint=not closed)
    tangent, r, slope = curve(s, 1), law(s), law(s, 1)
    middle, spoke = curve(s) - (r * slope)[:, None] * tangent, r * np.sqrt(1 - slope**2)
    i, j = np.triu_indices(len(s), 1)
    line, chord = np.cross(tangent[i], tangent[j]), middle[j] - middle[i]
    sine = np.linalg.norm(line, axis=1)
    squares = np.array([spoke[a] ** 2 - ((chord * tangent[b]).sum(axis=1) / sine) ** 2 for a, b in ((i, j), (j, i))])
    overlap = np.sqrt(abs(squares)).sum(axis=0) > abs((chord * line).sum(axis=1)) / sine
    return bool((overlap & (squares > 0).all(axis=0)).any())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "spine, radii",
    [
        (LINE, [2, 1, 2, 1.5]),
        (CUBIC, [0.5, 1, 0.3]),
        (through([(20, 0, 3), (0, 15, -3), (-20, 0, 3), (0, -15, -3)], closed=True), [2, 3, 2.5, 2]),
        (Part.Wire([polyline((-9, -5), (0, -5)), arc(5, (0, 0), -90, 30)]), [0.5, 2]),
    ],
)
def test_shape_and_volume(spine, radii, method):
    solid, ruler = env.canal(spine, radii, method=method), Ruler(spine)
    assert_sound(solid)
    assert ruler.error(solid, radii, spine.isClosed()) < 1e-3
    assert solid.Volume == approx(volume(ruler.law(radii, spine.isClosed())), rel=2e-4)
    assert all(np.min(surface.getWeights()) > 0 for surface in splines(solid))


@pytest.mark.parametrize("method", METHODS)
def test_the_finest_tolerance(method):
    solid = env.canal(CUBIC, [0.5, 1, 0.3], method=method, tolerance=1e-6)
    assert Ruler(CUBIC).error(solid, [0.5, 1, 0.3]) < 1e-6


def test_an_exact_canal_has_no_error_where_its_radius_needs_no_fit():
    solid = env.canal(LINE, [1, 2, 1.5], method="exact")
    assert Ruler(LINE).error(solid, [1, 2, 1.5]) < 1e-11


@pytest.mark.parametrize("method", METHODS)
def test_it_can_be_exported_and_cut(method, tmp_path):
    assert_usable(env.canal(CUBIC, [0.5, 1], method=method), tmp_path)


@pytest.mark.parametrize("radii", [(1, 7), (7, 1)])
def test_two_radii_on_a_line_make_the_cone_that_touches_both_balls(radii, tmp_path):
    solid = env.canal(LINE, radii)
    assert kinds(solid) == ["Cone", "Plane", "Plane"]
    assert solid.Volume == approx(math.pi * 6.4 / 3 * (0.8**2 + 0.8 * 5.6 + 5.6**2))
    assert_usable(solid, tmp_path)


def test_equal_radii_make_a_pipe():
    assert kinds(env.canal(arc(5, (0, 0), 0, 360), [1, 1, 1])) == ["Toroid"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("end, radii", [((10, 10, 0), [1, 2]), ((3, 7, 2), [1.5, 1, 0.7]), ((20, 0, 0.015), [1, 3, 2])])
def test_corners_get_ball_joints(end, radii, method):
    spine = polyline((0, 0, 0), (10, 0, 0), end)
    solid = env.canal(spine, radii, method=method)
    assert_sound(solid)
    assert Ruler(spine).error(solid, radii) < 1e-3


def hairpin(degrees, first_bow, second_bow, lift=0):
    """Two legs about 40 mm long that turn by `degrees` at the origin. A positive bow leads towards the other leg."""
    turn = np.exp(1j * math.radians(degrees))
    middle, end = 20 * turn, (40 + 1j * second_bow) * turn
    onward = bezier((0, 0, 0), (middle.real, middle.imag, 0), (end.real, end.imag, lift))
    return Part.Wire([bezier((-40, first_bow), (-20, 0), (0, 0)), onward])


@pytest.mark.parametrize(
    "spine, radii",
    [
        (hairpin(120, -10, -10), [1, 2]),
        (hairpin(135, -10, -10), [2, 1]),
        (hairpin(150, 0, 3), [1, 0.6, 1.3, 0.8]),
        (hairpin(165, 0, 0), [1, 2]),
        (hairpin(175, 0, 0, lift=10), [1, 2]),
        (hairpin(179, -10, -10), [1, 1.2]),
        (bezier((0, 0), (60, 15), (60, -15), (0, 0)), [0.3, 0.5, 0.3]),
    ],
)
def test_the_legs_of_a_sharp_corner_overlap_without_touching(spine, radii):
    solid = env.canal(spine, radii)
    assert_sound(solid)
    assert Ruler(spine).error(solid, radii, spine.isClosed()) < 1e-3


@pytest.mark.parametrize(
    "spine",
    [
        Part.Wire([polyline((-40, 0), (0, 0)), bezier((0, 0), (-20, 12), (-25, -6), (-40, 9))]),  # leg on leg
        polyline((-30, 8), (0, 0), (-30, -8), (-30, -30), (3, -30), (3, 20)),  # ball on leg
    ],
)
def test_a_true_contact_beside_a_sharp_corner_is_found(spine):
    safe = env.safe_radius(spine, bend=0)
    assert_sound(env.canal(spine, safe.radius * np.array([0.99, 0.98, 0.99])))
    with pytest.raises(env.InputError, match="touches itself") as refusal:
        env.canal(spine, safe.radius * np.array([1.01, 1.02, 1.01]))
    assert np.mean(refusal.value.points, axis=0) == approx(np.mean(safe.points, axis=0), abs=0.1)


@pytest.mark.parametrize(
    "spine, radii, words, place",
    [
        (LINE, [1, 12], "no real envelope from 0 to 10 mm", None),
        (LINE, [1, 1, 6], "no real envelope from 7.113 to 10 mm", (10, 0, 0)),
        (LINE, [4, 3, 4], None, None),
        (LINE, [8, 6, 8], "folds .* flares", (5, 0, 0)),
        (bezier((-3, 9), (0, -9), (3, 9)), [0.6, 0.7, 0.6], "folds .* radius of 0.5 mm", (0, 0, 0)),
        (through(trefoil(), closed=True), [9, 9.5, 9], "touches itself|folds", None),
        (arc(10, (0, 0), 0, 358), [1, 3], None, None),
        (polyline((-9, 0, 0), (9, 0, 0), (0, 9, 1), (0, -9, 1)), [0.4, 0.8], "touches itself", (0, 0, 0)),
        (polyline((-9, 0), (9, 0), (9, 9), (0, 9), (0, 0.9)), [1, 1.1], "end of the canal", (0, 0.9, 0)),
        (polyline((-9, 0), (9, 0), (9, 9), (0, 9), (0, 1.1)), [1, 1.1], None, None),  # only the end's ball would touch
        (polyline((0, 0), (30, 0), (0, 5)), [0.2, 12], "too sharp", (30, 0, 0)),
        (LINE, [1, 0.01, 0.01, 1], "dips to", (5, 0, 0)),
        (arc(10, (0, 0), 0, 360), [1, 2], "Repeat the first radius", (10, 0, 0)),
        (bezier((0, 0), (10, 10), (0, 10), (10, 0)), [1, 2], "cusp", (5, 7.5, 0)),
    ],
)
def test_what_is_refused_and_where(spine, radii, words, place):
    if words is None:
        assert_sound(env.canal(spine, radii))
        return
    with pytest.raises(env.InputError, match=words) as refusal:
        env.canal(spine, radii)
    assert place is None or np.linalg.norm(np.subtract(refusal.value.points, place), axis=1).min() < 0.1


def test_refusals_agree_with_brute_force():
    verdicts = []
    for seed in range(10):
        rng, closed = np.random.default_rng(seed), seed % 2 == 1
        spine = through(trefoil() + rng.normal(0, 1, (12, 3)), closed)
        radii = env.safe_radius(spine).radius * rng.uniform(0.6, 1.4, 4)
        radii, ruler = np.append(radii, radii[:closed]), Ruler(spine, 1000)
        try:
            verdicts.append(env.canal(spine, radii).isValid())
        except env.InputError:
            verdicts.append(False)
        assert verdicts[-1] != discs_meet(ruler.curves[0], ruler.law(radii, closed), closed)
    assert 3 <= sum(verdicts) <= 7


@pytest.mark.parametrize("radii", [[], [1], 2, "12", None, [1, -1], [1, math.inf], [1, "2"]])
def test_wrong_radii(radii):
    with pytest.raises(env.InputError, match="radi"):
        env.canal(LINE, radii)
