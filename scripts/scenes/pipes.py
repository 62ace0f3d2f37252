import FreeCAD as App
import Part

import tour
from gui import driver


def safe_radius() -> None:
    driver.run("Envelope_SafeRadius", tour.knot())


def failure() -> None:
    bend = Part.Arc(App.Vector(30, 0), App.Vector(40, 10), App.Vector(30, 20)).toShape()
    legs = [Part.makeLine((0, 0, 0), (30, 0, 0)), Part.makeLine((28.5, 20, 0), (10, 20, 0))]
    driver.run("Envelope_SafeRadius", Part.show(Part.makeCompound([legs[0], bend, legs[1]]), "Hose"))


SCREENSHOTS = (safe_radius, failure)
