"""Runs a script's `main(arguments)` inside the real FreeCAD GUI: on a virtual screen where there is Xvfb.

    scripts/python scripts/offscreen.py examples/tour.py build/demo

FreeCAD gets an empty profile with this checkout as its only addon, and this Python's packages. What `main` prints
comes out here, and what it returns is the exit status. FreeCAD's own log is shown only after a failure. The system's
FreeCAD runs, unless FREECAD_LIB names the library folder of another.
"""

import faulthandler
import os
import runpy
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import traceback
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCREEN = "1600x1000x24"
# Far above any real run. It is there for a modal dialog that nobody will ever close.
TIME_LIMIT_SECONDS = 900
# The Start page's web engine refuses to run as root, and a report view that pops up would resize the 3D view.
PREFERENCES = """<?xml version="1.0" encoding="UTF-8"?>
<FCParameters><FCParamGroup Name="Root"><FCParamGroup Name="BaseApp"><FCParamGroup Name="Preferences">
  <FCParamGroup Name="General"><FCText Name="AutoloadModule">PartWorkbench</FCText></FCParamGroup>
  <FCParamGroup Name="OutputWindow">
    <FCBool Name="checkShowReportViewOnError" Value="0"/><FCBool Name="checkShowReportViewOnWarning" Value="0"/>
  </FCParamGroup>
  <FCParamGroup Name="View"><FCBool Name="UseAutoRotation" Value="0"/></FCParamGroup>
</FCParamGroup></FCParamGroup></FCParamGroup></FCParameters>
"""


def launch(script: str, arguments: list[str]) -> int:
    with tempfile.TemporaryDirectory(prefix="envelope-") as folder:
        profile = Path(folder)
        (profile / "Mod").mkdir()
        (profile / "Mod" / "Envelope").symlink_to(ROOT)
        run = run_with(profile, script, arguments, packages=[sysconfig.get_path("purelib")])
    print(run.stdout, end="", flush=True)
    if run.returncode:
        print("FreeCAD's log:", run.stderr, sep="\n", file=sys.stderr)
    return run.returncode


def run_with(
    profile: Path, script: str, arguments: list[str], packages: Sequence[str] = (), seconds: int = TIME_LIMIT_SECONDS
) -> subprocess.CompletedProcess[str]:
    """Runs FreeCAD with this user folder, and these folders of packages. `stdout` is the script's, `stderr` its log."""
    (profile / "user.cfg").write_text(PREFERENCES)
    output = profile / "output.txt"
    output.write_text("")
    macro = profile / "start.FCMacro"
    call = (str(Path(script).resolve()), arguments, str(output))
    macro.write_text(f"import runpy\nrunpy.run_path({ascii(str(Path(__file__).resolve()))})['start']{ascii(call)}")

    paths = [word for folder in packages for word in ("-P", folder)]
    freecad = ["freecad", "-u", str(profile / "user.cfg"), *paths, str(macro)]
    settings = {"FREECAD_USER_HOME": str(profile), "FREECAD_USER_DATA": str(profile)}
    # Importing FreeCAD leaves the locale C to child processes, and in that 1.1 cannot load from a folder like "größer".
    settings["LC_ALL"] = "C.UTF-8"
    # Two FreeCADs can run on different versions of Mesa, which must not map one cache at once.
    settings["MESA_SHADER_CACHE_DIR"] = str(profile)
    screen = virtual_screen(seconds)
    run = subprocess.run(
        [*screen, *freecad],
        timeout=None if screen else seconds,
        env=os.environ | settings | {"PATH": search_path()},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    log = run.stdout.decode(errors="replace")
    return subprocess.CompletedProcess(run.args, run.returncode, output.read_text(encoding="utf-8"), log)


def virtual_screen(seconds: int) -> list[str]:
    """What to put before a command to run it under Xvfb with a time limit. Nothing, if the user's screen must do."""
    if shutil.which("xvfb-run"):
        xvfb = ["xvfb-run", "--auto-servernum", f"--server-args=-screen 0 {SCREEN}"]
        return [*xvfb, "env", "QT_QPA_PLATFORM=xcb", "timeout", "--kill-after=5", str(seconds)]
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        raise RuntimeError("FreeCAD's GUI needs a screen. Install xvfb-run with the system's package manager.")
    return []


def search_path() -> str:
    """FreeCAD's Python looks for its library beside the first python3 on PATH, which must be its own."""
    library = os.environ.get("FREECAD_LIB")
    own = [str(Path(library).parent / "bin")] if library else []
    return os.pathsep.join([*own, os.defpath, os.environ["PATH"]])


def start(script: str, arguments: list[str], output: str) -> None:
    """Inside FreeCAD: runs the script once the event loop does, then ends the process."""
    from PySide import QtCore

    def run() -> None:
        sys.stdout = sys.stderr = open(output, "w", buffering=1, encoding="utf-8")  # noqa: SIM115
        faulthandler.enable()
        faulthandler.register(signal.SIGTERM, chain=True)  # At the time limit, shows where it hung.
        sys.path.insert(0, str(Path(script).parent))
        try:
            status = int(runpy.run_path(script)["main"](arguments) or 0)
        except BaseException:
            traceback.print_exc()
            status = 1
        sys.stdout.flush()
        os._exit(status)  # A regular exit would ask about unsaved documents.

    QtCore.QTimer.singleShot(0, run)


if __name__ == "__main__":
    sys.exit(launch(sys.argv[1], sys.argv[2:]) if len(sys.argv) > 1 else __doc__)
