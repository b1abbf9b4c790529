"""One long product, cut into pieces for the workers of an executor."""

import itertools
from collections.abc import Sequence

import numpy as np

from ..._base import (
    Array,
    Positions,
    as_positions,
    check_limits,
    current,
    run_on_executor,
    shifted_by,
    worker_count,
)
from ..integer_matrix import IntegerMatrix
from . import any_modulus

_LEAST_STEPS = 256  # of a piece: fewer take less time than it takes to send them


def prefix_products(
    matrix: IntegerMatrix, indices: Positions, modulus: int, vector: Sequence[int] | None = None
) -> Array:
    """`any_modulus.prefix_products`, on the executor if there is one.

    Each of w workers multiplies a stretch of 1/w of the steps, and the caller joins the stretches.
    A stretch costs the square root of its length, so the gain is sqrt(w).
    """
    top = int(indices[-1])
    count = 1 if current().executor is None else min(worker_count(), top // _LEAST_STEPS)
    if count < 2 or modulus == 1:
        return any_modulus.prefix_products(matrix, indices, modulus, vector)

    wanted = as_positions(indices)
    edges = [top * i // count for i in range(count + 1)]
    cuts = [0, *np.searchsorted(wanted, edges[1:-1]).tolist(), len(wanted)]
    tasks = []
    for i, (lo, hi) in enumerate(itertools.pairwise(edges)):
        stops = wanted[cuts[i] : cuts[i + 1]]
        if hi < top:  # the next piece starts from the whole of this one
            stops = np.append(stops, np.array([hi], stops.dtype))
        tasks.append((matrix.shifted(lo), shifted_by(stops, -lo), modulus, None if i else vector))
    for shifted, ends, _, start in tasks:
        cost = any_modulus.estimate(shifted, ends, modulus, start is not None)
        check_limits(f"each of the {count} pieces of this product", cost.seconds)
    return any_modulus.joined(run_on_executor(any_modulus.prefix_products, tasks), modulus)
