"""The manual is true: its examples run and print what it says, its links lead somewhere, and it leaves nothing out."""

import ast
import inspect
import io
import re
import textwrap
from collections import defaultdict
from pathlib import Path

import FreeCAD as App
import pytest

import envelope_wb as env
import reference
from envelope_wb.features.catalogue import TOOLBARS

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^( *)```python\n(?P<code>.*?)^\1```\n(?:\n```text\n(?P<output>.*?)^```)?", re.DOTALL | re.M)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", read(page), flags=re.DOTALL | re.M)


def targets(text):
    return re.findall(r'(?:\]\(|(?:src|href)=")([^)"\s]+)', re.sub(r"`[^`\n]*`", "", text))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def wrong_output(code, output, names):
    """Runs an example, and returns each (printed, shown) that differ.

    A block of text right below it shows all that it prints. A comment on a `print` shows what that prints, and a remark
    may follow after a colon.
    """
    everything, by_line = io.StringIO(), defaultdict(io.StringIO)

    def record(*values, **options):
        for file in (everything, by_line[inspect.currentframe().f_back.f_lineno]):
            print(*values, **options, file=file)

    names["print"] = record
    exec(code, names)
    wrong = [] if output in (None, everything.getvalue()) else [(everything.getvalue(), output)]
    for number, line in enumerate(code.splitlines(), 1):
        if shown := re.fullmatch(r" *print\(.*\)  # (.*)", line):
            printed = " ".join(by_line[number].getvalue().split())
            if shown[1] != printed and not shown[1].startswith(f"{printed}: "):
                wrong.append((printed, shown[1]))
    return wrong


@pytest.mark.parametrize("page", [page for page in PAGES if "```py" in read(page)], ids=lambda page: page.name)
def test_examples_print_what_the_page_shows_and_make_valid_objects(document, page, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    examples, names = list(EXAMPLE.finditer(read(page))), {}
    assert len(examples) == read(page).count("```py")
    for example in examples:
        assert wrong_output(textwrap.dedent(example["code"]), example["output"], names) == []
    for document in App.listDocuments().values():
        for obj in document.findObjects("Part::FeaturePython"):
            assert obj.isValid(), obj.getStatusString()
            assert obj.Shape.isValid()


def test_a_wrong_comment_or_output_is_noticed():
    assert wrong_output("print(15)  # 15: right\nprint(1)  # 1.5", "15\n", {}) == [("15\n1\n", "15\n"), ("1", "1.5")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_resolve(page):
    for target in targets(prose(page)):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            path = page.parent / name if name else page
            assert path.exists(), target
            assert not anchor or anchor in anchors(path), target


def test_the_readme_leads_to_every_page():
    linked = {ROOT / target.partition("#")[0] for target in targets(prose(README))}
    assert set(PAGES) - linked == {README}


@pytest.mark.parametrize("toolbar", TOOLBARS)
def test_a_toolbar_has_its_tools_in_the_readme_and_a_whole_page(toolbar):
    (row,) = re.findall(rf"^\| \[{toolbar}\].*", read(README), re.M)
    assert [tool.title for tool in TOOLBARS[toolbar] if tool.title.lower() not in row.lower()] == []
    page = read(ROOT / targets(row)[0])
    assert [part for part in ("![", "```python", "# Limits") if part not in page] == []


def scripted_pictures():
    for scenes in (ROOT / "scripts" / "scenes").glob("*.py"):
        for node in ast.parse(read(scenes)).body:
            match node:
                case ast.Assign(targets=[ast.Name(id="SCREENSHOTS")]):
                    yield from (f"command-{scene.id.replace('_', '-')}.png" for scene in node.value.elts)
                case ast.Assign(targets=[ast.Name(id="FIGURES")]):
                    yield from (f"{title.value}.png" for title in node.value.keys)


def test_every_picture_is_made_by_the_script_and_is_shown():
    pictures = {path.name for path in (ROOT / "docs" / "images").iterdir()}
    assert pictures - set(scripted_pictures()) == set()
    assert pictures - {Path(target).name for page in PAGES for target in targets(prose(page))} == set()


def test_the_reference_is_up_to_date_and_has_every_public_name():
    written = read(reference.PAGE)
    assert written == reference.page(), "Run scripts/reference.py"
    assert [name for name in env.__all__ if not re.search(rf"^(### )?{name}\b", written, re.M)] == []
