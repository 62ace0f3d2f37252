"""Envelopes of maps from three parameters: moving faces, spline solids and families of spheres."""
