"""Motions as document objects, and the swept region that uses them."""

from math import pi

import FreeCAD as App
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from pytest import approx

import envelope_wb as env
from envelope_wb.features.motions import performance
from envelope_wb.shapes.motions import read_motion
from features.samples import add, add_circle, add_line, add_rectangle, bounds

TIMES = np.linspace(0, 1, 13)
TILT = App.Placement(Vector(3, -2, 7), Vector(1, 2, 3), 50)
ABOUT = {"centre": (1, 2, 3), "axis": (1, -2, 2)}


def assert_same(obj, motion):
    assert obj.isValid(), obj.getStatusString()
    assert obj.Shape.isValid()
    assert read_motion(obj)[0](TIMES) == approx(read_motion(motion)[0](TIMES), abs=1e-11)


@pytest.mark.parametrize(
    ("kind", "motion"),
    [
        ("outside", lambda: env.motions.circle_on_circle(2, 7, (-20, 800), contact=30, **ABOUT)),
        ("inside", lambda: env.motions.circle_on_circle(2, 7, (-20, 800), contact=30, inside=True, **ABOUT)),
        ("rack", lambda: env.motions.line_on_circle(7, (-20, 800), contact=30, **ABOUT)),
    ],
)
def test_a_rolling_circle_is_the_motion_of_the_same_name(document, kind, motion):
    options = {"radius": 2, "base_radius": 7, "angle": 800, "start_angle": -20, "contact": 30}
    assert_same(env.make_rolling_circle(kind=kind, **options, **ABOUT), motion())


def test_the_drawing_of_a_wheel_is_its_cycloid(document):
    wheel = env.make_rolling_circle(kind="wheel", radius=3)
    assert_same(wheel, env.motions.circle_on_line(3))
    assert wheel.Shape.Edges[0].Length == approx(8 * 3, rel=1e-5)


def test_the_other_objects_are_their_motions(document):
    circle, road = add_circle(document, 2, (0, 2, 0)), add_line(document, (-3, 0, 0), (9, 0, 0))
    turn, roll = env.make_rotation_motion(angle=-500, **ABOUT), env.make_rolling_motion(circle, road)
    assert_same(turn, env.motions.rotation(-500, **ABOUT))
    assert_same(roll, env.motions.circle_on_line(2, 9))
    assert_same(env.make_path_motion(circle, turning=True), env.motions.rotation(centre=(0, 2)))
    assert_same(env.make_key_motion([road, (circle, "Edge1")]), env.motions.translation((0, 2)))
    assert_same(env.make_scaling_motion(factor=1, stretch=3, direction=90), env.motions.scaling((1, 3)))
    assert_same(env.make_combined_motion([turn, roll]), env.motions.compose(turn, roll))
    backwards = env.motions.inverse(env.motions.sequence(roll, turn))
    assert_same(env.make_combined_motion([roll, turn], timing="sequence", inverse=True), backwards)


def test_a_motion_goes_with_its_placement_and_stays_in_a_part(document):
    turn = env.make_rotation_motion()
    turn.Placement = TILT
    document.recompute()
    assert_same(turn, env.motions.rotation(90, centre=TILT.Base, axis=TILT.Rotation.multVec(Vector(0, 0, 1))))
    part = document.addObject("App::Part")
    part.Placement = App.Placement(Vector(5, 5, 0), Vector(0, 0, 1), 70)
    part.addObject(turn)
    document.recompute()
    start, end = (vertex.Point for vertex in Part.getShape(part, f"{turn.Name}.").Edges[0].Vertexes)
    assert turn.Proxy.motion(turn)(1).multVec(start).distanceToPoint(end) < 1e-9


def test_keys_need_no_shape_and_say_when_nothing_moves(document):
    keys = [document.addObject("App::Part") for _ in range(2)]
    motion = env.make_key_motion(keys)
    assert "Nothing moves" in motion.Notice
    keys[1].Placement = TILT
    document.recompute()
    assert motion.Notice == ""
    assert_same(motion, env.motions.through([App.Placement(), TILT]))


