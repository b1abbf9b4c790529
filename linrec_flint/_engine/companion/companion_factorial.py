"""A short factorial of a large companion matrix mod m, as a product of its values.

That takes O(n k^2), mostly inside FLINT's matrix product, where each giant step takes k^3.
"""

import numpy as np

from ..._base import Array, Cost, Plan
from ..._polys import multipoint_values
from ..._rings import residue_ring, ring_rates
from ..prefix_job import PrefixJob, product_name
from .row_products import is_companion, product_of_rows, rows_product_seconds

_LEAST_ORDER = 6  # a smaller matrix steps as fast entry by entry
_COPIES = 6  # of the rows: values, bands, and the first levels of the tree


def plan_by_rows(job: PrefixJob) -> Plan[Array] | None:
    matrix, indices, modulus, vector = job
    k, n = matrix.size, job.last
    if k < _LEAST_ORDER or vector is not None or len(indices) > 1 or not 0 < n < 1 << 40:
        return None
    rate, length = ring_rates(modulus), matrix.degree + 1
    if rate.holds_objects or not is_companion(matrix):
        return None
    seconds = rows_product_seconds(rate, n, k) + n * k * length * (rate.mul + rate.add)

    def run() -> Array:
        ring, coefficients = residue_ring(modulus), np.zeros((k, length), object)
        for j, line in enumerate(coefficients):
            entry = matrix.entries.get((0, j), ())
            line[: len(entry)] = entry
        values = multipoint_values(ring, ring.encode(coefficients), ring.progression(1, n + 1))
        return ring.decode(product_of_rows(ring, values.T[::-1], n))[:, :, None]

    cost = Cost(seconds, _COPIES * (n + k) * k * rate.size)
    return Plan(
        product_name(n, modulus, "from the first rows of its companion matrices"), cost, run
    )
