"""Shorter equations for one solution of an equation. Each is found by a guess, and then proved.

Let L be the known operator, of order k, and G a right divisor of it, of order j. Then b = G a obeys
an equation of order k - j, which is singular only near the roots of the leads of L and G. So if b
vanishes up to k - j indices past those roots, it vanishes for ever.
"""

from collections.abc import Sequence
from operator import mul

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly, nmod_poly

from .._base import in_rows
from .ansatz import SPARE_EQUATIONS, ModularImage, Shape, lifted_solution, modular_images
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
    if (
        not (operator.order and operator.degree)
        or operator.lead.degree() != operator.coefficients[-1].degree()
    ):
        return equation
    multiple = _Solution(equation, terms, first).guess(Shape(_LONGEST_CONSTANT, 0), False)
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
        self._operator = equation.operator.at(fmpz_poly([self.origin, 1]))

    def terms(self, stop: int) -> list[fmpq]:
        self._terms = self.equation.extended(self._terms, self.first, stop)
        return self._terms[: stop - self.first]

    def guess(self, largest: Shape, wants_divisor: bool) -> Operator | None:
        """The operator of least degree within this shape that many terms obey, if any, or its
        greatest common right divisor with the known one."""
        prime = next(modular_images(self.window)).prime
        image = self._image(prime, _TERMS_PER_UNKNOWN * (largest.size + 2 * SPARE_EQUATIONS))
        if image is None or not image.has_room(largest) or not (shape := image.lowered(largest)):
            return None
        counts = [
            t * (shape.size + shape.order + 2 * SPARE_EQUATIONS) for t in (1, _TERMS_PER_UNKNOWN)
        ]
        few = self._solution(prime, counts[0], shape)
        count = counts[0] if few == image.solution(shape) else counts[1]
        widths = [1]

        def flattened(bare: ModularImage) -> list[int] | None:
            if (flat := self._solution(bare.prime, count, shape)) is None:
                return None
            found = [nmod_poly(c, bare.prime) for c in in_rows(flat, shape.degree + 1)]
            if wants_divisor:
                known = [nmod_poly(c, bare.prime) for c in self._operator.coefficients]
                found = common_divisor(known, found)
            widths.append(max(c.length() for c in found))
            scale = 1 / found[-1].leading_coefficient()
            return [int(c[i] * scale) for c in found for i in range(widths[-1])]

        lifted = Operator.of(in_rows(lifted_solution([], flattened) or [], widths[-1]))
        return (
            lifted.at(fmpz_poly([-self.origin, 1])).primitive() if lifted and lifted.lead else None
        )

    def _solution(self, prime: int, count: int, shape: Shape) -> list[int] | None:
        image = self._image(prime, count)
        return image.solution(shape) if image and image.has_room(shape) else None

    def _image(self, prime: int, count: int) -> ModularImage | None:
        """So many terms mod a prime below 2^31, unless one needs a division by it."""
        check_work()
        order, indices = self._operator.order, np.arange(count)
        values = np.zeros((order + 1, count), dtype=np.int64)  # of the coefficients, the last first
        for power in reversed(range(self._operator.degree + 1)):
            column = [[int(c[power] % prime)] for c in reversed(self._operator.coefficients)]
            values = (values * indices + column) % prime
        try:
            residues = [int(x.p % prime) * pow(int(x.q), -1, prime) % prime for x in self.window]
            for *weights, lead in values.T[order:].tolist():
                total = sum(map(mul, weights, residues[-order:]))
                residues.append(-total * pow(lead, -1, prime) % prime)
        except ValueError:
            return None
        return ModularImage(prime, residues)


def _shorter(solution: _Solution) -> Eventual | None:
    operator = solution.equation.operator
    if not any(solution.window):
        return Eventual.zero(solution.origin)
    if operator.degree == 0:
        return _lowest_terms(solution)
    if _is_plainly_irreducible(operator):
        return None
    tried = -1
    for size in _SIZES:
        degree = min(size // operator.order - 1, operator.degree + _SPARE_DEGREE)
        if degree > tried and (divisor := solution.guess(Shape(operator.order - 1, degree), True)):
            return None if operator.remainder(divisor) else _proved(solution, divisor)
        tried = degree
    return None


def _is_plainly_irreducible(operator: Operator) -> bool:
    """Whether the terms of top degree in n already show that it has no right divisor.

    They form a polynomial in the shift, and that of a product is the product of its factors'.
    """
    top = fmpz_poly([c[operator.degree] for c in operator.coefficients])
    return operator.order == 1 or [f.degree() for f, _ in top.factor()[1]] == [operator.order]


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
