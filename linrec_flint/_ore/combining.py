"""Equations for sums and products of sequences, whose coefficients may be in any ring.

Constant coefficients go by characteristic polynomials, and rational ones by `Operator`.
"""

from collections.abc import Sequence
from functools import reduce

from .._base import LimitError
from .._numbers import Polynomial
from .characteristic import common_multiple, composed_product
from .operators import Operator

Coefficients = Sequence[Polynomial]  # c0, ..., ck of c0(n) a(n) + ... + ck(n) a(n-k)


def sum_operator(operators: Sequence[Coefficients]) -> Coefficients:
    """The least operator for a sum: of order at most k + l."""
    unique = [op for i, op in enumerate(operators) if op not in operators[:i]]
    if len(unique) == 1:
        return unique[0]
    if all(map(is_constant, unique)):
        return _constants(reduce(common_multiple, map(_polynomial, unique)))
    return Operator.of_sum([as_operator(op) for op in unique]).polynomials()


def product_operator(left: Coefficients, right: Coefficients) -> Coefficients:
    """The least operator for a termwise product: of order at most kl."""
    if is_constant(left) and is_constant(right):
        return _constants(composed_product(_polynomial(left), _polynomial(right)))
    return Operator.of_product(as_operator(left), as_operator(right)).polynomials()


def constant_convolution_operator(left: Coefficients, right: Coefficients) -> Coefficients:
    """The denominator of a product of two rational generating functions."""
    return _constants(_polynomial(left) * _polynomial(right))


def normalised(operator: Coefficients) -> Coefficients:
    """`operator` in coprime integer polynomials, c0 with a positive top, if it is rational."""
    if any(c.rational() is None for c in operator):
        return operator
    found = as_operator(operator).primitive().polynomials()
    return found + [Polynomial()] * (len(operator) - len(found))


def as_operator(coefficients: Coefficients) -> Operator:
    """An integer multiple of an operator, which must be rational."""
    polynomials = [p for c in coefficients if (p := c.rational()) is not None]
    if len(polynomials) < len(coefficients):
        raise LimitError(
            "the equation of this combination is found only for constant or rational "
            "coefficients; its terms are still available"
        )
    return Operator.of(polynomials)


def is_constant(operator: Coefficients) -> bool:
    return all(c.degree <= 0 for c in operator)


def _polynomial(operator: Coefficients) -> Polynomial:
    return Polynomial(c[0] for c in operator)


def _constants(polynomial: Polynomial) -> Coefficients:
    return normalised([Polynomial([c]) for c in polynomial.coefficients])
