"""Joins fitted surfaces into closed shells, on planes and quadrics where they lie on such."""
