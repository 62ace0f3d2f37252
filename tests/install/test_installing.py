"""Each way of installing, outside the checkout and without the network, up to a first job in the real GUI."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import offscreen
from envelope_wb.features.catalogue import TOOLS
from features.samples import SAVED_DOCUMENTS

HERE = Path(__file__).parent
SECONDS = 120
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]

pytestmark = pytest.mark.offscreen


def call(*command, **settings):
    plain = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    plain |= {"GIT_ALLOW_PROTOCOL": "file", "GIT_CONFIG_GLOBAL": os.devnull}
    run = subprocess.run(command, env=plain | settings, capture_output=True, text=True, timeout=SECONDS)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def pip(action, *arguments):
    call(sys.executable, "-m", "pip", "--isolated", action, *OFFLINE, *arguments)


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    """Of a repository that has the working tree as its one commit."""
    repository = tmp_path_factory.mktemp("origin") / "envelope"
    unwanted = shutil.ignore_patterns(".git", ".venv*", ".*_cache", "__pycache__", "build")
    shutil.copytree(offscreen.ROOT, repository, ignore=unwanted)
    git = ["git", "-C", repository, "-c", "user.name=Test", "-c", "user.email=no-one@freecad.org"]
    call(*git, "init", "--initial-branch=main")
    call(*git, "add", ".")
    call(*git, "commit", "--message=The working tree")
    return repository.as_uri()


@pytest.fixture
def profile(tmp_path, monkeypatch):
    """An empty user folder, from which the checkout cannot be imported."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    return tmp_path


def start(profile, folder, *options, packages=()):
    run = offscreen.run_with(profile, HERE / "first_start.py", [str(folder), *options], packages, SECONDS)
    assert (run.returncode, run.stdout.splitlines()[-1:]) == (0, ["The job is done."]), run.stdout + run.stderr
    assert "During initialization" not in run.stderr  # How FreeCAD reports an addon that fails at start-up.


def test_the_addon_manager_installs_it_from_a_git_url(url, profile):
    folders = {"FREECAD_USER_HOME": str(profile), "FREECAD_USER_DATA": str(profile)}
    said = call(sys.executable, HERE / "addon_manager.py", url, PYTHONPATH=os.pathsep.join(sys.path), **folders)
    assert "Needs: numpy scipy\n" in said
    start(profile, profile / "Mod" / "Envelope")


def test_a_clone_in_mod_works_under_any_name_and_says_how_to_get_scipy(url, profile):
    clone = profile / "Mod" / "envelope-main (größer)"
    call("git", "clone", url, clone)
    start(profile, clone, "--without-scipy")


def test_pip_installs_a_wheel(url, profile):
    call("git", "clone", url, "source")
    pip("wheel", "--wheel-dir=wheels", "./source")
    wanted = call("git", "-C", "source", "ls-files", "envelope_wb").splitlines()
    shutil.rmtree("source")
    pip("install", "--no-compile", "--target=site", *Path("wheels").iterdir())
    assert [name for name in wanted if not Path("site", name).exists()] == []
    assert {path.name for path in Path("site").iterdir() if path.suffix != ".dist-info"} == {"envelope_wb", "freecad"}
    assert [path.name for path in Path("site/freecad").iterdir()] == ["envelope"]
    start(profile, profile / "site", packages=[str(profile / "site")])


def test_pip_installs_from_a_git_url(url, profile):
    pip("install", "--no-compile", "--target=site", f"git+{url}")
    start(profile, profile / "site", packages=[str(profile / "site")])


def test_without_the_addon_documents_show_their_shapes(profile):
    run = offscreen.run_with(profile, HERE / "no_addon.py", list(map(str, SAVED_DOCUMENTS)), seconds=SECONDS)
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(run.stdout.split()) >= len(TOOLS)
