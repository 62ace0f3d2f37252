"""A meshing pair of spur gears, as solids. The pinion is shifted out, so that its few teeth are not undercut.

Run it from Macro > Macros. Then change the angle in the pinion's Placement, and the wheel turns with it.
"""

import FreeCAD as App

import envelope_wb as env

MODULE, PINION_TEETH, WHEEL_TEETH = 2.0, 12, 31
SHIFT = 0.3  # The wheel is shifted in as far, which keeps the standard distance between the axes.
PLAY, FACE_WIDTH = 0.1, 10.0

document = App.newDocument("GearPair")


def solid_gear(name: str, teeth: int, shift: float) -> App.DocumentObject:
    profile = env.make_gear(MODULE, teeth, shift=shift, backlash=PLAY / 2)
    profile.Label, profile.Visibility = f"{name} profile", False
    solid = document.addObject("Part::Extrusion", name)
    solid.Base, solid.Dir, solid.LengthFwd = profile, App.Vector(0, 0, 1), FACE_WIDTH
    return solid


pinion, wheel = solid_gear("Pinion", PINION_TEETH, SHIFT), solid_gear("Wheel", WHEEL_TEETH, -SHIFT)
wheel.Placement.Base.x = MODULE * (PINION_TEETH + WHEEL_TEETH) / 2
# Each gear has a tooth on its X axis. Half a turn and half a pitch put a gap of the wheel opposite the pinion's.
wheel.setExpression(
    "Placement.Rotation.Angle",
    f"180 deg + (180 deg - {PINION_TEETH} * Pinion.Placement.Rotation.Angle) / {WHEEL_TEETH}",
)
document.recompute()

print(f"Ratio {WHEEL_TEETH / PINION_TEETH:.3f}, with the axes {wheel.Placement.Base.x:g} mm apart")

if App.GuiUp:
    App.Gui.ActiveDocument.ActiveView.viewIsometric()
    App.Gui.ActiveDocument.ActiveView.fitAll()
