"""The numerators A(n)...A(1) u(0) and the denominators q(n)...q(1), each mod m on its own."""

import math
from functools import partial

import numpy as np
from flint import fmpz_poly

from ..._base import Array, Plan, Positions, UndefinedError, brief, together
from ..._numbers import binary_power
from ..._rings import residue_ring
from ..integer_matrix import IntegerMatrix
from ..lowering import IntegerSystem
from ..modular import plan_prefixes

_FACTORED = 1 << 16  # steps, from which taking the repeated factors out of q repays itself


def plan_numerators(system: IntegerSystem, indices: Positions, modulus: int) -> Plan[Array]:
    """One row for each place, at distinct rising indices."""
    plan = plan_prefixes(system.matrix, indices, modulus, system.vector)
    return plan.then(partial(rows_at_places, system))


def rows_at_places(system: IntegerSystem, products: Array) -> Array:
    """The wanted rows, from an array with the axes row, column, index."""
    rows = products.reshape(products.shape[0] * products.shape[1], -1)
    return rows if system.places == range(len(rows)) else rows[list(system.places)]


def plan_denominators(system: IntegerSystem, indices: Positions, modulus: int) -> Plan[Array]:
    factors = _factors(system, indices)

    def multiplied(products: list[Array]) -> Array:
        if system.divisor == 1 and [exponent for _, exponent in factors] == [1]:
            return products[0].reshape(-1)
        ring = residue_ring(modulus)
        result = np.repeat(ring.encode([system.divisor]), len(indices))
        for values, (_, exponent) in zip(products, factors, strict=True):
            power = binary_power(ring.encode(values[0, 0]), exponent, ring.mul)
            ring.mul(result, power, result)
        return ring.decode(result)

    return together([plan_prefixes(q, indices, modulus) for q, _ in factors]).then(multiplied)


def _factors(system: IntegerSystem, indices: Positions) -> list[tuple[IntegerMatrix, int]]:
    """Powers whose product is q. A factor of degree d costs sqrt(d), whatever its exponent."""
    q = system.denominator
    if len(q) > 2 and indices[-1] > _FACTORED + 100 * len(indices):
        content, factors = fmpz_poly(list(q)).factor_squarefree()
        if sum(math.sqrt(f.degree()) for f, _ in factors) < math.sqrt(len(q) - 1):
            constants = [(IntegerMatrix.scalar([content]), 1)] if content != 1 else []
            return constants + [
                (IntegerMatrix.scalar(f.coeffs()), exponent) for f, exponent in factors
            ]
    return [] if q == (1,) else [(IntegerMatrix.scalar(q), 1)]


def no_residue(index: int, modulus: int) -> UndefinedError:
    return UndefinedError(
        f"the value at index {brief(index)} has no residue mod {brief(modulus)}: its denominator "
        "shares a factor with that modulus"
    )
