import FreeCAD as App
import Part
from api.tools_of_revolution import bilinear, bull, cusped_layers, spline
from FreeCAD import Vector

import envelope_wb as env
from gui import driver

# Pictures are taken from above, so each scene is turned to be seen askew.
ASKEW = App.Placement(Vector(), App.Rotation(Vector(1, 0, 0), -60).multiply(App.Rotation(Vector(0, 0, 1), -30)))


def _show(shape: Part.Shape, name: str) -> App.DocumentObject:
    shown = Part.show(shape, name)
    shown.Placement = ASKEW
    return shown


def _askew(*direction: float) -> Vector:
    return ASKEW.multVec(Vector(*direction))


def tool_envelope() -> None:
    path = _show(spline((0, 0, 0), (16, 7, -9), (32, 2, -22), (44, 6, -38)), "Path")
    axes = {"first_axis": _askew(0, 0, 1), "last_axis": _askew(0.35, -0.1, 1), "axis": _askew(0, 0, 1)}
    driver.run("Envelope_ToolEnvelope", _show(bull(4, 2, 16), "Cutter"), env.make_tilted_motion(path, **axes))
    driver.widget("Time").setValue(driver.widget("Time").maximum())


def face_envelope() -> None:
    plane = _show(bilinear([[(x, y, y) for y in (-9, 9)] for x in (2, 8)]), "Plane")
    driver.run("Envelope_FaceEnvelope", plane, env.make_screw_motion(pitch=31.4, angle=270, axis=_askew(0, 0, 1)))


def solid_envelope() -> None:
    layers = [_show(bilinear(layer), "Layer") for layer in cusped_layers()]
    for layer in layers:
        layer.ViewObject.DisplayMode = "Wireframe"
    driver.run("Envelope_SolidEnvelope", *layers)


SCREENSHOTS = (tool_envelope, face_envelope, solid_envelope)
