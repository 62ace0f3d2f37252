"""What all implicit forms offer, on functions that are known in closed form and on splines."""

import json
import pickle
from functools import cache

import drawing
import numpy as np
import pytest
from pytest import approx

import envelope_wb as env
from envelope_wb.geometry.implicit import storage
from envelope_wb.geometry.implicit.piecewise import Piecewise
from envelope_wb.geometry.implicit.polynomials import Polynomials, triangles_around
from envelope_wb.shapes.plane import Plane

T = np.linspace(-1.3, 1.3, 13)
X, Y = np.random.default_rng(0).normal(size=(2, 3000)) * 8


def whole(degree, function, course):
    """One polynomial in z = x + iy."""
    triangle = triangles_around(course[None], 1.0)
    polynomial = Polynomials.interpolating(triangle, degree, function)
    return env.ImplicitForm(Piecewise(polynomial, triangle, course[None], everywhere=True), Plane.xy(), 1e-4, 0.0)


@cache
def form(name):
    if name == "cubic":
        return whole(3, lambda z: z.imag**2 - z.real**2 * (z.real + 1), (T**2 - 1) * (1 + 1j * T))
    closed = drawing.moved(drawing.letters("S").Faces[0].OuterWire, shift=(-3, -4, 2))
    return env.implicit_spline(closed if name == "closed" else drawing.bezier((-9, 0), (0, 9), (1, -9), (9, 2)))


every = pytest.mark.parametrize("name", ["cubic", "closed", "open"])


def test_values_and_gradients_take_any_shapes():
    cubic = form("cubic")
    assert cubic(X, Y) == approx(Y**2 - X**2 * (X + 1), abs=1e-9)
    assert cubic.gradient(X, Y) == approx(np.array([-3 * X**2 - 2 * X, 2 * Y]), abs=1e-9)
    for each in map(form, ("cubic", "closed")):
        assert isinstance(each(1, 2), float)
        assert each.gradient([[1], [2], [3]], [4, 5]).shape == (2, 3, 2)
        assert each([], []).shape == (0,)
        assert np.isnan(each([np.nan, 0, np.inf], 0)).tolist() == [True, False, True]


@every
def test_gradients_are_the_derivatives(name):
    f, h = form(name), 1e-7
    slopes = np.array([f(X + h, Y) - f(X - h, Y), f(X, Y + h) - f(X, Y - h)]) / (2 * h)
    assert f.gradient(X, Y) == approx(slopes, abs=1e-3)


@every
def test_the_numpy_expression_is_the_function(name):
    assert eval(form(name).expression(), {"np": np, "x": X, "y": Y}) == approx(form(name)(X, Y), abs=1e-9)
    assert eval(form(name).expression(), {"np": np, "x": 0.5, "y": 1}) == approx(form(name)(0.5, 1))


@every
def test_the_glsl_tables_are_as_long_as_declared(name):
    *tables, function = form(name).expression("glsl").split("\n);")
    assert "float implicit_form(vec2 point)" in function
    for table in tables:
        head, entries = table.split("[](")
        components = {"float": 1, "vec2": 2, "vec3": 3}[head.split()[1]]
        assert entries.count(",") + 1 == components * int(head.split("[")[1].split("]")[0])


@pytest.mark.parametrize(
    ("function", "course", "kind"),
    [
        (lambda z: abs(z) ** 2 - 4, 2 * np.exp(2j * T), "Circle"),
        (lambda z: z.real**2 / 4 + z.imag**2 - 1, 2 * np.cos(2 * T) + 1j * np.sin(2 * T), "BSplineCurve"),
        (lambda z: 1 - z.real**2 + z.imag**2, np.cosh(T) + 1j * np.sinh(T), "BSplineCurve"),
        (lambda z: z.real**2 - z.imag, T + 1j * T**2, "BSplineCurve"),
        (lambda z: z.real - 2 * z.imag, T * (2 + 1j), "Line"),
    ],
)
def test_conics_are_exact(function, course, kind):
    shape = whole(2, function, course).shape()
    assert drawing.kinds(shape) == [kind]
    points = np.array([complex(p.x, p.y) for p in shape.Edges[0].discretize(200)])
    assert abs(function(points)).max() < 1e-12
    assert points[[0, -1]] == approx(course[[0, -1]])


def test_the_shape_follows_a_cubic_through_its_node():
    (edge,) = form("cubic").shape().Edges
    t = np.linspace(-1.3, 1.3, 100_001)
    assert edge.Length == approx(abs(np.diff((t**2 - 1) * (1 + 1j * t))).sum(), abs=1e-3)


def test_a_line_is_cut_in_order_and_once_at_each_place():
    assert form("cubic").intersect_line((0, 0.1), (-2, 0))[:, 0] == approx(np.sort(np.roots([1, 1, 0, -0.01]))[::-1])
    circle = env.implicit_spline(drawing.circle(10))
    assert circle.intersect_line((1e4, 0), (1, 0)) == approx(np.array([(-10, 0), (10, 0)]), abs=1e-3)
    for piece in circle.pieces:
        assert circle.intersect_line(piece.ends[0], piece.ends[0])[1:] == approx(piece.ends[:1], abs=1e-9)
    assert circle.intersect_line((0, 11), (1, 0)).shape == (0, 2)
    square = env.implicit_spline(drawing.rectangle(2, 2))
    assert square.intersect_line((0, 0), (1, 1)) == approx(np.array([(0, 0), (2, 2)]))


