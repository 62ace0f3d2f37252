"""Regions covered by a convex shape that moves and grows: envelopes of circles, and tolerance zones of splines."""
