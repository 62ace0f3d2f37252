"""How much Envelope takes on. Past these limits it refuses, where it might otherwise hang or run out of memory.

Limits on the input are checked as it is read. Work that grows faster than the input cannot be foreseen, so it has
budgets, which are checked where the work is made and before its arrays are.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, cast

from .errors import InputError
from .texts import tr

# A point as errors take it, or a function that finds one, which is called only for a refusal.
Place = Any | Callable[[], Any]

# No coordinate or size in a real model comes near this many millimetres. OCC's unbounded lines reach 2e100.
FARTHEST = 1e12

# A thousand letters have 25,000 edges and 75,000 poles, and 20,000 round holes have 480,000. Poles are counted span by
# span, at the highest degree.
MOST_EDGES = 150_000
MOST_POLES = 1_000_000

MOST_PASSES = 1000

# Of a list that a macro passes, such as radii or key placements. Each adds a span.
MOST_VALUES = 10_000

# A geometry argument may be a list of lists, to this depth.
DEEPEST = 16

# OCC checks a wire in a time that grows with the square of its edges, and takes most of a minute for this many. A face
# that is proved valid without it may have more.
MOST_FACE_EDGES = 25_000

# OCC tells points apart down to 1e-7 mm, and a result needs some room above that.
FINEST_TOLERANCE = 1e-6

# Far out, a coordinate is rounded by 1e-16 of its value. The tolerance must be a thousand times that.
FINEST_SHARE_OF_DISTANCE = 1e-13

# Probes lie 1/5000 of the tolerance from a curve, and must be clear of the rounding in a frame centred on the shape.
FINEST_SHARE_OF_SIZE = 1e-11

# Budgets for one step, each worth about a gigabyte: pairs of things near each other, and pieces of curves.
MOST_PAIRS = 5_000_000
MOST_PIECES = 1_000_000

# A message quotes so many characters of a wrong value.
LONGEST_QUOTE = 80


def shown(value: Any) -> str:
    """A wrong value for a message, cut short. `repr` may fail, as for a deleted object, or never end."""
    brief = reprlib.Repr()
    brief.maxlevel = 3
    try:
        text = brief.repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "..."
    return text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "..."


def listed(value: Any, name: str, most: int = MOST_VALUES) -> list[Any]:
    """The items of any iterable, even an endless one, up to a limit. Anything else, text too, is a list of one."""
    if isinstance(value, (str, bytes)) or not isinstance(value, Iterable):
        return [value]
    if getattr(array := cast(Any, value), "ndim", None) == 0:
        return [array.item()]
    items = list(islice(value, most + 1))
    if len(items) > most:
        raise InputError(tr("The {name} must be a list of at most {most:,}.", name=tr(name), most=most))
    return items


def foreseen_size(value: Any) -> int:
    """How many numbers an array of these nested lists would hold, without making it."""
    size = 1
    for _ in range(DEEPEST):
        if not (isinstance(value, (list, tuple, range)) and value):
            break
        size, value = size * len(value[: 2**62] if isinstance(value, range) else value), value[0]
    return size


def check_depth(depth: int) -> None:
    if depth > DEEPEST:
        raise InputError(tr("A list of geometry holds itself, or is nested more than {most} deep.", most=DEEPEST))


def check_items(count: int, role: str) -> None:
    if count > MOST_EDGES:
        raise InputError(
            tr("The {role} lists more than {most:,} items. Take it in parts.", role=tr(role), most=MOST_EDGES)
        )


def check_edges(count: int, role: str) -> None:
    if count > MOST_EDGES:
        raise InputError(
            tr("The {role} has more than {most:,} edges. Take it in parts.", role=tr(role), most=MOST_EDGES)
        )


def check_spans(count: int, degree: int, name: str) -> None:
    """Of the edge or face with this name."""
    if count > (most := _most_spans(degree)):
        raise InputError(
            tr(
                "{name} has more than {most:,} spans, the limit at degree {degree}. Take it in parts.",
                name=name,
                most=most,
                degree=degree,
            )
        )


def check_all_spans(count: int, degree: int, role: str) -> None:
    if count > (most := _most_spans(degree)):
        raise InputError(
            tr(
                "The {role} has more than {most:,} spans, the limit at degree {degree}. Take it in parts.",
                role=tr(role),
                most=most,
                degree=degree,
            )
        )


def check_distance(distance: float, tolerance: float) -> None:
    if tolerance < (finest := FINEST_SHARE_OF_DISTANCE * distance):
        raise InputError(
            tr(
                "At {distance:.3g} mm from the origin, rounding allows no tolerance below {finest:.3g} mm. "
                "Move the shape nearer, or raise the tolerance.",
                distance=distance,
                finest=finest,
            )
        )


def check_size(size: float, tolerance: float) -> None:
    if tolerance < (finest := FINEST_SHARE_OF_SIZE * size):
        raise InputError(
            tr(
                "For curves {size:.3g} mm across, rounding allows no tolerance below {finest:.3g} mm. "
                "Choose smaller sizes, or raise the tolerance.",
                size=size,
                finest=finest,
            )
        )


def check_pairs(count: int, place: Place = None) -> None:
    if count > MOST_PAIRS:
        raise _refusal(
            tr(
                "This is too intricate: more than {most:,} pairs of curves or points lie near each other.",
                most=MOST_PAIRS,
            ),
            place,
        )


def check_pieces(count: int, place: Place = None) -> None:
    if count > MOST_PIECES:
        raise _refusal(
            tr("This is too intricate: the curves fall into more than {most:,} pieces.", most=MOST_PIECES), place
        )


def check_face(edges: int, place: Place = None) -> None:
    if edges > MOST_FACE_EDGES:
        raise _refusal(
            tr(
                "This is too intricate: an outline of the result has over {most:,} edges, and nearly meets itself.",
                most=MOST_FACE_EDGES,
            ),
            place,
        )


def _most_spans(degree: int) -> int:
    return MOST_POLES // (degree + 1)


def _refusal(sentence: str, place: Place) -> InputError:
    if place is None:
        return InputError(
            tr("{sentence} Take the shape in parts, simplify it, or choose smaller sizes.", sentence=sentence)
        )
    return InputError(
        tr(
            "{sentence} One such place is {at}. Take the shape in parts, simplify it, or choose smaller sizes.",
            sentence=sentence,
        ),
        [place() if callable(place) else place],
    )
