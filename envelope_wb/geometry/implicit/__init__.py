"""Implicit forms: polynomials, whole or in pieces, whose zero sets follow given curves."""
