"""Motions as objects, which several tools can share. The shape of each is a drawing of it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from math import radians
from typing import TYPE_CHECKING, Any

import FreeCAD as App
from FreeCAD import Vector

import envelope_wb as env

from .. import notices
from ..errors import InputError
from ..placements import container_placement
from ..texts import tr
from . import links
from .feature import Feature, Look, Result, is_feature
from .fields import GAP, Boolean, Choice, Distance, Geometry, Length, Number, Point, optional
from .make import maker
from .mechanism_fields import OptionalGeometry
from .motion_fields import Direction, MotionOrPath, Objects, Rider, Times, Winding, is_motion, rig_of

if TYPE_CHECKING:
    from ..shapes.rigs import Rig

# A motion with no lengths of its own is drawn at this size, in millimetres.
SIZE = 10.0

RIDER = Rider("Rider", "What to watch as the motion plays, if not the profiles that use it", caption="Shape to show")
_PATH = Geometry("Path", "The edges to follow, the way of the first", reversible=True)
_TRACED = optional(Point("TracedPoint", "The point whose trail is drawn", rare=True))
_CENTRE = Point("Centre", "The point that stays where it is")
_AXIS = Direction("Axis", "Angles are anticlockwise about this direction", default=(0.0, 0.0, 1.0), rare=True)
_START = Winding("StartAngle", "The angle at which to start. At 0, a shape lies where it is", rare=True)
_ALSO = " A further shape is shown moving."


def _unguided(obj: App.DocumentObject) -> bool:
    return not obj.Guide


class MotionFeature(Feature):
    """A subclass describes itself as any tool does, and has `build` in the place of `compute`."""

    look = Look.MOTION

    def build(self, *geometry: Any, **options: Any) -> Rig:
        raise NotImplementedError

    def compute(self, *geometry: Any, **options: Any) -> Result:
        import Part

        rig = self._traced(*geometry, **options)
        return Result(Part.Compound([*rig.trails(), *rig.moving, *rig.fixed]))

    def rig(self, obj: App.DocumentObject) -> Rig:
        """As it is seen: the object's placement carries the motion along with its drawing."""
        geometry, options = self.arguments(obj)
        container = container_placement(obj)
        with notices.collected():  # They belong to the object, and not to whoever uses it.
            return self._traced(*geometry, **options).placed(container * obj.Placement * container.inverse())

    def motion(self, obj: App.DocumentObject) -> Any:
        return self.rig(obj).motion

    def usual_riders(self, obj: App.DocumentObject) -> list[links.Pick]:
        """What to show moving, when nothing else is."""
        return []

    def _traced(self, *geometry: Any, traced_point: Vector | None, **options: Any) -> Rig:
        rig = self.build(*geometry, **options)
        return rig if traced_point is None else replace(rig, traced=[traced_point])


class PathMotion(MotionFeature):
    title = "Path motion"
    tip = "Moves along a path, upright or turning with it"
    prompt = "Select a path: one chain of edges." + _ALSO
    function = "path_motion"
    inputs = (_PATH, RIDER)
    options = (
        Boolean("Turning", "Turns with the path, and pivots at its corners"),
        optional(Point("Origin", "The point that rides on the path, if not its start", caption="Custom origin")),
        _TRACED,
        GAP,
    )

    def build(self, path: Any, *, turning: bool, origin: Vector | None, gap: float) -> Rig:
        from ..shapes.rigs import Rig

        on_path = env.motions.along(path, origin=Vector(), gap=gap)(0).Base if origin is None else origin
        return Rig(env.motions.along(path, turning=turning, origin=origin, gap=gap), [on_path])


class RotationMotion(MotionFeature):
    title = "Rotation"
    tip = "Turns about a point"
    prompt = "A selected shape is shown moving."
    function = "rotation_motion"
    inputs = (RIDER,)
    options = (Winding("Angle", "The angle at which to end", default=90.0), _CENTRE, _START, _AXIS, _TRACED)

    def build(self, *, angle: float, centre: Vector, start_angle: float, axis: Vector) -> Rig:
        import Part

        from ..shapes.rigs import Rig, frame_about

        motion = env.motions.rotation((start_angle, angle), centre=centre, axis=axis)
        tip = frame_about(centre, axis).multVec(Vector(SIZE, 0, 0))
        return Rig(motion, [tip], [Part.makeLine(centre, tip)])


