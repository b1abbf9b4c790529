"""Coefficients from the equation P X y' = Q y, on the engine: about sqrt(n) steps mod m."""

from flint import fmpq

from .._domain import Domain, residue
from .._engine.costs import Cost
from .._engine.evaluate import estimate, evaluate
from .._engine.positions import Array
from .._engine.system import System
from .._scalars import Polynomial
from .plan import Plan, objects, positions
from .product import Product, is_invertible, logarithmic_derivative
from .scale import scale, scale_bits, scale_powers

_SECONDS_PER_BIT = 2e-9  # of a product of huge integers
_BYTES_PER_BIT = 1  # its operands, result and workspace


def system(product: Product) -> System:
    """n P[0] y[n] = the sum over k >= 1 of (Q[k] - (n-k) P[k]) y[n-k], where X y'/y = Q/P."""
    q, p = logarithmic_derivative(product)
    row = [Polynomial([q[k] + k * p[k], -p[k]]) for k in range(1, max(p.degree, 1) + 1)]
    return System.companion(row, Polynomial([0, p[0]]))


def plan(product: Product, indices: Array, domain: Domain) -> Plan | None:
    """A modulus must be as `scale_powers` says, and a list of them prime to the constant terms."""
    if not all(is_invertible(factor.head) for factor in product):
        return None
    steps, wanted, domain = system(product), positions(indices, domain), domain.relaxed()
    start = [fmpq(1)] + [fmpq(0)] * (steps.size - 1)
    powers = scale_powers(product, domain, int(indices.max()))

    def run() -> Array:
        if domain.modulus is not None:  # y(0) may cancel a denominator, so it goes in first
            vector = [scale(powers, domain), *start[1:]]
            return objects(evaluate(steps, wanted, domain, vector, rows=[0])[0])
        values = evaluate(steps, wanted, domain, start, rows=[0])[0]
        if domain.moduli is None:
            return objects(values) * objects([scale(powers, domain)])
        pairs = zip(values, domain.moduli, strict=True)
        return objects([v * residue(scale(powers, Domain("int", m)), m) % m for v, m in pairs])

    cost = estimate(steps, wanted, domain, start)
    bits = scale_bits(powers, domain) * (1 if domain.is_modular else len(indices))
    return Plan(
        Cost(cost.seconds + bits * _SECONDS_PER_BIT, cost.memory + bits * _BYTES_PER_BIT), run
    )
