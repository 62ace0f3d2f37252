import math

import FreeCAD as App
import Part

import envelope_wb as env
from gui import driver

V = App.Vector
ASKEW = App.Placement(V(), App.Rotation(V(1, 0, 0), -60).multiply(App.Rotation(V(0, 0, 1), -25))).Matrix


def show(shape: Part.Shape, name: str) -> App.DocumentObject:
    return Part.show(shape.transformed(ASKEW), name)


def duct() -> list[App.DocumentObject]:
    square = Part.makePolygon([V(x, y) for x, y in ((30, 20), (-30, 20), (-30, -20), (30, -20), (30, 20))])
    return [show(square, "Duct"), show(Part.makeCircle(15, V(10, 0, 45), V(0.3, 0, 1)), "Pipe")]


def developable() -> None:
    driver.run("Envelope_Developable", *duct())


def unrolled() -> None:
    sources = duct()
    transition = env.make_developable(*sources)
    driver.run("Envelope_Unroll", transition)
    for obj in (*sources, transition):
        obj.ViewObject.hide()


def tangent() -> None:
    ball = show(Part.makeSphere(30), "Ball")
    rim = show(Part.makeCircle(24, V(0, 0, 18), V(0, 0, 1), 150, 400), "Rim")
    driver.run("Envelope_TangentDevelopable", ball, rim)


def planes() -> None:
    ways = [V(math.cos(a), math.sin(a), 0.2 * k - 0.3) for k, a in enumerate((-0.3, -0.9, -1.5, -2.1))]
    discs = [Part.Face(Part.Wire(Part.makeCircle(4, V(30 * n.x, 30 * n.y, 0), n))) for n in ways]
    cuts = [Part.Face(Part.Wire(Part.makeCircle(4, V(0, -12, z)))) for z in (-10, 10)]
    driver.run("Envelope_DevelopableFromPlanes", *(show(face, "Plane") for face in discs + cuts))


def guides() -> None:
    ends = [((0, 0, 0), (0, 0, 20)), ((5, 30, 0), (0, 30, 24)), ((40, 10, 20), (10, 15, 0))]
    driver.run("Envelope_DevelopableFromGuides", *(show(Part.makeLine(*pair), "Guide") for pair in ends))


def regression() -> None:
    surface = env.make_developable(
        show(Part.Ellipse(V(), 30, 24).toShape(), "Foot"), show(Part.makeCircle(14, V(0, 0, 25)), "Top")
    )
    driver.run("Envelope_EdgeOfRegression", surface)


SCREENSHOTS = (developable,)
FIGURES = {"developables": (developable, unrolled, tangent, planes, guides, regression)}
