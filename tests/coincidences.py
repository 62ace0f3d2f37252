"""Seeded cases drawn with round numbers, so that curves overlap, touch and collapse; then disturbed.

A case is nudged by 1e-12 to 1e-4 of its unit, scaled by 0.001 to 10,000, turned, and moved by up to 1e6 mm.
"""

from dataclasses import dataclass

import brute
import drawing as d
import numpy as np
import Part
import shapely

import envelope_wb as env


def cells(rng, size=5):
    """Squares of a grid, united: slots, necks and holes of whole widths, and corners that touch."""
    squares = [shapely.box(2 * i, 2 * j, 2 * i + 2, 2 * j + 2) for i in range(size) for j in range(size)]
    chosen = [square for square in squares if rng.random() < 0.65] or squares[:1]
    parts = shapely.get_parts(shapely.union_all(chosen).simplify(0 if rng.random() < 0.7 else 1.2))
    return Part.Compound([Part.Face([d.polyline(*ring.coords) for ring in (p.exterior, *p.interiors)]) for p in parts])


def primitive(rng, x=0, y=0):
    a, b = (int(n) for n in rng.integers(1, 5, 2))
    makers = [
        lambda: d.rectangle(2 * a, 2 * b, x - a, y - b),
        lambda: d.circle(a, x, y),
        lambda: d.ellipse(a + b, b, x, y),
        lambda: d.rounded_rectangle(2 * a, 2 * b, int(rng.integers(1, min(a, b) + 1)), x - a, y - b),
        lambda: d.polygon((x - a, y), (x, y - b), (x + a, y), (x, y + b)),
        lambda: d.polygon((x, y), (x + 4 * a, y), (x, y + 3 * a)),
        lambda: d.polygon(*[(x + a * np.cos(t), y + a * np.sin(t)) for t in np.arange(6 * b) * np.pi / (3 * b)]),
        lambda: Part.Wire([d.arc((x - a, y), (x, y + a), (x + a, y)), d.polyline((x + a, y), (x - a, y)).Edges[0]]),
        lambda: Part.Wire([d.bezier((x - a, y), (x, y + k * b), (x + a, y)) for k in (2, -2)]),
        lambda: Part.Wire(
            [d.bezier((x, y), (x, y), (x + a, y + 2 * b), (x + 2 * a, y)), d.bezier((x + 2 * a, y), (x, y))]
        ),
        lambda: Part.Wire(d.spline([(x - a, y), (x, y - b), (x + a, y), (x, y + b)], closed=True)),
    ]
    return makers[rng.integers(len(makers))]()


def scattered(rng):
    """Faces that overlap, touch and share edges."""
    return Part.Compound(
        [d.face(primitive(rng, *(2 * rng.integers(-3, 4, 2)).tolist())) for _ in range(rng.integers(2, 5))]
    )


def plate(rng):
    """A plate with holes of whole sizes, at whole distances from each other and from its rim."""
    outline = d.rounded_rectangle(52, 30, int(rng.integers(1, 6)), -11, -14)
    return d.face(outline, primitive(rng), primitive(rng, int(rng.choice([22, 23, 24])), 0))


def bulged(rng):
    """A square with bumps and bites: half circles and parabolas that meet in cusps, and in tangents."""
    ring = [(4 * i, 0) for i in range(3)] + [(12, 4 * i) for i in range(3)]
    ring = np.array([complex(*p) for p in ring + [(12 - x, 12 - y) for x, y in ring]])
    edges = []
    for k, (a, b) in enumerate(zip(ring, np.roll(ring, -1))):
        bulge = -1j * (b - a) / 2 * (rng.choice([-1, 0, 1]) if k % 3 < 2 and k % 3 else rng.choice([0, 1]))
        points = [(p.real, p.imag) for p in (a, (a + b) / 2 + bulge, b)]
        edges.append(d.polyline(*points[::2]).Edges[0] if not bulge else (d.arc, d.bezier)[rng.integers(2)](*points))
    return d.face(Part.Wire(edges))


def stroke(rng):
    """An open path on a grid, which may double back and cross itself."""
    steps = rng.choice([-4, -2, 0, 2, 4], (int(rng.integers(2, 6)), 2))
    points = np.cumsum([(0, 0), *(step for step in steps if step.any()), (1, 0)], axis=0).tolist()
    if rng.random() < 0.5:
        return d.bezier(*points)
    return d.polyline(*[p for k, p in enumerate(points) if p not in points[:k]])


def region(rng):
    makers = [cells, cells, scattered, scattered, plate, bulged, bulged, lambda rng: d.face(primitive(rng))]
    return makers[rng.integers(len(makers))](rng)


@dataclass
class Case:
    function: str
    shape: Part.Shape
    operand: object
    scale: float
    angle: float
    shift: tuple
    tolerance: float

    def placed(self):
        shape = d.moved(self.shape, self.scale, self.angle, self.shift)
        if isinstance(self.operand, float):
            return shape, self.operand * self.scale
        return shape, d.moved(self.operand, self.scale, self.angle)

    def run(self):
        return getattr(env, self.function)(*self.placed(), tolerance=self.tolerance)

    def fault(self, result):
        """Judged at the tolerance, or at 1e-4 of the unit where polygons that fine would be too large."""
        if fault := brute.form_fault(result, self.tolerance):
            return fault
        tolerance = max(self.tolerance, 1e-4 * self.scale)
        if self.function == "offset":
            return brute.offset_fault(result, *self.placed(), tolerance)
        mirrored, inside = self.function != "minkowski_sum", self.function == "minkowski_difference"
        return brute.sum_fault(result, *self.placed(), tolerance, mirrored, inside)


def case(seed):
    rng = np.random.default_rng(seed)
    function = rng.choice(["offset"] * 4 + ["minkowski_sum"] * 2 + ["no_fit", "minkowski_difference"])
    is_open = function != "minkowski_difference" and rng.random() < 0.15
    shape = stroke(rng) if is_open else region(rng)
    nudge = rng.choice([0, -1, 1]) * 10 ** rng.uniform(-12, -4)
    if function == "offset":
        operand = float(rng.choice([0.5, 1, 1, 2, 2, 3, 4]) * (1 if is_open else rng.choice([1, -1])) + nudge)
    else:
        tool = cells(rng, 2) if rng.random() < 0.2 else d.face(primitive(rng))
        twist = np.degrees(nudge) * rng.integers(2)
        operand = d.moved(tool, rng.choice([0.5, 1]) + nudge * (not twist), twist + 90 * rng.integers(4))
    scale = 10 ** rng.uniform(-3, 4) if rng.random() < 0.5 else 1.0
    angle = rng.uniform(0, 360) * rng.integers(2)
    shift = (*(rng.uniform(-1, 1, 2) * 10 ** rng.uniform(0, 6) * rng.integers(2)), 0)
    tolerance = max(1e-6, min(scale, 1) * rng.choice([1e-3, 1e-3, 1e-4]))
    return Case(str(function), shape, operand, scale, angle, shift, tolerance)
