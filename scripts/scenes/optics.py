import FreeCAD as App
import Part
from FreeCAD import Vector

import tour
from gui import driver


def _ellipse() -> App.DocumentObject:
    return tour.show(Part.Ellipse(Vector(), 20, 14).toShape(), "Ellipse", Vector())


def _cup() -> App.DocumentObject:
    return tour.show(Part.makeCircle(20), "Cup", Vector())


def caustic() -> None:
    driver.run("Envelope_Caustic", _cup())
    driver.click("UseSource")
    driver.type_into("Source.x", "-13")
    driver.click("UseReach")
    driver.type_into("Reach", "36")


def nephroid() -> None:
    driver.run("Envelope_Caustic", _cup())


def refraction() -> None:
    driver.run("Envelope_Caustic", tour.show(Part.makeCircle(20, Vector(), Vector(0, 0, 1), 90, 270), "Lens", Vector()))
    driver.click("UseIndex")


def anticaustic() -> None:
    driver.run("Envelope_Anticaustic", _cup())
    driver.click("UseSource")
    driver.type_into("Source.x", "-26")


def evolute() -> None:
    driver.run("Envelope_Evolute", _ellipse())


SCREENSHOTS = (caustic,)
FIGURES = {"optics": (nephroid, refraction, anticaustic, evolute)}
