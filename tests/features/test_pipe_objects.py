"""Pipes and canals as document objects."""

import math

from pytest import approx

import envelope_wb as env
from features.samples import add_circle, add_rectangle


def test_a_fraction_follows_the_spine(document):
    circle = add_circle(document, 10)
    pipe = env.make_pipe(circle, fraction=0.5)
    circle.Radius = 4
    document.recompute()
    assert (pipe.SafeRadius.Value, pipe.OuterRadius.Value) == approx((4, 2))
    assert pipe.Shape.Volume == approx(32 * math.pi**2)


def test_a_refused_pipe_keeps_its_shape_and_shows_the_new_limit(document):
    circle = add_circle(document, 10)
    pipe = env.make_pipe(circle, 3, wall=1)
    circle.Radius = 2
    document.recompute()
    assert "too large" in pipe.getStatusString() and pipe.SafeRadius.Value == approx(2)
    assert pipe.Shape.Volume == approx(100 * math.pi**2)


def test_the_safe_radius_of_a_sketch_with_corners(document):
    sketch = add_rectangle(document, 10, 6)
    assert [env.make_safe_radius(sketch, bend=bend).Radius.Value for bend in (None, 0, 2)] == approx([0, 3, 2])


def test_a_canal_follows_its_radii(document):
    canal = env.make_canal(add_circle(document, 10), [1, 2, 1])
    canal.Radii = [2, 2]
    document.recompute()
    assert canal.Shape.Volume == approx(80 * math.pi**2)
