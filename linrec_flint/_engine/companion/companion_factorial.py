"""A short factorial of a large companion matrix mod m, as a product of its values.

That takes O(n k^2), mostly inside FLINT's matrix product, where each giant step takes k^3.
"""

from collections.abc import Sequence

import numpy as np

from ..._base import Positions, current
from ..._numbers import Domain, Scalar
from ..._polys import multipoint_values
from ..._rings import rates, residue_ring
from ..lowering import to_integers
from ..system import System
from .row_products import is_companion, product_of_rows

_LEAST_ORDER = 8  # a smaller matrix steps as fast entry by entry
_MOST_STEPS = 400  # times k; from about there on, giant steps win
_COPIES = 6  # of the rows: values, bands, and the first levels of the tree


def factorial_by_rows(
    system: System, indices: Positions, domain: Domain, vector: Sequence[Scalar] | None
) -> list[list[Scalar]] | None:
    """What `evaluate` gives, or None unless this is such a job and within the limits."""
    k, modulus, limits = system.size, domain.modulus, current()
    if k < _LEAST_ORDER or not modulus or vector is not None or limits.method != "auto":
        return None
    if len(indices) != 1 or not 0 < (n := int(indices[0])) <= _MOST_STEPS * k:
        return None
    lowered = to_integers(system, None, None)
    if (
        not lowered
        or lowered.minimal is not None
        or not lowered.is_integral
        or not is_companion(lowered)
    ):
        return None
    ring, length = residue_ring(modulus), lowered.degree + 1
    rate = rates(ring.backend, modulus)
    seconds, memory = n * k * (k + length) * rate.mul, _COPIES * (n + k) * k * rate.size
    if ring.dtype == object or seconds > limits.max_time or memory > limits.max_memory:
        return None
    coefficients = np.zeros((k, length), object)
    for j, line in enumerate(coefficients):
        entry = lowered.matrix.entries.get((0, j), ())
        line[: len(entry)] = entry
    rows = multipoint_values(ring, ring.encode(coefficients), ring.progression(1, n + 1)).T[::-1]
    values = ring.decode(product_of_rows(ring, rows, n))
    return [[x] for x in values.ravel().tolist()]