class ScrewMotion(MotionFeature):
    title = "Screw motion"
    tip = "Turns about an axis while it advances along it"
    prompt = "A selected shape is shown moving."
    function = "screw_motion"
    inputs = (RIDER,)
    options = (
        Distance("Pitch", "The advance for each full turn. A positive one is right-handed", default=SIZE),
        Winding("Angle", "The angle at which to end", default=360.0),
        replace(_CENTRE, tip="A point of the axis"),
        _START,
        _AXIS,
        _TRACED,
    )

    def build(self, *, pitch: float, angle: float, centre: Vector, start_angle: float, axis: Vector) -> Rig:
        import Part

        from ..shapes.rigs import Rig, frame_about

        motion = env.motions.screw(pitch, (start_angle, angle), centre=centre, axis=axis)
        tip = frame_about(centre, axis).multVec(Vector(SIZE, 0, 0))
        return Rig(motion, [tip], [Part.makeLine(centre, tip)])


class TiltedMotion(MotionFeature):
    title = "Tilted path"
    tip = "Moves along a path, with a tool axis that tilts or points at a guide"
    prompt = "Select a path. To point the tool axis at a second chain of edges, select that next."
    function = "tilted_motion"
    inputs = (
        _PATH,
        OptionalGeometry("Guide", "The edges that the tool axis points at, if any", reversible=True),
        RIDER,
    )
    options = (
        Direction("FirstAxis", "The tool axis at the start", default=(0.0, 0.0, 1.0), shown_if=_unguided),
        Direction("LastAxis", "The tool axis at the end", default=(0.0, 0.3, 1.0), shown_if=_unguided),
        optional(Point("Origin", "The point that rides on the path, if not its start", caption="Custom origin")),
        replace(_AXIS, tip="The direction of the shape that is kept along the tool axis"),
        _TRACED,
        GAP,
    )

    def build(
        self,
        path: Any,
        guide: Any,
        *,
        first_axis: Vector,
        last_axis: Vector,
        origin: Vector | None,
        axis: Vector,
        gap: float,
    ) -> Rig:
        import Part

        from ..shapes.rigs import Rig, frame_about

        axes = [first_axis, last_axis] if guide is None else guide
        motion = env.motions.tilted(path, axes, origin=origin, axis=axis, gap=gap)
        foot = env.motions.along(path, origin=Vector(), gap=gap)(0).Base if origin is None else origin
        head = frame_about(foot, axis).multVec(Vector(0, 0, SIZE))
        shafts = [Part.makeLine(foot, head).transformed(motion(time / 8).Matrix) for time in range(9)]
        return Rig(motion, [foot, head], [], shafts)


class RollingCircle(MotionFeature):
    title = "Rolling circle"
    tip = "Rolls a circle on a line, on a circle or inside one, or a line on a circle"
    prompt = "A selected shape is shown moving."
    function = "rolling_circle"
    inputs = (RIDER,)
    options = (
        Choice(
            "Kind",
            "What rolls, and on what",
            choices={
                "Circle on circle": "outside",
                "Circle in circle": "inside",
                "Circle on line": "wheel",
                "Line on circle": "rack",
            },
            default="outside",
        ),
        Length("Radius", "Of the rolling circle", default=5.0, shown_if=lambda obj: obj.Kind != "Line on circle"),
        Length("BaseRadius", "Of the fixed circle", default=15.0, shown_if=lambda obj: obj.Kind != "Circle on line"),
        Winding("Angle", "How far the contact goes round the fixed circle, or a circle on a line turns", default=360.0),
        Point("Centre", "Of the fixed circle; or the point at which a circle touches its line"),
        Winding("Contact", "The polar angle at which the circle is touched, or the direction of the line", rare=True),
        _START,
        _AXIS,
        _TRACED,
    )

    def build(
        self,
        *,
        kind: str,
        radius: float,
        base_radius: float,
        angle: float,
        centre: Vector,
        contact: float,
        start_angle: float,
        axis: Vector,
    ) -> Rig:
        import Part

        from ..shapes.rigs import Rig, frame_about

        angles, touch = (start_angle, angle), Vector(base_radius, 0, 0)
        if kind == "wheel":
            rolled = [radius * radians(each) for each in angles]
            motion = env.motions.circle_on_line(radius, rolled)
            road = Part.makeLine((min(*rolled, 0) - radius, 0, 0), (max(*rolled, 0) + radius, 0, 0))
            upright = Rig(motion, [Vector()], _wheel(Vector(0, radius, 0), Vector()), [road])
        elif kind == "rack":
            motion = env.motions.line_on_circle(base_radius, angles)
            ends = [touch + Vector(0, base_radius * radians(each), 0) for each in (min(*angles, -30), max(*angles, 30))]
            upright = Rig(motion, [touch], [Part.makeLine(*ends)], [Part.makeCircle(base_radius)])
        else:
            motion = env.motions.circle_on_circle(radius, base_radius, angles, inside=kind == "inside")
            hub = touch + Vector(-radius if kind == "inside" else radius, 0, 0)
            upright = Rig(motion, [touch], _wheel(hub, touch), [Part.makeCircle(base_radius)])
        return upright.placed(frame_about(centre, axis) * App.Placement(Vector(), Vector(0, 0, 1), contact))


