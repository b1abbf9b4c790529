"""Whole exponents, some of them negative: y = P/Q, and an index takes log n products."""

import numpy as np
from flint import fmpq

from ..._base import (
    Array,
    Cost,
    Plan,
    as_positions,
    brief,
    cheapest,
    portions,
    report,
    shifted_by,
    together,
)
from ..._engine import plan_series_terms, terms_cost
from ..._numbers import Domain, Polynomial, Scalar, binary_power, object_array
from ..._polys import TruncatedPolynomials, padded
from ..._rings import Residues, capped, ring_rates
from ..moduli import is_integral
from ..pieces import Planner, engine_positions, from_pieces
from ..product import Factor, PowerProduct, arithmetic_for, degree
from .series import expansion, monic

_LONGEST = 1 << 26  # a longer P or Q would take gigabytes, and hours
_STEP_PRODUCTS = 3  # in one product mod Q
_PLANNED_ORDER = 100  # a Q of this degree takes about as long as planning one more job
_EXACT_STEPS = 4  # exact terms double in size, so the last steps outweigh the rest


def plan_by_rational(
    product: PowerProduct, indices: Array, domain: Domain, inner: Planner
) -> Plan[Array] | None:
    """`inner` takes the simpler questions that this one leads to."""
    below = [Factor(base, -m) for base, m in product if m < 0 and base.degree > 0]
    above = [factor for factor in product if factor.exponent > 0 or factor.base.degree == 0]
    if not below or any(factor.exponent.q != 1 for factor in product):
        return None
    top = int(indices[-1])
    height, order = (degree(side) or 0 for side in (above, below))
    plans = []
    if len(below) == 1 and below[0].base.degree == 1 and not height:
        plans += _mirrored(above, below[0], indices, domain, inner)
    if min(max(height, order), top) < _LONGEST:
        plans.append(_expanded(above, below, indices, domain))
    if domain.is_modular and is_integral(product, domain) and order < min(height, _LONGEST):
        far = indices > height - order
        if far.any():
            pieces = [(far, _reduced(above, below, indices[far], domain))]
            if not far.all():
                pieces.append((~far, inner(product, indices[~far], domain)))
            plans.append(from_pieces(len(indices), pieces))
    return cheapest(plans) if plans else None


def _mirrored(
    constants: PowerProduct, factor: Factor, indices: Array, domain: Domain, inner: Planner
) -> list[Plan[Array]]:
    """[X^n] (a + bX)^-k = a^(-k-n) (-b)^n [X^(k-1)] (1 + X)^(n+k-1), which is nearer if k < n."""
    (a, b), k = factor.base.coefficients, factor.whole
    if not _PLANNED_ORDER * len(indices) < k < int(indices[0]):
        return []
    plans = []
    for n in indices.tolist():
        powers = [([a], -k - n), ([-b], n), ([1, 1], n + k - 1)]
        product = [*constants, *(Factor(Polynomial(p), fmpq(m)) for p, m in powers)]
        plans.append(inner(product, as_positions([k - 1]), domain))
    return [together(plans).then(np.concatenate)]


def _expanded(
    above: PowerProduct, below: PowerProduct, indices: Array, domain: Domain
) -> Plan[Array]:
    """With P and Q multiplied out, over the rationals if their quotient may lack a residue."""
    product, top = [*above, *(Factor(base, -m) for base, m in below)], int(indices[-1])
    own = domain if is_integral(product, domain) else Domain()
    lengths = [min(degree(side) or 0, top) + 1 for side in (above, below)]
    sides = []
    for side, length in zip((above, below), lengths, strict=True):
        arithmetic = arithmetic_for(side, length - 1, own)
        sides.append((arithmetic, expansion(side, length, arithmetic)))
    terms = _terms_cost(arithmetic_for(product, top, own), lengths[0], lengths[1], indices)
    costs = [*(side.cost for _, side in sides), terms]

    def run() -> Array:
        *shares, last = portions([cost.seconds for cost in costs])
        vectors = []
        for (arithmetic, side), share in zip(sides, shares, strict=True):
            with share:
                vectors.append(_scalars(side.run(), arithmetic))
        with last:
            p, q = vectors
            return object_array(
                plan_series_terms(p, q, engine_positions(indices, domain), domain).execute()
            )

    certain = Cost.of_all(costs if domain.is_modular else costs[:-1])  # exact terms may be short
    return Plan(_name(lengths[1] - 1), Cost.of_all(costs), run, certain)


