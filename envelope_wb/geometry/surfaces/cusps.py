"""Edges of regression, as the curves on which a smooth function of a surface's parameters changes sign."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import TINY, Array
from ..splines import bernstein
from ..splines.arcs import Arcs
from ..splines.zero_sets import trace
from .cells import Field

# The curves are traced on an interpolant of this degree, and then settled on the function itself, by differences over
# the step. They are moved no farther than the third number.
DEGREE, STEP, FARTHEST = 12, 1e-6, 1e-3

# A function that passes zero by less than this share of its size only touches it.
TOUCH = 1e-5

# From parameters (n,) in [0, 1], to u and v as (2, n).
Curve = Callable[[Array], Array]


def zero_curves(function: Field, low: float, high: float, locate: Field) -> list[Curve]:
    """Of a function with values (n,), for u from `low` to `high` and v from 0 to 1. `locate` serves errors."""

    def parameters(places: Array) -> Array:
        return np.array([low + (high - low) * places.real.clip(0, 1), places.imag.clip(0, 1)])

    def settled(arc: Arcs, t: Array) -> Array:
        places, across = arc.samples(t)[0], arc.across[0] / (abs(arc.across[0]) + TINY)
        for _ in range(2):
            behind, ahead = function(*parameters(np.append(places - STEP * across, places + STEP * across))).reshape(
                2, -1
            )
            shift = STEP * (behind**2 - ahead**2) / ((behind - ahead) ** 2 + TINY)
            places = places + across * shift.clip(-FARTHEST, FARTHEST)
        return parameters(places)

    nodes, to_bernstein = bernstein.interpolation(DEGREE)
    values = function(*parameters((nodes[:, None] + 1j * nodes).ravel())).reshape(len(nodes), -1)
    size = abs(values).max()
    if min(values.max(), -values.min()) <= TOUCH * size:
        return []
    proxy = (to_bernstein @ values @ to_bernstein.T)[None]
    arcs = trace(proxy, np.array([1e-11 * size]), lambda _, places: locate(*parameters(places)))
    return [partial(settled, arcs[np.array([k])]) for k in range(len(arcs))]


def along(field: Field, curve: Curve, t: Array) -> Array:
    return field(*curve(t))
