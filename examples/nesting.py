"""The no-fit regions of a nesting job, spread over the processor's cores.

Run it with a Python that can import FreeCAD and Envelope. Envelope keeps no state between calls, so any executor of
`concurrent.futures` will do. Shapes travel as BREP text, which is the same in every version of FreeCAD.
"""

from concurrent.futures import Executor, ProcessPoolExecutor
from itertools import combinations_with_replacement

import FreeCAD as App
import Part

import envelope_wb as env

TURNS = (0, 90, 180, 270)


def sample_parts() -> dict[str, Part.Shape]:
    """Each lies round its origin, whose positions a no-fit region describes."""
    corners = [(-10, -10), (30, -10), (30, 5), (5, 5), (5, 25), (-10, 25)]
    lobes = Part.BSplineCurve()
    lobes.buildFromPoles([App.Vector(*p) for p in ((28, 0), (2, 4), (-14, 24), (-4, 0), (-14, -24), (2, -4))], True)
    outlines = {
        "bracket": Part.makePolygon([App.Vector(*corner) for corner in corners], True),
        "oval": Part.Wire(Part.Ellipse(App.Vector(), 12, 7).toShape()),
        "trefoil": Part.Wire(lobes.toShape()),
    }
    return {name: Part.Face(outline) for name, outline in outlines.items()}


def from_text(text: str) -> Part.Shape:
    shape = Part.Shape()
    shape.importBrepFromString(text, False)
    return shape


def no_fit_text(fixed: str, moving: str, turn: float) -> str:
    """One worker's job. An `EnvelopeError` reaches the caller with its message and its points."""
    tool = from_text(moving).rotated(App.Vector(), App.Vector(0, 0, 1), turn)
    return env.no_fit(from_text(fixed), tool).exportBrepToString()


def no_fit_regions(parts: dict[str, Part.Shape], executor: Executor) -> dict[tuple[str, str, float], Part.Shape]:
    """For each pair of parts, and each turn of the second: the positions at which it overlaps the first."""
    texts = {name: part.exportBrepToString() for name, part in parts.items()}
    jobs = {
        (fixed, moving, turn): executor.submit(no_fit_text, texts[fixed], texts[moving], turn)
        for fixed, moving in combinations_with_replacement(parts, 2)
        for turn in TURNS
    }
    return {key: from_text(job.result()) for key, job in jobs.items()}


if __name__ == "__main__":
    with ProcessPoolExecutor() as executor:
        regions = no_fit_regions(sample_parts(), executor)
    for (fixed, moving, turn), region in regions.items():
        print(f"The {moving}, turned by {turn}°, overlaps the {fixed} from {region.Area:.0f} mm² of positions")
