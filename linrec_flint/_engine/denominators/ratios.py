"""The numerators A(n)...A(1) u(0) and the denominators q(n)...q(1), each mod m on its own."""

import math
from collections.abc import Iterable
from typing import SupportsInt

import numpy as np
from flint import fmpz_poly

from ..._base import Array, Positions, UndefinedError, brief, portions
from ..._rings import Cost, residue_ring
from ..integer_matrix import IntegerMatrix
from ..lowering import IntegerSystem
from ..modular import any_modulus, distribute

_FACTORED = 1 << 16  # steps, from which taking the repeated factors out of q repays itself


def numerators(system: IntegerSystem, indices: Positions, modulus: int) -> Array:
    """One row for each place, at distinct rising indices."""
    return at_places(
        system, distribute.prefix_products(system.matrix, indices, modulus, system.vector)
    )


def at_places(system: IntegerSystem, products: Array) -> Array:
    """The wanted rows, from an array with the axes row, column, index."""
    rows = products.reshape(-1, products.shape[2])
    return rows if system.places == range(len(rows)) else rows[list(system.places)]


def denominators(system: IntegerSystem, indices: Positions, modulus: int) -> Array:
    ring, factors = residue_ring(modulus), _factors(system, indices)
    result = np.repeat(ring.encode([system.divisor]), len(indices))
    for (matrix, exponent), scope in zip(factors, portions([1] * len(factors)), strict=True):
        with scope:
            values = ring.encode(distribute.prefix_products(matrix, indices, modulus)[0, 0])
        for _ in range(exponent):
            ring.mul(result, values, result)
    return ring.decode(result)


def estimate(system: IntegerSystem, indices: Positions, modulus: int) -> Cost:
    """The cost of both."""
    costs = [any_modulus.estimate(system.matrix, indices, modulus, system.vector is not None)]
    costs += [
        any_modulus.estimate(matrix, indices, modulus) for matrix, _ in _factors(system, indices)
    ]
    return Cost.of_all(costs)


def denominator_share(system: IntegerSystem) -> float:
    """Roughly its part in the time of both."""
    return 1 / (1 + system.matrix.size**2)


def scalar_matrix(coefficients: Iterable[SupportsInt]) -> IntegerMatrix:
    return IntegerMatrix(1, {(0, 0): tuple(map(int, coefficients))})


def _factors(system: IntegerSystem, indices: Positions) -> list[tuple[IntegerMatrix, int]]:
    """Powers whose product is q. A factor of degree d costs sqrt(d), whatever its exponent."""
    q = system.denominator
    if len(q) > 2 and indices[-1] > _FACTORED + 100 * len(indices):
        content, factors = fmpz_poly(list(q)).factor_squarefree()
        if sum(math.sqrt(f.degree()) for f, _ in factors) < math.sqrt(len(q) - 1):
            constants = [(scalar_matrix([content]), 1)] if content != 1 else []
            return constants + [(scalar_matrix(f.coeffs()), exponent) for f, exponent in factors]
    return [] if q == (1,) else [(scalar_matrix(q), 1)]


def no_residue(index: int, modulus: int) -> UndefinedError:
    return UndefinedError(
        f"the value at index {brief(index)} has no residue mod {brief(modulus)}: its denominator "
        "shares a factor with that modulus"
    )
