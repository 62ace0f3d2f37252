"""Bernstein arithmetic, roots, zero sets, curves, surfaces and fitting."""