class RollingMotion(MotionFeature):
    title = "Rolling curve"
    tip = "Rolls one curve on another without slipping"
    prompt = "Select the curve that rolls, and then the fixed one, which it must touch." + _ALSO
    function = "rolling_motion"
    inputs = (
        Geometry("Curve", "The edges that roll"),
        Geometry("Base", "The edges that stay fixed", reversible=True),
        RIDER,
    )
    options = (
        optional(Distance("Distance", "How far the contact goes, if not once round or to the end", default=SIZE)),
        _TRACED,
        GAP,
    )

    def build(self, curve: Any, base: Any, *, distance: float | None, gap: float) -> Rig:
        from ..shapes.rigs import Rig

        motion = env.motions.rolling(curve, base, distance, gap=gap)
        edges = [edge for shape in _shapes(curve) for edge in shape.Edges]
        return Rig(motion, [edges[0].Vertexes[0].Point], edges)


def _even_times(obj: App.DocumentObject) -> list[float] | None:
    """A time for each key, unless the times fit the keys as they are."""
    count = len(links.whole_objects(links.picks(obj.Keys)))
    if count < 2 or (len(obj.Times) == count and (obj.Times[-1] < 1) == obj.Closed):
        return None
    return [number / (count if obj.Closed else count - 1) for number in range(count)]


class KeyMotion(MotionFeature):
    title = "Key motion"
    tip = "Moves smoothly through the placements of several objects"
    prompt = "Select a shape, and then its copies at the placements that it is to pass, in order."
    function = "key_motion"
    inputs = (Objects("Keys", "The objects whose placements are met, in order"), RIDER)
    options = (
        Boolean("Closed", "Returns to the first key"),
        optional(
            Times(
                "Times", "When each key is met, if not evenly", caption="Custom times", default=(0.0, 1.0), rare=True
            ),
            suggestion=_even_times,
        ),
        _TRACED,
    )

    def build(self, keys: list[Any], *, closed: bool, times: list[float] | None) -> Rig:
        import Part

        from ..shapes.motions import key_placement
        from ..shapes.rigs import Rig

        motion, frames = env.motions.through(keys, times=times, closed=closed), [key_placement(key) for key in keys]
        if all(frame == frames[0] for frame in frames):
            notices.tell(tr("Nothing moves, because all the keys have one placement. Set their Placement properties."))
        size = max(frame.Base.distanceToPoint(frames[0].Base) for frame in frames) / 10 or SIZE
        axes = Part.makePolygon([Vector(size, 0, 0), Vector(), Vector(0, size / 2, 0)])
        first, *others = (axes.transformed(frame.Matrix) for frame in frames)
        return Rig(motion, [frames[0].Base], [first], others)

    def usual_riders(self, obj: App.DocumentObject) -> list[links.Pick]:
        return links.whole_objects(links.picks(obj.Keys))[:1]


