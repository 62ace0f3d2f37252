"""The kinds of field that motions, and the tools that use them, are described with."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import FreeCAD as App

import envelope_wb

from ..errors import InputError
from ..texts import tr
from . import links
from .fields import GAP, Boolean, Geometry, Lengths, Number, Point

if TYPE_CHECKING:
    from ..shapes.rigs import Rig


def is_motion(obj: App.DocumentObject) -> bool:
    """Whether it is a motion, or a Link to one."""
    return hasattr(getattr(obj.getLinkedObject(True), "Proxy", None), "rig")


def rig_of(obj: App.DocumentObject) -> Rig:
    """That of a motion. A Link carries it along with its drawing."""
    from ..shapes.sources import placement

    motion = obj.getLinkedObject(True)
    rig: Rig = motion.Proxy.rig(motion)
    return rig if motion == obj else rig.placed(placement(obj) * placement(motion).inverse())


@dataclass(frozen=True, kw_only=True)
class MotionOrPath(Geometry):
    """A motion object, or else the edges of a path to move along. `moves` is the input that makes the motion."""

    moves: Geometry
    reversible: bool = True

    @property
    def turning(self) -> Boolean:
        return Boolean("Turning", "Turns with the path, and pivots at its corners")

    @property
    def properties(self) -> dict[str, str]:
        return super().properties | self.turning.properties

    def is_path(self, obj: App.DocumentObject) -> bool:
        return not any(is_motion(owner) for owner, _ in self.picks(obj))

    def read(self, obj: App.DocumentObject) -> Any:
        if self.is_path(obj):
            return envelope_wb.motions.along(super().read(obj), turning=self.turning.read(obj), gap=GAP.read(obj))
        motion, *others = dict.fromkeys(owner for owner, _ in self.picks(obj))
        if others:
            raise InputError(
                tr("The {noun} must be one motion, or a path. To use several, combine them first.", noun=tr(self.noun))
            )
        return rig_of(motion).motion


@dataclass(frozen=True)
class Objects(Geometry):
    """Whole objects, in the order of picking. To pick an edge of one is to pick all of it."""

    takes_all = True

    def read(self, obj: App.DocumentObject) -> list[Any]:
        return [links.as_written([pick]) for pick in links.whole_objects(self._present(self.picks(obj)))]


@dataclass(frozen=True, kw_only=True)
class Rider(Geometry):
    """Shapes to watch while a motion plays. Its link is no dependency, so changing them recomputes nothing."""

    default: tuple[()] = ()

    property_type = "App::PropertyLinkSubListHidden"
    only_shown = True

    def install(self, obj: App.DocumentObject, group: str) -> None:
        super().install(obj, group)
        obj.setPropertyStatus(self.name, "Output")

    def checked(self, value: Any) -> list[links.Pick]:
        return links.picks(value)


@dataclass(frozen=True, kw_only=True)
class Winding(Number):
    """An angle in degrees, of any number of turns."""

    step: float = 15.0

    unit = "deg"


@dataclass(frozen=True, kw_only=True)
class Direction(Point):
    """A vector of any length, in global coordinates."""

    property_type = "App::PropertyVector"
    coordinate = Number


@dataclass(frozen=True, kw_only=True)
class Times(Lengths):
    """A list of times from 0 to 1."""

    step: float = 0.05

    @property
    def item(self) -> Any:
        return Number(self.name, self.tip, caption=self.caption, minimum=0.0, maximum=1.0, step=self.step)
