"""Implicit forms as JSON. The reader trusts nothing: it takes numbers alone, and checks all that the rest relies on."""

from __future__ import annotations

import json
import math
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...texts import marked, tr
from ..arrays import Array, cross, unit, xy
from .piecewise import Piecewise
from .polynomials import Polynomials, dimension

FORMAT = "envelope-implicit-form"
VERSION = 1

# The highest degree of any implicit form. At this degree the tracer has about 10 of its 16 digits left.
MAX_DEGREE = 12

# Far above what any tool writes. Python needs up to 25 times a text's size to parse it.
MAX_BYTES = 32_000_000
MAX_PIECES = 50_000
MAX_POINTS = 1_000_000
MAX_CORNERS = 256

# No coordinate or coefficient of a real model comes near this, and its powers stay finite.
LARGEST = 1e20

Figures = dict[str, float | None]


class Record(NamedTuple):
    """What a file holds. `frame` (3, 3) is the origin and the two axes in space of the function's own coordinates."""

    function: Piecewise
    frame: Array
    figures: Figures


def to_json(record: Record) -> str:
    """One line for each piece. Every number reads back to the same bits."""
    function, polynomials = record.function, record.function.polynomials
    head = {
        "format": FORMAT,
        "version": VERSION,
        "frame": record.frame.tolist(),
        "figures": record.figures,
        "degree": polynomials.degree,
        "reach": function.reach if math.isfinite(function.reach) else None,
        "everywhere": function.everywhere,
        "closed": function.closed,
    }
    columns = {
        "triangle": xy(polynomials.triangles),
        "coefficients": polynomials.coefficients,
        "domain": xy(function.domains),
        "course": xy(function.courses),
    }
    if function.biases is not None:
        columns["bias"] = function.biases
    pieces = [json.dumps(dict(zip(columns, row))) for row in zip(*(column.tolist() for column in columns.values()))]
    return json.dumps(head)[:-1] + ', "pieces": [\n' + ",\n".join(pieces) + "\n]}\n"


