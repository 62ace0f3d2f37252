"""Makes the installed FreeCAD importable, with a profile of its own so that tests leave the user's alone."""

import atexit
import faulthandler
import os
import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

LIBRARY_FOLDERS = [os.environ.get("FREECAD_LIB"), "/usr/lib/freecad/lib", "/usr/lib/freecad-python3/lib"]

for folder in filter(None, LIBRARY_FOLDERS):
    if any(Path(folder).glob("FreeCAD.*")):
        # Imported into a plain Python, Debian's FreeCAD misses its own Mod folder, and so has no PartDesign.
        sys.path += [folder, str(Path(folder).parent / "Mod")]
        break

profile = tempfile.mkdtemp(prefix="envelope-tests-")
atexit.register(shutil.rmtree, profile, ignore_errors=True)
os.environ["FREECAD_USER_HOME"] = os.environ["FREECAD_USER_DATA"] = profile


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run the first case of each test that needs no GUI")


def pytest_collection():
    if find_spec("FreeCAD"):
        import FreeCAD  # noqa: F401  (importing Part before it is a crash)


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        first_cases = {}
        for item in items:
            first_cases.setdefault(item.nodeid.partition("[")[0], item)
        items[:] = [item for item in first_cases.values() if not item.get_closest_marker("offscreen")]
    # The long tests first, so that no core is left to finish one alone.
    items.sort(key=lambda item: item.get_closest_marker("offscreen") is None)


def pytest_runtest_setup(item):
    if item.get_closest_marker("offscreen"):
        faulthandler.cancel_dump_traceback_later()
