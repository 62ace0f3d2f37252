"""What every planar tool does with its candidate curves: trim, fit and write them as the caller asked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import Part

from ..geometry.regions.faces import build_faces
from ..geometry.regions.trimming import Candidates
from ..geometry.splines.fitting import Fitted
from ..notices import tell
from ..shapes import write
from ..shapes.plane import Plane
from ..texts import tr
from .options import checked_tolerance, flag


@dataclass(frozen=True)
class Output:
    tolerance: float
    arcs: bool

    @classmethod
    def of(cls, tolerance: Any, arcs: Any) -> Output:
        return cls(checked_tolerance(tolerance), flag(arcs, "arcs"))

    def faces(self, candidates: Candidates, plane: Plane) -> Part.Compound:
        return self.faces_and_loops(candidates, plane)[0]

    def faces_and_loops(self, candidates: Candidates, plane: Plane) -> tuple[Part.Compound, Fitted]:
        def written(faces: list[Fitted]) -> tuple[Part.Compound, Fitted]:
            return write.faces(faces, plane), [loop for face in faces for loop in face]

        with plane.located():
            return build_faces(candidates, self.tolerance, written, arcs=self.arcs)


def notice(result: Part.Compound, if_empty: str, /, **values: Any) -> Part.Compound:
    """The result as it is. An empty one is no error, but the user is told why, by a `marked` template."""
    if not result.childShapes():
        tell(tr(if_empty, **values))
    return result
