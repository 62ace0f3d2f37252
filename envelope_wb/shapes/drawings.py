"""A planar argument as it was drawn, before anything is decided about its inside."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import compress

from scipy.spatial import cKDTree

from ..formats import keeps_old_edges
from ..geometry.arrays import Array
from ..geometry.splines.chaining import CONFUSION, Opening, end_points, narrowest_opening
from ..geometry.splines.curves import Chain, concatenate
from ..geometry.splines.networks import Web, bridges, loops_among, untangled
from ..notices import mention
from ..texts import marked

_MARKS = marked(
    "Points among the outlines are taken for reference marks, and left out, at {places}. "
    "Select them by themselves if they should count."
)


@dataclass(frozen=True)
class Drawing:
    """The closed chains of each face; the chains, open or closed, that belong to no face; webs; and lone points.

    Ends within the `gap` of each other meet. A point is a chain of no length. `marks` are points that came in one shape
    with edges, and are not among the `chains` until `with_marks` has judged them.
    """

    faces: list[list[Chain]]
    wires: list[Chain]
    gap: float
    webs: list[Web] = field(default_factory=list)
    points: list[Chain] = field(default_factory=list)
    marks: list[Chain] = field(default_factory=list)

    @property
    def curves(self) -> list[Chain]:
        loops, in_webs = ([each for group in groups for each in group] for groups in (self.faces, self.webs))
        return loops + self.wires + in_webs

    @property
    def chains(self) -> list[Chain]:
        return self.curves + self.points

    @property
    def strokes(self) -> list[Chain]:
        return [wire for wire in self.wires if not wire.closed]

    @property
    def loose_ends(self) -> Array:
        """Marks the ends of the strokes that meet no other end or joint."""
        joints = concatenate(self.curves).poles[:, [0, -1]].reshape(-1, 3)
        return cKDTree(joints).query(end_points(self.strokes), [2])[0][:, 0] > max(self.gap, CONFUSION)

    @property
    def opening(self) -> Opening | None:
        """Where its open chains come nearest to being joined."""
        return narrowest_opening(self.strokes, self.loose_ends) if self.strokes else None

    def opened(self) -> Drawing:
        """The same curves without an interior."""
        return replace(self, faces=[], wires=[replace(each, closed=False) for each in self.curves], webs=[])

    def closed_up(self) -> Drawing:
        """With the loops that strokes make where they end on a stroke, as in a 6. The very same if there are none."""
        found = None if keeps_old_edges() or not self.strokes else loops_among(self.strokes, self.gap, anywhere=True)
        return self._with_strokes(*found) if found else self

    def bridged(self) -> Drawing:
        """With a line across each slip."""
        lines = bridges(self.strokes, self.loose_ends) if self.strokes else []
        return self._with_strokes(*untangled(self.strokes + lines, self.gap)) if lines else self

    def with_marks(self) -> Drawing:
        """Its marks as points, but for those within the bounds of its outlines, such as the centres of holes."""
        marks = self.marks
        if marks and (loops := [each for each in self.curves if each.closed]):
            poles, places = concatenate(loops).poles, end_points(marks)[::2]
            low, high = poles.min(axis=(0, 1)) - self.gap, poles.max(axis=(0, 1)) + self.gap
            within = ((low <= places) & (places <= high)).all(axis=1)
            mention(_MARKS, places[within])
            marks = list(compress(marks, ~within))
        return replace(self, points=self.points + marks, marks=[])

    def _with_strokes(self, chains: list[Chain], webs: list[Web]) -> Drawing:
        return replace(self, wires=[wire for wire in self.wires if wire.closed] + chains, webs=self.webs + webs)
