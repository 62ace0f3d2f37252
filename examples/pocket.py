"""A pocket with rest material: a large cutter clears it, and a small one goes into the corners and the neck.

Run it from Macro > Macros. Every step is an object, which follows the sketch and the two cutters' radii.
"""

import FreeCAD as App
import Part
from FreeCAD import Vector

import envelope_wb as env

ROUGHING_RADIUS, FINISHING_RADIUS = 5.0, 2.0
STEP_OVER = 0.8  # Of the radius. Up to 1, no ridge is left between passes, even at sharp corners.
# The upper half of two chambers, and of a neck that is too narrow for the large cutter.
HALF = [(0, 20), (50, 20), (50, 4), (65, 4), (65, 16), (100, 16)]
ISLAND_CENTRE, ISLAND_AXES = Vector(24, 0), (9, 5)

document = App.newDocument("Pocket")
walls = Part.makePolygon([Vector(x, y) for x, y in HALF] + [Vector(x, -y) for x, y in HALF[::-1]], True)
pocket = env.to_sketch([walls, Part.Ellipse(ISLAND_CENTRE, *ISLAND_AXES).toShape()])
pocket.Label = "Pocket outline"

# The paths of the cutter's centre, as lines and arcs for G-code. The passes stop when nothing is left.
roughing = env.make_offset(pocket, distance=-ROUGHING_RADIUS, passes=100, step=1, output="wires", arcs=True)
roughing.Label = "Roughing passes"
roughing.setExpression("Step", f"-Distance * {STEP_OVER}")

rest = env.make_rest_material(pocket)
rest.Label = "Left by roughing"
rest.setExpression("CutterRadius", f"-{roughing.Name}.Distance")

finishing = env.make_offset(pocket, distance=-FINISHING_RADIUS, output="wires", arcs=True)
finishing.Label = "Finishing pass"

corners = env.make_rest_material(pocket)
corners.Label = "Left by finishing"
corners.setExpression("CutterRadius", f"-{finishing.Name}.Distance")
document.recompute()

print(f"Roughing: {len(roughing.Shape.Wires)} loops, {roughing.Shape.Length:.0f} mm in all")
print(f"It leaves {rest.Shape.Area:.1f} mm² in {len(rest.Shape.Faces)} places")
print(f"Finishing leaves {corners.Shape.Area:.1f} mm² in {len(corners.Shape.Faces)} corners")

if App.GuiUp:
    App.Gui.ActiveDocument.ActiveView.viewTop()
    App.Gui.ActiveDocument.ActiveView.fitAll()
