import Part
from FreeCAD import Vector

import tour
from gui import driver


def implicit_spline() -> None:
    curve = Part.BSplineCurve()
    curve.interpolate([Vector(*point) for point in [(0, 0), (14, 22), (32, 16), (48, 26), (64, 0)]])
    outline = Part.Wire([curve.toShape(), Part.makeLine((64, 0, 0), (0, 0, 0))])
    driver.run("Envelope_ImplicitSpline", tour.show(outline, "Outline", Vector()))
    driver.type_into("Tolerance", "0.05 mm")
    driver.type_into("Levels", "2")
    driver.click("Domains")


SCREENSHOTS = (implicit_spline,)
