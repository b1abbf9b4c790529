"""Coefficients from the equation P X y' = Q y, on the engine: about sqrt(n) steps mod m."""

import math

from flint import acb, arb, fmpq

from ..._base import Array, Cost, Plan, timings
from ..._engine import System, plan_row
from ..._numbers import Algebraic, Domain, Polynomial, Scalar, is_zero, object_array, residue
from ..._rings import capped, multiply_seconds
from ..pieces import engine_positions
from ..product import PowerProduct, is_invertible, logarithmic_derivative, order
from ..scale import scale, scale_bits, scale_powers

_BYTES_PER_BIT = 1  # of a product of huge integers: its operands, result and workspace
# The engine refuses an exact value once it has seen it grow. Past this order and index, to see
# that takes long, and the job would too if much cancelled: the estimate decides.
_WATCHED_ORDER, _WATCHED_INDEX = 32, 10**7


def coefficient_system(product: PowerProduct) -> System:
    """n P[0] y[n] = the sum over k >= 1 of (Q[k] - (n-k) P[k]) y[n-k], where X y'/y = Q/P."""
    q, p = logarithmic_derivative(product)
    if isinstance(p[0], Algebraic):  # else the engine would divide by the norm of n P[0]
        q, p = q * (1 / p[0]), p * (1 / p[0])
    row = [Polynomial([q[k] + k * p[k], -p[k]]) for k in range(1, max(p.degree, 1) + 1)]
    return System.companion(row, Polynomial([0, p[0]]))


def least_recurrence_seconds(product: PowerProduct, top: int) -> float:
    """A floor under the cost of this route, whose planning takes time if the order is high."""
    size, steps = order(product), capped(top)
    terms = sum(not is_zero(c) for factor in product for c in factor.base.coefficients)
    operations = min(steps * terms, size**2 * math.log2(steps + 1))
    return (2 + size / 8) * timings.PLANNING + operations * timings.WORD_PASS


def plan_by_recurrence(product: PowerProduct, indices: Array, domain: Domain) -> Plan[Array] | None:
    """A modulus must be as `scale_powers` says, and a list of them prime to the constant terms."""
    if any(isinstance(f.head, arb | acb) and not is_invertible(f.head) for f in product):
        return None
    steps, wanted, domain = (
        coefficient_system(product),
        engine_positions(indices, domain),
        domain.relaxed(),
    )
    top = int(indices.max())
    powers = scale_powers(product, domain, top)
    bits = scale_bits(powers, domain)
    copies = 1 if domain.is_modular else len(indices)
    scaling = Cost(copies * multiply_seconds(bits), copies * bits * _BYTES_PER_BIT)

    def from_head(head: Scalar) -> Plan[Array]:
        plan = plan_row(steps, wanted, domain, [head] + [fmpq(0)] * (steps.size - 1))
        is_watched = steps.size <= _WATCHED_ORDER or top <= _WATCHED_INDEX
        certain = plan.certain if is_watched else plan.cost
        return Plan(plan.name, plan.cost, lambda: object_array(plan.run()), certain)

    def scaled(values: Array) -> Array:
        if domain.moduli is None:
            product: Array = values * object_array([scale(powers, domain)])
            return product
        if all(x == 1 or not exponent for x, exponent in powers):
            return values
        pairs = zip(values, domain.moduli, strict=True)
        return object_array([v * residue(scale(powers, Domain("int", m)), m) % m for v, m in pairs])

    if domain.modulus is None and all(is_invertible(f.head) for f in product):
        return from_head(fmpq(1)).then(scaled, scaling)
    head = Plan("the power of the constant term", scaling, lambda: scale(powers, domain))
    return head.followed_by(from_head, fmpq(1))  # it may cancel a denominator
