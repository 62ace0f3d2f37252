<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>Envelope</name>
  <description>Offsets, Minkowski sums, envelopes of curve families and safe pipe radii, as native NURBS.</description>
  <version>0.1.0</version>
  <date>2026-12-20</date>
  <maintainer email="no-one@freecad.org">The Envelope project</maintainer>
  <license file="LICENSE">LGPL-2.1-or-later</license>
  <icon>envelope_wb/gui/icons/EnvelopeWorkbench.svg</icon>
  <freecadmin>0.20.0</freecadmin>
  <pythonmin>3.10</pythonmin>
  <depend type="python">numpy</depend>
  <depend type="python">scipy</depend>
  <content>
    <workbench>
      <classname>EnvelopeWorkbench</classname>
      <subdirectory>./</subdirectory>
      <icon>envelope_wb/gui/icons/EnvelopeWorkbench.svg</icon>
      <tag>offset</tag>
      <tag>minkowski</tag>
      <tag>nurbs</tag>
      <tag>pipe</tag>
    </workbench>
  </content>
</package>
