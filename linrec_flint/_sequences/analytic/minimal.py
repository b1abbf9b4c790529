"""An equation of lower order for the same series: guessed from its terms, and then proved."""

from collections.abc import Callable

from flint import fmpq, fmpq_poly

from ..._base import in_rows
from ..._numbers import Polynomial
from ..._ore import Operator, Shape, modular_images, rational_solution
from .equation import Equation

_MOST_UNKNOWNS = 600  # of a guess, which then takes a few tenths of a second
_SPARE_ORDER = 24  # a lower order in d/dx is paid for with a longer recurrence


def smaller_equation(
    equation: Equation, first_terms: Callable[[int], list[fmpq]]
) -> Equation | None:
    """The one of least order that a bounded search finds, for a rational equation.

    Its order is the degree of a recurrence, and its right side covers the first terms.
    """
    if not equation.is_rational or not equation.order:
        return None
    longest = 3 * len(equation.at(fmpq(0)).coefficients) + _SPARE_ORDER
    degrees = sorted({min(2**i - 1, equation.order - 1) for i in range(equation.order)})
    for degree in degrees:
        shape = Shape(min(longest, _MOST_UNKNOWNS // (degree + 1)), degree)
        terms = first_terms(2 * (shape.size + shape.order + len(equation.terms)))
        image = next(modular_images(terms))
        least = image.lowered(shape) if image.has_room(shape) else None
        if least and (solution := rational_solution(terms, least)):
            recurrence = list(map(Polynomial, in_rows(solution, least.degree + 1)))
            guess = Equation.of_recurrence(recurrence, terms)
            if not _homogeneous(equation).remainder(_homogeneous(guess)):
                # The roots of its c0 are among those of the other's, so fewer terms will do.
                return Equation(guess.coefficients, guess.rhs, equation.terms)
    return None


def _homogeneous(equation: Equation) -> Operator:
    """(R d/dx - R') L, for the equation L y = R."""
    rhs, *coefficients = (
        fmpq_poly(list(p.coefficients)) for p in (equation.rhs, *equation.coefficients)
    )
    operator = Operator.of(coefficients, is_differential=True)
    return (
        Operator.of([-rhs.derivative(), rhs], is_differential=True) * operator if rhs else operator
    )
