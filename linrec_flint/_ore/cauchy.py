"""The equation of a convolution, by way of the product of two generating functions.

Write t for x d/dx. A differential operator is the list of the polynomials w0, ..., wr in x of
w0 + w1 t + ... + wr t^r.
"""

import math

from flint import fmpq_poly, fmpz_poly

from .._base import in_rows
from .._numbers import Polynomial, integer_roots
from .combining import Coefficients, as_operator, is_constant
from .operators import check_entries, moved_up
from .relations import Vector, first_relation, primitive

ConvolutionFactor = tuple[Coefficients, fmpq_poly]

_X = fmpz_poly([0, 1])
_MOST_SHORTENED = 40  # the order up to which Euclid's algorithm takes a second or so at worst


def convolution_operator(
    left: ConvolutionFactor, right: ConvolutionFactor, shorten: bool
) -> tuple[Coefficients, set[int]]:
    """An operator that takes a convolution to zero, and the only indices where it may fail to.

    Each factor starts at index 0, and comes as its operator and the polynomial whose
    coefficients the operator leaves of it. To `shorten` the result lowers its order and raises
    its degree.
    """
    equation = _differential(left, right)
    operator, doubtful = _recurrence(equation), set[int]()
    if shorten and len(equation) > 1 and len(operator) - 1 <= _MOST_SHORTENED:
        operator, doubtful = _common_divisor(operator, _recurrence(_desingularized(equation)))
    return [Polynomial(c.coeffs()) for c in operator], doubtful


def _differential(*factors: ConvolutionFactor) -> Vector:
    """The least differential operator for the product fg of the generating functions.

    For each of f and g, the sum of x^j cj(t + j) f is a polynomial. So fg and its images under t
    lie in the span of the products of 1, f, tf, ... with 1, g, tg, ..., and obey a relation.
    """
    count = math.prod(max(c.degree for c in op) + 1 for op, _ in factors) + 1
    check_entries(count**2)
    (first, p, u), (second, q, v) = (_derivation(*factor) for factor in factors)
    grid, scale = [[a * b for b in v] for a in u], fmpz_poly([1])
    for (op, _), lead in zip(factors, (p, q), strict=True):
        scale *= lead if is_constant(op) else 1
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
        grid = in_rows(flat, len(v))
    return primitive([w * s for w, s in zip(first_relation(columns), scales, strict=False)])


def _recurrence(equation: Vector) -> Vector:
    """The operator on coefficients. It holds at every index, negative ones included."""
    order = max(w.degree() for w in equation)
    return [fmpz_poly([w[j] for w in equation])(_X - j) for j in range(order + 1)]


def _desingularized(equation: Vector) -> Vector:
    """An operator of the next order that takes the solutions of this one, L, to zero.

    Most roots of wr are singular for L but for none of its solutions, and each adds 1 to the
    order of the recurrence. At a typical one, a combination of tL and L that lacks t^(r-1)
    vanishes altogether, so that the root divides out.
    """
    zero = fmpz_poly()
    own = [*equation, zero]
    derived = [_theta(w) + v for w, v in zip(own, [zero, *equation], strict=True)]
    a, b = own[-3], derived[-3]
    return primitive([a * u - b * w for u, w in zip(derived, own, strict=True)]) if a else equation


def _common_divisor(first: Vector, second: Vector) -> tuple[Vector, set[int]]:
    """The least operator that follows from two that hold everywhere, by Euclid's algorithm.

    Dividing by a common factor of the coefficients makes it doubtful at the roots of that factor.
    """
    a, b = (first, set[int]()), (second, set[int]())
    while True:
        if len(a[0]) < len(b[0]):
            a, b = b, a
        (long, doubtful), (short, also) = a, b
        p, q = primitive([short[0], long[0]])
        padded = short + [fmpz_poly()] * (len(long) - len(short))
        rest = [p * u - q * v for u, v in zip(long, padded, strict=True)]
        if not (lags := [lag for lag, c in enumerate(rest) if c]):
            return b
        lag, rest = lags[0], rest[lags[0] : lags[-1] + 1]
        simple = primitive(rest)
        roots = integer_roots(Polynomial((rest[0] // simple[0]).coeffs()))
        a = [c(_X + lag) for c in simple], {n - lag for n in (*doubtful, *also, *roots)}


def _theta(p: fmpz_poly) -> fmpz_poly:
    return p.derivative() * _X


def _derivation(operator: Coefficients, rest: fmpq_poly) -> tuple[Vector, fmpz_poly, Vector]:
    """(top, lead, f) with t^d f = top / lead in the basis 1, f, tf, ..., t^(d-1) f.

    If d = 0, then f is a rational function, and its coordinates are to be divided by `lead`.
    """
    right, *shifted = as_operator(
        [Polynomial(rest), *(c.shifted(j) for j, c in enumerate(operator))]
    ).coefficients
    degree = max(p.degree() for p in shifted)
    *lower, lead = (fmpz_poly([p[i] for p in shifted]) for i in range(degree + 1))
    own = [fmpz_poly([int(i == 1)]) for i in range(degree + 1)] if degree else [right]
    return [right, *(-p for p in lower)], lead, own


def _derived(top: Vector, lead: fmpz_poly, vector: Vector) -> Vector:
    """lead times the sum of vector[i] t(e[i]), for the basis of `_derivation`."""
    return moved_up(top, lead, [fmpz_poly(), *vector[1:]])
