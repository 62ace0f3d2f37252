import FreeCAD as App
import Part
from FreeCAD import Vector

import envelope_wb as env
import tour
from gui import driver


def conjugate_profile() -> None:
    """A square that rolls round a circle three times as large as its own."""
    corners = [Vector(*corner) for corner in ((-6, 0), (0, -6), (6, 0), (0, 6), (-6, 0))]
    square = tour.show(Part.Face(Part.makePolygon(corners)), "Square", Vector(20, 0))
    rolling = env.make_rolling_circle(radius=5, base_radius=15)
    driver.run("Envelope_ConjugateProfile", square, rolling)
    rolling.Visibility = False


def gear() -> None:
    driver.run("Envelope_Gear")
    driver.type_into("Teeth", "9")


def cycloidal_disc() -> None:
    pins = [Part.makeCircle(4, App.Rotation(30 * k, 0, 0).multVec(Vector(40, 0))) for k in range(12)]
    tour.show(Part.Compound([Part.Face(Part.Wire(pin)) for pin in pins]), "Pins", Vector(-2, 0))
    driver.run("Envelope_CycloidalDisc")


def disc_cam() -> None:
    tour.show(Part.Face(Part.Wire(Part.makeCircle(5))), "Roller", Vector(0, 25))
    driver.run("Envelope_DiscCam")
    driver.type_into("Table[0].Angle", "80")
    driver.choose("Table[2].Law", "Harmonic")


SCREENSHOTS = (gear, disc_cam)
FIGURES = {"mechanisms": (conjugate_profile, gear, cycloidal_disc, disc_cam)}
