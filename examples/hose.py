"""A hose that is as thick as its route allows.

Run it from Macro > Macros. The hose follows the route, and a marker shows the place that limits it.
"""

import FreeCAD as App
import Part
from FreeCAD import Vector

import envelope_wb as env

# A loop, which passes over itself.
WAYPOINTS = [(-70, 0, 0), (-20, 0, 0), (25, 25, 3), (0, 55, 8), (-25, 25, 13), (20, 0, 16), (70, 0, 16)]
FRACTION = 0.99  # Of the safe radius, at which the hose would touch itself or kink.
WALL = 1.5

document = App.newDocument("Hose")
curve = Part.BSplineCurve()
curve.interpolate([Vector(*point) for point in WAYPOINTS])
route = Part.show(curve.toShape(), "Route")

limit = env.make_safe_radius(route)
hose = env.make_pipe(route, fraction=FRACTION, wall=WALL)
hose.Label = "Hose"
document.recompute()

print(limit.Description)
print(f"The hose is {2 * hose.OuterRadius.Value:.2f} mm across, and {route.Shape.Length:.0f} mm long")

if App.GuiUp:
    App.Gui.ActiveDocument.ActiveView.viewIsometric()
    App.Gui.ActiveDocument.ActiveView.fitAll()