def test_a_key_stands_where_its_containers_put_it(document):
    outer = document.addObject("App::Part")
    inner = outer.newObject("App::Part", "Inner")
    outer.Placement, inner.Placement = TILT, App.Placement(Vector(4, 0, 1), Vector(0, 0, 1), 30)
    plane = inner.Origin.OriginFeatures[3]
    motion = env.make_key_motion([outer, plane])
    assert_same(motion, env.motions.through([TILT, TILT * inner.Placement]))


def test_regions_follow_the_motion_that_they_share(document):
    turn = env.make_rotation_motion(angle=90)
    discs = [add_circle(document, 1, (x, 0, 0)) for x in (5, 10)]
    regions = [env.make_swept_region(disc, turn) for disc in discs]
    assert [region.Shape.Area for region in regions] == approx([6 * pi, 11 * pi], abs=0.02)
    turn.Angle = 180
    document.recompute()
    assert [region.Shape.Area for region in regions] == approx([11 * pi, 21 * pi], abs=0.02)
    assert env.swept_region(discs[0], turn).Area == approx(11 * pi, abs=0.02)
    assert len(performance(turn)[1]) == len(discs) + 1


def test_a_region_takes_a_path_for_its_motion(document):
    arc = add(document, Part.makeCircle(20, Vector(0, 20), Vector(0, 0, 1), -90, 0))
    region = env.make_swept_region(add_rectangle(document, 2, 4), arc)
    assert bounds(region.Shape) == approx((0, 0, 0, 22, 24, 0), abs=2e-3)
    region.Turning = True
    document.recompute()
    assert bounds(region.Shape) == approx((0, 0, 0, np.hypot(2, 20), 22, 0), abs=2e-3)


def test_a_rider_is_no_dependency(document):
    disc, other = add_circle(document, 1, (5, 0, 0)), add_circle(document, 2)
    turn = env.make_rotation_motion(other)
    region = env.make_swept_region(disc, turn)
    assert performance(turn)[1][0].Length == approx(4 * pi)
    turn.Rider = [(disc, "")]
    assert turn.State == ["Up-to-date"]
    turn.Rider = [(other, "")]
    document.removeObject(other.Name)
    turn.touch()
    document.recompute()
    assert turn.State == region.State == ["Up-to-date"]
    assert performance(turn)[1][0].Length == approx(2 * pi)


def test_what_is_no_motion_is_named(document):
    disc, turn = add_circle(document, 1), env.make_rotation_motion()
    assert "'Circle' is not a motion" in env.make_combined_motion([turn, disc]).getStatusString()
    assert "one motion" in env.make_swept_region(disc, [turn, env.make_rotation_motion()]).getStatusString()
    with pytest.raises(env.InputError, match="'Circle' is not a motion"):
        env.swept_region(disc, disc)


def test_a_link_carries_a_motion_to_another_place(document):
    link = document.addObject("App::Link", "Link")
    link.LinkedObject, link.Placement.Base = env.make_rotation_motion(angle=90), Vector(20, 0, 0)
    document.recompute()
    for motion in (link, env.make_combined_motion([link, env.make_scaling_motion(factor=1)])):
        swept = env.make_swept_region(add_circle(document, 1), motion)
        assert bounds(swept.Shape) == approx((-1, -21, 0, 21, 1, 0), abs=2e-3)


def test_each_copy_in_a_link_array_is_a_key(document):
    array = document.addObject("App::Link", "Array")
    array.LinkedObject, array.ElementCount = add_circle(document, 1), 2
    array.ElementList[1].Placement = TILT
    document.recompute()
    motion = env.make_key_motion((array, ("0.Edge1", "0.Vertex1", "1.")))
    assert_same(motion, env.motions.through([App.Placement(), TILT]))
