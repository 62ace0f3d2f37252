"""A job for every tool of the catalogue, on inputs that a seed varies."""

import drawing as d
import FreeCAD as App
import numpy as np
import Part
from api.faced import drilled, quadric
from api.tools_of_revolution import bull, five_axis

import envelope_wb as env
from envelope_wb import motions
from features.samples import add

V = App.Vector


def jobs(seed):
    """Functions that give a shape, by the name of the tool's function and then perhaps a colon and a variant."""

    def noise(*shape):
        return np.random.default_rng(seed).uniform(-1, 1, shape)

    def path(count=4, step=(15, 0, 0), sway=(1, 4, 3)):
        points = np.outer(np.arange(count), step) + sway * noise(count, 3)
        return d.spline(points - points[0])

    def flat_path():
        return path(5, sway=(1, 5, 0))

    def sheet(count=7, degree=3, height=0.8):
        surface, knots = Part.BSplineSurface(), np.linspace(0, 1, count - degree + 1).tolist()
        poles = [[V(5 * i, 5 * j, z) for j, z in enumerate(row)] for i, row in enumerate(height * noise(count, count))]
        counts = [degree + 1, *[1] * (len(knots) - 2), degree + 1]
        surface.buildFromPolesMultsKnots(poles, counts, counts, knots, knots, False, False, degree, degree)
        return surface.toShape()

    def placed(shape, *position, angle=0):
        obj = add(App.ActiveDocument, shape)
        obj.Placement = App.Placement(V(*position), V(0, 0, 1), angle)
        return obj

    def disc(normal, centre):
        return Part.Face(Part.Wire(Part.makeCircle(4, centre, normal)))

    k = 1 + noise(1)[0] / 10
    blob, oval, ball, rider = d.wavy(seed), d.ellipse(2 * k, 1), Part.makeSphere(3), (5, 1, 0)
    ladders = [Part.makeLine((10 * k * np.cos(a), 0, 0), (0, 10 * np.sin(a), 0)) for a in np.linspace(0.2, 1.3, 7)]
    mirror = Part.makeCircle(20 * k, V(), V(0, 0, 1), 10, 80)
    bowl = quadric(0.02 * k, 0.035).Surface.toShape(0.6, 1, 0.6, 1)
    rails = Part.Ellipse(V(), 30 * k, 24).toShape(), Part.makeCircle(14, V(0, 0, 25), V(0, 0.2, 1))
    normals = [V(np.cos(a), np.sin(a), 0.2 * n - 0.3) for n, a in enumerate(k * np.array([-0.3, -0.9, -1.5, -2.1]))]
    guides = [((0, 0, 0), (0, 0, 20)), ((5, 30, 0), (0, 30, 24)), ((40, 10, 20), (10, 15, 0))]
    layers = [[[(x, y, z * (1 + x * y * k / 200)) for y in (0, 10)] for x in (0, 10)] for z in (0, 4, 0)]
    square = d.rectangle(8, 8, 16, -4)
    return {
        "offset": lambda: env.offset(blob, k),
        "minkowski_sum": lambda: env.minkowski_sum(blob, oval),
        "minkowski_difference": lambda: env.minkowski_difference(blob, oval),
        "no_fit": lambda: env.no_fit(blob, d.polygon((0, 0), (2, 0.3), (0.4, k))),
        "stroke": lambda: env.stroke(flat_path(), oval),
        "morph": lambda: env.morph(blob, d.ellipse(9, 5), 0.4),
        "fill_region": lambda: env.fill_region([blob, d.ellipse(12, 2 * k)], rule="outer"),
        "convolution": lambda: env.convolution(d.ellipse(9, 5), oval),
        "tool_reach": lambda: env.tool_reach(blob).shape(),
        "rest_material": lambda: env.rest_material(d.polygon((0, 0), (30 * k, 0), (9, 20)), 3),
        "envelope": lambda: env.envelope(ladders),
        "circle_envelope": lambda: env.circle_envelope(flat_path(), [1, 3, 1.5, 2]),
        "tolerance_zone": lambda: env.tolerance_zone(flat_path(), oval),
        "caustic": lambda: env.caustic(mirror, direction=(1, 0, 0)),
        "anticaustic": lambda: env.anticaustic(mirror, source=(-3, 1, 0)),
        "evolute": lambda: env.evolute(d.ellipse(9 * k, 6)),
        "swept_region": lambda: env.swept_region(d.ellipse(3, 1, 8), motions.rotation(170 * k)),
        "path_motion": lambda: env.make_path_motion(placed(path()), traced_point=rider).Shape,
        "rotation_motion": lambda: env.make_rotation_motion(angle=200 * k, traced_point=rider).Shape,
        "screw_motion": lambda: env.make_screw_motion(angle=500 * k, traced_point=rider).Shape,
        "tilted_motion": lambda: env.make_tilted_motion(placed(path()), traced_point=rider).Shape,
        "rolling_circle": lambda: env.make_rolling_circle(radius=5 * k, base_radius=15, angle=90).Shape,
        "rolling_motion": lambda: (
            env.make_rolling_motion(placed(oval, 0, 1), placed(Part.makeLine((-3, 0, 0), (9, 0, 0)))).Shape
        ),
        "key_motion": lambda: (
            env.make_key_motion([placed(oval, 9 * n, k * n * n, angle=40 * n) for n in range(3)]).Shape
        ),
        "scaling_motion": lambda: env.make_scaling_motion(factor=2 * k, traced_point=rider).Shape,
        "combined_motion": lambda: (
            env.make_combined_motion([env.make_rotation_motion(), env.make_path_motion(placed(path()))]).Shape
        ),
        "conjugate_profile": lambda: env.conjugate_profile(square, motions.rotation(40 * k), Part.makeCircle(20)),
        "gear": lambda: env.gear(2 * k, 9, shift=0.3),
        "cycloidal_disc": lambda: env.cycloidal_disc(8, 30, 3, 1.5 * k),
        "disc_cam": lambda: env.disc_cam(20, [("rise", 120, 8 * k), ("dwell", 60), ("return", 120)]).shape(),
        "pipe": lambda: env.pipe(path(), 2, wall=0.8),
        "pipe: exact": lambda: env.pipe(path(3), 2, method="exact"),
        "pipe: ball joints": lambda: env.pipe(d.polyline((0, 0, 0), (20 * k, 0, 0), (25, 18, 4), (25, 20, 20)), 2),
        "canal": lambda: env.canal(path(), [2, 3, 1.5]),
        "safe_radius": lambda: env.safe_radius(path()).shape(),
        "bundle_clearance": lambda: env.bundle_clearance([path(), path().translated(V(3, 9, 0))]).shape(),
        "isotopic_polyline": lambda: env.isotopic_polyline(path(), tolerance=0.5),
        "sphere_envelope": lambda: env.sphere_envelope(drilled(sheet(), through=(14, 16, 0)), [0.5, 1], side="front"),
        "sphere_envelope: quadratic": lambda: env.sphere_envelope(sheet(5, 2), 1, side="back"),
        "sphere_envelope: closed": lambda: env.sphere_envelope(Part.makeCone(6 * k, 3, 9).toNurbs().Faces[0], 1),
        "silhouette": lambda: env.silhouette(Part.makeTorus(10, 3), (1, 0, 2 * k)),
        "circle_family_envelope": lambda: env.circle_family_envelope(Part.makeSphere(10, V(0, 0, 3 * k))),
        "focal_surface": lambda: env.focal_surface(bowl),
        "caustic_surface": lambda: env.caustic_surface(bowl, direction=(0.2, 0.1, -1)),
        "anticaustic_surface": lambda: env.anticaustic_surface(sheet(), direction=(0.05, 0, -1), index=1.5),
        "congruence_envelope": lambda: env.congruence_envelope(bowl, env.sphere_envelope(bowl, 5, side="front")),
        "tool_envelope": lambda: env.tool_envelope(bull(3, k, 12), five_axis),
        "tool_envelope: cone": lambda: env.tool_envelope(
            Part.makeCone(0, 4, 8), motions.tilted(Part.makeLine((0, 0, 0), (40, 0, -12)), [(0, 0, 1), (0, 0.3, 1)])
        ),
        "tool_envelope: ramp": lambda: env.tool_envelope(bull(3, 3, 12), motions.translation((30, 2, -k))),
        "tool_envelope: screw": lambda: env.tool_envelope(ball, motions.screw(54 * k, 470, centre=(-5, 0, 0))),
        "tool_envelope: faces": lambda: env.tool_envelope(bull(3, 0, 12), flat_path(), ends=False),
        "face_envelope": lambda: env.face_envelope(ball, path()),
        "solid_envelope": lambda: env.solid_envelope(layers),
        "developable": lambda: env.developable(*rails),
        "developable: cone": lambda: env.developable(Part.makeCircle(9, V(), V(0, 0, 1), 0, 250), Part.Vertex(k, 2, 9)),
        "tangent_developable": lambda: env.tangent_developable(
            Part.makeSphere(10), Part.makeCircle(8, V(0, 0, 6)), left=3 * k, right=4
        ),
        "developable_from_planes": lambda: env.developable_from_planes(
            [disc(n, V(30 * n.x, 30 * n.y)) for n in normals], *(disc(V(0, 0, 1), V(0, 0, z)) for z in (-10, 10))
        ),
        "developable_from_guides": lambda: env.developable_from_guides(
            *(d.spline(np.linspace(*ends, 4 + n) + noise(4 + n, 3) / 20) for n, ends in enumerate(guides))
        ),
        "edge_of_regression": lambda: env.edge_of_regression(env.developable(*rails)),
        "unroll": lambda: env.unroll(env.developable(*rails)),
        "implicitize": lambda: env.implicitize(d.bezier((0, 0), (9, 12 * k), (20, 9), (30, 0)), 2).shape(),
        "implicit_spline": lambda: env.implicit_spline(d.ellipse(9 * k, 6), tolerance=0.01).shape(),
        "implicit_envelope": lambda: env.implicit_envelope(ladders, 2).shape(),
    }