def _reduced(
    above: PowerProduct, below: PowerProduct, indices: Array, domain: Domain
) -> Plan[Array]:
    """For n > deg P - deg Q, where P matters only mod Q. So it is never multiplied out."""
    height, order = (degree(side) or 0 for side in (above, below))
    arithmetic = arithmetic_for(above, order, domain)
    ring, denominator = arithmetic.ring, expansion(below, order + 1, arithmetic)
    constants = expansion([factor for factor in above if factor.base.degree == 0], 1, arithmetic)
    factors = [factor for factor in above if factor.base.degree > 0]
    longest = order + max(order, *(factor.base.degree + 1 for factor in factors))
    steps = sum(2 * factor.whole.bit_length() for factor in factors)
    reducing = steps * _STEP_PRODUCTS * arithmetic.product_seconds(longest)
    terms = _terms_cost(arithmetic, order, order + 1, indices)
    seconds = [denominator.cost.seconds, reducing, terms.seconds]

    def run() -> Array:
        expanding, powering, last = portions(seconds)
        with expanding:
            q = padded(ring, denominator.run(), order + 1)
            unit = monic(q, arithmetic)
            inverse, p, done = arithmetic.inverse(unit, longest), constants.run(), 0

        def multiply(a: Array, b: Array) -> Array:
            """The r of at most deg Q terms with a b = X^t r mod Q, where t terms are dropped."""
            nonlocal done
            done += 1
            report(done / steps)
            wide = arithmetic.multiply(a, b)
            if (dropped := len(wide) - order) <= 0:
                return wide
            quotient = arithmetic.multiply(wide[:dropped], inverse[:dropped], dropped)
            return ring.sub(wide[dropped:], arithmetic.middle(unit, quotient, dropped, len(wide)))

        with powering:
            for factor in factors:
                base = multiply(arithmetic.encode(factor.base.coefficients), ring.encode([1]))
                p = multiply(p, binary_power(base, factor.whole, multiply))
        wanted = engine_positions(as_positions(shifted_by(indices, len(p) - 1 - height)), domain)
        with last:
            sides = _scalars(p, arithmetic), _scalars(q, arithmetic)
            return object_array(plan_series_terms(*sides, wanted, domain).execute())

    return Plan(
        _name(order), Cost(sum(seconds), max(terms.memory, arithmetic.cost(0, longest).memory)), run
    )


def _name(order: int) -> str:
    return f"a rational function with a denominator of degree {brief(order)}"


def _scalars(vec: Array, arithmetic: TruncatedPolynomials) -> tuple[Scalar, ...]:
    return Polynomial(arithmetic.decode(vec)).coefficients


def _terms_cost(arithmetic: TruncatedPolynomials, given: int, length: int, indices: Array) -> Cost:
    """For `plan_series_terms`, with so many terms in P and in Q."""
    count, top = len(indices), int(indices[-1])
    if isinstance(ring := arithmetic.ring, Residues):
        return terms_cost(ring, max(1, length - 1), given, indices, ring_rates(ring.modulus).size)
    step = _STEP_PRODUCTS * arithmetic.product_seconds(2 * length)
    batched = min(step, capped(length) ** 2 * arithmetic.element_seconds)
    steps = top.bit_length()
    if not arithmetic.domain.is_modular and not arithmetic.domain.is_ball:
        steps = min(steps, _EXACT_STEPS)
    apart = int(np.count_nonzero(np.diff(indices) > length))
    seconds = steps * (step + apart * batched / 4)
    seconds += _STEP_PRODUCTS * arithmetic.product_seconds(given + count)
    return arithmetic.cost(seconds, given + length + count / 4)
