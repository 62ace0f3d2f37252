"""Swept regions under motions through hundreds or thousands of keys, exact or rounded."""

import brute
import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env
from envelope_wb import formats, motions
from envelope_wb.geometry.sweeps import culling, swept

V, Z = App.Vector, App.Vector(0, 0, 1)
PROFILES = {
    "bar": lambda: d.face(d.rectangle(100, 12, -5, -6)),
    "eye": lambda: d.face(d.circle(9, 90), d.circle(4, 90)),
    "line": lambda: d.polyline((0, 0), (90, 0)),
    "bow": lambda: d.spline([(0, 0), (30, 9), (60, -3), (90, 0)]),
}


def coupler(t):
    """The crank's pin and the coupler's angle, in a four-bar with links of 30, 90, 70 and 100 mm."""
    pin = 30 * np.exp(2j * np.pi * t)
    reach = abs(100 - pin)
    return pin, np.angle(100 - pin) + np.arccos((90**2 + reach**2 - 70**2) / (2 * 90 * reach))


def placements(points, angles, decimals=15):
    rows = np.column_stack([points.real, points.imag, np.degrees(angles)]).round(decimals)
    return [App.Placement(V(x, y), Z, angle) for x, y, angle in rows]


def four_bar(name, count, decimals=15):
    keys = placements(*coupler(np.arange(count) / count), decimals)
    return PROFILES[name]().transformed(keys[0].toMatrix()), motions.through(keys, closed=True)


@pytest.mark.parametrize(("count", "decimals"), [(360, 15), (1000, 4), (10_000, 6)])
def test_fine_keys_sweep_what_the_linkage_does(count, decimals):
    """The eye rides on the rocker's pin, so it sweeps a slot along an arc. The arc's ends are the dead points."""
    result = env.swept_region(*four_bar("eye", count, decimals))
    assert brute.form_fault(result, 1e-3) is None and len(result.Wires) == 1 and len(result.Edges) < 40
    first, last = (np.pi - np.arccos((100**2 + 70**2 - reach**2) / (2 * 100 * 70)) for reach in (120, 60))
    z = np.array([complex(p.x, p.y) for p in result.Wires[0].discretize(2000)]) - 100
    assert abs(z - 70 * np.exp(1j * np.angle(z).clip(first, last))) == approx(9, abs=1e-3)


@pytest.mark.parametrize(("name", "count", "decimals"), [("bar", 1000, 3), ("eye", 150, 2), ("line", 360, 2)])
def test_coarsely_rounded_keys_are_followed_as_they_are(name, count, decimals):
    profile, motion = four_bar(name, count, decimals)
    result = env.swept_region(profile, motion)
    assert brute.form_fault(result, 1e-3) is None
    assert brute.sweep_fault(result, profile, motion, 1e-3, steps=4 * count + 2000) is None


@pytest.mark.parametrize(("name", "count"), [("bar", 120), ("eye", 120), ("line", 240), ("bow", 120)])
def test_culling_drops_branches_and_none_of_the_boundary(name, count, monkeypatch):
    lengths = []

    def measured(pieces, *rest):
        kept = culling.unburied(pieces, *rest)
        lengths.extend(culling.chords_along(each).length.sum() for each in (pieces, kept))
        return kept

    monkeypatch.setattr(swept, "unburied", measured)
    profile, motion = four_bar(name, count, 1)
    culled = env.swept_region(profile, motion)
    with formats.laid_out(formats.Layout(1)):
        whole = env.swept_region(profile, motion)
    before, after = lengths
    assert after < 0.8 * before
    assert d.area(culled) == approx(d.area(whole), abs=3e-4 * whole.Length) and len(culled.Wires) == len(whole.Wires)


@pytest.mark.parametrize(("count", "decimals"), [(90, 15), (700, 6), (150, 2)])
def test_keys_may_repeat_while_the_linkage_rests(count, decimals):
    keys = placements(*coupler(np.linspace(-0.2, 0.9, count).clip(0, 0.7)), decimals)
    profile, motion = PROFILES["bar"]().transformed(keys[0].toMatrix()), motions.through(keys)
    assert brute.sweep_fault(env.swept_region(profile, motion), profile, motion, 1e-3, steps=4000) is None


def test_smoothing_keeps_lines_and_circles():
    t, bar = np.linspace(0, 1, 500), d.rectangle(4, 2, 3, -1)
    eased = t + np.sin(5 * t) / 9
    turning = env.swept_region(bar, motions.through(placements(0 * t, 8 * eased)))
    assert (turning.Area, d.kinds(turning)) == (approx(41 * np.pi), ["Circle"] * 2)
    sliding = env.swept_region(bar, motions.through(placements((3 + 4j) * eased / eased[-1], 0 * t)))
    assert (sliding.Area, d.kinds(sliding)) == (approx(30), ["Line"] * 6)


def test_smoothing_stops_at_a_corner():
    t = np.linspace(0, 1, 300)
    stages = [motions.through(placements(way * (t + t**2) / 2, 0 * t)) for way in (10 + 0j, 5j)]
    result = env.swept_region(d.rectangle(4, 2), motions.sequence(*stages))
    assert (result.Area, d.kinds(result)) == (approx(28 + 20), ["Line"] * 6)


def test_version_one_keeps_its_edges():
    with formats.laid_out(formats.Layout(1)):
        assert len(env.swept_region(*four_bar("line", 200, 2)).Edges) == 19


def test_a_mate_is_cut_through_many_keys():
    profile, motion = four_bar("bar", 2000, 5)
    blank = Part.makeCircle(200)
    left, gone = env.conjugate_profile(profile, motion, blank), env.swept_region(profile, motion)
    assert d.area(left) + d.area(gone) == approx(np.pi * 200**2, abs=1e-3 * gone.Length)


def test_too_much_jitter_names_its_cure():
    keys = placements(*coupler(np.arange(3000) / 3000), 2)
    with pytest.raises(env.InputError, match=r"too much at once.*rounded keys"):
        env.swept_region(d.letters("Envelope" * 2, 10), motions.through(keys))
