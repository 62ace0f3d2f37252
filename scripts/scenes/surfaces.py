import math

import FreeCAD as App
import Part
from FreeCAD import Vector

import tour
from gui import driver


def _tilted(shape: Part.Shape, name: str, transparency: int = 0) -> App.DocumentObject:
    """The pictures look down Z."""
    turned = shape.rotated(Vector(), Vector(0, 0, 1), -25).rotated(Vector(), Vector(1, 0, 0), -60)
    obj = tour.show(Part.Compound([turned]), name, Vector())
    obj.ViewObject.Transparency = transparency
    return obj


def _ellipsoid(y: float, z: float) -> Part.Shape:
    stretch = App.Matrix()
    stretch.scale(1, y, z)
    return Part.makeSphere(20).transformGeometry(stretch)


def sphere_envelope() -> None:
    surface, steps = Part.BSplineSurface(), range(-20, 21, 8)
    surface.interpolate([[Vector(x, y, 4 * math.sin(x / 8) * math.cos(y / 10)) for y in steps] for x in steps])
    panel = surface.toShape().cut(Part.makeCylinder(7, 40, Vector(4, 2, -20)))
    driver.run("Envelope_SphereEnvelope", _tilted(panel, "Panel"))
    driver.click("Radius", "Add")
    driver.type_into("Radius[1]", "7")


def silhouette() -> None:
    driver.run("Envelope_Silhouette", _tilted(Part.makeTorus(20, 8), "Ring", 40))


def focal_surface() -> None:
    driver.run("Envelope_FocalSurface", _tilted(_ellipsoid(0.85, 0.65), "Ellipsoid", 85))


def caustic_surface() -> None:
    bowl = _tilted(Part.Sphere().toShape(0, math.pi, -math.pi / 2, 0).scaled(20), "Bowl")
    driver.run("Envelope_CausticSurface", bowl)
    driver.choose("Side", "Back")
    driver.type_into("Direction.y", "-1.73")


def circle_family() -> None:
    driver.run("Envelope_CircleFamilyEnvelope", _tilted(Part.makeTorus(20, 6), "Ring"))


SCREENSHOTS = (sphere_envelope,)
FIGURES = {"surfaces": (silhouette, focal_surface, caustic_surface, circle_family)}
