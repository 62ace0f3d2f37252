"""Cutter envelopes and the motions for them, against closed forms and brute force."""

import pickle
from collections import Counter
from math import pi, radians

import FreeCAD as App
import numpy as np
import Part
import pytest
from api.tools_of_revolution import TOOLS, Judge, bull, five_axis, probes, spline
from FreeCAD import Vector
from pytest import approx

import envelope_wb as env
from envelope_wb import motions
from envelope_wb.notices import collected

WAVE = ((0, 0, 0), (20, 8, -4), (40, 0, 3), (60, 10, 0))
ONE_PROBE = [(0.31, 0.43)]


def solid(tool, motion, **options):
    result = env.tool_envelope(tool, motion, **options)
    assert result.ShapeType == "Solid" and result.isValid()
    assert result.getTolerance(1) <= 1e-6
    return result


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_a_ball_along_a_path_is_the_pipe(tolerance):
    path = spline(*WAVE)
    result = solid(Part.makeSphere(2), path, tolerance=tolerance)
    assert [path.distToShape(Part.Vertex(p))[0] for p in probes(result)] == approx(
        [2] * 2 * len(result.Faces), abs=tolerance
    )
    assert result.Volume == approx(4 * pi * path.Length + 32 * pi / 3, rel=1e-3)


def test_a_ball_passes_straight_down_and_closes_a_ring():
    ring = motions.along(Part.makeCircle(10, Vector(0, 0, 10), Vector(0, 1, 0)), origin=(0, 0, 0))
    assert solid(Part.makeSphere(2), ring).Volume == approx(2 * pi * 10 * 4 * pi, rel=1e-3)


def test_a_cylinder_leaves_the_offset_of_its_axis_surface():
    # Its axis sweeps the helicoid z = 10 θ.
    tool = Part.makeCylinder(1, 10, Vector(5, 0, 0), Vector(1, 0, 0))
    result = env.tool_envelope(tool, motions.screw(20 * pi, 90), ends=False, tolerance=1e-5)
    u, t = np.linspace(5.5, 14.5, 3)[:, None], np.linspace(0.1, 1.4, 3)
    axis = np.stack(np.broadcast_arrays(u * np.cos(t), u * np.sin(t), 10 * t), -1)
    normal = np.stack(np.broadcast_arrays(10 * np.sin(t), -10 * np.cos(t), u), -1) / np.hypot(10, u)[..., None]
    for point in np.array([axis + normal, axis - normal]).reshape(-1, 3):
        assert result.distToShape(Part.Vertex(Vector(*point)))[0] < 1e-5


@pytest.mark.parametrize(
    ("vector", "volume"),
    [((20, 0, 0), 20 * 72), ((0, 0, -9), 9 * 9 * pi), ((12, 16, -5), 20 * 72 + 5 * 9 * pi), ((0, 0, 0), 0)],
)
def test_a_flat_end_sweeps_its_shadow(vector, volume):
    assert solid(bull(3, 0, 12), motions.translation(vector)).Volume == approx(108 * pi + volume, rel=2e-4)


@pytest.mark.parametrize("name", TOOLS)
def test_each_tool_touches_its_envelope_and_never_passes_it(name):
    tool = TOOLS[name]()
    judge = Judge(tool, five_axis)
    assert max(abs(judge.approaches(p).min()) for p in probes(solid(tool, five_axis), ONE_PROBE)) < 1e-3


def kinds(shape):
    return Counter(type(face.Surface).__name__ for face in shape.Faces)


def crosses(tool, motion):
    with collected() as notices:
        result = env.tool_envelope(tool, motion)
    assert bool(notices) == (not result.Solids)
    return bool(notices)


