"""Geometry values pickle, and results do not depend on the thread or process that computes them."""

import importlib
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import brute
import drawing
import FreeCAD as App
import pytest

import envelope_wb as env
from envelope_wb.geometry.minkowski import offsets, sums
from envelope_wb.geometry.minkowski.joins import Style
from envelope_wb.geometry.regions.faces import build_faces
from envelope_wb.shapes.regions import read_operands

# A fresh interpreter inherits nothing but what was pickled.
PROCESSES = partial(ProcessPoolExecutor, 1, multiprocessing.get_context("spawn"))
THREADS = partial(ThreadPoolExecutor, 4)


@pytest.fixture
def nesting(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    example = importlib.import_module("nesting")
    monkeypatch.setattr(example, "TURNS", (90,))
    return example


@pytest.mark.parametrize("executor", [PROCESSES, THREADS], ids=["processes", "threads"])
def test_the_nesting_example_gets_right_regions_and_clear_errors_from_any_executor(nesting, executor):
    parts = nesting.sample_parts()
    bow_tie = drawing.polygon((0, 0), (4, 2), (4, 0), (0, 2))
    with executor() as workers:
        regions = nesting.no_fit_regions(parts, workers)
        with pytest.raises(env.InputError, match=r"crosses .* at \(2.0, 1.0, 0.0\)") as caught:
            nesting.no_fit_regions({"bow tie": bow_tie}, workers)
    assert caught.value.points[0] == pytest.approx((2, 1, 0))
    assert len(regions) == 6
    for (fixed, moving, turn), region in regions.items():
        alone = env.no_fit(parts[fixed], parts[moving].rotated(App.Vector(), App.Vector(0, 0, 1), turn))
        assert region.isValid()
        assert region.Area == pytest.approx(alone.Area, abs=1e-3 * alone.Length)
    tool = drawing.moved(parts["trefoil"], angle=90)
    assert brute.sum_fault(regions["bracket", "trefoil", 90], parts["bracket"], tool, 1e-3, mirrored=True) is None


def test_reports_that_hold_vectors_survive_pickling():
    jobs = [
        partial(env.safe_radius, drawing.ellipse(2, 1)),
        partial(env.bundle_clearance, [drawing.circle(1), drawing.circle(3)], radii=0.5),
        partial(env.tool_reach, drawing.ellipse(2, 1)),
        partial(env.disc_cam, 5, [("rise", 30, 20), ("return", 30)]),
    ]
    for job in jobs:
        report = job()
        copy = pickle.loads(pickle.dumps(report))
        assert copy == report and copy.shape().Length == pytest.approx(report.shape().Length)


@pytest.mark.parametrize(
    "produce",
    [
        lambda shape, tool: sums.no_fit(shape, tool, 1e-3),
        lambda shape, tool: sums.minkowski_difference(shape, tool, 1e-3),
        lambda shape, tool: offsets.offset(shape, -0.5, 1e-3),
        lambda shape, tool: offsets.offset(shape, 0.5, 1e-3, Style("mitre")),
    ],
    ids=["no-fit", "difference", "round offset", "mitred offset"],
)
def test_regions_candidates_and_fitted_faces_survive_pickling(produce):
    def copied(value):
        return pickle.loads(pickle.dumps(value))

    def poles(faces):
        return [pole for face in faces for loop in face for edge in loop for span, _ in edge.cubics() for pole in span]

    regions = [o.region for o in read_operands({"shape": drawing.wavy(1), "tool": drawing.ellipse(2, 1)}, 1e-3, 1e-3)]
    faces = build_faces(produce(*regions), 1e-3, list)
    travelled = copied(build_faces(copied(produce(*copied(regions))), 1e-3, list))
    assert len(poles(faces)) > 20
    assert poles(travelled) == pytest.approx(poles(faces), abs=1e-8)
