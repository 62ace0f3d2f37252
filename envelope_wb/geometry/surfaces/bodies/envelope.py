"""The envelope of a body, such as a moving face: the image of its Jacobian's zero set.

Wherever its characteristic curves can be followed through time, each sweeps one face. That fails where a whole patch
touches the envelope at once, or the curves change too intricately. Tiles cover the zero set there, in many more faces.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import compress, groupby, pairwise, product

import numpy as np

from ....checkpoints import checkpoint, counted
from ....errors import ToleranceError
from ...arrays import TINY, Array
from ...pipes.vectors import dot, length, unit
from ...splines import bernstein, tensors
from ...splines.zero_sets import BLUR
from ..cells import on_grid
from ..figures import Figure, Leaf, Patch, add_leaf, in_step
from ..fitting import fit_surface
from ..passages import LOOSE, Domain, divided
from ..scanning import has_width
from .characteristics import Characteristics, Intricate
from .folds import Leans, leans_of
from .maps import Body
from .ribbons import FLICKER, Ribbon, Surprise, ribbons, trace_ahead
from .tiling import Image, Walls, add_image, images

# The curves are traced at so many times in each span. In between, the Jacobian is watched at the second
# number of times, on a grid of the third size in each patch and at up to so many places on a trim.
TRACED, WATCHED, GRID, POSTS = 8, 64, 7, 400

# A curve is near a place if the Jacobian there is below this share of its range on the patch.
NEAR = 0.02

# Each attempt sees all that surprised the one before.
ATTEMPTS = 3

# A patch touches the envelope all over if its Jacobian passes zero by less than this share of its step in time.
STALLING = 0.1

# The curves jump from one span to the next if the Jacobian, scaled to length 1, changes by this much.
JUMP = 1e-5

# Following curves is given up after so many arcs, which take a few seconds, and so many more for each block.
MOST_ARCS, ARCS_PER_BLOCK = 100_000, 1000


def add_envelope(figure: Figure, body: Body, regression: bool, tolerance: float) -> bool:
    """Adds the envelope of a body. Tells whether a block is flat, and so has no envelope but itself."""
    flat, walls = False, Walls(tolerance)
    for spans, samples in _stages(body):
        if samples is not None and (found := _swept(body, spans, samples, regression, tolerance)):
            figure.extend(found)
            continue
        for span in spans:
            blocks = [block for block in body.blocks(span) if abs(block.jacobian).max() > BLUR * block.noise]
            flat |= len(blocks) < body.patches
            _add_images(
                figure, body, [each for b in blocks for each in images(b, walls, tolerance)], regression, tolerance
            )
    return flat


def _stages(body: Body) -> Iterator[tuple[range, Array | None]]:
    """Runs of spans in which the curves move without a jump, and times to trace those at. With none, a patch stalls."""
    stage, before, found = 0, None, []
    for span in range(len(body.times) - 1):
        checkpoint()
        jacobians, noise = body.jacobians(span)
        shares = np.linspace(0, 1, GRID), np.linspace(0, 1, GRID), np.linspace(0, 1, WATCHED + 1)
        a, b, c = (bernstein.basis(count - 1, t) for count, t in zip(jacobians.shape[1:], shares))
        values = np.einsum("pijk,ai,bj,ck->cpab", jacobians, a, b, c, optimize=True).reshape(len(c), body.patches, -1)
        stalls = _stalls(values, noise) or body.has_idle_border(span)
        stage += stalls or before is None or length(unit(values[0]) - before).max() > JUMP
        before = None if stalls else unit(values[-1])
        found.append(
            (stage, span, None if stalls else body.time(span, _telling_shares(body, jacobians, values, noise)))
        )
    for _, run in groupby(found, key=lambda each: each[0]):
        _, spans, samples = zip(*run)
        yield range(spans[0], spans[-1] + 1), None if samples[0] is None else np.unique(np.concatenate(samples))


def _stalls(values: Array, noise: Array) -> bool:
    """Whether the Jacobian of some patch, with the values (times, patches, places), vanishes all over at some time."""
    steps = np.diff(values, axis=0)
    share = np.clip(-dot(values[:-1], steps) / (dot(steps, steps) + TINY), 0, 1)
    least = length(values[:-1] + share[..., None] * steps)
    return bool((least <= STALLING * length(steps) + GRID * BLUR * noise).any())


def _telling_shares(body: Body, jacobians: Array, values: Array, noise: Array) -> Array:
    """Even shares of a span, and those at which a curve turns back near a place, or has just passed it to turn back.

    That is when a curve which comes and goes, or grazes a border, is at its largest.
    """
    near = np.broadcast_to(NEAR * np.ptp(values, axis=2, keepdims=True), values.shape).reshape(len(values), -1)
    least, series = (BLUR * noise).repeat(values.shape[2]), values.reshape(len(values), -1)
    if body.fence:
        patch, places = body.fence.rails
        posts = np.arange(0, places.size, -(-places.size // POSTS))
        patch = patch[posts // places.shape[1]]
        lines = tensors.evaluate(jacobians[patch], places.ravel()[posts])
        on_trim = bernstein.basis(lines.shape[1] - 1, np.linspace(0, 1, len(values))) @ lines.T
        series, least = np.hstack([series, on_trim]), np.append(least, BLUR * noise[patch])
        near = np.hstack([near, near[:, patch * values.shape[2]]])
    steps, stride = np.diff(series, axis=0), WATCHED // TRACED
    turns = (steps[:-1] * steps[1:] < 0) & (abs(steps[:-1] - steps[1:]) > least)
    traced = np.arange(1, WATCHED) // stride * stride
    inner, before, after = series[1:-1], series[traced], series[traced + stride]
    telling = turns & ((abs(inner) < near[1:-1]) | ((inner * before < 0) & (inner * after < 0)))
    return np.union1d(np.arange(0, WATCHED + 1, stride), 1 + np.flatnonzero(telling.any(axis=1))) / WATCHED


def _swept(body: Body, spans: range, samples: Array, regression: bool, tolerance: float) -> Figure | None:
    """The envelope as ribbons, unless the curves cannot be followed."""
    source = Characteristics(body, spans, tolerance, MOST_ARCS + ARCS_PER_BLOCK * body.patches * len(spans))
    for _ in range(ATTEMPTS):
        try:
            return _fitted(ribbons(body, source, samples), regression, tolerance)
        except Surprise as surprise:
            samples = np.union1d(samples, surprise.times)
        except (Intricate, ToleranceError):
            break
    return None


def _fitted(found: list[Ribbon], regression: bool, tolerance: float) -> Figure:
    """The ribbons go in step, since the curves of many times cost little more than those of a few."""
    leaves = [Leaf(Domain(ribbon.joints), ribbon.points) for ribbon in found]
    sheets, figure = in_step(leaves, tolerance, partial(trace_ahead, found)), Figure()
    # Between two events that nearly coincide, a ribbon may be no more than the border of its neighbours.
    kept = [pair for pair in zip(found, sheets) if np.ptp(pair[0].times) > FLICKER or _is_wide(pair[1], tolerance)]
    wide = [ribbon for ribbon, sheet in kept if sheet.patches]
    leans = iter(leans_of(wide, [patch.surface for _, sheet in kept for patch in sheet.patches], tolerance))
    for _, sheet in counted(kept):
        figure.extend(_with_folds(next(leans), regression, tolerance) if sheet.patches else sheet)
    return figure


def _is_wide(sheet: Figure, tolerance: float) -> bool:
    for surface, *_ in sheet.patches:
        u, v = (divided(np.unique(knots), 2) for knots in surface.knots)
        if has_width(surface.grid(u, v), tolerance / 4):
            return True
    return False


def _with_folds(leans: Leans, regression: bool, tolerance: float) -> Figure:
    """One face, or several if it folds along parameter lines."""
    ribbon, folds, sense = leans.ribbon, leans.folds(tolerance), leans.sense * leans.ribbon.body.sense
    surfaces, lines = [leans.surface], [fold.line for fold in folds if fold.line]
    if lines:
        runs = (_runs(each, [value for axis, value in lines if axis == k]) for k, each in enumerate(ribbon.joints))
        surfaces = [fit_surface(partial(on_grid, ribbon.points), u, v, tolerance) for u, v in product(*runs)]
    return Figure([Patch(surface, (), sense) for surface in surfaces], [fold.strand for fold in folds if regression])


def _runs(joints: Array, cuts: list[float]) -> list[Array]:
    """The joints from each cut to the next."""
    ends = np.unique([joints[0], *cuts, joints[-1]])
    return [np.r_[a, joints[(joints > a + FLICKER) & (joints < b - FLICKER)], b] for a, b in pairwise(ends)]


def _add_images(figure: Figure, body: Body, found: list[Image], regression: bool, tolerance: float) -> None:
    """A face that touches its envelope all over at some time stays one face, with its trim."""
    instants = np.array([image.instant for image in found], float)
    together = abs(instants[:, None] - instants[instants >= 0]) <= LOOSE
    placed = np.zeros(len(found), bool)
    for members in together.T[together.sum(axis=0) == body.patches]:
        if not placed[members].any() and (leaf := body.position(instants[members][0])):
            add_leaf(figure, leaf, tolerance)
            placed |= members
    for image in compress(found, ~placed):
        add_image(figure, image, regression, tolerance)
