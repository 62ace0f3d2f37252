"""A piecewise function as source code that needs nothing of Envelope. Only numbers go into the text."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from .piecewise import Piecewise
from .polynomials import Polynomials, exponents

# GLSL's floats have 7 digits, so its domains are grown by this share of the extent to leave no cracks.
GLSL_SEAM = 1e-6

# Each lambda names what the next one uses. The last axis runs over the pieces, or over the chords.
_NUMPY_PIECES = """(lambda z, piece, wall, chord: (lambda f, away, t: np.where(
    abs(f).min(-1) < np.inf,
    np.take_along_axis(f, abs(f).argmin(-1)[..., None], -1)[..., 0],
    np.take_along_axis(
        np.copysign(abs(away), {side}),
        abs(away).argmin(-1)[..., None], -1)[..., 0],
))(
    (lambda f, inside: (lambda side: np.where(inside & (f * side >= 0) & (abs(f) <= {reach}), f, np.inf))(
        np.take_along_axis(f, np.where(inside, abs(f) - piece[3].real * f, np.inf).argmin(-1)[..., None], -1),
    ))(
        (lambda v, w, c: (lambda u: {sum})(1 - v - w))(
            *[((z - piece[0]) * piece[k].conj()).real for k in (1, 2)], piece[4:].real),
        ((z[..., None] * wall[0].conj()).real <= wall[1].real).all(-1),
    ),
    *(lambda t: (z - chord[0] - t * chord[1], t))(np.clip(((z - chord[0]) / chord[1]).real, 0, 1)),
))(
    np.asarray({z})[..., None],
    np.array({pieces}),
    np.array({walls}),
    np.array({chords}),
)"""

_NUMPY_SIDE = "(away.conj() * np.where(t == 0, chord[2], np.where(t == 1, chord[4], chord[3]))).real"
_NUMPY_PARITY = """0.5 - (
            ((chord[0].imag <= z.imag) != (np.roll(chord[0].imag, -1) <= z.imag))
            & ((chord[1].conj() * (z - chord[0])).imag * chord[1].imag > 0)
        ).sum(-1, keepdims=True) % 2"""

_GLSL_PIECES = """{tables}

float implicit_form(vec2 point) {{
    vec2 p = point - {centre};
    float above = 1e30, below = -1e30, least = 1e30;
    bool negative = false;
    for (int k = 0; k < {pieces}; k++) {{
        bool inside = true;
        for (int j = {sides} * k; j < {sides} * (k + 1); j++) inside = inside && dot(WALLS[j].xy, p) <= WALLS[j].z;
        if (!inside) continue;
        float v = dot(FRAMES[3 * k + 1], p - FRAMES[3 * k]);
        float w = dot(FRAMES[3 * k + 2], p - FRAMES[3 * k]);
        float u = 1.0 - v - w;
        int c = {dimension} * k;
        float f = {sum};
        if (f < 0.0) below = max(below, f); else above = min(above, f);
        float score = abs(f) - BIASES[k] * f;
        if (score < least) {{ least = score; negative = f < 0.0; }}
    }}
    float best = negative ? below : above;
    if (abs(best) <= {reach}) return best;
    best = 1e30;
    bool enclosed = false;
    for (int k = 0; k < {chords}; k += 5) {{
        float t = clamp(dot(p - CHORDS[k], CHORDS[k + 1]) / dot(CHORDS[k + 1], CHORDS[k + 1]), 0.0, 1.0);
        vec2 away = p - CHORDS[k] - t * CHORDS[k + 1];
        vec2 normal = CHORDS[k + (t == 0.0 ? 2 : t == 1.0 ? 4 : 3)];
        if (length(away) < abs(best)) best = dot(normal, away) < 0.0 ? -length(away) : length(away);
        vec2 q = p - CHORDS[k], chord = CHORDS[k + 1];
        float next = CHORDS[k + 5 < {chords} ? k + 5 : 0].y;
        bool level = (CHORDS[k].y <= p.y) != (next <= p.y);
        if (level && (chord.x * q.y - chord.y * q.x) * chord.y > 0.0) enclosed = !enclosed;
    }}
    return {result};
}}
"""

_GLSL_WHOLE = """float implicit_form(vec2 point) {{
    vec2 p = point - {origin};
    float v = dot({1}, p);
    float w = dot({2}, p);
    float u = 1.0 - v - w;
    return {0};
}}
"""


def numpy_expression(function: Piecewise, centre: complex) -> str:
    """One expression in `np`, `x` and `y`. The function's own origin is at `centre`."""
    polynomials, z = function.polynomials, f"(x - {centre.real!r}) + 1j * (y - {centre.imag!r})"
    if function.everywhere:
        corner, *slopes = _frames(polynomials)[:, 0].tolist()
        x, y = f"(x - {centre.real!r} - {corner.real!r})", f"(y - {centre.imag!r} - {corner.imag!r})"
        v, w = (f"{slope.real!r} * {x} + {slope.imag!r} * {y}" for slope in slopes)
        total = _sum(polynomials.degree, map(repr, polynomials.terms[:, 0].tolist()))
        return f"(lambda v, w: (lambda u: {total})(1 - v - w))({v}, {w})"
    return _NUMPY_PIECES.format(
        z=z,
        side=_NUMPY_PARITY if function.closed else _NUMPY_SIDE,
        reach=repr(float(function.reach)) if math.isfinite(function.reach) else "np.inf",
        sum=_sum(polynomials.degree, (f"c[{k}]" for k in range(len(polynomials.terms)))),
        pieces=[*_frames(polynomials).tolist(), _biases(function).tolist(), *polynomials.terms.tolist()],
        walls=[part.T.tolist() for part in function.walls],
        chords=_chords(function).tolist(),
    )


