"""The envelope of a family of plane curves (Schulz and Jüttler 2010, sections 3.2 and 5.1)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...checkpoints import counted
from ...errors import InputError
from ...texts import tr
from ..splines.arcs import Arcs
from ..splines.exact import Batches, Paths
from ..splines.surfaces import Sheet, extruded
from .branches import branches
from .clipping import clipped, cut_patches
from .images import Images, images
from .jacobian import Family, creases, folds
from .overlaps import without_overlaps
from .pieces import Pieces

# Points are one point within this share of the family's size. Next to a crossing they are good to a tenth of that.
MERGING = 1e-9

# A branch shorter than this share of the tolerance is a point, and a gap that small is closed.
SPECK = 0.04


def middle(sheets: Sequence[Sheet]) -> complex:
    """The origin for a centred frame."""
    return _extent(sheets)[0]


def envelope(sheets: Sequence[Sheet], centre: complex, tolerance: float) -> Paths:
    """The exact envelope of the parameter lines of all sheets, seen along Z, in the frame with its origin at `centre`.

    Branches that map to a point are left out, and what is covered twice is given once.
    """
    families = [_family(sheet, centre) for sheet in sheets]
    rounding, speck = max(family.rounding for family in families), SPECK * tolerance
    reach = min(MERGING * _extent(sheets)[1] + 100 * rounding + 1e-12, speck)
    curves = Batches([_critical_values(family) for family in counted(families)])
    return branches(without_overlaps(Pieces.whole(curves), reach), reach, speck, rounding)


def _critical_values(family: Family) -> Images:
    smooth, sharp = folds(family), creases(family)
    arcs = Arcs.joined([smooth, sharp])
    creased = np.arange(len(arcs)) >= len(smooth)
    if family.sheet.trim:
        arcs, source = clipped(arcs, family.sheet.trim)
        creased = creased[source]
    return images(family, arcs, creased)


def _family(sheet: Sheet, centre: complex) -> Family:
    """The family of a sheet. A trimmed face that is edge-on has the image of its edges, which stand in for it."""
    family = Family.of(sheet, centre)
    if sheet.trim is None or not family.edge_on.any():
        return family
    if family.edge_on.all():
        return Family.of(Sheet(extruded(sheet.trim.edges.spans, np.zeros(3))), centre)
    cut = cut_patches(sheet.trim)
    cut = cut[family.edge_on[cut]]
    if len(cut):
        raise InputError(
            tr(
                "Seen along Z, the face is edge-on around {at}, and its trim runs through that part. "
                "Split the face where that part ends, or tilt it slightly."
            ),
            family.origin[cut],
        )
    return family


def _extent(sheets: Sequence[Sheet]) -> tuple[complex, float]:
    """The middle and the diagonal of the box around all poles, seen along Z."""
    poles = np.vstack([sheet.poles.reshape(-1, 3)[:, :2] for sheet in sheets])
    low, high = complex(*poles.min(axis=0)), complex(*poles.max(axis=0))
    return (low + high) / 2, abs(high - low)