def misses(tool, motion, excess, tolerance):
    """For probes on the envelope, how far `excess` (r, z) is from zero at the best time when it is stationary."""
    with collected():
        faces = env.tool_envelope(tool, motion, ends=False, tolerance=tolerance)
    undone = np.array([np.reshape(motion(t).inverse().Matrix.A[:12], (3, 4)) for t in np.linspace(-0.02, 1, 5001)])
    x, y, z = np.moveaxis(undone @ np.array([[*p, 1] for p in probes(faces)]).T, 1, 0)
    values = excess(np.hypot(x, y), z)
    before, here, after = values[:-2], values[1:-1], values[2:]
    with np.errstate(all="ignore"):
        peaks = abs(here - (after - before) ** 2 / (8 * (after - 2 * here + before)))
    return np.where((after - here) * (here - before) < 0, peaks, np.inf).min(axis=0)


@pytest.mark.parametrize("lean", [0, 2])
def test_a_toroidal_end_dives_from_level_to_the_finest_tolerance(lean):
    def dive(t):
        return App.Placement(Vector(30 * t, 0, -9 * t * t), App.Rotation(Vector(1, 0, 0), lean * t))

    def from_end(r, z):
        return np.where(z < 1, np.hypot(np.maximum(r - 2, 0), z - 1) - 1, np.nan)

    found = misses(bull(3, 1, 12), dive, from_end, 1e-6)
    assert (found < 1e-6).sum() == (found < 1e-2).sum() >= 6


def test_a_cylinder_may_pivot_about_a_point_of_its_axis_for_an_instant():
    def tumble(t):
        return App.Placement(Vector(0, 4 * (t - 0.4) ** 2, 0), App.Rotation(Vector(0, 1, 0), 40 * t), Vector(0, 0, 3))

    found = misses(bull(3, 0, 12), tumble, lambda r, z: np.where((z > 0) & (z < 12), r - 3, np.nan), 1e-3)
    assert (found < 1e-3).sum() == (found < 1e-2).sum() >= 32


def test_exact_faces_and_edges_come_as_such():
    slot = solid(bull(3, 0, 12), motions.translation((20, 0, 0)))
    assert set(kinds(slot)) == {"Plane", "Cylinder"} and slot.Volume == approx(108 * pi + 1440, rel=1e-9)
    assert {type(edge.Curve) for edge in slot.Edges} == {Part.Line, Part.Circle}
    assert kinds(solid(Part.makeSphere(2), motions.rotation(90, centre=(9, 0, 0)))) == {"Toroid": 2, "Sphere": 2}
    drilled = solid(Part.makeCone(0, 4, 8), motions.screw(-3, 720))
    assert kinds(drilled) == {"Cone": 1, "Cylinder": 1, "Plane": 1}
    assert drilled.Volume == approx(16 * pi * (6 + 8 / 3), rel=1e-9)


def test_a_joint_that_is_not_quite_smooth_leaves_no_gap():
    path = Part.makePolygon([Vector(), Vector(20, 0, -5), Vector(40, 2e-4, -10)])
    assert solid(bull(3, 0, 12), path).Volume == approx(108 * pi + 40 * 72 + 90 * pi, rel=1e-4)


@pytest.mark.parametrize(("rise", "expected"), [(3.998, True), (4.002, False)])
def test_tracks_that_barely_overlap_are_found(rise, expected):
    def loop(t):
        """It passes over itself once, at right angles, where s is ±1 and both passes are level."""
        s = 3.1 * t - 1.47
        return App.Placement(Vector(60 * s * s, 60 * (s**3 - s), rise * (3 * s - s**3) / 4), App.Rotation())

    assert crosses(Part.makeSphere(2), loop) == expected


@pytest.mark.parametrize(("radius", "expected"), [(1.98, True), (2.02, False)])
def test_a_brief_bend_that_is_barely_too_tight_is_found(radius, expected):
    def parabola(t):
        x = 13 * t - 5.3
        return App.Placement(Vector(x, 0, 0) + Vector(0, 0.6, 0.8) * (x * x / (2 * radius)), App.Rotation())

    assert crosses(Part.makeSphere(2), parabola) == expected


