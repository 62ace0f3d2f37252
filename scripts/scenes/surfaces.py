import math

import FreeCAD as App
import FreeCADGui as Gui
import Part
from FreeCAD import Vector

import tour
from gui import driver


def _shown(shape: Part.Shape, name: str) -> App.DocumentObject:
    obj = tour.show(shape, name, Vector())
    obj.ViewObject.Transparency = 40
    Gui.ActiveDocument.ActiveView.viewIsometric()
    return obj


def _graph(height, name: str) -> App.DocumentObject:
    surface, steps = Part.BSplineSurface(), range(-20, 21, 8)
    surface.interpolate([[Vector(x, y, height(x, y)) for y in steps] for x in steps])
    return _shown(surface.toShape(), name)


def sphere_envelope() -> None:
    panel = _graph(lambda x, y: 4 * math.sin(x / 8) * math.cos(y / 10), "Panel")
    panel.Shape = panel.Shape.cut(Part.makeCylinder(7, 40, Vector(4, 2, -20)))
    driver.run("Envelope_SphereEnvelope", panel)
    driver.click("Radius", "Add")
    driver.type_into("Radius[1]", "7")


def silhouette() -> None:
    driver.run("Envelope_Silhouette", _shown(Part.makeTorus(20, 8), "Ring"))
    driver.type_into("Direction.z", "0.5")


def focal_surface() -> None:
    stretch = App.Matrix()
    stretch.scale(1, 0.85, 0.65)
    driver.run("Envelope_FocalSurface", _shown(Part.makeSphere(20).transformGeometry(stretch), "Ellipsoid"))


def caustic_surface() -> None:
    driver.run(
        "Envelope_CausticSurface", _shown(Part.Sphere().toShape(0, 1.5 * math.pi, -math.pi / 2, 0).scaled(20), "Bowl")
    )
    driver.click("UseReach")
    driver.type_into("Reach", "20")


def circle_family() -> None:
    driver.run("Envelope_CircleFamilyEnvelope", _graph(lambda x, y: 30 - x * x / 25 - y * y / 32, "Dome"))


SCREENSHOTS = (sphere_envelope,)
FIGURES = {"surfaces": (silhouette, focal_surface, caustic_surface, circle_family)}
