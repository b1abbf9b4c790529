"""Every coefficient up to the last index, as a truncated series.

Squaring needs no division, and about log m products. Where the integers up to the last index
are units, y is also the exponential of its logarithm: a few products, whatever the exponents.
"""

import math

import numpy as np
from flint import fmpq

from ..._base import Array, Plan, brief, cheapest, current, portions, report
from ..._engine import Modulus
from ..._numbers import Domain, Polynomial, residue
from ..._polys import TruncatedPolynomials, padded
from ..moduli import has_unit_head
from ..product import Factor, PowerProduct, arithmetic_for, logarithmic_derivative, order
from ..scale import scale, scale_powers

_TERM_BYTES = 64  # with its copies and transforms, at the least
_INVERSE_PRODUCTS = 3  # the cost of Newton's iteration, in products of the final length
_EXPONENTIAL_PRODUCTS = 12
_NEWTON_CALLS = 8  # short products in each of its rounds


def plan_by_series(product: PowerProduct, indices: Array, domain: Domain) -> Plan[Array] | None:
    """A modulus must be prime to the `denominator`."""
    length = int(indices[-1]) + 1
    if length * _TERM_BYTES > max(current().max_memory, 1 << 20):
        return None
    arithmetic = arithmetic_for(product, length - 1, domain)
    series = expansion(product, length, arithmetic)

    def run() -> Array:
        return arithmetic.decode(padded(arithmetic.ring, series.run(), length)[indices])

    return series.running(run)


def expansion(product: PowerProduct, length: int, arithmetic: TruncatedPolynomials) -> Plan[Array]:
    """The plan whose result is y mod X^length as a ring vector, which may be shorter."""
    domain = arithmetic.domain
    primes = [] if domain.modulus is None else Modulus.of(domain.modulus).primes(length - 1)
    is_whole = all(factor.exponent.q == 1 for factor in product)
    plans = []
    if is_whole or domain.is_modular:
        plans.append(_by_squaring(product, length, arithmetic, [q for q, _ in primes]))
    # Cancellation in the logarithm would cost balls their accuracy, and fractions their time.
    if not plans or (domain.is_modular and not primes):
        if all(has_unit_head(factor, domain) for factor in product):
            plans.append(_by_logarithm(product, length, arithmetic))
        elif not plans:
            return _apart(product, length, arithmetic)
    return cheapest(plans)


def _name(length: int, way: str) -> str:
    return f"a series of {brief(length)} terms, {way}"


def _apart(product: PowerProduct, length: int, arithmetic: TruncatedPolynomials) -> Plan[Array]:
    plans = [expansion([factor], length, arithmetic) for factor in product]
    return _multiplied(plans, length, arithmetic)


def _multiplied(
    plans: list[Plan[Array]], length: int, arithmetic: TruncatedPolynomials
) -> Plan[Array]:
    joining = max(0, len(plans) - 1) * arithmetic.product_seconds(2 * length)
    seconds = [plan.cost.seconds for plan in plans]

    def run() -> Array:
        result = arithmetic.product([], length)
        for plan, share in zip(plans, portions([*seconds, joining]), strict=False):
            with share:
                result = arithmetic.multiply(result, plan.run(), length)
        return result

    return Plan(_name(length, "by squaring"), arithmetic.cost(sum(seconds) + joining, length), run)


def _by_squaring(
    product: PowerProduct, length: int, arithmetic: TruncatedPolynomials, primes: list[int]
) -> Plan[Array]:
    """`primes` are those of the modulus below `length`."""
    period = arithmetic.domain.modulus
    if period is not None:
        # It divides C(period, j) for 0 < j < length, so (1 + X g)^period = 1.
        period *= math.prod(q ** math.ceil(math.log(length, q) + 1e-9) for q in primes)
    plans = [_power(factor, length, arithmetic, period) for factor in product]
    return _multiplied(plans, length, arithmetic)


