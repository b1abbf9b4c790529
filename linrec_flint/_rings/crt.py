"""The Chinese remainder theorem on arrays of integers."""

import math

from flint import fmpz

from .._base import Array
from .backends import residue_ring


def chinese_remainder(parts: list[tuple[int, Array]]) -> Array:
    """The residues mod the product of pairwise coprime moduli, from those mod each."""
    if len(parts) == 1:
        return parts[0][1]
    halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    m, n = (math.prod(modulus for modulus, _ in half) for half in halves)
    ring = residue_ring(m * n)
    a, b = (ring.encode(chinese_remainder(half)) for half in halves)
    return ring.decode(ring.add(a, ring.scale(ring.sub(b, a), m * int(pow(fmpz(m), -1, n)))))