def test_a_placed_tool_gives_the_placed_envelope():
    frame = App.Placement(Vector(500, -200, 90), Vector(1, 2, 3), 70)
    tool, ramp = bull(3, 1, 12), Vector(20, 0, -6)
    upright = solid(tool, motions.translation(ramp))
    tool.Placement = frame
    placed = solid(tool, motions.translation(frame.Rotation.multVec(ramp)))
    assert placed.Volume == approx(upright.Volume, rel=1e-4)
    assert placed.BoundBox.isInside(frame.multVec(upright.CenterOfMass))


def test_a_ring_tool_and_one_of_spline_faces():
    assert solid(Part.makeTorus(5, 1), motions.translation((0, 0, 8))).Volume == approx(10 * pi * (pi + 16), rel=1e-3)
    assert solid(bull(3, 0, 12).toNurbs(), motions.translation((20, 0, 0))).Volume == approx(108 * pi + 1440, rel=1e-3)


@pytest.mark.parametrize(
    "motion",
    [
        motions.along(Part.makePolygon([Vector(), Vector(20, 0, 0), Vector(20, 20, 3)])),
        motions.rotation(120, centre=(2, 0, 0)),
        motions.screw(5, 500, centre=(15, 0, 0)),
    ],
    ids=["corner", "fold", "overlap"],
)
def test_an_envelope_that_crosses_itself_comes_as_faces(motion):
    with collected() as notices:
        result = env.tool_envelope(bull(3, 3, 12), motion)
    assert result.Faces and not result.Solids and result.isValid() and "crosses itself" in notices[0]


def test_a_corner_has_its_wedge_of_the_tool():
    corner = motions.along(Part.makePolygon([Vector(), Vector(20, 0, 0), Vector(20, 20, 0)]))
    with collected():
        result = env.tool_envelope(Part.makeSphere(2), corner, ends=False)
    assert result.Area == approx(4 * pi * 40 + 4 * pi, rel=1e-3)


@pytest.mark.parametrize(
    ("tool", "motion", "complaint"),
    [
        (Part.makeBox(1, 2, 3), motions.rotation(), "not turned about"),
        (Part.makeCylinder(3, 5, Vector(), Vector(0, 0, 1), 200), motions.rotation(), "not turned about"),
        (Part.makeSphere(3).cut(Part.makeSphere(1)), motions.rotation(), "cavity"),
        (Part.makeCircle(3), motions.rotation(), "one solid"),
        (Part.makeSphere(3), motions.scaling(2), "scales or shears"),
    ],
)
def test_what_is_no_cutter_is_refused(tool, motion, complaint):
    with pytest.raises(env.InputError, match=complaint):
        env.tool_envelope(tool, motion)


def test_a_screw_advances_by_its_pitch():
    assert tuple(motions.screw(8, 450, centre=(1, 0, 0))(1).multVec(Vector(3, 0, 0))) == approx((1, 2, 10))


def test_a_tilted_motion_keeps_to_its_path_and_its_axis():
    path, guide = Part.makeLine((0, 0, 0), (10, 0, 0)), Part.makeLine((0, -5, 5), (10, 5, 5))
    for axes in (guide, [(0, -1, 1), (0, 1, 1)]):
        motion = pickle.loads(pickle.dumps(motions.tilted(path, axes, origin=(1, 1, 1))))
        assert tuple(motion(0.25).multVec(Vector(1, 1, 1))) == approx((2.5, 0, 0))
        assert motion(0.25).Rotation.multVec(Vector(0, 0, 1)).getAngle(Vector(0, -1, 2)) < 1e-7


