"""Puts what Envelope says into the user's language. It is English until the GUI installs a translator.

`scripts/translations.py` collects the literals that are given to `tr` and `marked`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

# Where an error names its place, which is known only once its caller has mapped it.
AT = "{at}"

_PLACEHOLDER_OR_BRACE = re.compile(r"\{[^{}]*\}|[{}]")

_translate: Callable[[str], str] = str


class Message(str):
    """A text with `{at}` in it. Its `parts` lie between those of the template: a value's own are only text."""

    parts: list[str]


def install(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate


def tr(template: str, /, **values: Any) -> str:
    """The template translated, with its placeholders filled as by `str.format`, all but `{at}`."""
    parts = _parts(template, _translate(template))
    filled = [part.format_map(values) for part in parts] if values else list(parts)
    if AT not in (text := AT.join(filled)):
        return text
    message = Message(text)
    message.parts = filled
    return message


def marked(text: str) -> str:
    """Marks a literal that reaches `tr` later, where it is shown."""
    return text


@lru_cache(maxsize=1024)
def _parts(english: str, translation: str) -> tuple[str, ...]:
    """A translation may move and repeat the placeholders. One that differs in any other way is not used."""
    wanted, found = (set(_PLACEHOLDER_OR_BRACE.findall(text)) for text in (english, translation))
    return tuple((translation if translation and found == wanted else english).split(AT))
