"""Imports run downwards only, and starting FreeCAD stays cheap."""

import ast
import importlib.util
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import envelope_wb

PACKAGE = Path(envelope_wb.__file__).parent
# From the bottom up. Those in one set do not import each other.
LAYERS = [
    {"texts"},
    {"errors"},
    {"limits"},
    {"checkpoints", "formats", "notices", "placements"},
    {"geometry.arrays"},
    {"geometry.splines"},
    {"geometry.regions"},
    {"geometry.minkowski", "geometry.families", "geometry.pipes"},
    {"geometry.sweeps", "geometry.motions", "geometry.optics", "geometry.zones"},
    {"geometry.mechanisms", "geometry.implicit", "geometry.surfaces"},
    {"geometry.developables"},
    {"shapes"},
    {"api"},
    {"features"},
    {"gui"},
]
HEIGHT = {layer: height for height, layers in enumerate(LAYERS) for layer in layers}
NUMERIC, FREECAD, GUI = {"numpy", "scipy"}, {"FreeCAD", "Part", "Sketcher"}, {"FreeCADGui", "PySide", "pivy"}
LIBRARIES = {
    "texts": set(),
    "errors": set(),
    "limits": set(),
    "checkpoints": set(),
    "formats": set(),
    "notices": FREECAD,
    "placements": {"FreeCAD"},
    "geometry": NUMERIC,
    "shapes": NUMERIC | FREECAD,
    "api": NUMERIC | FREECAD,
    "features": FREECAD,
    "gui": FREECAD | GUI,
}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


def imports(path):
    package = module_name(path).rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def layer_of(name):
    return next((layer for layer in HEIGHT if f"{name}.".startswith(f"envelope_wb.{layer}.")), None)


def modules():
    """All but the two that only gather others."""
    return sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py", PACKAGE / "geometry" / "__init__.py"})


def run_python(code):
    paths = os.pathsep.join([str(PACKAGE.parent), *sys.path])
    run = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_every_module_has_a_layer():
    assert [module_name(path) for path in modules() if layer_of(module_name(path)) is None] == []


def test_imports_run_downwards():
    upwards = [
        (module_name(path), name)
        for path in modules()
        if (own := layer_of(module_name(path)))
        for name in imports(path)
        if (other := layer_of(name)) and other != own and HEIGHT[other] >= HEIGHT[own]
    ]
    assert upwards == []


def test_each_layer_keeps_to_its_libraries():
    allowed = {*sys.stdlib_module_names, "envelope_wb"}
    foreign = [
        (module_name(path), name)
        for path in modules()
        for name in imports(path)
        if name.partition(".")[0] not in allowed | LIBRARIES[module_name(path).split(".")[1]]
    ]
    assert foreign == []


def test_start_up_imports_nothing_heavy():
    loaded = run_python(
        f"import FreeCAD, runpy, sys; runpy.run_path({str(PACKAGE.parent / 'Init.py')!r}); print(*sys.modules)"
    ).split()
    assert "envelope_wb.features.planar" in loaded
    assert not {"numpy", "scipy", "Part"} & set(loaded)


def test_without_scipy_an_object_says_how_to_get_it():
    status = run_python(
        "import sys; sys.modules['scipy'] = None\n"
        "import FreeCAD, envelope_wb\n"
        "print(envelope_wb.make_offset(FreeCAD.newDocument().addObject('Part::Circle')).getStatusString())"
    )
    assert "needs the Python package scipy" in status


@pytest.mark.parametrize("name", envelope_wb.__all__)
def test_public_names_exist_and_type_checkers_see_them(name):
    assert getattr(envelope_wb, name).__name__.rpartition(".")[2] == name
    assert any(imported.endswith(f".{name}") for imported in imports(PACKAGE / "__init__.py"))


def test_the_manifest_agrees_with_the_checkout():
    manifest = ElementTree.parse(PACKAGE.parent / "package.xml")
    assert f'version = "{manifest.findtext("{*}version")}"' in (PACKAGE.parent / "pyproject.toml").read_text()
    least_python = manifest.findtext("{*}pythonmin")
    assert f'requires-python = ">={least_python}"' in (PACKAGE.parent / "pyproject.toml").read_text()
    assert f"Python {least_python} or later" in (PACKAGE.parent / "docs/install.md").read_text()
    assert all((PACKAGE.parent / icon.text).is_file() for icon in manifest.iterfind(".//{*}icon"))


def test_only_the_console_echo_turns_text_into_code():
    runners = {"eval", "exec", "__import__", "doCommand", "doCommandGui", "evalExpression", "run_path", "pickle"}
    users = {
        module_name(path)
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if getattr(node, "id", None) in runners or getattr(node, "attr", None) in runners - {"exec"}  # Qt has an exec.
    }
    assert users == {"envelope_wb.gui.macro"}
