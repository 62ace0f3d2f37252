"""Where Parts and Bodies put an object. FreeCAD deprecates its own method for this, and 0.20 lacks the successor."""

from __future__ import annotations

import FreeCAD as App


def global_placement(obj: App.DocumentObject) -> App.Placement:
    """Where the user sees an object, even one that has no shape, such as a coordinate system."""
    return container_placement(obj) * obj.Placement


def container_placement(obj: App.DocumentObject) -> App.Placement:
    """The joint placement of the Parts and Bodies around an object."""
    container = obj.getParentGeoFeatureGroup()
    return App.Placement() if container is None else global_placement(container)
