import FreeCAD as App
import Part

import tour
from gui import driver


def safe_radius() -> None:
    driver.run("Envelope_SafeRadius", tour.knot())


def failure() -> None:
    bend = Part.Arc(App.Vector(30, 0), App.Vector(40, 10), App.Vector(30, 20)).toShape()
    legs = [Part.makeLine((0, 0, 0), (30, 0, 0)), Part.makeLine((28.5, 20, 0), (10, 20, 0))]
    driver.run("Envelope_SafeRadius", Part.show(Part.Compound([legs[0], bend, legs[1]]), "Hose"))


def pipe() -> None:
    route = [(0, 0, 0), (40, 0, 0), (40, 30, 0), (40, 30, 25), (10, 30, 25), (10, 55, 25), (60, 55, 25)]
    askew = App.Rotation(App.Vector(1, 0, 0), -55).multiply(App.Rotation(App.Vector(0, 0, 1), -40))
    driver.run("Envelope_Pipe", Part.show(Part.makePolygon([askew.multVec(App.Vector(*p)) for p in route]), "Route"))
    driver.type_into("Radius", "5 mm")
    driver.click("UseWall")
    driver.type_into("Wall", "1 mm")
    driver.click("UseBend")
    driver.type_into("Bend", "10 mm")


def canal() -> None:
    curve = Part.BSplineCurve()
    curve.interpolate([App.Vector(*p) for p in [(0, 0, 0), (25, 8, 5), (35, 35, 0), (55, 50, -5), (85, 45, 0)]])
    driver.run("Envelope_Canal", Part.show(curve.toShape(), "Spine"))
    for number, radius in enumerate(("2 mm", "5 mm", "14 mm")):
        driver.type_into(f"Radii[{number}]", radius)


SCREENSHOTS = (safe_radius, failure, pipe, canal)
