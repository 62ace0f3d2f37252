import FreeCAD as App
import Part
from FreeCAD import Vector

import tour
from gui import driver


def _spline(name: str) -> App.DocumentObject:
    curve = Part.BSplineCurve()
    curve.buildFromPoles([Vector(*pole) for pole in [(0, 0), (6, 30), (26, 24), (30, -6), (50, 14)]], False, 3)
    return tour.show(curve.toShape(), name, Vector())


def _enter(name: str, values: list[float]) -> None:
    while len(getattr(App.ActiveDocument.ActiveObject, name)) < len(values):
        driver.click(name, "Add")
    for number, value in enumerate(values):
        driver.type_into(f"{name}[{number}]", str(value))


def circle_envelope() -> None:
    driver.run("Envelope_CircleEnvelope", _spline("Spine"))
    _enter("Radii", [0, 4, 6, 2, 8])


def tolerance_zone() -> None:
    outline = Part.makePolygon([Vector(*corner) for corner in [(-2, -1), (2, -1), (2, 1), (-2, 1), (-2, -1)]])
    driver.run("Envelope_ToleranceZone", _spline("Spline"), tour.show(Part.Face(outline), "Zone", Vector(44, 26)))
    _enter("Scales", [0, 1, 3, 1, 1])


SCREENSHOTS = (circle_envelope, tolerance_zone)
