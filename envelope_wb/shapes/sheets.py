"""Reads an OCC face of any surface type into rational Bézier patches: exactly, wherever the surface is rational."""

from __future__ import annotations

import FreeCAD as App
import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.splines import bernstein
from ..geometry.splines.curves import Chain, concatenate, homogeneous
from ..geometry.splines.surfaces import Scale, Sheet, Trim, extruded, revolved, spline_patches
from ..texts import tr
from .edges import FARTHEST, SAMPLED_DEGREE, SAMPLED_DEPTH, SAMPLED_ERROR, points, read_edge

Patches = tuple[Array, tuple[Scale, Scale]]

# A surface that is not rational is interpolated with at most this many patches.
MAX_SAMPLED_PATCHES = 4000

# A face is untrimmed if its outline keeps within this share of its parameter ranges from their ends.
ON_BORDER = 1e-9


def read_face(face: Part.Face, name: str) -> Sheet:
    """The patches that cover the face's parameter ranges, and its trim if it does not fill them."""
    return read_scaled(face, name)[0]


def read_scaled(face: Part.Face, name: str) -> tuple[Sheet, tuple[Scale, Scale]]:
    """The same, and how the patches cover the parameters."""
    surface = face.Surface
    while isinstance(surface, Part.RectangularTrimmedSurface):
        surface = surface.BasisSurface
    box = _parameter_box(face, surface)
    if not abs(box).max() < FARTHEST:
        raise InputError(tr("{name} has no bounds. Trim it.", name=name))
    patches, scales = _exact_patches(surface, box, name) or _sampled_patches(surface, box, name)
    if not abs(patches).max() < FARTHEST * patches[..., 3].max():
        raise InputError(tr("{name} has coordinates that are not finite numbers. Draw it again.", name=name))
    return Sheet(patches, _trim(face, box, scales, name)), scales


def _parameter_box(face: Part.Face, surface: Part.GeometrySurface) -> Array:
    """((u₀, u₁), (v₀, v₁)). OCC's box around a trim may reach past the end of the surface."""
    box, bounds = np.reshape(face.ParameterRange, (2, 2)), np.reshape(surface.bounds(), (2, 2))
    periodic = np.array([[surface.isUPeriodic()], [surface.isVPeriodic()]])
    return np.where(periodic, box, np.clip(box, bounds[:, :1], bounds[:, 1:]))


def _exact_patches(surface: Part.GeometrySurface, box: Array, name: str) -> Patches | None:
    (u0, u1), (v0, v1) = box
    if isinstance(surface, (Part.BSplineSurface, Part.BezierSurface)):
        return _spline_patches(surface, box)
    if isinstance(surface, Part.Plane):
        corners = points(surface.value(u, v) for u in box[0] for v in box[1])
        return homogeneous(corners).reshape(1, 1, 2, 2, 4), (Scale(box[0]), Scale(box[1]))
    if isinstance(surface, Part.SurfaceOfExtrusion) and (profile := _profile(surface.BasisCurve, u0, u1, name)):
        direction = np.array(surface.Direction)
        start = extruded(profile[0], v0 * direction)[:, 0, :, 1]
        return extruded(start, (v1 - v0) * direction), (profile[1], Scale(box[1]))
    if isinstance(surface, Part.SurfaceOfRevolution):
        meridian, centre, axis = surface.BasisCurve, surface.Location, surface.Direction
    elif isinstance(surface, (Part.Cylinder, Part.Cone, Part.Sphere, Part.Toroid)):
        meridian, centre, axis = surface.uIso(0), surface.Center, surface.Axis
        # In a mirrored surface, u turns the other way round the axis.
        v = max(box[1] if isinstance(surface, Part.Cone) else [0.0], key=lambda v: _turning(surface, v).Length)
        axis = axis if _turning(surface, v).dot(axis) > 0 else -axis
    else:
        return None
    if not (profile := _profile(meridian, v0, v1, name)):
        return None
    patches = revolved(profile[0], np.array(centre), np.array(axis), u0, u1)
    return patches, (Scale(np.linspace(u0, u1, len(patches) + 1), np.tan, np.arctan), profile[1])


def _turning(surface: Part.GeometrySurface, v: float) -> App.Vector:
    """A vector along the axis that the circle at `v` turns round anticlockwise."""
    a, b, c = (surface.value(u, v) for u in (0, 2, 4))
    return (b - a).cross(c - b)


def _profile(curve: Part.Curve, first: float, last: float, name: str) -> tuple[Array, Scale] | None:
    """The spans of a curve that a surface is swept from, and their scale. None if the curve is not rational."""
    edge = Part.Edge(curve, first, last)
    curve = edge.Curve
    if isinstance(curve, Part.OffsetCurve):
        return None
    spans = read_edge(edge, name).spans
    if isinstance(curve, Part.BSplineCurve):
        knots = _repeated(np.array(curve.getKnots()), curve.isPeriodic())
        inner = knots[(knots > first) & (knots < last)]
        # A knot next to an end may have got no span of its own.
        clear = np.argsort(-np.minimum(inner - first, last - inner))[: len(spans) - 1]
        return spans, Scale(np.concatenate([[first], np.sort(inner[clear]), [last]]))
    breaks = np.linspace(first, last, len(spans) + 1)
    if isinstance(curve, Part.Hyperbola):
        return spans, Scale(breaks, np.tanh, np.arctanh)
    return spans, Scale(breaks, np.tan, np.arctan) if isinstance(curve, (Part.Circle, Part.Ellipse)) else Scale(breaks)


