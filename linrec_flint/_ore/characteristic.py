"""Sums and products with constant coefficients, as operations on c0 + c1 X + ... + ck X^k."""

import math

from flint import fmpq, fmpq_poly

from .._base import check_limits, timings
from .._numbers import ONE, Polynomial, Scalar

_DIRECT = 32  # coefficients for which Newton's identities are faster one at a time
_COPIES = 16  # of the power sums, while FLINT multiplies them


def common_multiple(a: Polynomial, b: Polynomial) -> Polynomial:
    """The least one over Q, and else the product."""
    p, q = a.rational(), b.rational()
    return a * (b if p is None or q is None else Polynomial((q // p.gcd(q)).coeffs()))


def composed_product(a: Polynomial, b: Polynomial) -> Polynomial:
    """A polynomial with each product of a root of a and one of b, by Newton's identities."""
    if not (count := a.degree * b.degree):
        return ONE
    p, q = a.rational(), b.rational()
    if p is None or q is None:
        check_limits("the combined equation", count**2 * (1 + count / 100) * timings.SCALAR_STEP)
    else:
        bits = count**2 * sum(f.numer().height_bits() + f.denom().bit_length() for f in (p, q)) / 2
        check_limits("the combined equation", bits * timings.NEWTON_BIT, bits * _COPIES / 8)
    sums = [s * t for s, t in zip(_power_sums(a, count), _power_sums(b, count), strict=True)]
    monic: list[Scalar] = [fmpq(1)] + [fmpq(0)] * count
    _solve([fmpq(0), *sums], monic, 0, count + 1, p is not None and q is not None)
    # The sums were those of the roots times a[0] b[0], which needed no division.
    scale = a[0] * b[0]
    product = Polynomial(c * scale ** (count - n) for n, c in enumerate(monic))
    if p is None or q is None or (r := product.rational()) is None:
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


def _solve(sums: list[Scalar], c: list[Scalar], lo: int, hi: int, rational: bool) -> None:
    """Make n c[n] + the sum of c[i] sums[n-i] over i < n vanish, for 0 < n and lo <= n < hi.

    On entry c[n] holds the part of that sum with i < lo. The first half of the range hands its
    part to the second in one product of polynomials.
    """
    if hi - lo <= _DIRECT or not rational:
        for n in range(max(lo, 1), hi):
            c[n] = -sum((c[i] * sums[n - i] for i in range(lo, n)), c[n]) / n
        return
    middle = (lo + hi) // 2
    _solve(sums, c, lo, middle, rational)
    share = fmpq_poly(c[lo:middle]) * fmpq_poly(sums[: hi - lo])
    for n in range(middle, hi):
        c[n] += share[n - lo]
    _solve(sums, c, middle, hi, rational)
