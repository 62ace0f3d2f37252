"""Judges a planar result by brute force, on fine polygons and with shapely. It shares no method with the product.

A truth is a function that gives, for points, +1 where they must be in the region, -1 where they must not be, and 0
where they are too near to call. Probes go beside the result's boundary, and beside wherever the true one can be.
"""

import numpy as np
import shapely

# Polygons stray from their curves by this share of the tolerance, and verdicts leave room for three such errors.
FLATTENING = 0.04
MARGIN = 1 + 3 * FLATTENING


def flatten(edge, deviation):
    """Points (n, 2) along an edge."""
    first, last = edge.ParameterRange
    if type(edge.Curve).__name__ == "Line":
        return np.array([edge.valueAt(first), edge.valueAt(last)])[:, :2]
    knots = [k for k in getattr(edge.Curve, "getKnots", list)() if first < k < last]
    breaks = np.array([first, *knots, last])
    coarse = np.interp(np.linspace(0, len(breaks) - 1, 16 * (len(breaks) - 1) + 1), np.arange(len(breaks)), breaks)
    bend = np.array([edge.derivative2At(u).Length for u in (coarse[1:] + coarse[:-1]) / 2])
    steps = np.ceil(np.diff(coarse) * np.sqrt(1.3 * bend / (8 * deviation)) + 1e-9).astype(int)
    fine = np.concatenate(
        [*(np.linspace(a, b, n, endpoint=False) for a, b, n in zip(coarse, coarse[1:], steps)), [last]]
    )
    return np.array([(p.x, p.y) for p in map(edge.valueAt, fine)])


