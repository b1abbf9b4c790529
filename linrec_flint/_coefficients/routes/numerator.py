"""y = W z for a short polynomial W, where z is an easier product than y."""

import itertools
import math

from ..._base import Array, Plan, current, report, together
from ..._numbers import Domain, Polynomial, residue
from ..._polys import TruncatedPolynomials, padded
from ..moduli import has_unit_head
from ..pieces import Planner
from ..product import Factor, PowerProduct, arithmetic_for, binomials, degree
from .series import expansion
from .windows import Runs, Windows

_LOW = 16  # a power up to this is multiplied out, which lowers the order of the recurrence
_SOURCE_BYTES = 100  # for each coefficient of z, at the least


def low_powers(
    product: PowerProduct, indices: Array, domain: Domain, inner: Planner
) -> Plan[Array] | None:
    """W is the product of the low powers. A modulus must be prime to the `denominator`."""
    is_low = [f.is_polynomial and f.exponent <= _LOW and f.base.degree > 0 for f in product]
    low = list(itertools.compress(product, is_low))
    rest = [factor for factor, flag in zip(product, is_low, strict=True) if not flag]
    if not low or all(factor.base.degree == 0 for factor in rest):
        return None
    length = min(degree(low) or 0, int(indices[-1])) + 1
    w = expansion(low, length, arithmetic_for(low, length - 1, domain))
    return _times(
        w, length - 1, rest, indices, arithmetic_for(product, int(indices[-1]), domain), inner
    )


def nilpotent_head(
    product: PowerProduct, indices: Array, domain: Domain, inner: Planner
) -> Plan[Array] | None:
    """W takes in the first terms s of a base s + u, where s^(J+1) = 0 mod the modulus.

    (s + u)^m = u^(m-J) W, where W is the sum over j <= J of C(m, j) s^j u^(J-j).
    """
    modulus, factor = domain.modulus or 1, next(f for f in product if not has_unit_head(f, domain))
    terms, bits = [residue(c, modulus) for c in factor.base.coefficients], modulus.bit_length()
    cut = next((k for k, c in enumerate(terms) if pow(c, bits, modulus)), len(terms))
    common = math.gcd(*terms[:cut])
    last = min(factor.whole, next(j for j in range(bits) if pow(common, j + 1, modulus) == 0))
    rest = [other for other in product if other is not factor]
    tail = [0] * cut + terms[cut:]
    if factor.whole > last:
        rest.append(Factor(Polynomial(tail), factor.exponent - last))
    arithmetic, length = arithmetic_for(product, 0, domain), last * factor.base.degree + 1

    def run() -> Array:
        ring = arithmetic.ring
        s, u = ring.encode(terms[:cut]), ring.encode(tail)
        total = power = ring.encode([1])
        for j, weight in enumerate(binomials(factor.whole, last, modulus)[1:]):
            total, power = arithmetic.multiply(total, u), arithmetic.multiply(power, s)
            total = ring.add(total, ring.scale(padded(ring, power, len(total)), weight))
            report(j / last)
        return total

    w = Plan(
        "the powers of a nilpotent constant term",
        arithmetic.cost(2 * last * arithmetic.product_seconds(length), length),
        run,
    )
    return _times(w, length - 1, rest, indices, arithmetic, inner)


def _times(
    w: Plan[Array],
    last: int,
    rest: PowerProduct,
    indices: Array,
    arithmetic: TruncatedPolynomials,
    inner: Planner,
) -> Plan[Array] | None:
    """`w` gives a ring vector of degree at most `last`."""
    windows = Windows(Runs.merged(indices, indices), last, 1, arithmetic)
    count = int(windows.sources.lengths.sum())
    if count * _SOURCE_BYTES > current().max_memory:
        return None
    z = inner(rest, windows.sources.expanded(), arithmetic.domain)

    def joined(results: list[Array]) -> Array:
        values, polynomial = results
        return arithmetic.decode(windows.by_polynomial(polynomial, arithmetic.encode(values)))

    return together([z, w]).then(joined, arithmetic.cost(windows.seconds, count / 4))
