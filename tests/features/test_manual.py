"""The macros that the README and the workbench's page show do run."""

import re
from pathlib import Path

import FreeCAD as App
import pytest

ROOT = Path(__file__).parent.parent.parent


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/workbench.md", "docs/motions.md", "docs/circles.md", "docs/optics.md", "docs/mechanisms.md"],
)
def test_the_example_makes_valid_objects(document, page):
    (example,) = re.findall(
        r"^```python\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    exec(example, {})
    made = App.ActiveDocument.findObjects("Part::FeaturePython")
    assert made
    assert all(obj.isValid() and obj.Shape.isValid() for obj in made)