class Figure:
    """A shape in the XY plane: its faces as an area, and all its edges as short segments."""

    def __init__(self, shape, tolerance, factor=1.0):
        def lines(part):
            corners = np.array([v.Point for v in part.Vertexes]).reshape(-1, 3)[:, :2]
            for edge in part.Edges:
                points = flatten(edge, FLATTENING * tolerance)
                points[[0, -1]] = [corners[np.linalg.norm(corners - p, axis=1).argmin()] for p in points[[0, -1]]]
                yield factor * points

        def enclosed(wire):
            return shapely.union_all(shapely.get_parts(shapely.polygonize(shapely.get_parts(noded(wire)))))

        def noded(wire):
            return shapely.union_all([shapely.LineString(p) for p in lines(wire)])

        areas = []
        for face in shape.Faces:
            outline, *holes = sorted(map(enclosed, face.Wires), key=lambda area: -area.area)
            areas.append(outline.difference(shapely.union_all(holes)) if holes else outline)
        self.area = shapely.union_all(areas) if areas else shapely.Polygon()
        strokes = [] if areas else [shapely.LineString(p) for p in lines(shape)]
        self.whole = shapely.union_all(strokes) if strokes else self.area
        chains = shapely.get_parts(self.whole if strokes else self.area.boundary) if shape.Edges else []
        points = [shapely.get_coordinates(chain) for chain in chains]
        self.segments = np.vstack([np.zeros((0, 2, 2))] + [np.stack([p[:-1], p[1:]], axis=1) for p in points])
        self.segments = self.segments[np.ptp(self.segments, axis=1).any(axis=1)]
        self.tree = shapely.STRtree(shapely.linestrings(self.segments))
        shapely.prepare([self.area, self.whole])

    def distance(self, points):
        """To the nearest edge, and negative inside a face."""
        gap = self.tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)[1]
        return np.where(shapely.contains_xy(self.area, *points.T), -gap, gap)

    def stations(self, count):
        """Points on the edges, half of them spread by length, with unit normals to both sides."""
        rng = np.random.default_rng(1)
        if not len(self.segments):
            return np.zeros((0, 2)), np.zeros((0, 2))
        chords = self.segments[:, 1] - self.segments[:, 0]
        lengths = np.linalg.norm(chords, axis=1)
        k = np.r_[rng.choice(len(chords), count // 2, p=lengths / lengths.sum()), rng.choice(len(chords), count // 2)]
        points = self.segments[k, 0] + rng.random((len(k), 1)) * chords[k]
        normals = chords[k, ::-1] * [1, -1] / lengths[k, None]
        return np.vstack([points, points]), np.vstack([normals, -normals])


def offset_fault(result, shape, distance, tolerance):
    source, margin = Figure(shape, tolerance), MARGIN * tolerance
    points, normals = source.stations(200)

    def truth(probes):
        excess = source.distance(probes) - distance
        return np.where(abs(excess) > margin, -np.sign(excess), 0)

    suspects = np.vstack([points + (abs(distance) + side * 2 * margin) * normals for side in (1, -1)])
    return _fault(result, truth, suspects, tolerance)


def sum_fault(result, shape, tool, tolerance, mirrored=False, inside=False):
    """For a Minkowski sum; with `mirrored` a no-fit region; and with `inside` as well a Minkowski difference."""
    a, b, margin = Figure(shape, tolerance), Figure(tool, tolerance, 1 if mirrored else -1), MARGIN * tolerance
    fixed = a.whole
    if inside:
        fixed = a.area.envelope.buffer(3 * shapely.minimum_bounding_radius(b.whole) + 1e3 * margin).envelope - a.area
    fixed_core, moving_core = (_eroded(area, margin) for area in (fixed, b.whole))
    shapely.prepare([fixed, fixed_core])

    def verdict(probe):
        moving, core = shapely.transform([b.whole, moving_core], lambda points: points + probe)
        if fixed_core.intersects(moving) or fixed.intersects(core):
            return -1 if inside else 1
        if shapely.dwithin(fixed, moving, margin):
            return 0
        return 1 if inside and a.area.intersects(moving) else -1

    suspects = np.vstack([_contacts(a, b, 2 * margin), -_contacts(b, a, 2 * margin)])
    return _fault(result, lambda probes: np.array([verdict(p) for p in probes]), suspects, tolerance)


def sweep_fault(result, profile, motion, tolerance, steps=2000):
    """A point is swept if its path, seen from the profile, meets the profile. The motion must be about rigid."""
    figure, margin = Figure(profile, tolerance), MARGIN * tolerance
    poses = [motion(t) for t in np.linspace(0, 1, steps + 1)]
    matrices = np.array([getattr(pose, "toMatrix", lambda pose=pose: pose)().A for pose in poses]).reshape(-1, 4, 4)
    matrices = matrices[:, [0, 1, 3]][..., [0, 1, 3]]
    inverses = np.linalg.inv(matrices)[:, :2]
    margin /= min(np.linalg.svd(matrices[:, :2, :2])[1].min(), 1)
    core = _eroded(figure.area, margin)
    shapely.prepare(core)

    def verdict(probe):
        wake = inverses @ [*probe, 1]
        path = shapely.LineString(wake) if np.ptp(wake, axis=0).any() else shapely.Point(wake[0])
        sag = np.sort(np.linalg.norm(np.diff(wake, 2, axis=0), axis=1))[-1] / 4
        if core.intersects(path) and sag < margin / 8:
            return 1
        return 0 if shapely.dwithin(figure.whole, path, margin + sag) else -1

    points, normals = figure.stations(150)
    at = matrices[np.random.default_rng(4).integers(0, steps + 1, len(points)), :2]
    suspects = (at[..., :2] @ (points - 2 * margin * normals)[..., None])[..., 0] + at[..., 2]
    return _fault(result, lambda probes: np.array([verdict(p) for p in probes]), suspects, tolerance)


def form_fault(result, tolerance):
    """What is wrong with a region's faces and edges as such, or None."""
    if result.ShapeType != "Compound" or len(result.childShapes()) != len(result.Faces):
        return "not a compound of faces"
    if not result.Faces:
        return None
    if not result.isValid():
        return "invalid"
    if result.getTolerance(1) > 1e-6:
        return "gaps are hidden in vertex tolerances"
    if min(edge.Length for edge in result.Edges) < tolerance / 50:
        return "an edge is far shorter than the tolerance"
    if not {type(edge.Curve).__name__ for edge in result.Edges} <= {"Line", "Circle", "BSplineCurve"}:
        return "a curve is not native"
    return None


def _eroded(area, depth):
    return area.buffer(-depth, quad_segs=32) if area.area else shapely.Polygon()


def _contacts(a, b, clearance):
    """Shifts of `b` at which a point of it that is locally extreme in some direction is just clear of `a`."""
    points, normals = a.stations(40)
    heights = normals @ b.segments[:, 0].T
    lowest = (heights <= np.roll(heights, 1, axis=1)) & (heights <= normals @ b.segments[:, 1].T)
    row, vertex = np.nonzero(lowest)
    shifts = points[row] + clearance * normals[row] - b.segments[vertex, 0]
    return np.random.default_rng(2).permutation(shifts)[:120]


def _fault(result, truth, suspects, tolerance):
    figure = Figure(result, tolerance)
    points, normals = figure.stations(100)
    beside = np.vstack([points + 1.03 * MARGIN * tolerance * normals, points + 0.1 * tolerance * normals])
    anywhere = np.random.default_rng(3).uniform(suspects.min(axis=0), suspects.max(axis=0), (60, 2))
    probes = np.vstack([beside, suspects, anywhere])
    claimed = np.where(shapely.contains_xy(figure.area, *probes.T), 1, -1)
    wrong = np.flatnonzero(claimed * truth(probes) < 0)
    if len(wrong):
        return f"{'extra' if claimed[wrong[0]] > 0 else 'missing'} material at {probes[wrong[0]].round(6)}"
    return None
