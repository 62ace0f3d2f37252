"""Run by FreeCAD at start-up. From 1.1.1 on, a document may only restore objects whose modules FreeCAD knows."""

import envelope_wb.features.catalogue  # noqa: F401