def _power(
    factor: Factor, length: int, arithmetic: TruncatedPolynomials, period: int | None
) -> Plan[Array]:
    if (stride := _stride(factor.base)) > 1:  # a power of g(X^s) has only every s-th term
        short = _power(factor.sliced(0, None, stride), -(-length // stride), arithmetic, period)
        return short.then(lambda vec: _spread(vec, stride, arithmetic))
    exponent, degree = factor.whole, factor.base.degree
    is_long = factor.exponent.q != 1 or (period is not None and abs(exponent) > period)
    if period is not None and is_long and has_unit_head(factor, arithmetic.domain):
        exponent = residue(factor.exponent, period)
    is_plain = exponent == factor.exponent and exponent > 0
    seconds = arithmetic.power_seconds(degree, abs(exponent), length)
    if exponent < 0 and degree:
        seconds += _INVERSE_PRODUCTS * arithmetic.product_seconds(length)

    def run() -> Array:
        base = arithmetic.encode(factor.base.coefficients[:length])
        if is_plain:
            return arithmetic.power(base, exponent, length)
        result = arithmetic.power(monic(base, arithmetic), abs(exponent), length)
        if exponent < 0 and degree:
            result = arithmetic.inverse(result, length)
        return _scaled(result, [factor], arithmetic)

    return Plan(_name(length, "by squaring"), arithmetic.cost(seconds, length), run)


def _stride(base: Polynomial) -> int:
    rational = base.rational() if base.degree > 1 else None
    return 1 if rational is None else int(rational.numer().deflation()[1])


def _spread(vec: Array, stride: int, arithmetic: TruncatedPolynomials) -> Array:
    result = arithmetic.ring.zeros((len(vec) - 1) * stride + 1)
    result[::stride] = vec
    return result


def monic(vec: Array, arithmetic: TruncatedPolynomials) -> Array:
    """`vec` over its constant term, a unit."""
    result = arithmetic.ring.mul(vec, arithmetic.reciprocals(vec[:1]))
    result[:1] = arithmetic.ring.encode([1])  # exactly, also for a ball
    return result


def _scaled(vec: Array, product: PowerProduct, arithmetic: TruncatedPolynomials) -> Array:
    head = scale(scale_powers(product, arithmetic.domain), arithmetic.domain)
    return arithmetic.ring.mul(vec, arithmetic.encode([head]))


def _by_logarithm(
    product: PowerProduct, length: int, arithmetic: TruncatedPolynomials
) -> Plan[Array]:
    ring = arithmetic.ring

    def run() -> Array:
        q, p = (
            arithmetic.encode(side.coefficients[:length] or [fmpq(0)])
            for side in logarithmic_derivative(product)
        )
        q = ring.mul(q, arithmetic.reciprocals(p[:1]))
        slope = arithmetic.middle(q, arithmetic.inverse(monic(p, arithmetic), length), 0, length)
        return _scaled(_exponential(slope, arithmetic), product, arithmetic)

    seconds = _EXPONENTIAL_PRODUCTS * arithmetic.product_seconds(length)
    seconds += (_NEWTON_CALLS * length.bit_length() + order(product)) * arithmetic.product_seconds(
        1
    )
    return Plan(_name(length, "as an exponential"), arithmetic.cost(seconds, length), run)


def _exponential(slope: Array, arithmetic: TruncatedPolynomials) -> Array:
    """The y with y(0) = 1 and X y'/y = slope, to as many terms.

    If y is right mod X^h, then y (1 + c) is right mod X^2h, where X c' = slope - X y'/y.
    """
    ring, length = arithmetic.ring, len(slope)
    reciprocals = arithmetic.reciprocals(ring.encode(np.arange(1, length)))
    y = ring.encode([1])
    for level in reversed(range((length - 1).bit_length())):
        known, goal = len(y), -(-length >> level)
        error = arithmetic.middle(slope[:goal], y, known, goal)
        error = arithmetic.multiply(error, arithmetic.inverse(y, goal - known), goal - known)
        correction = ring.mul(error, reciprocals[known - 1 : goal - 1])
        y = np.concatenate([y, arithmetic.multiply(y, correction, goal - known)])
        report(goal / length)
    return y
