"""The open curves that belong to an outline: its spurs and lead-ins, and the bars that divide it into cells."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..arrays import Array, components, indices, marked, run_starts, xy
from ..splines.nearby import within
from .filling import enclosed
from .region import Region
from .snapping import with_retries


def spurs(region: Region, count: int, gap: float) -> tuple[Array, Array]:
    """Marks those of the first open chains that hang on a loop, be it through others, and their ends that land on one.

    Chain k starts at end 2k, and finishes at end 2k + 1.
    """
    if not region.closed.any():
        return np.zeros(count, bool), np.zeros(2 * count, bool)
    strokes = region.only(~region.closed)
    tips = strokes.chain_ends.T.ravel()
    lands = region.only(region.closed).near(tips, gap, gap / 8)
    tip, joint = within(xy(tips), np.full(len(tips), gap), xy(strokes.curves.ends.ravel()))
    tree = components(len(strokes.closed), tip // 2, np.tile(strokes.chain, 2)[joint])
    return marked(len(tree), tree[indices(lands) // 2])[tree[:count]], lands[: 2 * count]


def outline_and_bars(web: Region, tolerance: float) -> tuple[Region, Region]:
    """The loops round all that some chains enclose, and as open chains their spans that are no part of those."""
    outline = with_retries(partial(enclosed, web.curves), tolerance)
    inner = indices(~np.isin(web.curves.origin, outline.curves.origin))
    heads = run_starts(web.chain[inner]) | run_starts(inner - np.arange(len(inner)))
    return outline, Region.of_strokes(web.curves[inner], heads)