def _repeated(knots: Array, periodic: bool) -> Array:
    """Periodic knots, repeated as far as the range of a face may reach."""
    return (knots[:-1] + np.ptp(knots) * np.arange(-2, 4)[:, None]).ravel() if periodic else knots


def _spline_patches(surface: Part.BSplineSurface | Part.BezierSurface, box: Array) -> Patches:
    net = homogeneous(np.array([points(row) for row in surface.getPoles()]), surface.getWeights())
    if isinstance(surface, Part.BezierSurface):
        return spline_patches(net, [np.repeat([0.0, 1.0], count) for count in net.shape[:2]], box)
    u_poles, u_knots = _unrolled(
        surface.getUKnots(), surface.getUMultiplicities(), surface.UDegree, surface.isUPeriodic(), box[0]
    )
    v_poles, v_knots = _unrolled(
        surface.getVKnots(), surface.getVMultiplicities(), surface.VDegree, surface.isVPeriodic(), box[1]
    )
    return spline_patches(net[np.ix_(u_poles, v_poles)], [u_knots, v_knots], box)


def _unrolled(
    knots: list[float], multiplicities: list[int], degree: int, periodic: bool, ends: Array
) -> tuple[Array, Array]:
    """The pole numbers and the knot sequence of an open B-spline that agrees with OCC's between the two `ends`."""
    if not periodic:
        return np.arange(sum(multiplicities) - degree - 1), np.repeat(knots, multiplicities)
    cycle, period = np.repeat(knots[:-1], multiplicities[:-1]), knots[-1] - knots[0]
    low, high = np.floor((ends - knots[0]) / period).astype(int)
    turns, rank = np.divmod(np.arange(low * len(cycle) - degree - 1, (high + 1) * len(cycle) + degree + 1), len(cycle))
    # OCC's first pole belongs to the first basis function that is not zero just after the first knot.
    poles = (rank[: -degree - 1] + degree + 1 - multiplicities[0]) % len(cycle)
    return poles, cycle[rank] + period * turns


def _sampled_patches(surface: Part.GeometrySurface, box: Array, name: str) -> Patches:
    """Polynomial patches through samples of the surface. Rows and columns are halved until all are close enough."""
    basis = surface.BasisSurface if isinstance(surface, Part.OffsetSurface) else None
    known = _exact_patches(basis, box, name) if basis else None
    breaks = [scale.breaks for scale in known[1]] if known else list(box)
    nodes, to_bernstein = bernstein.interpolation(SAMPLED_DEGREE)
    checks = (nodes[1:] + nodes[:-1])[::3] / 2
    between = bernstein.basis(SAMPLED_DEGREE, checks) @ to_bernstein

    def samples(*shares: Array) -> Array:
        us, vs = (b[:-1, None] + np.diff(b)[:, None] * t for b, t in zip(breaks, shares))
        try:
            grid = points(surface.value(u, v) for u in us.ravel().tolist() for v in vs.ravel().tolist())
        except (Part.OCCError, RuntimeError):
            raise InputError(
                tr("{name} is offset from a surface that has no normal somewhere. Trim that off.", name=name)
            ) from None
        return grid.reshape(*us.shape, *vs.shape, 3).swapaxes(1, 2)

    for _ in range(SAMPLED_DEPTH):
        values = samples(nodes, nodes)
        in_u = np.abs(np.einsum("ci,...ijk->...cjk", between, values) - samples(checks, nodes)).max(axis=(2, 3, 4))
        in_v = np.abs(between @ values - samples(nodes, checks)).max(axis=(2, 3, 4))
        rough = in_u.max(axis=1) > SAMPLED_ERROR, in_v.max(axis=0) > SAMPLED_ERROR
        if not any(map(np.any, rough)):
            corner = values[:, :, :1, :1]
            poles = np.einsum("ci,...ijk->...cjk", to_bernstein, to_bernstein @ (values - corner)) + corner
            return homogeneous(poles), (Scale(breaks[0]), Scale(breaks[1]))
        breaks = [np.union1d(b, (b[:-1] + b[1:])[halve] / 2) for b, halve in zip(breaks, rough)]
        if len(breaks[0]) * len(breaks[1]) > MAX_SAMPLED_PATCHES:
            break
    worst = values[np.unravel_index((in_u + in_v).argmax(), in_u.shape)][0, 0]
    raise InputError(
        tr("{name} is not smooth at {at}. Split it there, or convert it to a B-spline surface.", name=name), [worst]
    )


def _trim(face: Part.Face, box: Array, scales: tuple[Scale, Scale], name: str) -> Trim | None:
    if not face.Edges:
        return None
    outline = concatenate([on_surface(face, edge, name) for edge in face.Edges])
    shares = (outline.poles[..., :2] - box[:, 0]) / np.ptp(box, axis=1)
    if ((abs(shares).max(axis=1) <= ON_BORDER) | (abs(shares - 1).max(axis=1) <= ON_BORDER)).any(axis=1).all():
        return None

    def contains(places: Array) -> Array:
        return np.array([face.isPartOfDomain(place.real, place.imag) for place in places.tolist()], bool)

    return Trim(scales, outline, contains, concatenate([read_edge(e, name) for e in face.Edges if not e.Degenerated]))


def on_surface(face: Part.Face, edge: Part.Edge, name: str) -> Chain:
    """An edge in the face's parameters, with u and v for x and y."""
    found = face.curveOnSurface(edge)
    if found is None:
        raise InputError(
            tr("An edge of {name} is not on its surface, at {at}. Repair it.", name=name), [edge.Vertexes[0].Point]
        )
    curve, first, last = found
    return read_edge(curve.toShape(first, last), name)
