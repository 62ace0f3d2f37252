"""What curves fill, whichever way they run and however they cross: by their winding, or as all that they enclose."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Array, cyclic_next, indices, marked, run_ends, run_starts, unit
from .arrangement import Arrangement, arrange
from .region import Region
from .spans import Spans, concatenate, lines
from .trimming import Candidates, bearings, boundary_loops, cycles

# Marks the points that are filled, as `Candidates.covers` does.
Test = Callable[[Array, float], Array]

# Which numbers of turns round a point fill it.
WINDING_RULES: dict[str, Callable[[Array], Array]] = {
    "evenodd": lambda turns: turns % 2 != 0,
    "nonzero": lambda turns: turns != 0,
    "positive": lambda turns: turns > 0,
}


def wound(loops: Region, rule: str, snap: float) -> Region:
    """What closed chains fill by one of the `WINDING_RULES`. A loop that was drawn twice counts once."""
    arrangement = arrange(loops.curves, snap, loops.chords)
    counts = _first_copies(arrangement, loops)

    def covers(points: Array, precision: float) -> Array:
        point, loop, turns = loops.windings(points, precision)
        return WINDING_RULES[rule](np.bincount(point, turns * counts[loop], len(points)))

    return bounded(loops.curves, arrangement, covers, apart=True)


def enclosed(curves: Spans, snap: float) -> Region:
    """All that cannot be reached from far away without crossing a curve."""
    arrangement = arrange(curves, snap)
    cells = _cells(curves, arrangement)
    outsides = cells.areas() > 0

    def covers(points: Array, precision: float) -> Array:
        point, cell, _ = cells.windings(points, precision)
        return marked(len(points), point[outsides[cell]])

    return bounded(curves, arrangement, covers, apart=True)


def bounded(curves: Spans, arrangement: Arrangement, covers: Test, apart: bool = False) -> Region:
    """A set whose boundary lies on arranged curves. If `apart`, parts that touch in a point get a loop each."""
    both, doubled = _both_ways(curves, arrangement)
    test: Test = (lambda points, precision: ~covers(points, precision)) if apart else covers
    paths = boundary_loops(doubled, Candidates(both, test, backed=False)).paths
    region = Region(both.between(paths.index, *paths.t), paths.path, paths.closed)
    return region.reversed(region.closed & apart)


def closed_by_lines(drawn: Region) -> Region:
    """Each open chain with a line from its end back to its start."""
    start, end = drawn.chain_ends
    gaping = indices(~drawn.closed & (start != end))
    return drawn.closed_by(lines(end[gaping], start[gaping]), gaping)


def extensions(drawn: Region, length: float) -> Spans:
    """Lines that go straight on from the ends of the open chains, and so reach what those just fall short of."""
    tips = np.array([run_starts(drawn.chain), run_ends(drawn.chain)]) & ~drawn.closed[drawn.chain] & (length > 0)
    points, outwards = drawn.curves.ends[tips], (unit(drawn.curves.end_headings) * [[-1], [1]])[tips]
    return lines(points, points + length * outwards)


def _both_ways(curves: Spans, arrangement: Arrangement) -> tuple[Spans, Arrangement]:
    """Every fragment, and after all those the same backwards."""
    both, (index, t, node) = (
        concatenate([curves, curves.reversed()]),
        (arrangement.index, arrangement.t, arrangement.node),
    )
    return both, replace(
        arrangement,
        curves=both,
        index=np.concatenate([index, index + len(curves)]),
        t=np.hstack([t, 1 - t[::-1]]),
        node=np.hstack([node, node[::-1]]),
        dives=np.zeros(2 * len(index), bool),
    )


def _cells(curves: Spans, arrangement: Arrangement) -> Region:
    """The walks that always turn right: clockwise round each cell, and anticlockwise round each connected whole."""
    bundles = arrangement.bundles(np.arange(len(arrangement.index)))
    single = bundles.fragment[run_starts(bundles.label)]
    both, doubled = _both_ways(curves, arrangement)
    steps = np.concatenate([single, single + len(arrangement.index)])
    hub = doubled.node[0, steps]
    around = np.lexsort((bearings(doubled, steps, np.zeros(len(steps), int), hub), hub))
    next_around = np.empty(len(steps), int)
    next_around[around] = around[cyclic_next(hub[around])]
    order, walk = cycles(np.roll(next_around, len(single)))
    parts = both.between(doubled.index[steps[order]], *doubled.t[:, steps[order]])
    return Region(parts, walk, np.ones(walk.max(initial=-1) + 1, bool))


def _first_copies(arrangement: Arrangement, loops: Region) -> Array:
    """Marks the loops that do not run along just the same bundles as an earlier one."""
    bundles = arrangement.bundles(np.arange(len(arrangement.index)))
    routes: list[list[int]] = [[] for _ in loops.closed]
    for loop, label in zip(loops.chain[arrangement.index[bundles.fragment]].tolist(), bundles.label.tolist()):
        routes[loop].append(label)
    firsts = {tuple(route): loop for loop, route in reversed(list(enumerate(routes)))}
    return marked(len(routes), np.array(list(firsts.values())))
