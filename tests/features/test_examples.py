"""The example macros do the jobs that they claim."""

import math
import runpy
from pathlib import Path
from types import SimpleNamespace

import FreeCAD as App
import Part
from pytest import approx

EXAMPLES = Path(__file__).parents[2] / "examples"
PITCH_POINT = App.Vector(12, 0)


def run(name):
    macro = SimpleNamespace(**runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__"))
    assert [obj.Label for obj in macro.document.Objects if obj.State != ["Up-to-date"]] == []
    return macro


def test_the_pocket_is_cut_without_gouging_and_only_its_corners_stay(document):
    macro = run("pocket")
    for passes, radius in ((macro.roughing, 5), (macro.finishing, 2)):
        assert passes.Shape.distToShape(macro.pocket.Shape)[0] == approx(radius, abs=1e-3)
        assert {type(edge.Curve) for edge in passes.Shape.Edges} == {Part.Line, Part.Circle}
    eight_corners = 8 * (1 - math.pi / 4)
    assert macro.corners.Shape.Area == approx(eight_corners * 2**2, abs=0.01)
    # The large cutter rests on the two edges of the neck's mouth, and reaches in by a segment of its disc.
    segment = 5**2 * math.asin(4 / 5) - 4 * 3
    assert macro.rest.Shape.Area == approx(eight_corners * 5**2 + 15 * 8 - 2 * segment, abs=0.05)


def test_the_gears_mesh_with_their_play_as_the_pinion_turns(document):
    macro = run("gear_pair")
    assert all(len(gear.Shape.Solids) == 1 for gear in (macro.pinion, macro.wheel))
    for angle in (0, 11, 200):
        macro.pinion.Placement.Rotation = App.Rotation(App.Vector(0, 0, 1), angle)
        macro.document.recompute()
        pinion, wheel = (
            Part.Compound([edge for edge in outline.Edges if edge.firstVertex().Point.distanceToPoint(PITCH_POINT) < 9])
            for outline in (gear.Base.Shape.transformed(gear.Placement.Matrix) for gear in (macro.pinion, macro.wheel))
        )
        assert pinion.distToShape(wheel)[0] == approx(0.1 / 2 * math.cos(math.radians(20)), abs=2e-3)


def test_the_hose_nearly_touches_itself(document):
    macro = run("hose")
    points = macro.route.Shape.discretize(600)
    closest = min(a.distanceToPoint(b) for a in points[:200] for b in points[400:])
    radius = macro.hose.OuterRadius.Value
    assert 2 * radius == approx(0.99 * closest, rel=1e-3)
    assert macro.hose.Shape.isValid()
    assert macro.hose.Shape.Volume == approx(
        math.pi * (radius**2 - (radius - 1.5) ** 2) * macro.route.Shape.Length, 1e-3
    )
