"""Touches a feature when a Part or Body moves it or one of its sources, be it by taking them in or letting them go.

A link to the container would do that too, but it makes a cycle as soon as the feature is used inside. So an observer
hears of every change in every document, and must dismiss nearly all of them at once.
"""

from __future__ import annotations

from collections import defaultdict

import FreeCAD as App

from ..placements import container_placement


class _Followers:
    """The features of one document. Objects go by their IDs, which a deleted object keeps and no other is given."""

    def __init__(self) -> None:
        # Where the containers put each feature and its sources, when it was last computed.
        self.frames: dict[int, list[tuple[float, ...]]] = {}
        # The features that each object concerns, as itself, a source or a container of either. Undo can bring any
        # of these ties back, so none is dropped.
        self.concerned: defaultdict[int, set[int]] = defaultdict(set)

    def survey(self, feature: App.DocumentObject) -> list[tuple[float, ...]]:
        """Notes which objects concern a feature, and returns its present frames."""
        objects = [feature, *feature.OutList]
        for obj in objects:
            while obj is not None:
                self.concerned[obj.ID].add(feature.ID)
                obj = obj.getParentGeoFeatureGroup()
        return [container_placement(obj).Matrix.A for obj in objects]

    def touch_moved(self, document: App.Document, objects: list[App.DocumentObject]) -> None:
        for number in {number for obj in objects for number in self.concerned.get(obj.ID, ())}:
            feature = document.getObject(number)
            if feature is not None and self.survey(feature) != self.frames[number]:
                feature.touch()


_by_document: dict[str, _Followers] = {}


def follow(feature: App.DocumentObject) -> None:
    """Takes the containers of a feature and its sources to stand where its shape has them."""
    followers = _by_document.setdefault(feature.Document.Name, _Followers())
    followers.frames[feature.ID] = followers.survey(feature)


class _Observer:
    def slotChangedObject(self, changed: App.DocumentObject, name: str) -> None:
        if name not in ("Placement", "Group"):
            return
        document = changed.Document
        followers = _by_document.get(document.Name)
        if followers and not document.Restoring and changed.hasExtension("App::GeoFeatureGroupExtension"):
            followers.touch_moved(document, [changed, *changed.Group] if name == "Group" else [changed])

    def slotDeletedDocument(self, document: App.Document) -> None:
        _by_document.pop(document.Name, None)


App.addDocumentObserver(_Observer())
