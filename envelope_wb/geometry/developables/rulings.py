"""The rulings between two rails A and B.

A(s) and B(t) span a ruling where one plane touches both rails, which is where their tangents meet: det(A', B', B - A)
is zero. That is a curve of places s + it. Its *steps* are the arcs along which neither rail runs backwards, and so the
edge of regression stays outside the strip. The strip is the cheapest route over these steps.

Where the curve turns back or ends early, the route may keep one rail's point and run on along the other. That *fan* is
a cone, and has the tangent plane of its neighbours along the rulings that it shares with them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...errors import InputError
from ...texts import tr
from ..arrays import TINY, Array, best_of_each, components, cut_intervals, marked, pair_keys
from ..pipes.vectors import cartesian, dot, length, unit
from ..splines import tensors
from ..splines.arcs import Arcs
from ..splines.nearby import close_pairs
from ..splines.roots import smooth_sign_changes, solve_rising
from ..splines.zero_sets import BLUR, trace
from .rails import Rail

# Each span of one rail is tried with each span of the other.
MOST_SPAN_PAIRS = 250_000

# Two spans lie in one plane if their tangents miss each other by less than this share of the rails' size.
COPLANAR = 1e-10

# Sines and slopes below this have no sign.
NO_SIGN = 1e-7

# A fan costs this many times as much as true rulings, so that the route has as little of them as it can.
FAN_COST = 1e3

# A route that may pass straight from a fan on one rail to a fan on the other, with a crease, costs this much more.
CREASE_COST = 2

# Places this close lie on one parameter line.
SAME_PLACE = 1e-9

# Where a step is looked at. Its ends may have no plane of their own.
PROBES = np.linspace(0.02, 0.98, 7)

# What a step is, which `Arcs.patch` holds here: the places themselves say which spans they lie on.
CURVED, FLAT, FAN = range(3)


@dataclass(frozen=True)
class Rails:
    """Two rails that run the same way. If just one is closed, it is `b`. Rulings closer than `snap` are one."""

    a: Rail
    b: Rail
    snap: float

    def rulings(self, places: Array) -> Array:
        """(..., 6): the point on each rail."""
        return np.concatenate([self.a.point(places.real), self.b.point(places.imag)], axis=-1)

    def mileage(self, places: Array) -> Array:
        """How far along the rails the places are, as a + ib."""
        return self.a.mileage(places.real) + 1j * self.b.mileage(places.imag)

    def advance(self, steps: Arcs) -> Array:
        return np.diff(self.mileage(ends(steps)))[:, 0]

    def normals(self, places: Array) -> tuple[Array, Array]:
        """At both ends of each ruling. Their lengths are the sines of its angles with the rails."""
        ruling = unit(self.b.point(places.imag) - self.a.point(places.real))
        return np.cross(self.a.tangent(places.real), ruling), np.cross(self.b.tangent(places.imag), ruling)


@dataclass(frozen=True)
class Route:
    rails: Rails
    steps: Arcs
    cost: float


def ends(steps: Arcs) -> Array:
    return steps.samples(np.array([0.0, 1.0]))


def cheapest_route(candidates: list[Rails]) -> Route:
    """Across any of the pairs of rails, which differ in their directions."""
    found = [(rails, _forward_steps(rails)) for rails in candidates]
    routes = [route for rails, steps in found if (route := _search(rails, steps))]
    for rails, steps in [] if routes else found:
        for creased, price in ((False, 1), (True, CREASE_COST)):
            route = _search(rails, _with_fans(rails, steps, creased))
            if route and (route.steps.patch != FAN).any():
                routes.append(replace(route, cost=price * route.cost))
    if routes:
        return min(routes, key=lambda route: route.cost)
    rails, steps = max(found, key=lambda pair: abs(pair[0].advance(pair[1])).sum())
    stuck = _dead_ends(rails, steps)
    if not len(stuck):
        raise InputError(
            tr("No plane touches both rails from the same side, starting at {at}. Twist them less against each other."),
            rails.rulings(np.zeros(1, complex)).reshape(2, 3),
        )
    raise InputError(
        tr("The rulings between the rails turn back or end at {at}. Bend the rails more alike there, or split them."),
        rails.rulings(stuck[:1]).reshape(2, 3),
    )


def _zero_set(rails: Rails) -> Arcs:
    """Two lines meet where the product of their Plücker coordinates is zero. Coplanar spans may go any way."""
    a, b = rails.a, rails.b
    if len(a) * len(b) > MOST_SPAN_PAIRS:
        raise InputError(
            tr(
                "Rails of {count} and {other_count} spans are too intricate. Take them in parts.",
                count=len(a),
                other_count=len(b),
            )
        )
    products = np.einsum("aik,bjk->abij", a.lines, np.roll(b.lines, 3, axis=2))
    products = products.reshape(-1, *products.shape[2:])
    corners = (np.arange(len(a))[:, None] + 1j * np.arange(len(b))).ravel()
    size = max(abs(cartesian(rail.spans)).max() for rail in (a, b))
    noise = size * np.add.outer(a.noise, b.noise).ravel()
    flat = tensors.largest(products) <= np.maximum(COPLANAR * size, BLUR * noise)

    curved = corners[~flat]
    arcs = trace(products[~flat], noise[~flat], lambda patch, uv: a.point((curved[patch] + uv).real))
    arcs = replace(arcs, patch=np.full(len(arcs), CURVED), origin=arcs.origin + curved[arcs.patch])
    starts, stops = ((corners[flat, None] + way).ravel() for way in ([0, 0, 0, 1, 1j], [1 + 1j, 1, 1j, 1 + 1j, 1 + 1j]))
    return Arcs.joined([arcs, Arcs.straight(np.full(len(starts), FLAT), starts, stops)])


def _forward_steps(rails: Rails) -> Arcs:
    """The parts of the zero set that advance on both rails, with the same side of the plane up at both."""
    arcs = _zero_set(rails)

    def slope(index: Array, x: Array) -> Array:
        rate = arcs.at(index, x)[1]
        return rate.real * rate.imag / (abs(rate) ** 2 + TINY)

    arcs = _cut(arcs, *smooth_sign_changes(slope, len(arcs), NO_SIGN))
    advance = rails.advance(arcs)
    backwards = (advance.real + advance.imag < 0) * 1.0
    arcs, advance = arcs.parts(np.arange(len(arcs)), backwards, 1 - backwards), advance * (1 - 2 * backwards)
    forward = np.minimum(advance.real, advance.imag) >= -rails.snap
    arcs = arcs[forward & (abs(advance) > rails.snap / 100)]
    return arcs[dot(*rails.normals(arcs.samples(PROBES))).min(axis=1) > -NO_SIGN]


def _cut(arcs: Arcs, index: Array, x: Array) -> Arcs:
    return arcs.parts(*cut_intervals(len(arcs), index, x))


def _nodes(rails: Rails, places: Array) -> Array:
    """A number for each ruling. A closed first rail is open at its seam, so that a route around it has two ends."""
    mileage = rails.mileage(places.ravel())
    keys = np.column_stack([rails.rulings(places.ravel()), mileage.real, mileage.imag * (not rails.b.closed)])
    return components(len(keys), *close_pairs(keys, rails.snap)).reshape(places.shape)


def _dead_ends(rails: Rails, steps: Arcs) -> Array:
    """The places at which steps only arrive, or only leave."""
    places = ends(steps)
    if not len(steps):
        return places.ravel()
    nodes = _nodes(rails, places)
    moving = nodes[:, 0] != nodes[:, 1]
    return places[moving][np.isin(nodes[moving], np.setxor1d(*nodes[moving].T))]


def _with_fans(rails: Rails, steps: Arcs, creased: bool) -> Arcs:
    """Adds fans from both points of each dead end, and from the ends of open rails.

    They have nodes where they meet steps and, if the route may be `creased`, where they meet those of the rails' ends.
    """
    stuck, fans = _dead_ends(rails, steps), []
    for own, other, axis in ((rails.a, rails.b, 1 + 0j), (rails.b, rails.a, 1j)):
        tips, along = [] if own.closed else [0, len(own)], 1j / axis
        apexes = np.union1d((stuck / axis).real, tips)
        steps = _cut_at_levels(steps, axis, apexes)
        places = ends(steps).ravel()
        for apex in apexes:
            met = places[abs((places / axis).real - apex) <= SAME_PLACE]
            met = np.append(met, stuck) if creased and apex in tips else met
            stops = apex * axis + np.union1d((met / along).real, np.arange(len(other) + 1)) * along
            fans.append(Arcs.straight(np.full(len(stops) - 1, FAN), stops[:-1], stops[1:]))
    every = Arcs.joined([steps, *fans])
    # In its own plane, a fan can turn back over itself.
    places = every.samples(PROBES)
    normals = np.where((every.along.real != 0)[:, None, None], *rails.normals(places))
    return every[(every.patch != FAN) | (dot(normals[:, 1:], normals[:, :-1]).min(axis=1) >= 0)]


def _cut_at_levels(steps: Arcs, axis: complex, levels: Array) -> Arcs:
    """Where s, or t if the axis is i, passes one of the levels."""
    start, stop = (ends(steps) / axis).real.T
    step, level = np.nonzero((start[:, None] < levels - SAME_PLACE) & (stop[:, None] > levels + SAME_PLACE))

    def excess(index: Array, x: Array) -> tuple[Array, Array]:
        place, rate = steps.at(step[index], x)
        return (place / axis).real - levels[level[index]], (rate / axis).real

    count = len(step)
    return _cut(steps, step, solve_rising(excess, np.zeros(count), np.ones(count), np.full(count, 0.5)))


def _search(rails: Rails, steps: Arcs) -> Route | None:
    """The route over all of the first rail, and of the second unless it alone is closed, with the shortest rulings."""
    if not len(steps):
        return None
    places, advance = ends(steps), rails.advance(steps)
    nodes, rulings = _nodes(rails, places), rails.rulings(steps.samples(PROBES))
    cost = length(rulings[..., 3:] - rulings[..., :3]).mean(axis=1) * abs(advance) + TINY
    cost *= np.where(steps.patch == FAN, FAN_COST, 1)
    count = nodes.max() + 1
    links = pair_keys(nodes[:, 0], nodes[:, 1], count)
    best = best_of_each(links, -cost)
    graph = csr_matrix((cost[best], tuple(nodes[best].T)), shape=(count, count))

    first, last = _terminals(rails, places.ravel(), nodes.ravel())
    if not len(first):
        return None
    sources, source = np.unique(first, return_inverse=True)
    distances, previous = dijkstra(graph, indices=sources, return_predecessors=True)
    for pair in np.argsort(totals := distances[source, last]):
        if totals[pair] == np.inf:
            break
        visited = [last[pair]]
        while visited[-1] != first[pair]:
            visited.append(previous[source[pair], visited[-1]])
        path = np.array(visited[::-1])
        taken = best[np.searchsorted(links[best], pair_keys(path[:-1], path[1:], count))]
        if not rails.a.closed or round(advance[taken].imag.sum() / rails.b.length) == 1:
            return Route(rails, steps[taken], float(totals[pair]))
    return None


def _terminals(rails: Rails, places: Array, nodes: Array) -> tuple[Array, Array]:
    """Each pair of nodes at which a route may begin and end."""
    done = rails.mileage(places)
    left = rails.a.length + 1j * rails.b.length - done
    count = nodes.max() + 1
    first, last = (
        np.flatnonzero(marked(count, nodes[np.hypot(way.real, way.imag * (not rails.b.closed)) <= rails.snap]))
        for way in (done, left)
    )
    first, last = (each.ravel() for each in np.meshgrid(first, last))
    if rails.a.closed:
        rulings = np.empty((count, 6))
        rulings[nodes] = rails.rulings(places)
        same = length(rulings[first] - rulings[last]) <= 2 * rails.snap
        return first[same], last[same]
    return first, last
