"""Shorter equations for one solution of an equation. Each is found by a guess, and then proved.

Let L be the known operator, of order k, and G a right divisor of it, of order j. Then b = G a obeys
an equation of order k - j, which is singular only near the roots of the leads of L and G. So if b
vanishes up to k - j indices past those roots, it vanishes for ever.
"""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly, fmpz_poly, nmod_poly

from .ansatz import SPARE_EQUATIONS, ModularImage, Shape, modular_images, rational_solution
from .divisors import common_divisor
from .eventual import Eventual
from .operators import Operator
from .stopwatch import check_work

_SIZES = (60, 200, 500)  # of the guesses in turn, in unknown coefficients
_SPARE_DEGREE = 6  # a left multiple of the least equation has about the known one's degree
_TERMS_PER_UNKNOWN = 4  # interlaced sequences give few equations that are independent
_LONGEST_CONSTANT = 64  # order of the equations with constant coefficients that are looked for
_FARTHEST_ROOT = 5000  # past the known terms, up to which a proof may compute


def least_order(equation: Eventual, terms: Sequence[fmpq], first: int) -> Eventual:
    """The shortest equation that can be proved for the solution with these terms from `first` on.

    They must reach `equation.settled`, and be at least as many as its order.
    """
    while equation.order:
        terms = equation.extended(terms, first, equation.settled)
        shorter = _shorter(_Solution(equation, terms, first))
        if shorter is None or shorter.order == equation.order:
            break
        terms, equation = equation.extended(terms, first, shorter.settled), shorter
    return equation


def with_constant_coefficients(equation: Eventual, terms: Sequence[fmpq], first: int) -> Eventual:
    """A multiple with constant coefficients, if there is a short one, and else `equation`."""
    operator = equation.operator
    if operator.degree == 0 or operator.lead.degree() != operator.coefficients[-1].degree():
        return equation
    multiple = _Solution(equation, terms, first).guess(Shape(_LONGEST_CONSTANT, 0))
    if multiple is None or multiple.remainder(operator):
        return equation
    return Eventual(multiple, equation.settled + multiple.order - operator.order)


class _Solution:
    """One solution. Guesses see it from `origin`, where the equation's first window starts."""

    def __init__(self, equation: Eventual, terms: Sequence[fmpq], first: int) -> None:
        self.equation, self.first = equation, first
        self.origin = max(equation.settled - equation.order, first)
        self._terms = list(terms)
        self.window = self.terms(self.origin + equation.order)[self.origin - first :]
        self._prime = (image := next(modular_images(self.window))).prime
        self._residues = image.residues

    def terms(self, stop: int) -> list[fmpq]:
        self._terms = self.equation.extended(self._terms, self.first, stop)
        return self._terms[: stop - self.first]

    def guess(self, largest: Shape) -> Operator | None:
        """The operator of least degree within this shape that many terms obey, if any."""
        image = self._image(_terms_needed(largest))
        if image is None or not image.has_room(largest) or not (shape := image.lowered(largest)):
            return None
        terms = self.terms(self.origin + _terms_needed(shape))[self.origin - self.first :]
        if not next(modular_images(terms)).has_room(shape):
            return None
        flat, width = rational_solution(terms, shape) or [], shape.degree + 1
        found = Operator.of(flat[i : i + width] for i in range(0, len(flat), width))
        return found.at(fmpz_poly([-self.origin, 1])) if found and found.lead else None

    def _image(self, count: int) -> ModularImage | None:
        check_work()
        prime, residues = self._prime, self._residues
        lead, *others = (nmod_poly(c, prime) for c in self.equation.operator.coefficients)
        lags = [(lag, c) for lag, c in enumerate(others, 1) if c]
        for n in range(self.origin + len(residues), self.origin + count):
            if not (divisor := lead(n)):
                return None
            residues.append(int(-sum(c(n) * residues[-lag] for lag, c in lags) / divisor))
        return ModularImage(prime, residues[:count])


def _terms_needed(shape: Shape) -> int:
    return (_TERMS_PER_UNKNOWN if shape.degree else 2) * (shape.size + 2 * SPARE_EQUATIONS)


def _shorter(solution: _Solution) -> Eventual | None:
    operator = solution.equation.operator
    if not any(solution.window):
        return Eventual.zero(solution.origin)
    if operator.degree == 0:
        return _lowest_terms(solution)
    candidate = _guessed(solution, operator.order - 1)
    divisor = candidate and common_divisor(operator, candidate)
    return _proved(solution, divisor) if divisor else None


def _guessed(solution: _Solution, order: int) -> Operator | None:
    """An operator of this order at most, from ever larger guesses."""
    most, degree = solution.equation.operator.degree + _SPARE_DEGREE, -1
    for size in _SIZES if order > 0 else ():
        if (larger := min(size // (order + 1) - 1, most)) > degree:
            degree = larger
            if found := solution.guess(Shape(order, degree)):
                return found
    return None


def _proved(solution: _Solution, divisor: Operator) -> Eventual | None:
    """The equation by a right divisor of the known operator, if the solution obeys it."""
    known, first = solution.equation, solution.first
    gap = known.order - divisor.order
    regular = Eventual(divisor, solution.origin + known.order).settled + gap
    if regular > solution.origin + _FARTHEST_ROOT:
        return None
    failures = Eventual(divisor, first).failures(solution.terms(regular + gap), first)
    start = max(failures, default=first + divisor.order - 1) + 1
    return Eventual(divisor, start) if start <= regular else None


def _lowest_terms(solution: _Solution) -> Eventual:
    """With constant coefficients, the least equation is the generating function's denominator."""
    denominator = fmpq_poly([c[0] for c in solution.equation.operator.coefficients])
    numerator = (fmpq_poly(solution.window) * denominator).truncate(denominator.degree())
    reduced = denominator // denominator.gcd(numerator)
    operator = Operator.of([c] for c in reduced.coeffs()).primitive()
    return Eventual(operator, solution.origin + operator.order)
