"""Planar shapes to test on."""

import glob

import FreeCAD as App
import numpy as np
import Part

V = App.Vector


def face(*wires):
    return Part.makeFace([Part.Wire(w.Edges) for w in wires], "Part::FaceMakerBullseye")


def polyline(*points):
    return Part.makePolygon([V(*p) for p in points])


def polygon(*points):
    return polyline(*points, points[0])


def rectangle(width, height, x=0, y=0):
    """With its lower left corner at (x, y)."""
    return polygon((x, y), (x + width, y), (x + width, y + height), (x, y + height))


def circle(radius, x=0, y=0):
    return Part.Wire(Part.makeCircle(radius, V(x, y)))


def ellipse(major, minor, x=0, y=0):
    return Part.Wire(Part.Ellipse(V(x, y), major, minor).toShape())


def arc(start, through, end):
    return Part.Arc(V(*start), V(*through), V(*end)).toShape()


def bezier(*poles, weights=()):
    curve = Part.BezierCurve()
    curve.setPoles([V(*p) for p in poles])
    for number, weight in enumerate(weights, 1):
        curve.setWeight(number, weight)
    return curve.toShape()


def spline(points, closed=False):
    curve = Part.BSplineCurve()
    curve.interpolate([V(*p) for p in points], PeriodicFlag=closed)
    return curve.toShape()


def rounded_rectangle(width, height, radius, x=0, y=0):
    centres = [(x + width - radius, y + height - radius), (x + radius, y + height - radius)]
    centres += [(x + radius, y + radius), (x + width - radius, y + radius)]
    arcs = [Part.makeCircle(radius, V(*c), V(0, 0, 1), 90 * k, 90 * k + 90) for k, c in enumerate(centres)]
    edges = []
    for first, second in zip(arcs, arcs[1:] + arcs[:1]):
        start, end = first.Vertexes[1].Point, second.Vertexes[0].Point
        edges += [first, Part.makeLine(start, end)] if (end - start).Length > 1e-7 else [first]
    return Part.Wire(edges)


def wavy(seed, radius=10.0, count=11):
    """A periodic spline round the origin, with inflections."""
    rng = np.random.default_rng(seed)
    points = radius * rng.uniform(0.5, 1, count) * np.exp(2j * np.pi * np.arange(count) / count)
    return Part.Wire(spline([(p.real, p.imag) for p in points], closed=True))


def font_file(name):
    """A DejaVu font: the system's, or else the copy in the matplotlib that comes with FreeCAD."""
    if installed := glob.glob(f"/usr/share/fonts/**/{name}", recursive=True):
        return installed[0]
    import matplotlib

    return f"{matplotlib.get_data_path()}/fonts/ttf/{name}"


def letters(text, size=10.0, font="DejaVuSerif.ttf"):
    glyphs = Part.makeWireString(text, font_file(font), size, 0)
    return Part.Compound([f for wires in glyphs if wires for f in face(*wires).Faces])


def moved(shape, scale=1.0, angle=0.0, shift=(0, 0, 0), axis=(0, 0, 1)):
    """A copy with its geometry scaled, turned and shifted, and no placement."""
    copy = Part.Compound([shape]).copy()
    if scale != 1:
        copy.scale(scale)
    return copy.transformed(App.Placement(V(*shift), V(*axis), angle).toMatrix(), True)


def kinds(shape):
    """The curve types of a shape's edges, sorted."""
    return sorted(type(edge.Curve).__name__ for edge in shape.Edges)


def stretches(shape):
    """The same for closed wires, where splines that run on smoothly into each other count as one."""
    found = kinds(shape)
    for wire in shape.Wires:
        joints = {}
        for edge in wire.Edges:
            for u, outwards in zip(edge.ParameterRange, (-1, 1)):
                if isinstance(edge.Curve, Part.BSplineCurve):
                    place = tuple(np.round(tuple(edge.valueAt(u)), 7))
                    joints.setdefault(place, []).append(edge.tangentAt(u) * outwards)
        smooth = sum(len(ends) == 2 and (ends[0] + ends[1]).Length < 2e-3 for ends in joints.values())
        del found[: min(smooth, len(wire.Edges) - 1)]  # Splines sort first.
    return found


def _quadrature(edge):
    """Parameters and weights that integrate along an edge to rounding. OCC's own sums are good to 1e-4 on splines."""
    first, last = edge.ParameterRange
    breaks = [first, *(k for k in getattr(edge.Curve, "getKnots", list)() if first < k < last), last]
    breaks = np.interp(np.linspace(0, len(breaks) - 1, 8 * len(breaks) - 7), np.arange(len(breaks)), breaks)
    nodes, weights = np.polynomial.legendre.leggauss(10)
    half = np.diff(breaks)[:, None] / 2
    return zip((breaks[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel())


def length(shape):
    return sum(weight * edge.derivative1At(u).Length for edge in shape.Edges for u, weight in _quadrature(edge))


def area(shape):
    total = 0.0
    for region in shape.Faces:
        twice, origin = V(), region.Vertexes[0].Point
        for edge in region.Edges:
            sense = -1 if edge.Orientation == "Reversed" else 1
            for u, weight in _quadrature(edge):
                twice += (edge.valueAt(u) - origin).cross(edge.derivative1At(u)) * (sense * weight)
        total += twice.Length / 2
    return total
