"""Disc cams, against closed forms and against their followers."""

import FreeCAD as App
import numpy as np
import Part
import pytest
from api.mates import LAWS, cam_error, outline_points, table_lift
from pytest import approx

import envelope_wb as env
from envelope_wb import notices
from envelope_wb.api import cam_tables
from envelope_wb.geometry.mechanisms import laws


def there_and_back(law, angle=120, lift=10):
    return [("rise", angle, lift, law), ("dwell", 50), ("return", angle + 20, lift, law)]


def pitch_curve(table, base, roller, offset, sense):
    """Every hundredth of a degree: the cam's angle, the pressure angle and the convex curvature, by differences."""
    degrees = np.linspace(0, 360, 36001)
    turned = np.exp(-1j * sense * np.radians(degrees))
    centre = turned * (offset + 1j * (np.sqrt((base + roller) ** 2 - offset**2) + table_lift(table, degrees)))
    first = np.gradient(centre)
    curvature = -sense * (np.gradient(first) / first).imag / abs(first)
    return degrees[2:-2], abs(np.angle(sense * first / turned, deg=True))[2:-2], curvature[2:-2]


def test_the_table_offers_every_law():
    assert list(cam_tables.LAWS) == list(laws.LAWS) == list(LAWS)


@pytest.mark.parametrize("follower", ["roller", "flat"])
@pytest.mark.parametrize("law", LAWS)
def test_the_follower_touches_all_of_the_cam_and_enters_nowhere(law, follower):
    table = there_and_back(law)
    cam = env.disc_cam(25, table, follower=follower, tolerance=1e-5)
    assert abs(cam_error(outline_points(cam.shape(), 12), 25, table, follower)).max() <= 1e-5
    assert [cam.lift(angle) for angle in range(-30, 400, 7)] == approx(
        table_lift(table, np.arange(-30, 400, 7)), abs=1e-7
    )
    assert cam.undercut == (law == "uniform")
    arcs = [edge.Curve for edge in cam.shape().Edges if isinstance(edge.Curve, Part.Circle)]
    assert sorted(arc.Radius for arc in arcs if arc.Location.Length < 1e-9) == approx([25, 35], abs=1e-9)


def test_a_flat_follower_in_harmonic_motion_rides_an_eccentric_circle():
    cam = env.disc_cam(20, [("rise", 180, 8, "harmonic"), ("return", 180, "harmonic")], follower="flat")
    (edge,) = cam.shape().Edges
    assert (edge.Curve.Radius, *edge.Curve.Location) == approx((24, 0, -4, 0), abs=1e-8)
    assert (cam.curvature_radius, cam.pressure_angle, *cam.face) == approx((24, 0, -4, 4))


@pytest.mark.parametrize("offset, clockwise", [(0, False), (6, False), (6, True), (-9, False)])
def test_the_pressure_angle_and_the_radius_of_curvature(offset, clockwise):
    table = there_and_back("3-4-5", angle=70)
    cam = env.disc_cam(20, table, roller_radius=6, offset=offset, clockwise=clockwise)
    degrees, pressure, curvature = pitch_curve(table, 20, 6, offset, -1 if clockwise else 1)
    assert cam.pressure_angle == approx(pressure.max(), abs=1e-4)
    assert cam.pressure_angle_at == approx(degrees[pressure.argmax()], abs=0.02)
    assert cam.curvature_radius == approx(1 / curvature.max() - 6, abs=1e-4)
    assert abs(cam_error(outline_points(cam.shape(), 12), 20, table, "roller", 6, offset, clockwise)).max() <= 1e-3


def test_a_flat_follower_undercuts_below_the_base_radius_of_the_closed_form():
    table, least = there_and_back("harmonic", angle=60), 10 * (180 / 60) ** 2 / 2 - 10
    sound = env.disc_cam(least + 0.1, table, follower="flat")
    assert (sound.undercut, sound.curvature_radius, sound.points) == (False, approx(0.1), ())
    assert sound.face == approx((-10 * 90 / 80, 10 * 90 / 60))
    assert env.disc_cam(least - 0.1, table, follower="flat").undercut


def test_an_undercut_cam_is_trimmed_to_a_sharp_edge_and_says_so():
    table = [("rise", 30, 12, "cycloidal"), ("dwell", 90), ("return", 180, 12, "cycloidal")]
    with notices.collected() as told:
        cam = env.disc_cam(15, table, roller_radius=12)
    (point,) = cam.points
    assert cam.undercut and cam.curvature_radius == 0 and "undercut" in told[0] and told[0] in cam.description
    assert min(vertex.Point.distanceToPoint(point) for vertex in cam.shape().Vertexes) < 1e-9
    assert abs(cam_error(outline_points(cam.shape()), 15, table, roller_radius=12)).max() <= 1e-3


