import FreeCAD as App
import Part
from FreeCAD import Vector

import envelope_wb as env
import tour
from gui import driver


def _bracket(at: tuple[float, float] = (0, 0), angle: float = 0) -> App.DocumentObject:
    corners = [(-3, -3), (6, -3), (6, 0), (0, 0), (0, 5), (-3, 5), (-3, -3)]
    bracket = tour.show(Part.Face(Part.makePolygon([Vector(*corner) for corner in corners])), "Bracket", Vector(*at))
    bracket.Placement.Rotation = App.Rotation(Vector(0, 0, 1), angle)
    return bracket


def _spline(name: str, *points: tuple[float, float]) -> App.DocumentObject:
    curve = Part.BSplineCurve()
    curve.interpolate([Vector(*point) for point in points])
    return tour.show(curve.toShape(), name, Vector())


def _play_to(time: float) -> None:
    slider = driver.widget("Time")
    slider.setValue(round(time * slider.maximum()))


def swept_region() -> None:
    driver.run("Envelope_SweptRegion", _bracket(), _spline("Path", (0, 0), (14, 22), (32, 4), (48, 14), (44, 34)))
    driver.click("Turning")
    _play_to(0.55)


def path_motion() -> None:
    driver.run("Envelope_PathMotion", _spline("Path", (0, 0), (10, 18), (24, 4), (36, 20)), _bracket())
    driver.click("Turning")
    _play_to(0.55)


def rotation() -> None:
    driver.run("Envelope_RotationMotion", _bracket((5, 0)))
    driver.type_into("Angle", "250")
    _play_to(0.45)


def rolling_circle() -> None:
    driver.run("Envelope_RollingCircle")
    _play_to(0.2)


def rolling_curve() -> None:
    wheel = tour.show(Part.Ellipse(Vector(), 7, 4).toShape(), "Ellipse", Vector(0, 4))
    driver.run("Envelope_RollingMotion", wheel, tour.show(Part.makeLine((-8, 0, 0), (36, 0, 0)), "Road", Vector()))
    _play_to(0.65)


def key_motion() -> None:
    driver.run("Envelope_KeyMotion", _bracket(), _bracket((12, 20), -60), _bracket((34, 6), -170))
    _play_to(0.76)


def scaling() -> None:
    driver.run("Envelope_ScalingMotion", _bracket())
    driver.type_into("Shear", "0.4")
    _play_to(0.8)


def combined_motion() -> None:
    spin = env.make_rotation_motion(angle=1080, traced_point=(5, 0, 0))
    glide = env.make_path_motion(_spline("Path", (0, 0), (16, 14), (40, 8)))
    driver.run("Envelope_CombinedMotion", spin, glide)
    spin.Visibility = glide.Visibility = False
    _play_to(0.7)


SCREENSHOTS = (swept_region, rolling_circle)
FIGURES = {
    "motions": (
        path_motion,
        rotation,
        rolling_circle,
        rolling_curve,
        key_motion,
        scaling,
        combined_motion,
        swept_region,
    )
}
