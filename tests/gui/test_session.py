"""Runs the tests in gui_*.py inside the real FreeCAD, on a virtual screen. To run some of them alone:

scripts/python scripts/offscreen.py tests/gui/test_session.py -k cancel
"""

import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ROOT = HERE.parent.parent

pytestmark = pytest.mark.offscreen


def main(arguments):
    files = sorted(map(str, HERE.glob("gui_*.py")))
    return pytest.main(["-q", "--capture=sys", "-p", "no:cacheprovider", f"--confcutdir={HERE}", *files, *arguments])


def offscreen(*arguments):
    run = subprocess.run([sys.executable, ROOT / "scripts/offscreen.py", *arguments], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def test_the_gui():
    assert " passed" in offscreen(__file__)


def test_the_demo_prints_figures_and_writes_its_files(tmp_path):
    import FreeCAD as App
    import Part

    assert "Safe pipe radius" in offscreen(ROOT / "examples/tour.py", tmp_path)
    assert (tmp_path / "tour.png").read_bytes().startswith(b"\x89PNG")
    document = App.openDocument(str(tmp_path / "tour.FCStd"))
    area = sum(obj.Shape.Area for obj in (document.Offset, document.MinkowskiSum))
    App.closeDocument(document.Name)
    assert Part.read(str(tmp_path / "tour.step")).Area == pytest.approx(area, rel=1e-4)
