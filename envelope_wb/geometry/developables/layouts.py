"""Puts the flat patterns of several faces together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from ...checkpoints import checkpoint
from .. import arrays
from ..arrays import Array
from ..pipes.vectors import length
from ..splines import tensors
from ..splines.chaining import CONFUSION
from ..splines.nearby import close_pairs, within
from .integrals import NODES
from .patterns import Outline

# Overlap is looked for at up to this many places along each edge, and counts from a depth of so many tolerances.
PROBES, DEPTH = 32, 4

# Edges cross if the sine of their angle is above this. Otherwise they may just run together, and the probes decide.
STEEP = 0.2

# Parts that hang together nowhere are this share of the widest one's width apart.
SPACING = 0.1


@dataclass(frozen=True)
class Pose:
    """Puts a pattern in its place, after turning it over if it is `mirrored`."""

    turn: complex = 1
    shift: complex = 0
    mirrored: bool = False

    def __call__(self, places: Array) -> Array:
        return self.shift + self.turn * (places.conj() if self.mirrored else places)


def lay_out(outlines: Sequence[Outline]) -> list[Pose]:
    """Joins faces along the straight edges that they share, and puts the parts in a row from the origin.

    Faces that follow each other are joined first, so a closed strip opens between its last face and its first.
    """
    joints, count = _joints(outlines), len(outlines)
    faces = np.array([pair for pair in joints if pair[0] < pair[1]], int).reshape(-1, 2).T
    tree = minimum_spanning_tree(csr_matrix((faces[1] - faces[0], tuple(faces)), shape=(count, count)))
    poses, parts = [Pose()] * count, []
    for root in np.unique(connected_components(tree, directed=False)[1], return_index=True)[1]:
        part, parent = breadth_first_order(tree, root, directed=False)
        for face in part[1:]:
            fixed, loose, same_way = joints[parent[face], face]
            mirrored = poses[parent[face]].mirrored != same_way
            fixed, loose = poses[parent[face]](fixed), Pose(mirrored=mirrored)(loose)
            turn = complex(arrays.unit(np.diff(fixed) / np.diff(loose))[0])
            poses[face] = Pose(turn, fixed.mean() - turn * loose.mean(), mirrored)
        parts.append((part, np.concatenate([poses[face](outlines[face].places.ravel()) for face in part])))
    left, spacing = 0.0, SPACING * max(np.ptp(places.real) for _, places in parts)
    for part, places in parts:
        move = left - places.real.min() - 1j * places.imag.min()
        for face in part:
            poses[face] = Pose(poses[face].turn, poses[face].shift + move, poses[face].mirrored)
        left += np.ptp(places.real) + spacing
    return poses


def overlap(outlines: Sequence[Outline], poses: Sequence[Pose]) -> Array | None:
    """A point in space where one face's pattern lies on another's.

    Either their outlines cross, or a probe just inside one of them lies within the other.
    """
    depth = DEPTH * max(outline.tolerance for outline in outlines)
    sides = [pose(outline.places) for outline, pose in zip(outlines, poses)]
    if len(crossed := _crossed(sides, [outline.edge for outline in outlines], depth)):
        return np.concatenate([outline.points[:, :-1].reshape(-1, 3) for outline in outlines])[crossed[0]]
    middle, probes, points = len(NODES) // 2, [], []
    for outline, own in zip(outlines, sides):
        rank = np.arange(len(own)) - np.searchsorted(outline.edge, outline.edge)
        rows = rank % (1 + np.bincount(outline.edge) // PROBES)[outline.edge] == 0
        rows &= np.bincount(outline.edge, abs(np.diff(own)).sum(axis=1))[outline.edge] > depth  # A tip has no inside.
        start, stop = own[rows, middle], own[rows, middle + 1]
        both = ((start + stop) / 2 + depth * arrays.unit(stop - start) * [[1j], [-1j]]).ravel()
        inside = _within(own, both)
        probes.append(both[inside])
        points.append(np.tile(outline.points[rows, middle], (2, 1))[inside])
    face, every = np.repeat(np.arange(len(sides)), list(map(len, probes))), np.concatenate(probes)
    for number, own in enumerate(sides):
        if (covered := _within(own, every) & (face != number)).any():
            return np.concatenate(points)[covered.argmax()]
    return None


def _crossed(sides: Sequence[Array], edges: Sequence[Array], depth: float) -> Array:
    """The segments of all polylines, in a row, that cut across an edge of another face, as that does across theirs."""
    starts, stops = (np.concatenate([own[:, part].ravel() for own in sides]) for part in (np.s_[:-1], np.s_[1:]))
    face = np.repeat(np.arange(len(sides)), [own[:, 1:].size for own in sides])
    edge = np.concatenate([numbers.repeat(own.shape[1] - 1) for own, numbers in zip(sides, edges)])
    begins = arrays.run_starts(edge) | arrays.run_starts(face)
    run, middles = np.cumsum(begins) - 1, arrays.xy((starts + stops) / 2)
    tips = np.array([starts[begins], stops[np.roll(begins, -1)]])[:, run]
    pairs = np.array(within(middles, abs(stops - starts), middles))
    along = arrays.unit(stops - starts)[pairs]
    sine = abs(arrays.cross(*along))
    first, last = (arrays.cross(along, ends[pairs[::-1]] - starts[pairs]) for ends in (starts, stops))
    meet = (np.minimum(first, last) < CONFUSION) & (np.maximum(first, last) > -CONFUSION)
    places = starts[pairs[1]] + along[1] * abs(first[0]) / np.maximum(sine, STEEP)
    deep = abs(tips[:, pairs] - places).min(axis=(0, 1)) * sine > depth
    return pairs[0, (face[pairs[0]] != face[pairs[1]]) & meet.all(axis=0) & (sine > STEEP) & deep]


def _within(polylines: Array, probes: Array) -> Array:
    """Marks the probes that polylines (n, m), which form loops, wind around."""
    checkpoint()
    low, high = (bound(arrays.xy(polylines), axis=(0, 1)) for bound in (np.min, np.max))
    near = np.flatnonzero(((arrays.xy(probes) > low) & (arrays.xy(probes) < high)).all(axis=1))
    inside = np.zeros(len(probes), bool)
    for lot in np.array_split(near, 1 + len(near) * polylines.size // tensors.BLOCK):
        rays = polylines - probes[lot, None, None]
        inside[lot] = abs(arrays.turn(rays[..., :-1], rays[..., 1:]).sum(axis=(1, 2))) > np.pi
    return inside


def _joints(outlines: Sequence[Outline]) -> dict[tuple[int, int], tuple[Array, Array, bool]]:
    """For two faces, the ends of their common edge in each pattern, and whether both run along it the same way."""
    hinges = [(face, *hinge) for face, outline in enumerate(outlines) for hinge in outline.hinges()]
    middles, joints = np.array([points.mean(axis=0) for _, points, _ in hinges]).reshape(-1, 3), {}
    for i, j in zip(*close_pairs(middles, max(outline.tolerance for outline in outlines))):
        reach = min(outlines[hinges[k][0]].tolerance for k in (i, j))
        for (one, points, places), (other, its_points, its_places) in ((hinges[i], hinges[j]), (hinges[j], hinges[i])):
            for way in (1, -1):
                if length(points - its_points[::way]).max() <= reach:
                    joints[one, other] = places, its_places[::way], way == 1
    return joints
