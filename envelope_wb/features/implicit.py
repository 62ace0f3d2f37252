"""Tools that give implicit forms."""

from dataclasses import replace
from typing import Any

import envelope_wb

from .feature import Feature, Look, Result
from .fields import GAP, TOLERANCE, Boolean, Distance, Geometry, Integer, Length, optional
from .make import maker

# What is drawn besides the zero set. These options do not reach the tool's function.
DISPLAY = (
    Integer("Levels", "How many level curves to draw on each side", caption="Level curves", minimum=0, maximum=50),
    optional(
        Length(
            "LevelStep",
            "The difference between levels. Without it they fill the band, or a tenth of the curve's size",
            default=1.0,
            minimum=1e-9,
            step=0.1,
            shown_if=lambda obj: obj.Levels > 0,
        )
    ),
    Boolean("Domains", "Draws the domain of each piece", caption="Show domains"),
)
FIGURES = (
    Distance("Error", "The greatest distance measured between the zero set and the curve"),
    Integer("Pieces", "How many polynomials there are"),
    Integer("Coefficients", "How many coefficients they have in all"),
    Integer("ZeroEdges", "How many of the shape's edges, from the first, are the zero set", shown_if=lambda obj: False),
)

# Without a step, the outermost level curve is at most this share of the zero set's size away.
LEVEL_SHARE = 0.1


class Implicit(Feature):
    """A tool whose function returns an `ImplicitForm`. Its options include `DISPLAY`, and its outputs `FIGURES`."""

    look = Look.CONTOURS

    def figures(self, form: Any) -> dict[str, Any]:
        """The outputs, by name."""
        return {"Error": form.error, "Pieces": len(form.pieces), "Coefficients": form.coefficient_count}

    def compute(self, *geometry: Any, **options: Any) -> Result:
        import Part

        levels, step, domains = (options.pop(option.keyword) for option in DISPLAY)
        form = getattr(envelope_wb, self.function)(*geometry, **options)
        zeros = form.shape()
        shapes = zeros.childShapes()
        if levels and shapes:
            step = step or min(form.band or float("inf"), LEVEL_SHARE * zeros.BoundBox.DiagonalLength) / levels
            shapes += form.level_curves([k * step for k in range(-levels, levels + 1) if k]).childShapes()
        if domains:
            shapes += form.domains().childShapes()
        return Result(Part.Compound(shapes), self.figures(form) | {"ZeroEdges": len(zeros.Edges)})


class ImplicitSpline(Implicit):
    title = "Implicit spline"
    tip = "Finds a continuous function, made of conics, that is zero on a curve"
    prompt = "Select a planar curve: connected edges, a wire or a sketch."
    function = "implicit_spline"
    inputs = (Geometry("Source", "One chain of edges, open or closed", caption="Curve"),)
    options = (replace(TOLERANCE, rare=False), *DISPLAY, GAP)
    outputs = (
        *FIGURES,
        Integer("ExactCoefficients", "How many coefficients exact implicitization of each span would take"),
        Distance("Band", "Within this distance of the curve the conics hold, and the function is continuous"),
    )

    def figures(self, form: Any) -> dict[str, Any]:
        return super().figures(form) | {"ExactCoefficients": form.exact_coefficient_count, "Band": form.band}


make_implicit_spline = maker(ImplicitSpline)