def test_pieces_hold_in_their_domains():
    spline = form("open")
    assert len(spline.domains().Wires) == len(spline.pieces)
    for piece in spline.pieces:
        middle = piece.domain.mean(axis=0)
        assert piece(*middle) == approx(spline(*middle))
        assert piece.gradient(*middle) == approx(spline.gradient(*middle))
        assert piece(*piece.ends.T) == approx(0, abs=1e-12)
        assert piece(*piece.triangle.T) == approx(piece.coefficients[[0, 3, 5]])


@every
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_gives_back_the_same_bits(name, encoding, tmp_path):
    path = tmp_path / "form.json"
    form(name).save(path)
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    loaded = env.ImplicitForm.load(path)
    assert (loaded(X, Y) == form(name)(X, Y)).all()
    assert loaded.to_json() == form(name).to_json() == pickle.loads(pickle.dumps(loaded)).to_json()


def test_json_that_another_program_rewrote_is_the_same():
    text = json.dumps(json.loads(form("open").to_json(), parse_int=float), sort_keys=True, indent="\t")
    assert (env.ImplicitForm.from_json(text)(X, Y) == form("open")(X, Y)).all()


def test_version_one_stays_readable():
    disc = env.ImplicitForm.from_json(
        """{"format": "envelope-implicit-form", "version": 1, "frame": [[5, 0, 1], [1, 0, 0], [0, 1, 0]],
        "figures": {"tolerance": 0.001, "error": 0}, "degree": 2, "reach": null, "everywhere": true, "closed": false,
        "pieces": [{"triangle": [[0, 0], [2, 0], [0, 2]], "coefficients": [-1, -1, -1, 3, -1, 3],
        "domain": [[0, 0], [2, 0], [0, 2]], "course": [[1, 0], [0, 1]]}]}"""
    )
    assert disc(X, Y) == approx((X - 5) ** 2 + Y**2 - 1)
    assert disc.shape().Length == approx(np.pi / 2)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("format", "other", "no implicit form"),
        ("version", 2, "newer version"),
        ("degree", 10**9, "degree must be"),
        ("degree", 3, "coefficients of piece 1 must be 10"),
        ("pieces", [], "1 to 50000 pieces"),
        ("reach", -1, "reach"),
        ("everywhere", True, "single piece"),
        ("closed", True, "not one loop"),
        ("frame", [[0, 0, 0], [1, 0, 0], [1, 0, 0]], "frame"),
        ("figures", {"tolerance": "1e-3"}, "figures"),
        ("coefficients", ["1 + 1"] * 6, "piece 2 must be 6 finite numbers"),
        ("coefficients", [float("nan")] * 6, "finite"),
        ("coefficients", [10**400] * 6, "finite"),
        ("coefficients", [0] * 6, "all zero"),
        ("triangle", [[0, 0], [1, 1], [2, 2]], "no area"),
        ("domain", [[0, 0], [0, 1], [1, 1], [1, 0]], "anticlockwise"),
        ("course", None, "course of piece 2"),
        ("bias", 1, "bias of piece 2"),
    ],
)
def test_a_damaged_entry_is_named(key, value, message):
    document = json.loads(form("open").to_json())
    (document if key in document else document["pieces"][1])[key] = value
    with pytest.raises(env.InputError, match=message):
        env.ImplicitForm.from_json(json.dumps(document))


def test_other_files_are_refused(tmp_path):
    text, path = form("open").to_json().encode(), tmp_path / "form.json"
    twice = text.replace(b'"degree"', b'"degree": 3, "degree"')
    faults = {
        text[:900]: "at line 2, column",
        b"": "not JSON",
        b"\x80\x81": "Unicode",
        b"[" * 10**5: "nested",
        twice: "twice",
    }
    for content, message in (faults | {b" " * (storage.MAX_BYTES + 1): "larger than 32 MB"}).items():
        path.write_bytes(content)
        with pytest.raises(env.InputError, match=message):
            env.ImplicitForm.load(path)
    with pytest.raises(env.InputError, match="no file"):
        env.ImplicitForm.load(tmp_path)


@pytest.mark.parametrize(
    "call",
    [
        lambda f: f("1", 2),
        lambda f: f(1j, 2),
        lambda f: f([1, 2], [1, 2, 3]),
        lambda f: f.side(np.nan, 0),
        lambda f: f.intersect_line((0, 0), (0, 0)),
        lambda f: f.level_curves(1),
        lambda f: f.level_curves(range(10**9)),
        lambda f: f.expression("C"),
        lambda f: f.save(3),
    ],
)
def test_wrong_arguments_are_refused(call):
    with pytest.raises(env.InputError):
        call(form("open"))
