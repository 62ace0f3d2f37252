"""The limits on a pipe's radius against the paper, a brute force, and the symmetries of the problem."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import fsolve, minimize_scalar
from scipy.spatial.transform import Rotation

from envelope_wb.errors import ToleranceError
from envelope_wb.geometry.pipes import search
from envelope_wb.geometry.pipes.body import body_limit
from envelope_wb.geometry.pipes.curvature import curvature_limit
from envelope_wb.geometry.pipes.discs import Discs
from envelope_wb.geometry.pipes.ends import end_body_limit
from envelope_wb.geometry.pipes.radius import Contacts, deciding, first_contact
from envelope_wb.geometry.pipes.spine import Spine
from envelope_wb.geometry.pipes.vectors import subdivide
from envelope_wb.geometry.splines import bernstein
from envelope_wb.geometry.splines.curves import Chain, homogeneous


class Curve:
    """A rational B-spline on [0, 1], evaluated by scipy alone."""

    def __init__(self, spline, closed=False):
        self.spline, self.closed = spline, closed

    @classmethod
    def bezier(cls, poles, weights=None):
        poles = homogeneous(np.array(poles, float), weights)
        return cls(BSpline(np.repeat([0.0, 1.0], len(poles)), poles, len(poles) - 1))

    @classmethod
    def through(cls, points, closed=False, degree=3):
        points = homogeneous(np.vstack([points, points[:1]]) if closed else points)
        t = np.linspace(0, 1, len(points))
        return cls(make_interp_spline(t, points, degree, bc_type="periodic" if closed else None), closed)

    @property
    def chain(self):
        spans, _ = bernstein.from_bspline(self.spline.c, self.spline.t, 0.0, 1.0)
        return replace(Chain.of(spans), closed=self.closed)

    def jet(self, t):
        h0, h1, h2 = (self.spline(t, order) for order in range(3))
        point = h0[..., :3] / h0[..., 3:]
        first = (h1[..., :3] - point * h1[..., 3:]) / h0[..., 3:]
        return point, first, (h2[..., :3] - 2 * first * h1[..., 3:] - point * h2[..., 3:]) / h0[..., 3:]


def norm(vectors):
    return np.linalg.norm(vectors, axis=-1)


def zoomed_minimum(function, t):
    """The least value, found by sampling ever more finely around the best few local minima."""
    values = function(t)
    padded = np.r_[np.inf, values, np.inf]
    dips = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]))
    centres, width = t[dips[np.argsort(values[dips])[:6]]], np.diff(t).max()
    for _ in range(9):
        grid = np.clip(centres[:, None] + width * np.linspace(-1, 1, 21), t[0], t[-1])
        values = function(grid)
        centres, width = grid[np.arange(len(grid)), values.argmin(axis=1)], width / 10
    return values.min()


def discs_meet(a, normal_a, b, normal_b):
    """Ternary search for the least max(|x - a|, |x - b|), which is convex along the line common to both planes."""
    line = np.cross(normal_a, normal_b)
    on_line = np.cross(line, normal_a) * (np.sum((b - a) * normal_b, -1) / np.sum(line**2, -1))[..., None]
    line = line / norm(line)[..., None]

    def reach(z):
        x = on_line + z[..., None] * line
        return np.maximum(norm(x), norm(x - (b - a)))

    low, high = -norm(b - a), norm(b - a)
    for _ in range(60):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = reach(left) > reach(right)
        low, high = np.where(falls, left, low), np.where(falls, high, right)
    return reach(low)


def shortest_double_normal(curve, count=500):
    t = np.linspace(0, 1, count)
    points, tangents, _ = curve.jet(t)
    chords = points[None] - points[:, None]
    ahead = np.einsum("ijk,ik->ij", chords, tangents) > 0
    corners = np.array([ahead[:-1, :-1], ahead[1:, :-1], ahead[:-1, 1:], ahead[1:, 1:]])
    crossed = corners.any(axis=0) & ~corners.all(axis=0)

    def cosines(pair):
        (a, b), tangents, _ = curve.jet(pair)
        return tangents @ (b - a) / norm(tangents) / (norm(b - a) + 1e-300)

    best = math.inf
    for i, j in np.argwhere(np.triu(crossed & crossed.T, 2)):
        pair = fsolve(cosines, t[[i, j]] + 0.5 / count, xtol=1e-13, full_output=True)[0]
        chord = norm(np.subtract(*curve.jet(pair)[0]))
        if (curve.closed or 0 <= pair.min() <= pair.max() <= 1) and abs(cosines(pair)).max() < 1e-9 and chord > 1e-6:
            best = min(best, chord)
    return best


def brute_force(curve):
    def bend(t):
        _, first, second = curve.jet(t)
        return norm(first) ** 3 / norm(np.cross(first, second))

    def meeting(end):
        return lambda t: discs_meet(*curve.jet(end)[:2], *curve.jet(t)[:2])

    t = np.linspace(0, 1, 2001)
    limits = dict.fromkeys(["corner", "end-end", "end-body"], math.inf)
    limits |= {"curvature": zoomed_minimum(bend, t), "body-body": shortest_double_normal(curve) / 2}
    if not curve.closed:
        limits["end-end"] = float(meeting(0.0)(1.0))
        apart = zoomed_minimum(meeting(0.0), t[1:]), zoomed_minimum(meeting(1.0), t[:-1])
        limits["end-body"] = min(*apart, bend(0.0), bend(1.0))
    return limits


def limits_of(chain):
    return {cause: found.radius if found else math.inf for cause, found in Contacts(Spine.of(chain)).items()}


def assert_just_below(found, truth):
    assert truth * (1 - 1e-6) <= found <= truth


def random_curve(seed):
    """In turn: a rational Bézier curve, an open spline, a closed spline and a flat spiral."""
    rng = np.random.default_rng(seed)
    if seed % 4 == 0:
        count = rng.integers(4, 9)
        return Curve.bezier(rng.uniform(-30, 30, (count, 3)), rng.uniform(0.5, 3, count))
    angle = np.linspace(0, 4 * np.pi, 14, endpoint=False)
    if seed % 4 == 3:
        reach = 20 + angle + rng.normal(0, 0.5, 14)
        return Curve.through(np.c_[reach * np.cos(angle), reach * np.sin(angle), 0 * angle])
    reach = 20 + 7 * np.cos(1.5 * angle)
    knot = np.c_[reach * np.cos(angle), reach * np.sin(angle), 5 * np.sin(1.5 * angle)]
    return Curve.through(knot + rng.normal(0, 1, knot.shape), closed=seed % 4 == 2)


def helix(turns, per_turn, radius=10.0, pitch=3.0, growth=0.0, degree=5):
    angle = np.linspace(0, 2 * np.pi * turns, turns * per_turn + 1)
    reach = radius + growth * angle / (2 * np.pi)
    return Curve.through(
        np.c_[reach * np.cos(angle), reach * np.sin(angle), pitch * angle / (2 * np.pi)], False, degree
    )


def helix_clearance(radius, pitch):
    def chord(angle):
        return math.hypot(2 * radius * math.sin(angle / 2), pitch * angle / (2 * math.pi))

    return minimize_scalar(chord, bounds=(5, 7), method="bounded", options={"xatol": 1e-12}).fun / 2


# Maekawa et al. 1998, sections 5.2 to 5.5, with the misprints corrected.
PAPER = {
    "5.2": (
        Curve.bezier([(2.9, 3, 4.1), (0, 1, 2), (5, -2, 1), (3, 3.1, 4)]),
        {"end-body": 0.0925343, "end-end": 0.0962574},
    ),
    "5.3": (
        Curve.bezier(
            [(-0.3, 0.8, 0.1), (0.3, 0.15, -0.45), (0, 0, 0.2), (-0.2, 0.1, 0.8), (0.3, 0.8, -0.6)], [1, 2, 0.5, 3, 1]
        ),
        {"curvature": 0.02050859, "body-body": 0.07877779},
    ),
    "5.4": (
        Curve.bezier(
            [(-0.3, 0.8, 0.1), (0.24, 0.15, -0.45), (0, 0, 0.2), (-0.24, 0.12, 0.96), (-0.2, 0.6, 0)],
            [1, 2, 0.5, 2.5, 1],
        ),
        {"curvature": 0.03197655, "end-body": 0.04183302},
    ),
    "5.5": (
        Curve.bezier([(-0.3, 0.8, 0), (0.6, 0.3, 0), (0, 0, 0), (-0.3, 0.2, 0), (-0.15, 0.6, 0)], [1, 1, 2, 3, 1]),
        {"end-body": 0.05575219},
    ),
}


@pytest.mark.parametrize("section", PAPER)
def test_examples_of_the_paper(section):
    curve, table = PAPER[section]
    limits = limits_of(curve.chain)
    assert {cause: limits[cause] for cause in table} == pytest.approx(table, rel=1e-6)
    assert deciding(Contacts(Spine.of(curve.chain)))[0] == min(table, key=table.get)


def test_places_in_the_paper():
    curve, _ = PAPER["5.3"]
    spine = Spine.of(curve.chain)
    contacts = Contacts(spine)
    assert contacts["curvature"].points[0] + spine.origin == pytest.approx(curve.jet(0.706018)[0], abs=1e-4)
    ends = np.array(sorted(map(tuple, contacts["body-body"].points + spine.origin)))
    assert ends == pytest.approx(np.array(sorted(map(tuple, curve.jet([0.102506, 0.952133])[0]))), abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_every_limit_against_brute_force(seed):
    curve = random_curve(seed)
    limits = limits_of(curve.chain)
    for cause, truth in brute_force(curve).items():
        assert_just_below(limits[cause], truth)


@pytest.mark.parametrize("seed", range(8))
def test_contacts_are_real(seed):
    for contact in filter(None, Contacts(Spine.of(random_curve(seed).chain)).values()):
        spokes = contact.touch - contact.points
        assert norm(spokes).max() == pytest.approx(contact.radius, rel=1e-6)
        assert abs(np.sum(spokes * contact.tangents, axis=1)).max() < 1e-6 * contact.radius


@pytest.mark.parametrize("curve", [*map(random_curve, range(8)), helix(2, 24), helix(3, 24, growth=0.02)])
@pytest.mark.parametrize("cause", ["curvature", "body-body", "end-body"])
def test_bounds_alone_never_dismiss_the_true_contact(curve, cause, monkeypatch):
    """Lucky contacts could hide a bound that is too high. Without them, a radius just above the truth must not pass."""
    spine = Spine.of(curve.chain)
    truth = Contacts(spine)[cause]
    if truth is None:
        assert cause != "curvature"
        return
    monkeypatch.setattr(search.Search, "offer", lambda self, contact: None)
    monkeypatch.setattr(search, "HORIZON", truth.radius * (1 + 3 * search.PRECISION) / spine.size)
    monkeypatch.setattr(search, "MAX_DEPTH", 8)
    with pytest.raises(ToleranceError, match="cannot be certified near"):
        if cause == "curvature":
            curvature_limit(spine)
        else:
            (body_limit if cause == "body-body" else end_body_limit)(spine, Discs.of(spine))


@pytest.mark.parametrize("seed", range(8))
def test_symmetries(seed):
    rng = np.random.default_rng(seed)
    chain = random_curve(seed).chain
    expected = limits_of(chain)

    def mapped(function):
        return replace(chain, spans=homogeneous(function(chain.poles), chain.spans[..., 3]))

    rotation = Rotation.from_rotvec(rng.normal(size=3)).as_matrix()
    copies = [chain.reversed(), replace(chain, spans=bernstein.elevate(chain.spans, chain.degree + 4))]
    copies += [mapped(lambda poles, shift=shift: poles @ rotation + shift) for shift in (10.0, 1e6)]
    if chain.closed:
        copies.append(replace(chain, spans=np.roll(chain.spans, rng.integers(1, 13), axis=0)))
    for copy in copies:
        assert limits_of(copy) == pytest.approx(expected, rel=2e-7)
    for scale in (1e-3, 1e4):
        scaled = limits_of(mapped(lambda poles, scale=scale: poles * scale))
        assert {cause: radius / scale for cause, radius in scaled.items()} == pytest.approx(expected, rel=2e-7)


def test_helix_of_fifty_turns():
    limits = limits_of(helix(50, 48).chain)
    assert limits["body-body"] == pytest.approx(helix_clearance(10, 3), rel=1e-6)


@pytest.mark.parametrize("pitch", [0.4, 30])
def test_many_pieces_change_no_limit(pitch):
    """A long spine is searched in widening shells, and a short one in a single pass."""
    rng, angle = np.random.default_rng(5), np.linspace(0, 10 * np.pi, 40)
    points = np.c_[(9 + angle) * np.cos(angle), (9 + angle) * np.sin(angle), pitch * angle / 6]
    chain = Curve.through(points + rng.normal(0, 0.3, points.shape)).chain
    cut = Chain.of(subdivide(chain.spans, 64))
    assert limits_of(cut)["body-body"] == pytest.approx(limits_of(chain)["body-body"], rel=2e-7)
    assert limits_of(cut)["body-body"] < math.inf


@pytest.mark.parametrize("seed", range(8))
def test_the_first_contact_is_the_deciding_one(seed):
    spine = Spine.of(random_curve(seed).chain)
    (cause, contact), (expected_cause, expected) = first_contact(spine), deciding(Contacts(spine))
    assert (cause, contact.radius) == (expected_cause, pytest.approx(expected.radius, rel=2e-7))


def test_steep_helix_has_no_double_normal():
    limits = limits_of(helix(3, 400, radius=1, pitch=30).chain)
    assert limits["body-body"] == math.inf
    assert limits["curvature"] == pytest.approx(1 + (30 / (2 * math.pi)) ** 2, rel=1e-6)


def test_logarithmic_spiral_has_no_double_normal():
    angle = np.linspace(0, 8 * np.pi, 400)
    points = np.exp(0.05 * angle)[:, None] * np.c_[np.cos(angle), np.sin(angle), 0 * angle]
    assert limits_of(Curve.through(points, degree=5).chain)["body-body"] == math.inf


def test_closest_approach_at_a_slight_kink():
    """No chord is normal to either side of the kink at (0, 1), which points at the line y = 0."""
    outline = [(-9, 0), (9, 0), (9, 1.005), (0, 1), (-9, 1.005)]
    points = np.array([(x, y, 0.0) for x, y in outline])
    chain = Chain.of(homogeneous(np.stack([points[:-1], points[1:]], axis=1)))
    assert_just_below(limits_of(chain)["body-body"], 0.5)


def test_both_sides_of_a_curvature_jump():
    """A quadratic spline, whose curvature is greatest just after its knot."""
    poles = homogeneous(np.array([(-9.0, 1, 0), (-1, 0, 0), (1, 0, 0), (2, 3, 0)]))
    curve = Curve(BSpline([0, 0, 0, 0.5, 1, 1, 1], poles, 2))
    for chain in (curve.chain, curve.chain.reversed()):
        assert_just_below(limits_of(chain)["curvature"], brute_force(curve)["curvature"])


def test_reparametrised_parabola_that_stops():
    """(u, u²) with u = t², and with u = (t - 0.3)³: the speed vanishes, but the curvature stays at most 2."""
    nodes, to_bernstein = bernstein.interpolation(6)
    for u in (nodes**2, (nodes - 0.3) ** 3):
        limits = limits_of(Curve.bezier(to_bernstein @ np.c_[u, u**2, 0 * u] + 5).chain)
        assert_just_below(limits["curvature"], 0.5)
        assert limits["corner"] == math.inf


def test_rational_span_of_the_highest_degree():
    rng = np.random.default_rng(3)
    curve = Curve.bezier(rng.uniform(-30, 30, (26, 3)), rng.uniform(0.5, 3, 26))
    limits = limits_of(curve.chain)
    for cause, truth in brute_force(curve).items():
        assert_just_below(limits[cause], truth)
