"""Derives a tool's `make_*` function from its description."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import Parameter, Signature
from typing import Any

import FreeCAD as App

from ..errors import InputError
from ..texts import tr
from .feature import Feature
from .fields import Field, Geometry


def maker(tool: type[Feature], by_position: int = 0) -> Callable[..., App.DocumentObject]:
    """The function that adds an object of this tool to the document of its sources.

    It takes the inputs by position, and also the first `by_position` options, as the tool's plain function does.
    """
    fields = (*tool.inputs, *tool.options)
    signature = Signature([_parameter(each, each in tool.options[:by_position]) for each in fields])

    def make(*geometry: Any, **options: Any) -> App.DocumentObject:
        given = signature.bind(*geometry, **options)
        given.apply_defaults()
        values = {each.name: each.checked(given.arguments[each.keyword]) for each in fields}
        picked = [values[source.name] for source in tool.inputs if isinstance(values[source.name], list)]
        document = home([owner for picks in picked for owner, _ in picks])
        with one_undo_step(document, tool.title):
            obj = document.addObject("Part::FeaturePython", tool.__name__)
            obj.Proxy = tool()
            obj.Proxy.attach_to(obj)
            for each in fields:
                each.write(obj, values[each.name])
            document.recompute([obj])
        return obj

    make.__name__ = make.__qualname__ = f"make_{tool.function}"
    make.__module__ = tool.__module__
    make.__signature__ = signature  # type: ignore[attr-defined]
    make.__doc__ = "\n".join(
        [f"Adds a parametric object, computes it and returns it. {tool.tip}.", ""]
        + [f"{each.keyword}: {each.tip}." for each in fields]
    )
    return make


def _parameter(field: Field, positional: bool) -> Parameter:
    if not isinstance(field, Geometry):
        kind = Parameter.POSITIONAL_OR_KEYWORD if positional else Parameter.KEYWORD_ONLY
        return Parameter(field.keyword, kind, default=field.default)
    default = Parameter.empty if field.required else field.default
    return Parameter(field.keyword, Parameter.POSITIONAL_OR_KEYWORD, default=default)


def home(sources: list[App.DocumentObject]) -> App.Document:
    """The document for what is made from these objects."""
    documents = {source.Document.Name for source in sources}
    if len(documents) > 1:
        raise InputError(tr("The sources lie in several documents. Bring them into one with Links, and use those."))
    return sources[0].Document if sources else App.ActiveDocument or App.newDocument()


@contextmanager
def one_undo_step(document: App.Document, title: str) -> Iterator[None]:
    """A transaction of its own, unless the caller has one open."""
    if document.HasPendingTransaction or App.getActiveTransaction():
        yield
        return
    document.openTransaction(title)
    try:
        yield
    except BaseException:
        document.abortTransaction()
        raise
    document.commitTransaction()
