"""Progress callbacks, and cancelling."""

from concurrent.futures import ThreadPoolExecutor

import FreeCAD as App
import Part
import pytest

import envelope_wb as env
from envelope_wb.checkpoints import counted, step

ELLIPSE = Part.Ellipse(App.Vector(), 10, 5).toShape()


def cancel(report):
    raise env.Cancelled


def poles(shape):
    return [x for edge in shape.Edges for pole in edge.Curve.getPoles() for x in pole]


def test_a_callback_sees_the_stages_and_the_passes_and_changes_nothing():
    reports = []
    with env.progress(reports.append, interval=0):
        watched = env.offset(ELLIPSE, 1, passes=4)
    assert list(dict.fromkeys(each.stage for each in reports if each.stage != "computing")) == [
        "reading",
        "trimming",
        "fitting",
        "writing",
    ]
    assert list(dict.fromkeys(each.fraction for each in reports)) == [None, 0, 0.25, 0.5, 0.75]
    assert [each.seconds for each in reports] == sorted(each.seconds for each in reports)
    count = len(reports)
    # Not to the last bit: numpy's arctan2 rounds by where its arrays happen to lie in memory.
    assert poles(env.offset(ELLIPSE, 1, passes=4)) == pytest.approx(poles(watched), abs=1e-11, rel=0)
    assert len(reports) == count


def fractions(work):
    reports = []
    with env.progress(reports.append, interval=0):
        work()
    return [each.fraction for each in reports]


def test_inner_loops_divide_a_step_and_never_go_back():
    def work():
        with step(1, 2):
            list(counted("ab"))
            list(counted("abcd"))
        list(counted("ab"))

    assert fractions(work) == [0.5, 0.75, 0.75, 0.75, 0.75, 0.875, 0, 0.5]


def test_a_loop_that_is_left_early_counts_no_longer():
    def work():
        for _ in counted("abc"):
            break
        with pytest.raises(ValueError):
            [int(letter) for letter in counted("abc")]
        list(counted("ab"))

    assert fractions(work) == [0, 0, 0, 0.5]


def test_reading_edges_and_several_spines_report_their_share():
    zigzag = Part.makePolygon([App.Vector(k, k % 2) for k in range(6)])
    assert {0, 0.2, 0.4, 0.6, 0.8} <= set(fractions(lambda: env.motions.along(zigzag)))
    spines = Part.Compound([ELLIPSE.translated(App.Vector(0, 0, z)) for z in range(4)])
    assert fractions(lambda: env.bundle_clearance(spines)).count(0.75) > 5


def test_a_callback_waits_for_its_interval():
    with env.progress(cancel, interval=3600):
        assert env.offset(ELLIPSE, 1).Faces


@pytest.mark.parametrize("error", [env.Cancelled, ZeroDivisionError])
@pytest.mark.parametrize("stage", ["reading", "computing", "trimming", "fitting", "writing"])
def test_what_the_callback_raises_ends_the_work(stage, error):
    def stop(report):
        if report.stage == stage:
            raise error

    with pytest.raises(error), env.progress(stop, interval=0):
        env.offset(ELLIPSE, 1)


def test_blocks_nest_and_a_callback_may_use_envelope():
    outer, inner = [], []
    with (
        env.progress(outer.append, interval=0),
        env.progress(lambda _: inner.append(env.motions.along(ELLIPSE)), interval=0),
    ):
        env.motions.along(Part.makeLine((0, 0, 0), (1, 0, 0)))
    assert len(outer) == len(inner) > 0


def test_another_thread_is_not_watched():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        with env.progress(cancel, interval=0):
            assert pool.submit(env.offset, ELLIPSE, 1).result().Faces


@pytest.mark.parametrize("callback, interval", [(None, 1), (print, -1), (print, float("nan")), (print, "1")])
def test_wrong_arguments_are_refused(callback, interval):
    with pytest.raises(env.InputError), env.progress(callback, interval=interval):
        pass
