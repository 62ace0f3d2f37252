"""Text from a document stays text in the console's echo."""

import ast

import envelope_wb as env
from features.samples import add_circle
from gui.driver import console, edit, press, run, text, wait

HOSTILE = "'); tainted() #\"); tainted() #\ntainted() #\r\u2028<b>{at}</b> \\"


def test_labels_expressions_and_strings_are_echoed_as_strings(document):
    circle, cam = add_circle(document, 5), env.make_disc_cam()
    circle.Label, cam.Label, document.Label = HOSTILE, f"{HOSTILE} cam", HOSTILE
    start = len(console())

    offset = run("Envelope_Offset", circle)
    offset.setExpression("Distance", "1 mm + 0 mm * (<<\"'); tainted() #>> == <<x>> ? 1 : 2)")
    wait()
    press("Ok")
    run("Envelope_CopyToSketch", offset)
    edit(cam).Table = [HOSTILE]
    document.recompute()
    wait()
    assert "tainted" in text("Message")
    press("Cancel")

    echo = ast.parse("\n".join(console()[start:]))
    assert any(isinstance(node, ast.Constant) and "tainted" in str(node.value) for node in ast.walk(echo))
    assert not any(isinstance(node, ast.Name) and node.id == "tainted" for node in ast.walk(echo))
