"""The accumulating remainder tree: A(n)...A(1) mod its own modulus, for many n at once.

A node gets the product of all steps before it, reduced mod the product of its own moduli. Its left
child gets that too, and its right child gets it times the exact product of the left child's steps.
An exact product is of no use once it is longer than all the moduli together, so the steps are cut
into pieces of that length, a tree each, and one state is carried from piece to piece.

`by_levels` does that on our transform. The recursion here serves few indices, and FLINT's products.
"""

import bisect
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz, fmpz_mat

from ..._base import (
    Array,
    Cost,
    as_positions,
    current,
    portions,
    report,
    run_on_executor,
    timings,
    worker_count,
)
from ..._numbers import balanced_product, product_of
from ..._rings import long_product
from ..integer_matrix import IntegerMatrix
from ..lowering import IntegerSystem, step_bits
from ..trees import IntegerTree
from .by_levels import (
    levels_bytes,
    levels_seconds,
    pieces_at_once,
    products_by_levels,
    takes_levels,
)

_Exact = Any  # an fmpz for a matrix of size 1, else an fmpz_mat

_LEAST_PIECE_BITS = 1 << 14  # a shorter piece is mostly Python's overhead
# Copies of the moduli's product that are alive at once: one for each level of their tree, and for
# each entry of the matrix, the state, the products on one path and GMP's scratch space.
_TREE_COPIES, _ENTRY_COPIES = 32, 24
_BYTES_PER_NODE, _BYTES_PER_RESULT = 300, 50
_BYTES_PER_INDEX = 370  # in the lists of indices and moduli that the callers hold
_MODULUS_WEIGHT = 2  # a bit of a modulus takes as long as so many bits of the steps
_CATCHING_UP = 0.12  # of the work on some steps, to take a state over their known product
_LEAST_PARTS = 6  # of the first round: shorter products have fewer levels, and even out the load
_EXACT_STRETCH = 4  # steps with up to so many times the bits of the moduli are not worth reducing
_SMALL_LEVELS = 11  # products of up to 2^11 bits take no longer than the call


class _Node(NamedTuple):
    """Consecutive indices, and the product of their moduli."""

    modulus: fmpz
    last: int  # of the indices
    children: "tuple[_Node, _Node] | None" = None