class ScalingMotion(MotionFeature):
    title = "Scaling and shear"
    tip = "Grows, shrinks or leans over time"
    prompt = "A selected shape is shown moving."
    function = "scaling_motion"
    inputs = (RIDER,)
    options = (
        Number("Factor", "The last size, as a multiple of the first", default=2.0, minimum=1e-6, step=0.1),
        Number("Stretch", "A further factor, along X alone", default=1.0, minimum=1e-6, step=0.1),
        Number("Shear", "How far a point ends up along X, for each millimetre along Y", step=0.1),
        _CENTRE,
        Winding("Direction", "The polar angle of the direction that counts as X", rare=True),
        replace(_AXIS, tip="The normal of the plane. Nothing moves along it"),
        _TRACED,
    )

    def build(
        self, *, factor: float, stretch: float, shear: float, centre: Vector, direction: float, axis: Vector
    ) -> Rig:
        import Part

        from ..shapes.rigs import Rig, frame_about

        motion = env.motions.compose(env.motions.scaling((factor * stretch, factor)), env.motions.shear(shear))
        corners = [Vector(x, y) * SIZE for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
        upright = Rig(motion, corners, [Part.makePolygon([*corners, corners[0]])])
        return upright.placed(frame_about(centre, axis) * App.Placement(Vector(), Vector(0, 0, 1), direction))


class CombinedMotion(MotionFeature):
    title = "Combined motion"
    tip = "Makes one motion of several, at once or in turn"
    prompt = "Select motions, in order. Each carries along those before it, or follows them."
    function = "combined_motion"
    inputs = (Objects("Motions", "The motions to combine, in order"), RIDER)
    options = (
        Choice(
            "Timing",
            "At once, each motion carries along those before it. In turn, each has an equal share of the time",
            choices={"At once": "compose", "In turn": "sequence"},
            default="compose",
        ),
        Boolean("Inverse", "Gives the motion of the fixed world, as seen from the moving shape"),
        _TRACED,
    )

    def build(self, motions: list[Any], *, timing: str, inverse: bool) -> Rig:
        from ..shapes.rigs import Rig

        objects = [owner for owner, _ in links.picks(motions)]
        if strays := [owner.Label for owner in objects if not is_motion(owner)]:
            raise InputError(tr("'{label}' is not a motion. Select motions, or make one from it.", label=strays[0]))
        parts = [rig_of(owner) for owner in objects]
        combine = env.motions.compose if timing == "compose" else env.motions.sequence
        motion, first = combine(*(part.motion for part in parts)), parts[0]
        if inverse:
            return Rig(env.motions.inverse(motion), first.traced, first.fixed, first.moving)
        return Rig(motion, first.traced, first.moving)


def is_playable(obj: App.DocumentObject) -> bool:
    return is_motion(obj) or bool(_motion_inputs(obj))


def performance(obj: App.DocumentObject) -> tuple[Any, list[Any], list[Vector]]:
    """What the panel of a motion, or of a tool that uses one, plays: the motion, and the shapes and points it moves."""
    from ..shapes.motions import Motion, read_motion

    if not is_motion(obj):
        field = _motion_inputs(obj)[0]
        return Motion(*read_motion(field.read(obj))), _shapes(field.moves.read(obj)), []
    rig, shapes = obj.Proxy.rig(obj), []
    profiles = [
        pick
        for user in dict.fromkeys(obj.InList)
        for field in _motion_inputs(user)
        if obj in dict(field.picks(user))
        for pick in field.moves.picks(user)
    ]
    for pick in RIDER.picks(obj) or profiles or obj.Proxy.usual_riders(obj):
        with suppress(InputError):  # One that has lost its shape must not stop the others.
            shapes += _shapes(pick)
    return rig.motion, [*shapes, *rig.moving], list(rig.traced)


def _motion_inputs(obj: App.DocumentObject) -> list[MotionOrPath]:
    return [field for field in obj.Proxy.inputs if isinstance(field, MotionOrPath)] if is_feature(obj) else []


def _shapes(geometry: Any) -> list[Any]:
    from ..shapes.sources import sources

    return [source.shape for source in sources(geometry, "moving shape")]


def _wheel(hub: Vector, touch: Vector) -> list[Any]:
    import Part

    return [Part.makeCircle(hub.distanceToPoint(touch), hub), Part.makeLine(hub, touch)]


make_path_motion = maker(PathMotion)
make_rotation_motion = maker(RotationMotion)
make_screw_motion = maker(ScrewMotion)
make_tilted_motion = maker(TiltedMotion)
make_rolling_circle = maker(RollingCircle)
make_rolling_motion = maker(RollingMotion)
make_key_motion = maker(KeyMotion)
make_scaling_motion = maker(ScalingMotion)
make_combined_motion = maker(CombinedMotion)