def test_a_tool_axis_may_go_right_round_but_not_flip():
    path = Part.makeLine((0, 0, 0), (10, 0, 0))
    motion = motions.tilted(path, [(0, 0, 1), (0, 1, 0), (0, 0, -1), (0, -1, 0), (0, 0, 1)])
    steps = np.array([(motion(t + 0.01) * motion(t).inverse()).Rotation.Angle for t in np.arange(99) / 100])
    assert np.minimum(steps, 2 * pi - steps).max() < radians(10)  # FreeCAD 1.0 may give the long way round.
    with pytest.raises(env.InputError, match="flips over"):
        motions.tilted(path, [(0, 0, 1), (0, 0, -1)])


def test_the_solid_cuts_stock():
    track, stock = solid(bull(3, 3, 12), motions.translation((40, 0, 0))), Part.makeBox(20, 20, 9, Vector(10, -10, -4))
    assert stock.Volume - stock.cut(track).Volume == approx(20 * (4.5 * pi + 12), rel=1e-3)


def test_a_tool_that_stays_normal_to_a_surface_may_twist_either_way():
    def finishing(t):
        x, y = 60 * t - 27, 9 * np.sin(2.5 * t)
        normal = Vector(x / 200 - y / 900, y / 75 - x / 900, 1)
        return App.Placement(
            Vector(x, y, x * y / 900 - x * x / 400 - y * y / 150), App.Rotation(Vector(0, 0, 1), normal)
        )

    tool = bull(3, 1, 12)
    with collected():
        faces = env.tool_envelope(tool, finishing)
    judge = Judge(tool, finishing)
    assert max(judge.approaches(p).min() for p in probes(faces, ONE_PROBE)) < 1e-3
    for t in (0.1, 0.48, 0.5, 0.9):
        assert faces.distToShape(Part.Vertex(finishing(t).multVec(Vector(0, 3, 6))))[0] < 0.2


def test_a_cylinder_may_pivot_about_its_very_end():
    def tumble(t):
        return App.Placement(Vector(0, 20 * (t - 0.4) ** 2, 0), App.Rotation(Vector(0, 1, 0), 40 * t))

    found = misses(bull(3, 0, 12), tumble, lambda r, z: np.where((z > 0) & (z < 12), r - 3, np.nan), 1e-6)
    assert (found < 1e-6).sum() == (found < 1e-3).sum() >= 16


def test_a_toroidal_end_grazes_level_in_a_bend():
    def terrace(t):
        return App.Placement(Vector(50 * t, 6 * t * t, -14 * (t - 0.45) ** 3), App.Rotation())

    tool = bull(3, 1, 12)
    judge = Judge(tool, terrace)
    assert max(abs(judge.approaches(p).min()) for p in probes(solid(tool, terrace, tolerance=1e-4), ONE_PROBE)) < 1e-4


def test_a_small_tool_turns_far_from_the_origin():
    tool, swing = bull(0.08, 0, 0.22), motions.rotation(100, axis=(0.5, 0, 1))
    frame = App.Placement(Vector(3000, -2100, 1200), Vector(1, 2, 0.5), 67)
    with collected():
        near = env.tool_envelope(tool, swing, tolerance=1e-4)
        tool.Placement = frame
        far = env.tool_envelope(tool, motions.compose(frame.inverse(), swing, frame), tolerance=1e-4)
    assert far.Area == approx(near.Area, rel=1e-3)


@pytest.mark.parametrize("tolerance", [1e-3, 1e11])
def test_occ_finds_all_of_a_torus_at_any_tolerance(tolerance):
    ring = Part.Compound(solid(Part.makeSphere(2), motions.rotation(centre=(9, 0, 0)), tolerance=tolerance).Faces)
    for v in np.arange(0.2, 2 * pi, 0.7):
        assert ring.distToShape(Part.Vertex(9, 9 + 2 * np.cos(v), 2 * np.sin(v)))[0] < 1e-7


def test_a_ramp_may_be_all_but_along_an_axis():
    along, askew = (solid(bull(4, 1.2, 11), motions.translation((30, y, -9)), tolerance=1e-4) for y in (0, -0.005))
    assert askew.Volume == approx(along.Volume, rel=1e-4)
