"""Coefficients from the equation P X y' = Q y, on the engine: about sqrt(n) steps mod m."""

import math

from flint import acb, arb, fmpq

from ..._base import Array, brief, check_limits
from ..._engine import System, estimate, evaluate
from ..._numbers import Algebraic, Domain, Polynomial, object_array, residue
from ..._rings import Cost, capped, multiply_seconds
from ..plan import Plan, positions
from ..product import PowerProduct, is_invertible, is_zero, logarithmic_derivative, order
from ..scale import scale, scale_bits, scale_powers

_BYTES_PER_BIT = 1  # of a product of huge integers: its operands, result and workspace
_SETUP_SECONDS = 4e-4  # to build and plan the least of systems
_ORDER_SECONDS = 2e-5  # the same, for each further row
_OPERATION_SECONDS = 1e-9
# The engine refuses an exact value once it has seen it grow. Past this order and index, to see
# that takes long, and the job would too if much cancelled: the estimate decides.
_WATCHED_ORDER, _WATCHED_INDEX = 32, 10**7


def system(product: PowerProduct) -> System:
    """n P[0] y[n] = the sum over k >= 1 of (Q[k] - (n-k) P[k]) y[n-k], where X y'/y = Q/P."""
    q, p = logarithmic_derivative(product)
    if isinstance(p[0], Algebraic):  # else the engine would divide by the norm of n P[0]
        q, p = q * (1 / p[0]), p * (1 / p[0])
    row = [Polynomial([q[k] + k * p[k], -p[k]]) for k in range(1, max(p.degree, 1) + 1)]
    return System.companion(row, Polynomial([0, p[0]]))


def least_seconds(product: PowerProduct, top: int) -> float:
    """A floor under the cost of `plan`, which itself takes time if the order is high."""
    size, steps = order(product), capped(top)
    terms = sum(not is_zero(c) for factor in product for c in factor.base.coefficients)
    operations = min(steps * terms, size**2 * math.log2(steps + 1))
    return _SETUP_SECONDS + size * _ORDER_SECONDS + operations * _OPERATION_SECONDS


def plan(product: PowerProduct, indices: Array, domain: Domain) -> Plan | None:
    """A modulus must be as `scale_powers` says, and a list of them prime to the constant terms."""
    if any(isinstance(f.head, arb | acb) and not is_invertible(f.head) for f in product):
        return None
    steps, wanted, domain = system(product), positions(indices, domain), domain.relaxed()
    start = [fmpq(1)] + [fmpq(0)] * (steps.size - 1)
    top, cost = int(indices.max()), estimate(steps, wanted, domain, start)
    powers = scale_powers(product, domain, top)
    bits = scale_bits(powers, domain)
    copies = 1 if domain.is_modular else len(indices)
    scaling = Cost(copies * multiply_seconds(bits), copies * bits * _BYTES_PER_BIT)

    def run() -> Array:
        check_limits("the power of the constant term", *scaling)
        if not domain.is_modular and steps.size > _WATCHED_ORDER and top > _WATCHED_INDEX:
            check_limits(f"the coefficient of X^{brief(top)}", *cost)
        if domain.modulus is not None or not all(is_invertible(f.head) for f in product):
            vector = [scale(powers, domain), *start[1:]]  # it may cancel a denominator
            return object_array(evaluate(steps, wanted, domain, vector, rows=[0])[0])
        values = evaluate(steps, wanted, domain, start, rows=[0])[0]
        if domain.moduli is None:
            return object_array(values) * object_array([scale(powers, domain)])
        pairs = zip(values, domain.moduli, strict=True)
        return object_array([v * residue(scale(powers, Domain("int", m)), m) % m for v, m in pairs])

    seconds = _SETUP_SECONDS + cost.seconds + scaling.seconds
    return Plan(Cost(seconds, cost.memory + scaling.memory), run)
