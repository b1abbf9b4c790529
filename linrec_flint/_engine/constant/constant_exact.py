"""Exact terms of a sequence with constant coefficients, computed over the integers.

The generating function is put in lowest terms first. Then its terms grow exactly as fast as the
roots of the denominator say, so the size of the answer is known before the work starts.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from ..._base import Array, Cost, Plan, Positions, bounds, brief, check_limits, current, together
from ..._numbers import Algebraic, Polynomial, Scalar, coordinate_polynomial, is_zero
from ..._rings import (
    INTEGERS,
    OBJECT_BYTES,
    Batch,
    ObjectRing,
    capped,
    has_long_arithmetic,
    interruptible_product,
    long_arithmetic,
    product_bytes,
)
from .fiduccia import RationalSeries, plan_ring_terms

_SHORT_BITS = 1 << 12  # terms that are surely shorter are not worth a closer estimate
_TELLING_BITS = 32  # a power sum this far above the degree gives the growth rate closely
_PROBE_ORDERS = 64  # a root off the unit circle is at least 2^(1/4k) (Dimitrov), so it shows
_TRANSFORMED_BITS = 1 << 16  # of both factors, from which our transform beats GMP
_TRANSFORMED_ORDER = 4  # up to here a square is a product of matrices
_LONG_BYTES = 1 << 24  # of k + 1 terms; shorter products end soon, and are faster on this thread


class _LongIntegers(ObjectRing):
    """The integers, with products that Ctrl-C can interrupt."""

    def __init__(self) -> None:
        super().__init__(fmpz, fmpz_poly)

    def matmul(self, a: Array, b: Array) -> Array:
        product = interruptible_product(fmpz_mat(a.tolist()), fmpz_mat(b.tolist()))
        return np.fromiter(product.entries(), object).reshape(len(a), -1)

    def _product(self, f: Any, g: Any) -> Any:
        return interruptible_product(fmpq_poly(f), fmpq_poly(g)).numer()


class _TransformedIntegers(ObjectRing):
    """The integers, with products of long matrices on our transform. `others` does the rest."""

    def __init__(self, others: ObjectRing) -> None:
        super().__init__(fmpz, fmpz_poly)
        self._others = others

    def matmul(self, a: Array, b: Array) -> Array:
        if min(max(x.bit_length() for x in side.flat) for side in (a, b)) < _TRANSFORMED_BITS:
            return self._others.matmul(a, b)
        left, right = (
            Batch.of_matrix({(i, j): x for (i, j), x in np.ndenumerate(side)}) for side in (a, b)
        )
        result = self.zeros((len(a), b.shape[1]))
        with long_arithmetic() as arithmetic:
            for place, x in arithmetic.product(left, right).matrix().items():
                result[place] = x
        return result

    def polymul(self, a: Array, b: Array, lo: int, hi: int) -> Array:
        return self._others.polymul(a, b, lo, hi)


def plan_exact_terms(series: RationalSeries, indices: Positions) -> Plan[list[Scalar]]:
    """The terms for rational, algebraic or polynomial scalars, if denominator[0] = 1."""
    top, bottom = Polynomial(series.head), Polynomial(series.denominator)
    if not series.is_quotient:
        top = Polynomial((top * bottom).coefficients[: len(series.head)])
    scalars = top.coefficients + bottom.coefficients
    if element := next((x for x in scalars if isinstance(x, Algebraic)), None):
        return _algebraic_terms(top, bottom, element.minimal, indices)
    if any(isinstance(x, fmpq_poly) for x in scalars):
        return _polynomial_terms(top, bottom, indices)
    p, q = (fmpq_poly(list(side.coefficients)) for side in (top, bottom))
    return _rational_terms(p, q, indices)


def lowest_terms(top: fmpq_poly, bottom: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
    """top/bottom without a common factor, and with bottom(0) as it was."""
    common = top.gcd(bottom)
    common /= common[0]
    return top // common, bottom // common


def _rational_terms(top: fmpq_poly, bottom: fmpq_poly, indices: Positions) -> Plan[list[Scalar]]:
    top, bottom = lowest_terms(top, bottom)
    last = bounds(indices)[1]
    above, below, scale, divisor = _integral(top.coeffs(), bottom.coeffs(), last)
    p, q = [x[0] for x in above], [x[0] for x in below]
    bits = fmpz_poly(p).height_bits() + growth_bits(fmpz_poly(q), last)
    size = OBJECT_BYTES + (bits + capped(last) * math.log2(int(scale))) / 8
    ring = _LongIntegers() if size * len(q) > _LONG_BYTES else INTEGERS

    def fractions(terms: Array) -> list[Scalar]:
        if scale == 1:
            return [fmpq(x, divisor) for x in terms]
        return [fmpq(x, divisor * scale ** int(n)) for x, n in zip(terms, indices, strict=True)]

    series, k = RationalSeries(p, q, True), len(q) - 1
    if len(indices) == 1 and k <= _TRANSFORMED_ORDER and bits > 2 * _TRANSFORMED_BITS:
        spectra = Cost(0, product_bytes(2 * k, 2 * k, bits))
        plan = plan_ring_terms(_TransformedIntegers(ring), series, indices, size)
        if has_long_arithmetic() and plan.cost.memory + spectra.memory <= current().max_memory:
            return plan.then(fractions, spectra)
    return plan_ring_terms(ring, series, indices, size).then(fractions)


def _polynomial_terms(
    top: Polynomial, bottom: Polynomial, indices: Positions
) -> Plan[list[Scalar]]:
    numerator, denominator = _bivariate(top), _bivariate(bottom)
    common = numerator.gcd(denominator)
    common /= common(0, 0)
    last = bounds(indices)[1]
    p, q, scale, divisor = _integral(_rows(numerator / common), _rows(denominator / common), last)
    slope = max((c.degree() / i for i, c in enumerate(q) if i and c), default=0)
    if slope:  # no coefficient of a term passes the series of the sums of absolute values
        bound = fmpz_poly([1, *(-sum(map(abs, c.coeffs())) for c in q[1:])])
    else:
        bound = fmpz_poly([c[0] for c in q])
    bits = max((c.height_bits() for c in p), default=0) + growth_bits(bound, last)
    length = max(map(len, p), default=0) + 1 + slope * capped(last)
    size = OBJECT_BYTES + length * (8 + (bits + capped(last) * math.log2(int(scale))) / 8)
    plan = plan_ring_terms(ObjectRing(fmpz_poly), RationalSeries(p, q, True), indices, size)
    return plan.then(
        lambda terms: [
            fmpq_poly(x, divisor if scale == 1 else divisor * scale ** int(n))
            for x, n in zip(terms, indices, strict=True)
        ]
    )


def _algebraic_terms(
    top: Polynomial, bottom: Polynomial, minimal: fmpq_poly, indices: Positions
) -> Plan[list[Scalar]]:
    """Over the norm of the denominator, each coordinate is a rational series."""
    relation = _bivariate(Polynomial([minimal]))
    norm = fmpq_poly([c[0] for c in _rows(relation.resultant(_bivariate(bottom), "t"))])
    length = top.degree + 1 + norm.degree() - bottom.degree
    scaled = top * Polynomial(norm.coeffs())
    quotient = first_terms(scaled.coefficients, bottom.coefficients, length)
    numerator = [coordinate_polynomial(x) for x in quotient]
    coordinates = (fmpq_poly([x[j] for x in numerator]) for j in range(minimal.degree()))
    plan = together([_rational_terms(top, norm, indices) for top in coordinates])
    return plan.then(
        lambda columns: [Algebraic(fmpq_poly(list(x)), minimal) for x in zip(*columns, strict=True)]
    )


def first_terms(top: Sequence[Scalar], bottom: Sequence[Scalar], count: int) -> list[Scalar]:
    """top/bottom mod X^count for any scalars, one term at a time, if bottom[0] = 1."""
    taps = [(i, c) for i, c in enumerate(bottom) if i and not is_zero(c)]
    terms: list[Scalar] = []
    for n in range(count):
        known = sum(c * terms[n - i] for i, c in taps if i <= n)
        terms.append((top[n] if n < len(top) else fmpq(0)) - known)
    return terms


def _integral(
    top: Sequence[Scalar], bottom: Sequence[Scalar], last: int
) -> tuple[list[fmpz_poly], list[fmpz_poly], fmpz, fmpz]:
    """P, Q, s and d such that term n, up to `last`, is [X^n] P/Q divided by d s^n."""
    p, q = ([coordinate_polynomial(x) for x in side[: last + 1]] for side in (top, bottom))
    scale = divisor = fmpz(1)
    for i, c in enumerate(q):
        if c.denom() != 1:
            scale *= c.denom() // c.denom().gcd(pow(scale, i, c.denom()))
    if scale != 1:
        bits = (len(p) ** 2 + len(q) ** 2) * scale.bit_length()
        check_limits(f"clearing the denominators up to term {brief(last)}", 0, bits / 8)
        p, q = ([c * scale**i for i, c in enumerate(side)] for side in (p, q))
    for c in p:
        divisor = divisor.lcm(c.denom())
    return [(c * divisor).numer() for c in p], [c.numer() for c in q], scale, divisor


def growth_bits(q: fmpz_poly, n: int) -> float:
    """About the bits of the longest of the coefficients of 1/Q up to X^n."""
    k = q.degree()
    crude = capped(n) * (q.height_bits() + 1) if k else 0
    if crude < _SHORT_BITS:
        return crude
    multiplicity = max(e for _, e in q.factor_squarefree()[1])
    polynomial = (multiplicity - 1) * (math.log2(n // multiplicity + 1) + 2)
    return min(crude, _rate(q, min(n, _PROBE_ORDERS * k)) * capped(n) + polynomial + 64)


def _rate(q: fmpz_poly, reach: int) -> float:
    """About log2 of the spectral radius r, and 0 for roots of unity.

    -Q'/Q is the series of the power sums of the inverse roots, and the m-th is at most k r^m.
    """
    slope, inverse, length = q.derivative(), fmpz_poly([1]), 1
    while True:
        sums = (slope.truncate(length) * inverse).truncate(length)
        excess = sums.height_bits() - q.degree().bit_length()
        if length >= reach or (excess >= _TELLING_BITS and length >= 4):
            return float(max(0, excess + (excess > 0)) / length)
        length *= 2
        correction = 2 - (q.truncate(length) * inverse).truncate(length)
        inverse = (inverse * correction).truncate(length)


def _bivariate(p: Polynomial) -> Any:
    """A polynomial in X over Q[t], as FLINT's in X and t."""
    rows = (coordinate_polynomial(x).coeffs() for x in p.coefficients)
    terms: Any = {(i, j): c for i, row in enumerate(rows) for j, c in enumerate(row) if c}
    return fmpq_mpoly_ctx.get(("X", "t")).from_dict(terms)


def _rows(p: Any) -> list[fmpq_poly]:
    rows = [fmpq_poly() for _ in range(p.degrees()[0] + 1)]
    for (i, j), c in p.terms():
        rows[i][j] = c
    return rows