def from_json(text: str | bytes) -> Record:
    """Bytes may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    document = _parsed(text)
    degree, pieces, reach = (document.get(key, "") for key in ("degree", "pieces", "reach"))
    if not _is_whole(degree) or not 1 <= degree <= MAX_DEGREE:
        raise _damaged(tr("its degree must be a whole number from 1 to {most}", most=MAX_DEGREE))
    if not isinstance(pieces, list) or not 1 <= len(pieces) <= MAX_PIECES or any(type(p) is not dict for p in pieces):
        raise _damaged(tr("it must have a list of 1 to {most} pieces", most=MAX_PIECES))
    everywhere, closed = document.get("everywhere"), document.get("closed")
    if type(closed) is not bool:
        raise _damaged(tr("'closed' must be true or false"))
    if type(everywhere) is not bool or (everywhere and len(pieces) > 1):
        raise _damaged(tr("'everywhere' must be false, or true for a single piece"))
    if reach is not None and not (_is_number(reach) and reach > 0):
        raise _damaged(tr("its reach must be a positive number, or null"))
    triangles, domains, courses = (
        _column(pieces, key, (count, 2)).view(complex)[..., 0]
        for key, count in (("triangle", 3), ("domain", None), ("course", None))
    )
    polynomials = Polynomials(triangles, _column(pieces, "coefficients", (dimension(int(degree)),)))
    reach = math.inf if reach is None else float(reach)
    function = Piecewise(polynomials, domains, courses, reach, everywhere, closed, _biases(pieces))
    _check_geometry(function)
    return Record(function, _frame(document.get("frame")), _figures(document.get("figures")))


def _parsed(text: str | bytes) -> dict[str, Any]:
    if len(text) > MAX_BYTES:
        raise InputError(
            tr("This is no implicit form of Envelope's: it is larger than {most} MB.", most=MAX_BYTES // 10**6)
        )
    try:
        document = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise _damaged(
            tr(
                "it is not JSON at line {line}, column {column} ({reason})",
                line=error.lineno,
                column=error.colno,
                reason=error.msg,
            )
        ) from None
    except (ValueError, RecursionError):
        raise _damaged(tr("it is not Unicode text, is nested too deeply, or has a number of too many digits")) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(tr("This is no implicit form of Envelope's: its 'format' is not '{format}'.", format=FORMAT))
    version = document.get("version", "")
    if not _is_whole(version) or version < 1:
        raise _damaged(tr("its version must be a whole number from 1 up"))
    if version > VERSION:
        raise InputError(tr("A newer version of Envelope saved this implicit form. Update Envelope to load it."))
    return document


def _unique(items: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(items)) < len(items):
        raise _damaged(tr("an object in it has the same key twice"))
    return found


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < LARGEST


def _is_whole(value: Any) -> bool:
    return _is_number(value) and value == int(value)


def _fits(value: Any, shape: tuple[int, ...]) -> bool:
    if not shape:
        return _is_number(value)
    return type(value) is list and len(value) == shape[0] and all(_fits(item, shape[1:]) for item in value)


def _column(pieces: list[dict[str, Any]], key: str, shape: tuple[int | None, ...]) -> Array:
    """One entry of all pieces, as an array. A length that is not given is that of the first piece."""
    first = pieces[0].get(key)
    sizes = tuple(size or max(len(first) if type(first) is list else 0, 2) for size in shape)
    for number, piece in enumerate(pieces, 1):
        if not _fits(piece.get(key), sizes):
            if len(sizes) > 1:
                raise _damaged(
                    tr(
                        "the {key} of piece {number} must be {count} points of two finite numbers",
                        key=key,
                        number=number,
                        count=sizes[0],
                    )
                )
            raise _damaged(
                tr("the {key} of piece {number} must be {count} finite numbers", key=key, number=number, count=sizes[0])
            )
    return np.array([piece[key] for piece in pieces], float)


def _biases(pieces: list[dict[str, Any]]) -> Array | None:
    biases = [piece.get("bias", 0) for piece in pieces]
    for number, bias in enumerate(biases, 1):
        if not (_is_number(bias) and abs(bias) < 1):
            raise _damaged(tr("the bias of piece {number} must be a number between -1 and 1", number=number))
    return np.array(biases, float) if any(biases) else None


def _check_geometry(function: Piecewise) -> None:
    domains, courses, extent = function.domains, function.courses, function.extent
    if domains.shape[1] > MAX_CORNERS or courses.size > MAX_POINTS:
        raise _damaged(
            tr(
                "it has domains of over {corners} corners, or courses of over {points} points in all",
                corners=MAX_CORNERS,
                points=MAX_POINTS,
            )
        )
    if (courses == courses[:, :1]).all():
        raise _damaged(tr("its courses have no length"))
    if function.closed and abs(courses[:, 0] - np.roll(courses[:, -1], 1)).max() > 1e-6 * extent:
        raise _damaged(tr("its courses are not one loop, so a piece is missing or out of order"))
    a, b, c = function.polynomials.triangles.T
    convex = np.ones(len(function), bool)
    for normal, offset in zip(*function.walls):
        convex &= ((normal.conj()[:, None] * domains).real <= offset[:, None] + 1e-6 * extent).all(axis=1)
    flat = abs(cross(unit(b - a), unit(c - a))) < 1e-12
    tiny = np.minimum(abs(b - a), abs(c - a)) < 1e-12 * max(extent, 1e-6)
    convex &= (function.walls[0] != 0).sum(axis=0) >= 3
    faults = {
        marked("the triangle of piece {number} has no area"): flat | tiny,
        marked("the coefficients of piece {number} are all zero"): ~function.polynomials.coefficients.any(axis=1),
        marked("the domain of piece {number} is not a convex polygon that runs anticlockwise"): ~convex,
    }
    for fault, wrong in faults.items():
        if wrong.any():
            raise _damaged(tr(fault, number=wrong.argmax() + 1))


def _frame(given: Any) -> Array:
    if not _fits(given, (3, 3)):
        raise _damaged(tr("its frame must be three rows of three finite numbers"))
    frame = np.array(given, float)
    if abs(frame[1:] @ frame[1:].T - np.eye(2)).max() > 1e-9:
        raise _damaged(tr("the axes of its frame must be perpendicular unit vectors"))
    return frame


def _figures(given: Any) -> Figures:
    if type(given) is not dict or not all(v is None or (_is_number(v) and v >= 0) for v in given.values()):
        raise _damaged(tr("its figures must be numbers that are not negative, or null"))
    if not given.get("tolerance") or given.get("error") is None:
        raise _damaged(tr("its figures must include the tolerance and the error"))
    return given


def _damaged(fault: str) -> InputError:
    return InputError(tr("The implicit form is damaged: {fault}. Save it again from its curve.", fault=fault))
