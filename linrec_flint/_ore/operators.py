"""Equations for sums and products, from those of the operands.

An operator is a sequence of coefficients c0, ..., ck, of c0(n) a(n) + ... + ck(n) a(n-k).
"""

from collections.abc import Sequence
from functools import reduce

from flint import fmpz, fmpz_poly

from .._base import LimitError, check_limits
from .._numbers import Polynomial
from .characteristic import common_multiple, composed_product
from .relations import first_relation, primitive

Operator = Sequence[Polynomial]
Vector = list[fmpz_poly]
_Shift = tuple[Vector, fmpz_poly]  # numerators, and their denominator

_X = fmpz_poly([0, 1])
_BYTES_PER_ENTRY = 200  # of a small polynomial in a list


def sum_operator(operators: Sequence[Operator]) -> Operator:
    """The least operator for a sum: of order at most k + l."""
    unique = [op for i, op in enumerate(operators) if op not in operators[:i]]
    if len(unique) == 1:
        return unique[0]
    if all(map(is_constant, unique)):
        return _constants(reduce(common_multiple, map(_polynomial, unique)))
    count = sum(len(op) - 1 for op in unique) + 1
    columns, scales = [], []
    for shifts in zip(*(_shifts(op, count) for op in unique), strict=True):
        scale = reduce(lambda a, b: a * (b // a.gcd(b)), (q for _, q in shifts))
        columns.append([p * (scale // q) for vector, q in shifts for p in vector])
        scales.append(scale)
    return _recurrence(columns, scales)


def product_operator(left: Operator, right: Operator) -> Operator:
    """The least operator for a termwise product: of order at most kl."""
    if is_constant(left) and is_constant(right):
        return _constants(composed_product(_polynomial(left), _polynomial(right)))
    count = (len(left) - 1) * (len(right) - 1) + 1
    check_entries(count**2)
    pairs = list(zip(_shifts(left, count), _shifts(right, count), strict=True))
    columns = [[a * b for a in u for b in v] for (u, _), (v, _) in pairs]
    return _recurrence(columns, [p * q for (_, p), (_, q) in pairs])


def constant_convolution_operator(left: Operator, right: Operator) -> Operator:
    """The denominator of a product of two rational generating functions."""
    return _constants(_polynomial(left) * _polynomial(right))


def normalised(operator: Operator) -> Operator:
    """`operator` in coprime integer polynomials, c0 with a positive top, if it is rational."""
    if any(c.rational() is None for c in operator):
        return operator
    polynomials = primitive(integer_operator(operator))
    sign = 1 if polynomials[0].leading_coefficient() > 0 else -1
    return [Polynomial((p * sign).coeffs()) for p in polynomials]


def check_entries(count: int) -> None:
    """Refuse a table of so many polynomials if it cannot fit in memory."""
    check_limits("the combined equation", 0, count * _BYTES_PER_ENTRY)


def integer_operator(operator: Operator) -> Vector:
    """A multiple of a rational operator, in integer polynomials."""
    polynomials = [p for c in operator if (p := c.rational()) is not None]
    if len(polynomials) < len(operator):
        raise LimitError(
            "the equation of this combination is found only for constant or rational "
            "coefficients; its terms are still available"
        )
    scale = reduce(fmpz.lcm, (p.denom() for p in polynomials))
    return [(p * scale).numer() for p in polynomials]


def _shifts(operator: Operator, count: int) -> list[_Shift]:
    """a(m), ..., a(m + count - 1), each as a combination of a(m), ..., a(m + k - 1)."""
    order = len(operator) - 1
    check_entries(count * order)
    lead, *rest = (c(_X + order) for c in integer_operator(operator))
    top = [-c for c in reversed(rest)]
    shifts = [([fmpz_poly([int(j == 0)]) for j in range(order)], fmpz_poly([1]))]
    while len(shifts) < count:
        vector, denominator = shifts[-1]
        moved = moved_up(top, lead, [p(_X + 1) for p in vector])
        *vector, denominator = primitive([*moved, denominator(_X + 1) * lead])
        shifts.append((vector, denominator))
    return shifts


def moved_up(top: Vector, lead: fmpz_poly, vector: Vector) -> Vector:
    """lead times the image of `vector`, if e[i] goes to e[i+1] and the last one to top / lead."""
    return [vector[-1] * c + (vector[j - 1] * lead if j else 0) for j, c in enumerate(top)]


def _recurrence(columns: list[Vector], scales: Vector) -> Operator:
    """The operator of a sequence whose term m + i has the coordinates columns[i] / scales[i]."""
    weights = [w * scale for w, scale in zip(first_relation(columns), scales, strict=False)]
    back = _X - (len(weights) - 1)
    return normalised([Polynomial(w(back).coeffs()) for w in reversed(primitive(weights))])


def is_constant(operator: Operator) -> bool:
    return all(c.degree <= 0 for c in operator)


def _polynomial(operator: Operator) -> Polynomial:
    return Polynomial(c[0] for c in operator)


def _constants(polynomial: Polynomial) -> Operator:
    return normalised([Polynomial([c]) for c in polynomial.coefficients])
