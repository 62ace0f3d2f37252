import Part
from FreeCAD import Vector

import tour
from gui import driver


def implicitize() -> None:
    curve = Part.BSplineCurve()
    curve.interpolate([Vector(*point) for point in [(0, 0), (12, 16), (30, 12), (46, 22), (60, 4)]])
    driver.run("Envelope_Implicitize", tour.show(curve.toShape(), "Spline", Vector()))
    driver.type_into("Degree", "4")
    driver.click("ThroughEnds")
    driver.type_into("Levels", "2")


def implicit_envelope() -> None:
    rays, names = tour.in_order(tour.reflected_rays())
    driver.run("Envelope_ImplicitEnvelope", *((rays, name) for name in names))
    driver.type_into("Band", "0.5")
    driver.click("Domains")


SCREENSHOTS = (implicitize, implicit_envelope)
