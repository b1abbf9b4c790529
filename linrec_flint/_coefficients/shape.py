"""Exact simplifications that hold in every ring, and come before any method."""

import math

import numpy as np

from .._base import Array, as_positions, distinct, quotients_and_remainders, shifted_by
from .._numbers import ONE, Domain
from .plan import Plan, Planner, combined, restricted, scattered, zeros
from .product import PowerProduct, degree, is_invertible, is_zero


def shaped(product: PowerProduct, indices: Array, domain: Domain, inner: Planner) -> Plan:
    """The plan for any indices, from plans that `inner` makes for simpler questions.

    There no base is 0 at 0, or has a term past the greatest index, and the bases are not all in
    some X^k. The indices are not negative, not past the degree, and counted from the nearer
    end. There is at least one, and they rise strictly unless each has its own modulus.
    """
    if not all(factor.base for factor in product):
        return zeros(len(indices))
    supports = [
        [k for k, c in enumerate(factor.base.coefficients) if not is_zero(c)] for factor in product
    ]
    pairs = list(zip(product, supports, strict=True))
    shift = sum(factor.whole * support[0] for factor, support in pairs)
    stride = math.gcd(*(k - support[0] for support in supports for k in support)) or 1
    product = [factor.sliced(support[0], None, stride) for factor, support in pairs]
    product = [factor for factor in product if factor.base != ONE]
    places, remainders = quotients_and_remainders(as_positions(shifted_by(indices, -shift)), stride)
    inside = (places >= 0) & (remainders == 0)
    last = degree(product)
    if last is not None:
        inside &= places <= last

    pieces = []
    for side, positions, chosen in _sides(product, places, inside, last, domain):
        if chosen.any():
            plan = _truncated(side, positions[chosen], restricted(domain, chosen), inner)
            pieces.append((chosen, plan))
    return scattered(len(indices), pieces)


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
    below = np.append(0, _roots(rising))
    above = np.append(_roots(as_positions(shifted_by(-rising, last))), 0)
    best = int(np.argmin(below + above))
    return int(rising[best]) if best < len(rising) else last + 1


def _roots(distances: Array) -> Array:
    if distances.dtype == object:
        distances = np.minimum(distances, 10**300)
    roots: Array = np.sqrt(distances.astype(float) + 1)
    return roots


def _truncated(product: PowerProduct, indices: Array, domain: Domain, inner: Planner) -> Plan:
    indices = as_positions(indices)
    top = int(indices.max())
    if any(factor.base.degree > top for factor in product):
        return shaped([factor.sliced(0, top + 1) for factor in product], indices, domain, inner)
    if domain.moduli is not None:
        return inner(product, indices, domain)
    rising, selection = distinct(indices)
    plan = inner(product, as_positions(rising), domain)
    return combined([plan], lambda results: results[0][selection])
