"""The one mechanism behind every parametric object."""

from __future__ import annotations

import enum
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import FreeCAD as App

import envelope_wb

from .. import notices
from ..checkpoints import Cancelled
from ..errors import EnvelopeError, InputError, missing_packages_explained
from ..formats import FORMAT_VERSION, Layout, laid_out
from ..placements import container_placement
from ..texts import marked, tr
from . import containers
from .fields import Field, Geometry

# The switch that an object of an older format version has, and no other.
KEEP_OLD_EDGES = "KeepOldEdges"
KEEP_OLD_EDGES_TIP = marked(
    "Keep the edges and faces as they were first saved, so that fillets and sketches stay on them. "
    "Switch it off for true areas and volumes, and check what points at this object."
)

# Called with each object that is made or restored. The GUI adds its view provider here.
on_attach: list[Callable[[App.DocumentObject], None]] = []
# Entered while a recompute computes an object. The GUI adds its progress dialog here.
supervisors: list[Callable[[App.DocumentObject], AbstractContextManager[None]]] = []


class Look(enum.Enum):
    """What kind of thing a result is, which decides how it is first drawn."""

    REGION = enum.auto()
    POSITIONS = enum.auto()  # A region that may come with lone edges and points.
    CURVES = enum.auto()
    CONTOURS = enum.auto()  # Curves, of which all but the first `ZeroEdges` are only guides.
    MARKER = enum.auto()
    SOLID = enum.auto()
    SHEETS = enum.auto()  # Faces that may hide each other, and come with lone edges and points.
    MOTION = enum.auto()


@dataclass(frozen=True)
class Result:
    """A shape in global coordinates, and the values of the tool's outputs, by name. The rest get their defaults."""

    shape: Any
    outputs: Mapping[str, Any] = field(default_factory=dict)
    error: Exception | None = None
    notice: str = ""
    was_cancelled: bool = False
    divisions: Sequence[int] = ()

    @classmethod
    def refused(cls, error: EnvelopeError, outputs: Mapping[str, Any]) -> Result:
        """A failure, with the outputs that hold all the same and help to mend it, such as a limit that was passed."""
        return cls(None, outputs, error)

    @classmethod
    def cancelled(cls) -> Result:
        error = EnvelopeError(tr("This was cancelled, and the shape is out of date. Recompute to try again."))
        return cls(None, error=error, was_cancelled=True)

    @property
    def is_fault(self) -> bool:
        """Whether it failed in a way that the tool did not foresee."""
        return self.error is not None and not isinstance(self.error, EnvelopeError)


@dataclass
class Answer:
    """What a recompute gets in place of computing. None leaves the object as it is."""

    result: Result | None
    was_asked: bool = False


class Stateless:
    """A proxy that saves nothing: all state is in properties. FreeCAD asks by either pair of names, by version."""

    def dumps(self) -> None:
        return None

    def loads(self, state: None) -> None:
        return None

    __getstate__ = dumps
    __setstate__ = loads