def glsl_function(function: Piecewise, centre: complex) -> str:
    """`float implicit_form(vec2 point)`, for GLSL 1.20 and later."""
    polynomials, frames = function.polynomials, _frames(function.polynomials)
    if function.everywhere:
        total = _sum(polynomials.degree, map(_float, polynomials.terms[:, 0]))
        return _GLSL_WHOLE.format(total, *map(_vec2, frames[1:, 0]), origin=_vec2(centre + frames[0, 0]))
    (normals, offsets), chords = function.walls, _chords(function)
    walls = zip(normals.T.ravel(), offsets.T.ravel() + GLSL_SEAM * function.extent)
    tables = [
        _table("vec2", "FRAMES", map(_vec2, frames.T.ravel())),
        _table("float", "TERMS", map(_float, polynomials.terms.T.ravel())),
        _table("float", "BIASES", map(_float, _biases(function))),
        _table("vec3", "WALLS", (f"vec3({_float(n.real)}, {_float(n.imag)}, {_float(d)})" for n, d in walls)),
        _table("vec2", "CHORDS", map(_vec2, chords.T.ravel())),
    ]
    return _GLSL_PIECES.format(
        tables="\n".join(tables),
        centre=_vec2(centre),
        pieces=len(function),
        sides=len(normals),
        dimension=len(polynomials.terms),
        sum=_sum(polynomials.degree, (f"TERMS[c + {k}]" for k in range(len(polynomials.terms)))),
        reach=_float(min(function.reach, 1e29)),
        chords=chords.size,
        result="enclosed ? -abs(best) : abs(best)" if function.closed else "best",
    )


def _frames(polynomials: Polynomials) -> Array:
    """(3, n): the first corner of each triangle, and the gradients of v and w."""
    return np.array([polynomials.triangles[:, 0], *polynomials.slopes[1:]])


def _biases(function: Piecewise) -> Array:
    return np.zeros(len(function)) if function.biases is None else function.biases


def _chords(function: Piecewise) -> Array:
    outline = function.outline
    return np.array([outline.start, outline.chord, *outline.normals])


def _sum(degree: int, terms: Iterable[str]) -> str:
    """Powers are written as products, since GLSL's `pow` is undefined below zero."""
    return " + ".join(
        " * ".join([term, *"u" * i, *"v" * j, *"w" * k]) for term, (i, j, k) in zip(terms, exponents(degree).tolist())
    )


def _table(kind: str, name: str, items: Iterable[str]) -> str:
    entries = list(items)
    lines = ",\n".join("    " + ", ".join(entries[k : k + 3]) for k in range(0, len(entries), 3))
    return f"const {kind} {name}[{len(entries)}] = {kind}[](\n{lines}\n);"


def _float(value: float) -> str:
    return f"{value:.8e}"


def _vec2(point: complex) -> str:
    return f"vec2({_float(point.real)}, {_float(point.imag)})"
