"""The main tools on example shapes. scripts/demo runs this; as a macro in FreeCAD, it builds the same document."""

import math
import time
from collections.abc import Callable
from pathlib import Path

import Draft
import FreeCAD as App
import FreeCADGui as Gui
import matplotlib
import Part
from FreeCAD import Vector

import envelope_wb as env

FONT = f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSerif.ttf"  # It comes with FreeCAD. Any TrueType file will do.
PICTURE_SIZE = (1400, 850)
PALE_BLUE, DARK_BLUE = (0.72, 0.82, 0.94), (0.13, 0.29, 0.53)


def lettering() -> App.DocumentObject:
    text = Draft.make_shapestring("Envelope", FONT, 20)
    text.Label = "Lettering"
    text.Placement.Base = Vector(-7, 42)
    text.recompute()
    return _as_source(text)


def flower() -> App.DocumentObject:
    """A wavy spline around a round hole."""
    outline = Part.BSplineCurve()
    outline.buildFromPoles([_polar(3 if k % 3 == 0 else 20, math.tau * k / 15) for k in range(15)], True, 3)
    face = Part.makeFace([Part.Wire(outline.toShape()), Part.Wire(Part.makeCircle(5))], "Part::FaceMakerBullseye")
    return show(face, "Flower", Vector(10, 10))


def nib() -> App.DocumentObject:
    """A slanted ellipse, as of a broad pen."""
    face = Part.Face(Part.Wire(Part.Ellipse(Vector(), 3.5, 1).toShape()))
    face.rotate(Vector(), Vector(0, 0, 1), 40)
    return show(face, "Nib", Vector(30, -10))


def reflected_rays() -> App.DocumentObject:
    """Sunlight from above, reflected in a cup of radius 20. Its envelope is the bright curve seen in coffee."""
    angles = [math.radians(degrees) for degrees in range(-60, 61, 5)]
    starts = [_polar(20, angle - math.pi / 2) for angle in angles]
    rays = [Part.makeLine(start, start + _polar(24, 2 * angle + math.pi / 2)) for start, angle in zip(starts, angles)]
    return show(Part.Compound(rays), "Rays", Vector(60, 17))


def knot() -> App.DocumentObject:
    """A loose overhand knot."""
    angles = [0.45 + 5.3 * k / 15 - math.pi for k in range(16)]
    points = [
        Vector(math.sin(t) + 2 * math.sin(2 * t), math.cos(t) - 2 * math.cos(2 * t), -math.sin(3 * t)) for t in angles
    ]
    spine = Part.BSplineCurve()
    spine.interpolate([point * 6.5 for point in points])
    return show(spine.toShape(), "Knot", Vector(106, 14))


def in_order(source: App.DocumentObject) -> tuple[App.DocumentObject, list[str]]:
    return source, [f"Edge{number + 1}" for number in range(len(source.Shape.Edges))]


def build() -> App.Document:
    document = App.newDocument("Tour")
    env.offset(Part.makeCircle(1), 1)  # Loads numpy and scipy, which would count towards the first time.
    report(env.make_offset, lettering(), distance=1.7)
    report(env.make_minkowski_sum, flower(), nib())
    report(env.make_envelope, in_order(reflected_rays()))
    report(env.make_safe_radius, knot())
    document.recompute()
    return document


def report(make: Callable[..., App.DocumentObject], *sources: object, **options: object) -> None:
    start = time.perf_counter()
    result = make(*sources, **options)
    milliseconds = 1000 * (time.perf_counter() - start)
    if not result.isValid():
        raise RuntimeError(result.getStatusString())
    print(f"{result.Proxy.title:<17} {result.Source[0][0].Label:<10} {milliseconds:4.0f} ms   {figures(result)}")


def figures(result: App.DocumentObject) -> str:
    if hasattr(result, "Description"):
        return result.Description
    shape = result.Shape
    poles = sum(edge.Curve.NbPoles for edge in shape.Edges if isinstance(edge.Curve, Part.BSplineCurve))
    size = f"faces: {len(shape.Faces)}, area: {shape.Area:.3f} mm²" if shape.Faces else f"length: {shape.Length:.3f} mm"
    return f"{size}, edges: {len(shape.Edges)}, poles: {poles}"


def frame(width: int, height: int) -> None:
    """Looks down on the document, so that it nearly fills a picture of this size."""
    view = Gui.ActiveDocument.ActiveView
    view.viewTop()
    view.fitAll()
    box = Part.Compound([Part.getShape(obj) for obj in App.ActiveDocument.Objects if obj.isValid()]).BoundBox
    view.getCameraNode().height = 1.15 * max(box.YLength, box.XLength * height / width)


def main(arguments: list[str]) -> None:
    """Builds the document, and writes it, a STEP file and a picture into a folder."""
    folder = Path(arguments[0])
    folder.mkdir(parents=True, exist_ok=True)
    saved, step, picture = (str(folder / f"tour.{suffix}") for suffix in ("FCStd", "step", "png"))
    document = build()
    Gui.Selection.clearSelection()  # Draft selects what it makes.
    frame(*PICTURE_SIZE)
    Gui.ActiveDocument.ActiveView.saveImage(picture, *PICTURE_SIZE, "White")
    document.saveAs(saved)
    Part.Compound([document.Offset.Shape, document.MinkowskiSum.Shape, document.Envelope.Shape]).exportStep(step)
    print("Wrote", saved, step, picture, sep="\n  ")


def _polar(radius: float, angle: float) -> Vector:
    return Vector(radius * math.cos(angle), radius * math.sin(angle))


def show(shape: Part.Shape, name: str, position: Vector) -> App.DocumentObject:
    source = App.ActiveDocument.addObject("Part::Feature", name)
    source.Shape = shape
    source.Placement.Base = position
    return _as_source(source)


def _as_source(source: App.DocumentObject) -> App.DocumentObject:
    if view := source.ViewObject:
        view.ShapeColor, view.LineColor, view.PointColor, view.LineWidth = PALE_BLUE, DARK_BLUE, DARK_BLUE, 1.5
        view.Deviation, view.AngularDeflection = 0.05, 5
    return source


if __name__ == "__main__":
    build()