def tree_products(
    matrix: IntegerMatrix,
    indices: Sequence[int] | Array,
    moduli: Sequence[int] | Array,
    vector: Sequence[int] | None,
) -> Array:
    """The products as objects, in shape (size, size or 1, len). No index is below the one before.

    Moduli that do not fit in memory together go in batches, each of which starts from step 1.
    """
    size, indices, moduli = matrix.size, as_positions(indices), as_positions(moduli)
    start = np.eye(size, dtype=int).ravel().tolist() if vector is None else list(vector)
    bits = bit_lengths(moduli)
    count, total = len(bits), int(bits.sum())
    by_levels = takes_levels(matrix, int(indices[-1]), count, total)
    needs = _working_bytes(size, len(start) // size, by_levels, 1, bits)
    batches = list(_batches(needs, _room(held_bytes(len(start), count, total))))
    run = _batch_products if current().executor is None else _on_executor
    rows = []
    for batch, share in zip(batches, portions([int(indices[b][-1]) for b in batches]), strict=True):
        with share:
            rows.append(run(matrix, start, indices[batch], moduli[batch]))
    return np.concatenate(rows).reshape(len(indices), size, -1).transpose(1, 2, 0)


def bit_lengths(values: Array) -> Array:
    """Of integers that are not negative."""
    if values.dtype == object:
        return np.fromiter(map(int.bit_length, values.tolist()), np.int64, len(values))
    lengths: Array = np.frexp(values & ~(values >> 1))[1]  # no run of ones is left to round up
    return lengths.astype(np.int64)


def tree_cost(
    matrix: IntegerMatrix, bottom: int, top: int, count: int, bits: int, vector: bool
) -> Cost:
    """The cost for `count` indices from `bottom` to `top`, with moduli of `bits` bits in all."""
    if top >> 64:
        return Cost(math.inf, 0)
    size, columns = matrix.size, 1 if vector else matrix.size
    by_levels = takes_levels(matrix, top, count, bits)
    rate = step_bits(IntegerSystem.of(matrix), top)
    working = _working_bytes(size, columns, by_levels, count, bits)
    held = held_bytes(size * columns, count, bits)
    batches = min(count, math.ceil(working / _room(held)))
    seconds = levels_seconds if by_levels else _nodes_seconds
    batch = rate, count / batches, bits / batches
    crossing, descent = seconds(size, columns, (top - bottom + 1) / batches, *batch)
    approach, _ = seconds(size, columns, bottom, *batch)
    if by_levels:
        working += (pieces_at_once(size, bits / batches) - 1) * levels_bytes(size, columns, bits)
    return Cost(
        batches * (approach + crossing * (batches + 1) / 2 + descent), held + working / batches
    )


def _nodes_seconds(
    size: int, columns: int, steps: float, rate: float, count: float, bits: float
) -> tuple[float, float]:
    """`levels_seconds` for FLINT's products."""
    levels = math.log2(max(bits, _LEAST_PIECE_BITS)) - _SMALL_LEVELS
    per_bit = timings.SWEEP_BIT * levels * (levels + 8)
    crossing = steps * (timings.OBJECT_CALL / 6 + rate * per_bit) * size**2 * (size + 1) / 2
    node = timings.SWEEP_NODE + (size > 1) * 2.5 * timings.OBJECT_CALL * size * (size + columns)
    return crossing, bits * per_bit * (1 + 3 * size * columns) + count * node


def held_bytes(entries: int, count: int, bits: int) -> float:
    """The memory for `count` results of so many entries, whatever computes them."""
    return count * _BYTES_PER_INDEX + (count * _BYTES_PER_RESULT + bits / 8) * entries


def _room(held: float) -> float:
    """The memory for one batch. With much less than the limit, there would be too many."""
    return max(current().max_memory - held, current().max_memory / 16)


def _working_bytes(size: int, columns: int, by_levels: bool, count: int, bits: Any) -> Any:
    """The memory for one batch of `count` moduli, of `bits` bits together."""
    if by_levels:
        return count * _BYTES_PER_NODE + levels_bytes(size, columns, bits)
    return count * _BYTES_PER_NODE + bits / 8 * (_TREE_COPIES + _ENTRY_COPIES * size**2)


def _batches(needs: Array, room: float) -> Iterator[slice]:
    """Runs of moduli that fit in the room, given the bytes that each needs."""
    used, begin = np.concatenate([[0], needs.cumsum()]), 0
    while begin < len(needs):
        end = max(begin + 1, int(used.searchsorted(used[begin] + room, "right")) - 1)
        yield slice(begin, end)
        begin = end


def _exact_products(matrix: IntegerMatrix, steps: int) -> Callable[[int, int], _Exact]:
    """(lo, hi) -> A(hi)...A(lo+1), tuned for about that many steps in all."""
    tree, scalar = IntegerTree(IntegerSystem.of(matrix), steps, steps), matrix.size == 1

    def exact(lo: int, hi: int) -> _Exact:
        if lo == hi:
            return fmpz(1)
        product, _ = tree.product(lo, hi)
        return product[0, 0] if scalar else product

    return exact


def _batch_products(
    matrix: IntegerMatrix,
    start: list[int],
    indices: Array,
    moduli: Array,
    before: Sequence[list[int]] = (),
) -> Array:
    """A row of the entries of A(n)...A(1) start for each index.

    The matrices `before` are applied to `start` first. All are given row by row.
    """
    bits = int(bit_lengths(moduli).sum())
    if indices.dtype != object and takes_levels(matrix, int(indices[-1]), len(indices), bits):
        return products_by_levels(matrix, start, before, indices, moduli, bits)
    entries = _by_nodes(matrix, start, before, indices.tolist(), moduli.tolist())
    return np.array(entries, object).reshape(len(indices), -1)


def _by_nodes(
    matrix: IntegerMatrix,
    start: list[int],
    before: Sequence[list[int]],
    indices: list[int],
    moduli: list[int],
) -> list[int]:
    """`_batch_products` by FLINT's products, with all rows in one list."""
    exact = _exact_products(matrix, indices[-1])
    bits = max(_LEAST_PIECE_BITS, sum(m.bit_length() for m in moduli))
    length = math.ceil(bits / step_bits(IntegerSystem.of(matrix), indices[-1]))
    trees, begin = [], 0
    while begin < len(indices):
        end = bisect.bisect_right(indices, indices[begin] + length)
        trees.append((indices[begin], _tree(indices[begin:end], moduli[begin:end])))
        begin = end
    entries: list[int] = []
    remaining = product_of([tree.modulus for _, tree in trees])
    position, state = 0, _reduced(_from_entries(start, matrix.size), remaining)
    for earlier in before:
        state = _reduced(_from_entries(earlier, matrix.size) * state, remaining)
    for first, tree in trees:
        while position < first:
            stop = min(first, position + length)
            position, state = stop, _reduced(exact(position, stop) * state, remaining)
            report(position / indices[-1])
        product = _descend(
            exact, tree, position, _reduced(state, tree.modulus), entries, indices[-1]
        )
        remaining //= tree.modulus
        if remaining > 1:
            position, state = tree.last, _reduced(product * state, remaining)
    return entries


def _descend(
    exact: Callable[[int, int], _Exact],
    node: _Node,
    position: int,
    state: _Exact,
    entries: list[int],
    last: int,
) -> _Exact:
    """Add the node's results to `entries`, and return the exact product of its steps."""
    if node.children is None:
        product = exact(position, node.last)
        entries.extend(_entries(product * state, node.modulus))
        return product
    left, right = node.children
    first = _descend(exact, left, position, _reduced(state, left.modulus), entries, last)
    if len(entries) % 64 == 0:
        report(left.last / (last + 1))
    state = _reduced(first * state, right.modulus)
    return _descend(exact, right, left.last, state, entries, last) * first


def _on_executor(matrix: IntegerMatrix, start: list[int], indices: Array, moduli: Array) -> Array:
    """`_batch_products` in two rounds, with a stretch of the indices for each worker.

    First the workers share out the steps before the last stretch, and multiply them. Then each
    takes the state over those products to its own first index, and runs its own trees.
    """
    workers, last = worker_count(), int(indices[-1])
    rate, bits = step_bits(IntegerSystem.of(matrix), last), bit_lengths(moduli)
    work = (indices - indices[0]).astype(float) * rate + _MODULUS_WEIGHT * bits.cumsum()
    shares = 1 - (1 - _CATCHING_UP) ** np.arange(workers + 1)  # so that all end together
    cuts = sorted(
        {*work[:-1].searchsorted(shares[:-1] / shares[-1] * work[-1]).tolist(), len(work)}
    )
    origins = indices[cuts[:-1]].tolist()
    parts = max(workers, _LEAST_PARTS)
    ends = sorted({*origins, *(origins[-1] * i // parts for i in range(parts))})
    tasks: list[tuple[Any, ...]] = []
    for lo, hi in itertools.pairwise(ends):
        later = slice(cuts[bisect.bisect_left(origins, hi)], None)
        is_short = (hi - lo) * rate <= _EXACT_STRETCH * bits[later].sum()
        tasks.append((matrix.shifted(lo), hi - lo, None if is_short else moduli[later]))
    first_round, second_round = portions([1, 4])
    with first_round:
        products = run_on_executor(_stretch_product, tasks)
    tasks = [
        (matrix.shifted(n), start, indices[a:b] - n, moduli[a:b], products[: ends.index(n)])
        for n, (a, b) in zip(origins, itertools.pairwise(cuts), strict=True)
    ]
    with second_round:
        return np.concatenate(run_on_executor(_batch_products, tasks))


def _stretch_product(matrix: IntegerMatrix, steps: int, moduli: Array | None) -> list[int]:
    """The entries of A(steps)...A(1), mod the product of the moduli if there are any."""
    if moduli is None:
        product, _ = IntegerTree(IntegerSystem.of(matrix), steps, steps).product(0, steps)
        return list(map(int, product.entries()))
    modulus, identity = int(long_product(moduli)), np.eye(matrix.size, dtype=int).ravel().tolist()
    return list(
        _batch_products(matrix, identity, as_positions([steps]), as_positions([modulus]))[0]
    )


def _tree(indices: list[int], moduli: list[int]) -> _Node:
    leaves = [_Node(fmpz(m), n) for n, m in zip(indices, moduli, strict=True)]
    return balanced_product(leaves, lambda a, b: _Node(a.modulus * b.modulus, b.last, (a, b)))


def _from_entries(entries: list[int], rows: int) -> _Exact:
    return fmpz(entries[0]) if rows == 1 else fmpz_mat(rows, len(entries) // rows, entries)


def _entries(x: _Exact, modulus: fmpz) -> list[int]:
    return [int(x % modulus)] if type(x) is fmpz else [int(e % modulus) for e in x.entries()]


def _reduced(x: _Exact, modulus: fmpz) -> _Exact:
    if type(x) is fmpz:
        return x % modulus
    return fmpz_mat(x.nrows(), x.ncols(), [e % modulus for e in x.entries()])
