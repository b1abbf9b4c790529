"""Exact simplifications that hold in every ring, and come before any method."""

import math
from typing import Any

import numpy as np
from flint import fmpq

from .._base import Array, Plan, as_positions, distinct, quotients_and_remainders, shifted_by
from .._numbers import ONE, Domain, Polynomial, balanced_product, is_zero
from .pieces import Planner, from_pieces, zeros
from .product import Factor, PowerProduct, degree, is_invertible, order

_MANY = 4  # bases; fewer may each have a route that their product has not


def shaped(product: PowerProduct, indices: Array, domain: Domain, inner: Planner) -> Plan[Array]:
    """The plan for any indices, from plans that `inner` makes for simpler questions.

    There no base is 0 at 0, or has a term past the greatest index, and the bases are not all in
    some X^k. The indices are not negative, not past the degree, and counted from the nearer
    end. There is at least one, and they rise strictly unless each has its own modulus.
    """
    if not all(factor.base for factor in product):
        return zeros(len(indices))
    pairs = [(factor, *_valuation_and_stride(factor.base)) for factor in product]
    shift = sum(factor.whole * valuation for factor, valuation, _ in pairs)
    stride = math.gcd(*(own for _, _, own in pairs)) or 1
    product = [
        factor.sliced(valuation, None, stride) if valuation or stride > 1 else factor
        for factor, valuation, _ in pairs
    ]
    product = [factor for factor in product if factor.base != ONE]
    places, remainders = quotients_and_remainders(as_positions(shifted_by(indices, -shift)), stride)
    inside = (places >= 0) & (remainders == 0)
    last = degree(product)
    if last is not None:
        inside &= places <= last

    pieces = []
    for side, positions, chosen in _sides(product, places, inside, last, domain):
        if chosen.any():
            plan = _truncated(
                side, positions[chosen], domain.at_places(np.flatnonzero(chosen)), inner
            )
            pieces.append((chosen, plan))
    if len(pieces) == 1 and pieces[0][0].all():
        return pieces[0][1]
    return from_pieces(len(indices), pieces)


def _valuation_and_stride(base: Polynomial) -> tuple[int, int]:
    """The largest v and s with base = X^v g(X^s). For a monomial, s is 0."""
    if base.degree > 0 and base[0] != 0 and (rational := base.rational()) is not None:
        return 0, int(rational.numer().deflation()[1])
    support = [k for k, c in enumerate(base.coefficients) if not is_zero(c)]
    return support[0], math.gcd(*(k - support[0] for k in support))


def _gathered(product: PowerProduct, length: int) -> PowerProduct:
    """With many rational bases of one exponent multiplied together, mod X^length."""
    groups: dict[fmpq, list[Any]] = {}
    for base, exponent in product:
        groups.setdefault(exponent, []).append(base.rational())
    many = {m: bases for m, bases in groups.items() if len(bases) >= _MANY and all(bases)}
    result = [factor for factor in product if factor.exponent not in many]
    for exponent, bases in many.items():
        base = balanced_product(bases, lambda a, b: a.mul_low(b, length))
        result.append(Factor(Polynomial(base), exponent))
    return result


def _sides(
    product: PowerProduct, indices: Array, inside: Array, last: int | None, domain: Domain
) -> list[tuple[PowerProduct, Array, Array]]:
    """The product and its reverse, each with its own indices and a mask of those it serves."""
    if not last or not inside.any() or 2 * int(indices[inside].max()) <= last:
        return [(product, indices, inside)]
    reverse = [factor.sliced(None, None, -1) for factor in product]
    mirrored = as_positions(shifted_by(-indices, last))
    if reverse == product:
        return [(product, np.where(indices <= mirrored, indices, mirrored), inside)]
    if not domain.is_modular and not all(is_invertible(factor.head) for factor in reverse):
        return [(product, indices, inside)]
    low = indices < _cut(np.sort(indices[inside]), last)
    return [(product, indices, inside & low), (reverse, mirrored, inside & ~low)]


def _cut(rising: Array, last: int) -> int:
    """The least index to reach from the top, if reaching n from an end costs sqrt(n)."""
    below = np.append(0, _square_roots(rising))
    above = np.append(_square_roots(as_positions(shifted_by(-rising, last))), 0)
    best = int(np.argmin(below + above))
    return int(rising[best]) if best < len(rising) else last + 1


def _square_roots(distances: Array) -> Array:
    if distances.dtype == object:
        distances = np.minimum(distances, 10**300)
    roots: Array = np.sqrt(distances.astype(float) + 1)
    return roots


def _truncated(
    product: PowerProduct, indices: Array, domain: Domain, inner: Planner
) -> Plan[Array]:
    indices = as_positions(indices)
    top = int(indices.max())
    if any(factor.base.degree > top for factor in product):
        return shaped([factor.sliced(0, top + 1) for factor in product], indices, domain, inner)
    if len(product) >= _MANY and len(
        fewer := _gathered(product, min(top, order(product)) + 1)
    ) < len(product):
        return shaped(fewer, indices, domain, inner)
    if domain.moduli is not None:
        return inner(product, indices, domain)
    rising, selection = distinct(indices)
    plan = inner(product, as_positions(rising), domain)
    return plan if rising is indices else plan.then(lambda values: values[selection])
