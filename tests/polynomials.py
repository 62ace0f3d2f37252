"""Bernstein coefficients of polynomials that tests give as formulas."""

import numpy as np

from envelope_wb.geometry.splines import bernstein


def coefficients(formula, degrees, u=(0, 1), v=(0, 1)):
    """Exact for a polynomial `formula(u, v)` of at most these degrees, on the box u × v."""
    (s, by_u), (t, by_v) = map(bernstein.interpolation, degrees)
    us, vs = np.meshgrid(u[0] + s * (u[1] - u[0]), v[0] + t * (v[1] - v[0]), indexing="ij")
    return by_u @ (formula(us, vs) + 0 * us) @ by_v.T
