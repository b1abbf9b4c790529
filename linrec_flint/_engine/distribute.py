"""One long product, cut into pieces for the workers of an executor."""

import itertools
from collections.abc import Sequence

import numpy as np

from .._options import check_limits, current
from .._rings import residues
from . import executors, modular
from .integer_matrix import IntegerMatrix
from .positions import Array, Positions, as_positions, moved

_LEAST_STEPS = 256  # of a piece: fewer take less time than it takes to send them


def prefix_products(
    matrix: IntegerMatrix, indices: Positions, modulus: int, vector: Sequence[int] | None = None
) -> Array:
    """`modular.prefix_products`, on the executor if there is one.

    Each of w workers multiplies a stretch of 1/w of the steps, and the caller joins the stretches.
    A stretch costs the square root of its length, so the gain is sqrt(w).
    """
    top = int(indices[-1])
    count = 1 if current().executor is None else min(executors.workers(), top // _LEAST_STEPS)
    if count < 2 or modulus == 1:
        return modular.prefix_products(matrix, indices, modulus, vector)

    wanted = as_positions(indices)
    edges = [top * i // count for i in range(count + 1)]
    cuts = [0, *np.searchsorted(wanted, edges[1:-1]).tolist(), len(wanted)]
    tasks = []
    for i, (lo, hi) in enumerate(itertools.pairwise(edges)):
        stops = wanted[cuts[i] : cuts[i + 1]]
        if hi < top:  # the next piece starts from the whole of this one
            stops = np.append(stops, np.array([hi], stops.dtype))
        tasks.append((matrix.shifted(lo), moved(stops, -lo), modulus, None if i else vector))
    for shifted, ends, _, start in tasks:
        cost = modular.estimate(shifted, ends, modulus, start is not None)
        check_limits(f"each of the {count} pieces of this product", cost.seconds)
    return _joined(executors.run(modular.prefix_products, tasks), modulus)


def _joined(pieces: list[Array], modulus: int) -> Array:
    """The products from step 1, given each piece's products from its own first step."""
    ring, size = residues(modulus), len(pieces[0])
    parts = pieces[:1]
    for piece in pieces[1:]:
        before = ring.encode(np.ascontiguousarray(parts[-1][:, :, -1]))
        stacked = ring.encode(np.ascontiguousarray(piece.transpose(2, 0, 1)).reshape(-1, size))
        products = ring.decode(ring.matmul(stacked, before))
        parts[-1] = parts[-1][:, :, :-1]
        parts.append(products.reshape(piece.shape[2], size, -1).transpose(1, 2, 0))
    return np.concatenate(parts, axis=2)
