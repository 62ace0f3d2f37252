"""Faces to try the surface tools on, and what OCC's own evaluators say about them."""

import FreeCAD as App
import numpy as np
import Part

SPHERE, TORUS = Part.makeSphere(10).Faces[0], Part.makeTorus(10, 3).Faces[0]


def quadric(a, b):
    """z = ax² + by², for x and y from -10 to 10."""
    surface, squares = Part.BezierSurface(), (100, -100, 100)
    surface.increase(2, 2)
    for i, j in np.ndindex(3, 3):
        surface.setPole(i + 1, j + 1, App.Vector(10 * i - 10, 10 * j - 10, a * squares[i] + b * squares[j]))
    return surface.toShape()


def waves(count=6):
    surface, steps = Part.BSplineSurface(), np.linspace(-10, 10, count)
    surface.interpolate([[App.Vector(x, y, 2 * np.sin(x / 4 + 0.3) * np.cos(y / 5)) for y in steps] for x in steps])
    return surface.toShape()


def drilled(face, axis=(0, 0, 1), through=(2, 1, 0), radius=3):
    return face.cut(
        Part.makeCylinder(radius, 80, App.Vector(*through) - App.Vector(*axis) * 40, App.Vector(*axis))
    ).Faces[0]


def places(face, count=40, seed=0):
    """Random parameters within the trim."""
    (u0, u1, v0, v1), shares = face.ParameterRange, np.random.default_rng(seed).random((10 * count, 2))
    inside = (uv for uv in (shares * [u1 - u0, v1 - v0] + [u0, v0]).tolist() if face.isPartOfDomain(*uv))
    return [uv for uv, _ in zip(inside, range(count))]


def points_on(shape, count=12):
    """Random points of each face and each free edge."""
    found = [face.valueAt(*uv) for face in shape.Faces for uv in places(face, count)]
    return found + [p for edge in shape.childShapes() if edge.ShapeType == "Edge" for p in edge.discretize(count)]


def distance(shape, point):
    return shape.distToShape(Part.Vertex(point))[0]


def farthest(shape, points):
    assert len(points)
    return max(distance(shape, point) for point in points)


def kinds(shape):
    return sorted(
        type(each.Curve).__name__ if each.ShapeType == "Edge" else each.ShapeType for each in shape.childShapes()
    )


def foci(line, u, v, step=1e-5):
    """The distances along `line(u, v)`, a point and a unit vector, at which its neighbours meet it."""
    (_, e), ahead, behind = line(u, v), [line(u + step, v), line(u, v + step)], [line(u - step, v), line(u, v - step)]
    (x_u, e_u), (x_v, e_v) = ([(p - q) / (2 * step) for p, q in zip(a, b)] for a, b in zip(ahead, behind))
    roots = np.roots([e.dot(e_u.cross(e_v)), e.dot(e_u.cross(x_v) + x_u.cross(e_v)), e.dot(x_u.cross(x_v))])
    return roots[np.isreal(roots)].real


def focal_points(face, line, reach, count=15):
    rays = [(line(u, v), foci(line, u, v)) for u, v in places(face, count) if line(u, v)]
    return [x + e * w for (x, e), distances in rays for w in distances if abs(w) < reach]
