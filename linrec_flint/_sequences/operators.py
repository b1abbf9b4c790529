"""Equations for sums, products and convolutions, from those of the operands.

An operator is a sequence of coefficients c0, ..., ck, of c0(n) a(n) + ... + ck(n) a(n-k).
"""

import math
from collections.abc import Sequence
from functools import reduce

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from .._errors import LimitError
from .._options import check_limits
from .._scalars import ONE, Polynomial, Scalar
from .relations import first_relation, primitive

Operator = Sequence[Polynomial]
_Vector = list[fmpz_poly]
_Shift = tuple[_Vector, fmpz_poly]  # numerators, and their denominator

_X = fmpz_poly([0, 1])
_SECONDS_PER_STEP = 1e-6  # of one multiplication and addition of scalars in Python
_BYTES_PER_ENTRY = 200  # of a small polynomial in a list


def sum_operator(operators: Sequence[Operator]) -> Operator:
    """The least operator for a sum: of order at most k + l."""
    unique = [op for i, op in enumerate(operators) if op not in operators[:i]]
    if len(unique) == 1:
        return unique[0]
    if all(map(_is_constant, unique)):
        return _constants(reduce(_common_multiple, map(_polynomial, unique)))
    count = sum(len(op) - 1 for op in unique) + 1
    columns, scales = [], []
    for shifts in zip(*(_shifts(op, count) for op in unique), strict=True):
        scale = reduce(lambda a, b: a * (b // a.gcd(b)), (q for _, q in shifts))
        columns.append([p * (scale // q) for vector, q in shifts for p in vector])
        scales.append(scale)
    return _recurrence(columns, scales)


def product_operator(left: Operator, right: Operator) -> Operator:
    """The least operator for a termwise product: of order at most kl."""
    if _is_constant(left) and _is_constant(right):
        return _constants(_composed_product(_polynomial(left), _polynomial(right)))
    count = (len(left) - 1) * (len(right) - 1) + 1
    check_limits("the combined equation", 0, count**2 * _BYTES_PER_ENTRY)
    pairs = list(zip(_shifts(left, count), _shifts(right, count), strict=True))
    columns = [[a * b for a in u for b in v] for (u, _), (v, _) in pairs]
    return _recurrence(columns, [p * q for (_, p), (_, q) in pairs])


def constant_convolution_operator(left: Operator, right: Operator) -> Operator:
    """The denominator of a product of two rational generating functions."""
    return _constants(_polynomial(left) * _polynomial(right))


def convolution_operator(*factors: tuple[Operator, fmpq_poly]) -> Operator:
    """An operator that takes a convolution to zero at every index, negative ones included.

    Each of the two factors starts at index 0, and comes as its operator and the polynomial P
    whose coefficients the operator leaves of it. With t = x d/dx, its generating function f has
    the sum of x^j cj(t + j) f equal to P. The product fg and its images under t lie in the span
    of the products of 1, f, tf, ... with 1, g, tg, ..., so they obey a linear relation.
    """
    count = math.prod(max(c.degree for c in op) + 1 for op, _ in factors) + 1
    check_limits("the combined equation", 0, count**2 * _BYTES_PER_ENTRY)
    (first, p, u), (second, q, v) = (_derivation(*factor) for factor in factors)
    grid, scale = [[a * b for b in v] for a in u], fmpz_poly([1])
    for (op, _), lead in zip(factors, (p, q), strict=True):
        scale *= lead if _is_constant(op) else 1
    columns, scales = [], []
    for _ in range(count):
        columns.append([entry for row in grid for entry in row])
        scales.append(scale)
        # grid / scale holds the coordinates of a function; make them those of t times it.
        across = [_derived(second, q, row) for row in grid]
        down = [_derived(first, p, list(column)) for column in zip(*grid, strict=True)]
        drift, rest = primitive([_theta(scale), scale])
        *flat, scale = primitive(
            [
                *(
                    (_theta(entry) * rest - entry * drift) * p * q
                    + (across[i][j] * p + down[j][i] * q) * rest
                    for i, row in enumerate(grid)
                    for j, entry in enumerate(row)
                ),
                scale * rest * p * q,
            ]
        )
        grid = [flat[i : i + len(v)] for i in range(0, len(flat), len(v))]
    weights = primitive([w * s for w, s in zip(first_relation(columns), scales, strict=False)])
    order = max(w.degree() for w in weights)
    return [
        Polynomial(fmpz_poly([w[j] for w in weights])(_X - j).coeffs()) for j in range(order + 1)
    ]


def reduced(operator: Operator) -> Operator:
    """`operator` in coprime integer polynomials, c0 with a positive top, if it is rational."""
    if any(c.rational() is None for c in operator):
        return operator
    polynomials = primitive(_integral(operator))
    sign = 1 if polynomials[0].leading_coefficient() > 0 else -1
    return [Polynomial((p * sign).coeffs()) for p in polynomials]


def _integral(operator: Operator) -> _Vector:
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
    check_limits("the combined equation", 0, count * order * _BYTES_PER_ENTRY)
    lead, *rest = (c(_X + order) for c in _integral(operator))
    top = [-c for c in reversed(rest)]
    shifts = [([fmpz_poly([int(j == 0)]) for j in range(order)], fmpz_poly([1]))]
    while len(shifts) < count:
        vector, denominator = shifts[-1]
        moved = _moved_up(top, lead, [p(_X + 1) for p in vector])
        *vector, denominator = primitive([*moved, denominator(_X + 1) * lead])
        shifts.append((vector, denominator))
    return shifts


def _moved_up(top: _Vector, lead: fmpz_poly, vector: _Vector) -> _Vector:
    """lead times the image of `vector`, if e[i] goes to e[i+1] and the last one to top / lead."""
    return [vector[-1] * c + (vector[j - 1] * lead if j else 0) for j, c in enumerate(top)]


def _recurrence(columns: list[_Vector], scales: _Vector) -> Operator:
    """The operator of a sequence whose term m + i has the coordinates columns[i] / scales[i]."""
    weights = [w * scale for w, scale in zip(first_relation(columns), scales, strict=False)]
    back = _X - (len(weights) - 1)
    return reduced([Polynomial(w(back).coeffs()) for w in reversed(primitive(weights))])


def _theta(p: fmpz_poly) -> fmpz_poly:
    return p.derivative() * _X


def _derivation(operator: Operator, rest: fmpq_poly) -> tuple[_Vector, fmpz_poly, _Vector]:
    """(top, lead, f) with t^d f = top / lead in the basis 1, f, tf, ..., t^(d-1) f.

    If d = 0, then f is a rational function, and its coordinates are to be divided by `lead`.
    """
    *shifted, right = _integral(
        [*(c.shifted(j) for j, c in enumerate(operator)), Polynomial(rest.coeffs())]
    )
    degree = max(p.degree() for p in shifted)
    *lower, lead = (fmpz_poly([p[i] for p in shifted]) for i in range(degree + 1))
    own = [fmpz_poly([int(i == 1)]) for i in range(degree + 1)] if degree else [right]
    return [right, *(-p for p in lower)], lead, own


def _derived(top: _Vector, lead: fmpz_poly, vector: _Vector) -> _Vector:
    """lead times the sum of vector[i] t(e[i]), for the basis of `_derivation`."""
    return _moved_up(top, lead, [fmpz_poly(), *vector[1:]])


def _is_constant(operator: Operator) -> bool:
    return all(c.degree <= 0 for c in operator)


def _polynomial(operator: Operator) -> Polynomial:
    return Polynomial(c[0] for c in operator)


def _constants(polynomial: Polynomial) -> Operator:
    return reduced([Polynomial([c]) for c in polynomial.coefficients])


def _common_multiple(a: Polynomial, b: Polynomial) -> Polynomial:
    p, q = a.rational(), b.rational()
    return a * (b if p is None or q is None else Polynomial((q // p.gcd(q)).coeffs()))


def _composed_product(a: Polynomial, b: Polynomial) -> Polynomial:
    """A polynomial with each product of a root of a and one of b, by Newton's identities."""
    count = a.degree * b.degree
    check_limits("the combined equation", count**2 * (1 + count / 100) * _SECONDS_PER_STEP)
    sums = [s * t for s, t in zip(_power_sums(a, count), _power_sums(b, count), strict=True)]
    monic: list[Scalar] = [fmpq(1)]
    for n in range(1, count + 1):
        monic.append(-sum(s * c for s, c in zip(sums, reversed(monic), strict=False)) / n)
    # The sums were those of the roots times a[0] b[0], which needed no division.
    scale = a[0] * b[0]
    product = Polynomial(c * scale ** (count - n) for n, c in enumerate(monic)) if count else ONE
    p, q, r = a.rational(), b.rational(), product.rational()
    if p is None or q is None or r is None or not count:
        return product
    most = sum(max(e for _, e in f.factor_squarefree()[1]) for f in (p, q)) - 1
    factors = (f ** min(e, most) for f, e in r.factor_squarefree()[1])
    return Polynomial(math.prod(factors, start=fmpq_poly([1])).coeffs())


def _power_sums(p: Polynomial, count: int) -> list[Scalar]:
    """The sums of (p[0] / r)^n over the roots r of p, for n = 1, ..., count."""
    scaled = [c * p[0] ** i for i, c in enumerate(p.coefficients[1:])]
    sums: list[Scalar] = []
    for n in range(1, count + 1):
        own = n * scaled[n - 1] if n <= len(scaled) else 0
        sums.append(-own - sum(c * s for c, s in zip(scaled, reversed(sums), strict=False)))
    return sums
