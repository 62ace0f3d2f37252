from math import cos, pi, sin

import FreeCAD as App
import Part
from FreeCAD import Vector

import tour
from gui import driver


def _polygon(name: str, corners: list[tuple[float, float]], at: tuple[float, float] = (0, 0)) -> App.DocumentObject:
    outline = Part.makePolygon([Vector(*corner) for corner in (*corners, corners[0])])
    return tour.show(Part.Face(outline), name, Vector(*at))


def _pocket() -> App.DocumentObject:
    """Two rooms, with a door between them."""
    below = [(0, 0), (22, 0), (22, 11), (27, 11), (27, 3), (42, 3)]
    return _polygon("Pocket", [*below, (42, 28), (27, 22), (27, 16), (22, 16), (22, 30), (0, 30)])


def _triangle(at: tuple[float, float]) -> App.DocumentObject:
    return _polygon("Triangle", [(-3.5, -2), (3.5, -2), (0, 4)], at)


def _spline(name: str, poles: list[tuple[float, float]], closed: bool) -> App.DocumentObject:
    curve = Part.BSplineCurve()
    curve.buildFromPoles([Vector(*pole) for pole in poles], closed, 3)
    return tour.show(Part.Face(Part.Wire(curve.toShape())) if closed else curve.toShape(), name, Vector())


def offset() -> None:
    driver.run("Envelope_Offset", tour.lettering())
    driver.type_into("Distance", "1.7")


def passes() -> None:
    driver.run("Envelope_Offset", _pocket())
    driver.type_into("Distance", "-1.8")
    driver.choose("Output", "Wires")
    driver.type_into("Passes", "9")


def minkowski_sum() -> None:
    driver.run("Envelope_MinkowskiSum", tour.flower(), tour.nib())


def minkowski_difference() -> None:
    driver.run("Envelope_MinkowskiDifference", _pocket(), _triangle((35, 34)))


def no_fit() -> None:
    hook = _polygon("Hook", [(0, 0), (30, 0), (30, 12), (23, 12), (23, 6), (8, 6), (8, 22), (0, 22)])
    driver.run("Envelope_NoFit", hook, _triangle((22, 22)))


def stroke() -> None:
    poles = [(-8, -6), (8, -4), (24, 18), (12, 30), (0, 16), (10, -12), (24, 2), (30, 14), (38, 6)]
    driver.run("Envelope_Stroke", _spline("Path", poles, closed=False), tour.nib())


def morph() -> None:
    start = _polygon("Triangle", [(-9, -6), (9, -6), (0, 10)])
    end = tour.show(Part.Face(Part.Wire(Part.Ellipse(Vector(), 10, 6).toShape())), "Ellipse", Vector(38, 26))
    driver.run("Envelope_Morph", start, end)


def ambiguous() -> None:
    corners = [Vector(sin(0.8 * pi * k), cos(0.8 * pi * k)) * 20 for k in (0, 1, 2, 3, 4, 0)]
    driver.run("Envelope_Offset", tour.show(Part.makePolygon(corners), "Star", Vector()))


def tool_reach() -> None:
    poles = [(0, 0), (20, -2), (44, 0), (46, 30), (30, 32), (29, 10), (13, 12), (16, 32), (-4, 30)]
    driver.run("Envelope_ToolReach", _spline("Cam", poles, closed=True))


def rest_material() -> None:
    driver.run("Envelope_RestMaterial", _pocket())
    driver.type_into("CutterRadius", "6")


SCREENSHOTS = (offset, minkowski_sum, ambiguous)
FIGURES = {
    "planar-tools": (passes, minkowski_sum, minkowski_difference, no_fit, stroke, morph),
    "cutters": (tool_reach, rest_material),
}
