import math

import FreeCAD as App
import Part

import tour
from gui import driver

CABLES = {
    "Signal": [(0, 14, 0), (28, 19, 2), (55, 25, 0), (72, 48, -3), (76, 62, 0), (110, 64, 0)],
    "Coolant": [(0, -16, 0), (35, -14, 0), (62, -22, 0), (76, -2, -4), (110, 12, 0)],
    "Power": [(0, 0, 0), (30, 2, 0), (55, 14, 4), (80, 30, 6), (110, 34, 0)],
}


def spline(points: list[tuple[float, float, float]], name: str, closed: bool = False) -> App.DocumentObject:
    curve = Part.BSplineCurve()
    curve.interpolate([App.Vector(*point) for point in points], PeriodicFlag=closed)
    return tour.show(curve.toShape(), name, App.Vector())


def bundle_clearance() -> None:
    driver.run("Envelope_BundleClearance", *(spline(points, name) for name, points in CABLES.items()))
    driver.click("UseRadii")
    driver.type_into("Radii[0]", "3 mm")


def isotopic_polyline() -> None:
    angles = [2 * math.pi * k / 24 for k in range(24)]
    knot = [(math.sin(t) + 2 * math.sin(2 * t), math.cos(t) - 2 * math.cos(2 * t), -math.sin(3 * t)) for t in angles]
    driver.run("Envelope_IsotopicPolyline", spline([(10 * x, 10 * y, 3 * z) for x, y, z in knot], "Trefoil", True))
    driver.type_into("Tolerance", "50 mm")


SCREENSHOTS = (bundle_clearance, isotopic_polyline)