def test_a_lobe_that_is_cut_off_at_its_neck_counts_as_undercut():
    table = [("rise", 10, 60, "harmonic"), ("dwell", 20), ("return", 10, 60, "harmonic")]
    cam = env.disc_cam(4, table, roller_radius=6)
    assert len(cam.shape().Faces) == 1 and cam.undercut and cam.points[0].Length < 30


@pytest.mark.parametrize("follower", ["roller", "flat"])
@pytest.mark.parametrize("table", ["rise 120 10\nreturn 120", "rise 20 12\nreturn 340", "rise 90 9 uniform\nreturn 30"])
def test_the_least_radius_is_the_distance_from_the_axis(table, follower):
    cam = env.disc_cam(15, table, follower=follower, roller_radius=8, offset=6)
    assert cam.least_radius == approx(Part.Vertex(0, 0, 0).distToShape(cam.shape().Wires[0])[0], abs=1e-3)


@pytest.mark.parametrize(
    "table",
    [
        "\ufeffrise,90,2.5,modified sine\r\nreturn, 90,,",
        "rise; 90; 2.5; modified sine\nreturn;90",
        "rise\t90\t2.5\tmodified sine\n\t\t\nreturn 90",
        '\ufeff"rise","90","2.5","modified sine"\n"","","",""\n"return", "90","",""',
        '"rise"\t90\t2.5\t"modified sine"\n"return"\t90',
        ";;;;\n;rise;90;2.5;modified sine\n;;;;\n;return;90;;",
        "Kind,Angle (°),Lift (mm),Law\nrise,90,2.5,modified sine\n,,,\nreturn,90,,\n,,,",
        [["rise", "90", "2.5", "Modified sine"], [], ["", "", "", ""], [None] * 4, "", ["return", 90, None, ""]],
    ],
)
def test_a_table_may_come_from_a_spreadsheet(table):
    assert cam_tables.read_rows(table) == [("rise", 90, 2.5, "modified sine"), ("return", 90, None, "cycloidal")]


@pytest.mark.parametrize(
    "row", ["return 90,5", "return;90,5", "rise\t90\t2,5", 'return,"90,5"', "rise,90,2,5", ("rise", "90,5", 2)]
)
def test_a_decimal_comma_is_named(row):
    with pytest.raises(env.InputError, match=r"Row 3 .* decimal comma"):
        cam_tables.read_rows(["dwell 10", "", row])


def test_a_table_may_be_text_and_leave_out_what_is_usual():
    rows = [("rise", App.Units.Quantity("90 deg"), 10, "modified sine"), ("return", 45, 4), ("return", 90)]
    cams = [env.disc_cam(20, table) for table in (rows, "Rise 90 1e1 Modified  sine\n\nreturn 45 4\nreturn 90")]
    full = [("rise", 90, 10, "modified sine"), ("return", 45, 4, "cycloidal"), ("return", 90, 6, "cycloidal")]
    for cam in cams:
        assert [cam.lift(angle) for angle in range(0, 360, 10)] == approx(
            table_lift(full, np.arange(0, 360, 10)), abs=1e-7
        )
    assert env.disc_cam(20, "dwell 360").shape().Area == approx(400 * np.pi)


@pytest.mark.parametrize(
    "table, words",
    [
        ("rise 200 10\nreturn 200", "add up to 400°"),
        ("rise 90 10\nreturn 90 7", "ends 3 mm above"),
        ("rise 90 10\n\nreturn 90 12", "Row 3 .* below the base circle"),
        ("rise 90 10 bouncy", "Row 1 .* one of the laws"),
        ("dwell 0", "needs an angle"),
        ("rise 90 -1", "not negative"),
        ("rise 90", "must be"),
        ("rise 45*2 10", "must be"),
        ([("rise", 90, float("inf"))], "must be"),
        ("Kind,Lift,Angle\nrise,10,90\nreturn,10,90", "Row 1 .* must be"),
        ("rise,90,5\nreturn,,5", "Row 2 .* blank cell"),
        ("rise angle 90 lift 5\ndwell 90", "Row 1 .* must be"),
        ([], "no rows"),
        ([()], "no rows"),
        (",,,\n", "no rows"),
        ([5], "must be"),
        (None, "list of rows"),
    ],
)
def test_tables_that_cannot_be(table, words):
    with pytest.raises(env.InputError, match=words):
        env.disc_cam(20, table)


def test_a_roller_must_reach_the_base_circle():
    with pytest.raises(env.InputError, match="offset below 25"):
        env.disc_cam(20, "dwell 360", offset=-25)
