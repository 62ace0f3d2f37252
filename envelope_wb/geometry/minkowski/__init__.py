"""Offsets and Minkowski sums (Lee, Kim and Elber 1998)."""