class Feature(Stateless):
    """A tool's description, and the proxy of its document objects.

    A subclass sets the attributes below. Its properties, `make_*` function, command and task panel follow from them.
    The class's name is also that of its objects, its icon and, after "Envelope_", its command.
    """

    title: ClassVar[str]
    tip: ClassVar[str]
    prompt: ClassVar[str]  # What to select.
    function: ClassVar[str]  # In the macro API. It takes the inputs by position and the options by keyword.
    inputs: ClassVar[tuple[Geometry, ...]] = ()
    options: ClassVar[tuple[Field, ...]] = ()
    outputs: ClassVar[tuple[Field, ...]] = ()
    look: ClassVar[Look] = Look.REGION

    # Of the last recompute, and not saved: why it failed.
    refusal: Result | None = None
    # While a panel shows the notices, the report view does without them.
    in_panel = False
    _answer: Answer | None = None

    def compute(self, *geometry: Any, **options: Any) -> Result:
        """Calls the tool's function. A tool with outputs overrides this."""
        return Result(getattr(envelope_wb, self.function)(*geometry, **options))

    def attach_to(self, obj: App.DocumentObject) -> None:
        """Gives a new object, or one saved by an earlier release, whatever it lacks."""
        if "FormatVersion" not in obj.PropertiesList:
            _add_hidden(obj, "App::PropertyInteger", "FormatVersion", "The version of Envelope's file format")
            _add_hidden(obj, "App::PropertyMap", "DeletedSources", "The label of a deleted source, by input")
            obj.FormatVersion = FORMAT_VERSION
        if obj.FormatVersion < FORMAT_VERSION and KEEP_OLD_EDGES not in obj.PropertiesList:
            obj.addProperty("App::PropertyBool", KEEP_OLD_EDGES, "Base", KEEP_OLD_EDGES_TIP)
            setattr(obj, KEEP_OLD_EDGES, True)
        if "Notice" not in obj.PropertiesList:
            _add_hidden(obj, "App::PropertyString", "Notice", "What to know about the result, such as why it is empty")
        if "Divisions" not in obj.PropertiesList:
            _add_hidden(obj, "App::PropertyIntegerList", "Divisions", "Into how many edges each spline was divided")
        for group, fields in (("Input", self.inputs), ("Options", self.options), ("Result", self.outputs)):
            for each in fields:
                each.install(obj, group)
        for name in ("Notice", "Divisions", *(name for output in self.outputs for name in output.properties)):
            obj.setPropertyStatus(name, ["ReadOnly", "Output"])
        for option in self.options:
            option.changed(obj)
        for callback in on_attach:
            callback(obj)

    def arguments(self, obj: App.DocumentObject) -> tuple[list[Any], dict[str, Any]]:
        """The geometry and the options of an object, as `compute` takes them."""
        if obj.FormatVersion > FORMAT_VERSION:
            raise EnvelopeError(tr("A newer version of Envelope made this object. Update Envelope to recompute it."))
        for source in self.inputs:
            if label := obj.DeletedSources.get(source.name):
                raise InputError(
                    tr(
                        "'{label}' was deleted. Undo that, or select the {noun} again.",
                        label=label,
                        noun=tr(source.noun),
                    )
                )
        geometry = [source.read(obj) for source in self.inputs if not source.only_shown]
        return geometry, {option.keyword: option.checked(option.read(obj)) for option in self.options}

    def evaluate(self, obj: App.DocumentObject) -> Result:
        """What the object should hold, or why it cannot. This only reads the document."""
        try:
            with notices.collected() as told:
                return replace(self._result(obj), notice=" ".join(told))
        except EnvelopeError as error:
            return Result.refused(error, {})

    @contextmanager
    def answering(self, result: Result | None) -> Iterator[Answer]:
        """Within this block, a recompute takes a result that is already known."""
        self._answer = Answer(result)
        try:
            yield self._answer
        finally:
            self._answer = None

    def _result(self, obj: App.DocumentObject) -> Result:
        # Numbers matter only once something can point at them. Until then, the result has no history.
        layout = Layout(obj.FormatVersion, obj.Divisions if _is_used(obj) else ())
        with missing_packages_explained(), laid_out(layout):
            geometry, options = self.arguments(obj)
            return replace(self.compute(*geometry, **options), divisions=layout.divisions)

    def _supervised(self, obj: App.DocumentObject) -> Result:
        try:
            with ExitStack() as stack:
                for supervisor in supervisors:
                    stack.enter_context(supervisor(obj))
                return self.evaluate(obj)
        except Cancelled:
            return Result.cancelled()

    def _keep(self, obj: App.DocumentObject, result: Result) -> None:
        for output in self.outputs:
            if output.name in result.outputs or not result.error:
                output.write(obj, result.outputs.get(output.name, output.default))
        if result.error:
            self.refusal = result
            # FreeCAD prints the traceback, and that of a refusal says nothing that helps a user.
            raise (result.error if result.is_fault else result.error.with_traceback(None)) from None
        obj.Shape, obj.Divisions = _as_seen_from_container(result.shape, obj), list(result.divisions)
        if result.notice and not obj.Notice and not self.in_panel:
            notices.tell(result.notice, obj.Label)
        obj.Notice = result.notice

    # FreeCAD calls the rest.

    def execute(self, obj: App.DocumentObject) -> None:
        """An error marks the object in the tree with its message, and the last good result stays."""
        self.refusal = None
        containers.follow(obj)
        if self._answer is None:
            self._keep(obj, self._supervised(obj))
            return
        self._answer.was_asked = True
        if self._answer.result is not None:
            self._keep(obj, self._answer.result)

    def onBeforeChange(self, obj: App.DocumentObject, name: str) -> None:
        """Notes a deleted source. FreeCAD drops its link in silence, and the rest alone would give a wrong result."""
        if all(source.name != name or source.only_shown for source in self.inputs) or _replaying(obj):
            return
        deleted = {key: label for key, label in obj.DeletedSources.items() if key != name}
        if labels := [source.Label for source, _ in getattr(obj, name) if source.Removing]:
            deleted[name] = labels[0]
        if deleted != obj.DeletedSources:
            obj.DeletedSources = deleted

    def onChanged(self, obj: App.DocumentObject, name: str) -> None:
        if name == KEEP_OLD_EDGES and not _replaying(obj):
            # The version says it too, so that an older release does not recompute the object with other edges.
            obj.FormatVersion = 1 if getattr(obj, name) else FORMAT_VERSION
        for option in self.options:
            if option.name == name and not _replaying(obj):
                option.changed(obj)

    def onDocumentRestored(self, obj: App.DocumentObject) -> None:
        self.attach_to(obj)
        containers.follow(obj)


def is_feature(obj: App.DocumentObject) -> bool:
    # A Link answers for the properties of its target, Proxy among them.
    return obj.TypeId == "Part::FeaturePython" and isinstance(obj.Proxy, Feature)


def _is_used(obj: App.DocumentObject) -> bool:
    """Whether another object is built on it, and does not just hold it."""
    return any(obj not in getattr(user, "Group", ()) for user in obj.InList)


def _replaying(obj: App.DocumentObject) -> bool:
    """Whether changes come from a file or from the undo stack, and so bring their consequences with them."""
    return bool("Restore" in obj.State or obj.Document.Restoring or obj.Document.Transacting)


def _add_hidden(obj: App.DocumentObject, property_type: str, name: str, tip: str) -> None:
    obj.addProperty(property_type, name, "Base", tip)
    obj.setPropertyStatus(name, "Hidden")


def _as_seen_from_container(shape: Any, obj: App.DocumentObject) -> Any:
    """A global shape in the coordinates of the object's container.

    The location goes on the members of a compound, because FreeCAD replaces the outermost one by the Placement.
    """
    import Part

    if not shape.Vertexes:
        return Part.Shape()  # FreeCAD 0.20 fails to draw an empty compound, and goes on showing the shape before it.
    local = shape.transformed(container_placement(obj).inverse().Matrix)
    return Part.Compound(local.childShapes() if local.ShapeType == "Compound" else [local])
