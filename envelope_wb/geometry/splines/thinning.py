"""The fewest spans that are accurate, as a shortest path: places on the ruler are nodes, and good spans are arrows.

Refining from the top down can only add cuts, and trusts that shorter spans are better. A search also finds the long
spans that happen to fit, such as those that begin and end at the right seams.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..arrays import Array, best_of_each, pair_keys, spread
from .exact import Jet
from .ruler import SAMPLES, Fits, Ruler, sample_marks

# Each span of the fit at hand is cut into this many steps. A new span loses half a step on average, by ending on one.
STEPS = 6

# A new span covers at most this many steps.
REACH = 18

# The search is run again on its own result, whose steps are then of a more even size, while that gains this share.
WORTHWHILE = 0.15

# A span that misses by less than this factor gets a second try.
NARROW_MISS = 4.0

# Spans are tried this many at a time, which keeps their samples in the processor's cache.
BATCH = 1000


def thinned(ruler: Ruler, fits: Fits) -> Fits:
    """Accurate spans for the same stretches as the accurate `fits`, and no more of them."""
    while len(fits) > len(ruler.stretch):
        count, fits = len(fits), _shortest_path(Fits.joined([fits, *_Steps(ruler, fits).good_spans()]))
        if len(fits) > (1 - WORTHWHILE) * count:
            break
    return fits


class _Steps:
    """Short intervals of the ruler, end to end. They are sampled once, for all the spans that cover them."""

    def __init__(self, ruler: Ruler, fits: Fits) -> None:
        self.ruler = ruler
        self.interval, self.stretch = ruler.divided(fits.interval, fits.stretch, STEPS)
        self.samples = ruler.jet(sample_marks(self.interval), self.stretch)

    def good_spans(self) -> list[Fits]:
        room = np.searchsorted(self.stretch, self.stretch, side="right") - np.arange(len(self.stretch))
        first, further = spread(np.minimum(room, REACH))
        batches = np.array_split(np.array([first, first + further]), len(first) // BATCH + 1, axis=1)
        return [fits[fits.error <= 1] for batch in batches for fits in self._attempts(*batch)]

    def _attempts(self, first: Array, last: Array) -> list[Fits]:
        """Spans from the start of step `first` to the end of step `last`."""
        (low, high), stretch, form = self.interval, self.stretch[first], self.ruler.form
        interval = np.array([low[first], high[last]])
        marks = sample_marks(interval)
        step = np.clip(np.searchsorted(low, marks, side="right") - 1, first[:, None], last[:, None])
        nearest = np.rint((marks - low[step]) / (high[step] - low[step]) * (SAMPLES - 1)).astype(int)
        samples = Jet(*(values[step, nearest] for values in self.samples))
        fits = self.ruler.attempt(interval, stretch, samples, form.fit)
        again = (fits.error > 1) & (fits.error < NARROW_MISS)
        if form.second_try is None or not again.any():
            return [fits]
        samples = Jet(*(values[again] for values in samples))
        return [fits, self.ruler.attempt(interval[:, again], stretch[again], samples, form.second_try)]


def _shortest_path(fits: Fits) -> Fits:
    """The fewest spans from one end of the ruler to the other, and of those the ones with the most even errors."""
    places, node = np.unique(fits.interval, return_inverse=True)
    count = len(places)
    start, end = node.reshape(2, -1)
    arrows = best_of_each(pair_keys(start, end, count), -fits.error)
    start, end, cost = start[arrows], end[arrows], 1 + fits.error[arrows] ** 2 / count
    _, previous = dijkstra(csr_matrix((cost, (start, end)), (count, count)), indices=0, return_predecessors=True)
    path = [count - 1]
    while path[-1]:
        path.append(previous[path[-1]])
    nodes = np.array(path[::-1], int)
    return fits[arrows[np.searchsorted(pair_keys(start, end, count), pair_keys(nodes[:-1], nodes[1:], count))]]
