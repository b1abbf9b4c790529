"""Products of integer matrices on our transform, for `IntegerTree`.

A matrix and its denominator are one block-diagonal matrix here, with the denominator last.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat

from ..._base import timings
from ..._rings import (
    MAX_MATRIX_SIZE,
    Batch,
    Chain,
    has_long_arithmetic,
    long_arithmetic,
    multiply_seconds,
    product_budget,
    product_bytes,
    transform_seconds,
    tree_seconds,
)
from ..lowering import IntegerSystem
from .splitting import Ratio

LEAF_BITS = 1 << 10  # up to here, steps are multiplied one by one
LEVELLED_BITS = 1 << 15  # from here on, a product of steps repays the calls for its levels
LONGEST_STEP_BITS = 1 << 11  # since the time of a leaf is quadratic, longer steps go as `fmpz`
FURTHEST_STEP = 1 << 62
_GMP_LEVELS_BITS = 1 << 11  # the levels that GMP takes cost as much as transforms down to here
_ZERO = fmpz(0)


def can_transform(size: int) -> bool:
    """Whether our transform is there for matrices of this size."""
    return size <= MAX_MATRIX_SIZE and has_long_arithmetic()


def fits_at_once(size: int, bits: float) -> bool:
    """Whether a product with so many bits in an entry is within the budget for memory."""
    return _bytes(size, bits) <= product_budget()


def transform_bytes(size: int, bits: float) -> float:
    """The memory for that product if our transform takes it, and else 0."""
    if bits < LEVELLED_BITS or not can_transform(size):
        return 0
    return min(_bytes(size, bits), product_budget())


def _bytes(size: int, bits: float) -> float:
    return product_bytes(2 * (size**2 + 1), size**2 + 1, bits)


def matrix_seconds(size: int, bits: float) -> float:
    """For a product of two matrices with so many bits in an entry of each, the quickest way."""
    by_flint = size**3 * multiply_seconds(bits)
    if not transform_bytes(size, 2 * bits):
        return by_flint
    return min(by_flint, _transforms(size) * transform_seconds(2 * bits))


def integer_tree_seconds(size: int, steps: float, bits: float) -> float:
    """For a product tree whose root has entries of that many bits, the quickest way."""
    seconds = levelled_tree_seconds if transform_bytes(size, bits) else tree_seconds
    return seconds(size, steps, bits)


def levelled_tree_seconds(size: int, steps: float, bits: float) -> float:
    """The same on our transform. Those of the lower levels take a fifth less time on average."""
    levels = math.log2(bits / _GMP_LEVELS_BITS + 2)
    each = 0.8 * _transforms(size) * transform_seconds(bits) + 10 * timings.ARRAY_CALL
    return steps * size**2 * timings.CHAINED_ENTRY + levels * each


def _transforms(size: int) -> float:
    """In a product of matrices. A product of two spectra takes a tenth of the time of one."""
    return 3 * size**2 + size**3 / 10


def chain_of(system: IntegerSystem, reach: int) -> Chain:
    size = system.matrix.size
    return Chain(size + 1, {**system.matrix.entries, (size, size): system.denominator}, reach)


def product_by_levels(chain: Chain, lo: int, hi: int, on_level: Callable[[float], None]) -> Batch:
    """Steps lo+1 to hi, by a tree in which one call multiplies all pairs of a level."""
    steps = hi - lo
    depth = min(math.ceil(steps * chain.step_bits / LEAF_BITS) or 1, steps).bit_length() - 1
    ends = lo + (np.arange((1 << depth) + 1) * steps >> depth)
    with long_arithmetic() as arithmetic:
        level = arithmetic.chain_products(chain, ends)
        for done in range(depth):
            on_level((done + 1) / (depth + 1))
            level = arithmetic.neighbour_products(level)
    return level


def ratio_product(later: Ratio, earlier: Ratio) -> Ratio:
    left = Batch.of_matrix(block_entries(later))
    right = left if later is earlier else Batch.of_matrix(block_entries(earlier))
    with long_arithmetic() as arithmetic:
        entries = arithmetic.product(left, right).matrix()
    return from_block_entries(entries, later[0].nrows(), earlier[0].ncols())


def block_entries(ratio: Ratio) -> dict[tuple[int, int], Any]:
    matrix, denominator = ratio
    rows, columns = matrix.nrows(), matrix.ncols()
    entries = {divmod(i, columns): x for i, x in enumerate(matrix.entries())}
    return {**entries, (rows, columns): denominator}


def from_block_entries(
    entries: Mapping[tuple[int, int], Any],
    rows: int,
    columns: int,
    matrix: Callable[..., Any] = fmpz_mat,
    zero: Any = _ZERO,
) -> Ratio:
    cells = [entries.get((i, j), zero) for i in range(rows) for j in range(columns)]
    return matrix(rows, columns, cells), entries.get((rows, columns), zero)
