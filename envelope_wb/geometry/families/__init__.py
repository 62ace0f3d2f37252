"""Envelopes of families of plane curves."""
