"""Faces and solids in space that are hard for OCC to measure, to check or to cut with."""

from math import pi

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from api.faced import drilled
from api.tools_of_revolution import bull
from measuring import Sum
from pytest import approx

import envelope_wb as env
from envelope_wb import motions
from envelope_wb.geometry.surfaces.fitting import fit_surface
from envelope_wb.geometry.surfaces.trims import Side
from envelope_wb.shapes import patches

V = App.Vector
UNIT = np.array([0.0, 1.0])


def test_a_ball_on_a_screw_grooves_a_rod():
    rod = Part.makeCylinder(5, 60)
    grooved = rod.cut(env.tool_envelope(Part.makeSphere(3, V(4, 0, -5)), motions.screw(54, 470)))
    assert grooved.isValid() and rod.Volume - grooved.Volume == approx(1182.15, rel=1e-4)


@pytest.mark.parametrize("way", [(30, 0, 1), (30, 3, -0.05), (4, -9, 20), (0.3, 0.1, -20), (30, 0, 1e-3)])
def test_a_ball_cuts_as_well_in_any_direction(way):
    track = env.tool_envelope(Part.makeSphere(3), motions.translation(way))
    assert len(track.Faces) == 4 and track.Volume == approx(9 * pi * V(*way).Length + 36 * pi, rel=1e-6)
    true = Sum(track)
    for normal in (V(0, 0, 1), V(0, 1, 0), V(1, 2, 2) / 3):
        stock = Part.makeBox(90, 90, 40, V(-45, -45, -40))
        stock.Placement.Rotation = App.Rotation(V(0, 0, 1), normal)
        left = stock.cut(track)
        removed = true.volume_below(np.zeros(3), np.array(normal))
        assert left.isValid() and stock.Volume - left.Volume == approx(removed, abs=2e-3 * track.Volume)


@pytest.mark.parametrize("motion", [motions.screw(-20, 600, centre=(-12, 0, 0)), motions.screw(-3, 1000)])
def test_no_cylinder_of_a_screwed_mill_winds_round_more_than_once(motion):
    track, stock = env.tool_envelope(bull(3, 0, 12), motion), Part.makeBox(50, 30, 90, V(-30, 0.7, -60))
    cylinders = [face for face in track.Faces if isinstance(face.Surface, Part.Cylinder)]
    assert max(np.ptp(face.ParameterRange[:2]) for face in cylinders) < 2 * pi + 1e-6
    left, removed = stock.cut(track), Sum(track).volume_below(np.array([0, 0.7, 0]), np.array([0, -1, 0]))
    assert left.isValid() and stock.Volume - left.Volume == approx(removed, abs=2e-3 * track.Volume)


def test_a_wavy_floor_is_divided_into_edges_alone():
    path = d.spline([(10 * k, (-1) ** k * (1 + k % 3), 0) for k in range(9)])
    faces = env.tool_envelope(bull(1, 0, 5), path, ends=False).Faces
    floors = [face for face in faces if isinstance(face.Surface, Part.Plane)]
    assert len(floors) == 4 and sum(face.Area for face in floors) == approx(4 * d.length(path), rel=1e-3)
    assert max(Sum(face).miss() for face in floors) < 1e-3


def corrugated(waves):
    def at(u, v):
        return np.stack(np.broadcast_arrays(40 * u, 40 * v, np.sin(2 * pi * waves * u) + v * v), axis=-1)

    return fit_surface(at, np.linspace(0, 1, 2 * waves + 1), UNIT, 1e-2)


def hole(u, v, radius):
    return [Side(lambda t: (u, v) + radius * np.column_stack([np.cos(t), -np.sin(t)]), np.array([0, 2 * pi]))]


@pytest.mark.parametrize("holes", [(), (hole(0.5, 0.5, 0.3), hole(0.1, 0.15, 0.05))], ids=["whole", "pierced"])
def test_a_corrugated_sheet_comes_in_parts_that_share_their_edges(holes):
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], float)
    loops = [[*map(Side.line, corners, corners[1:])], *holes] if holes else []
    faces = patches.faces(corrugated(20), loops)
    u, v = np.meshgrid(*[(np.arange(2000) + 0.5) / 2000] * 2)
    kept = (np.hypot(u - 0.5, v - 0.5) > 0.3) & (np.hypot(u - 0.1, v - 0.15) > 0.05) if holes else 1
    area = 1600 * (np.sqrt(1 + (pi * np.cos(40 * pi * u)) ** 2 + (v / 20) ** 2) * kept).mean()
    assert 1 < len(faces) < 20 and sum(face.Area for face in faces) == approx(area, rel=1e-3)
    assert max(Sum(face).miss() for face in faces) < 1e-3
    assert len(Part.Compound(faces).Edges) < sum(len(face.Edges) for face in faces)


def test_a_wavy_trim_is_divided_into_edges_and_the_face_stays_whole():
    angle = np.linspace(0, 2 * pi, 150, endpoint=False)
    outline = (20 + 3 * np.sin(25 * angle)) * np.exp(1j * angle)
    source = d.face(d.spline(zip(outline.real, outline.imag), closed=True))
    (face,) = env.sphere_envelope(source, 2, side="front").Faces
    assert face.Area == approx(d.area(source), rel=1e-3) and len(face.Edges) < 20


@pytest.mark.parametrize(
    "source", [Part.makeTorus(10, 3), drilled(Part.makeCylinder(5, 9).Faces[0], (0, 1, 0), (0, 0, 4))]
)
def test_a_closed_offset_passes_the_boolean_check(source):
    (face,) = env.sphere_envelope(source, [0.5, 2, 0.5], side="front").Faces
    assert face.Surface.Continuity != "C0" and Sum(face).miss() < 1e-3
    face.check(True)


@pytest.mark.parametrize("seed", range(3))
def test_both_ends_of_a_canal_take_a_fillet(seed):
    points = np.outer(range(4), (15, 0, 0)) + (1, 4, 3) * np.random.default_rng(seed).uniform(-1, 1, (4, 3))
    canal = env.canal(d.spline(points), [2, 3, 1.5])
    rims = [edge for face in canal.Faces if isinstance(face.Surface, Part.Plane) for edge in face.Edges]
    assert len(rims) == 2 and canal.makeFillet(0.3, rims).isValid()
