"""The accumulating remainder tree: A(n)...A(1) mod its own modulus, for many n at once.

A node gets the product of all steps before it, reduced mod the product of its own moduli. Its left
child gets that too, and its right child gets it times the exact product of the left child's steps.
An exact product is of no use once it is longer than all the moduli together, so the steps are cut
into pieces of that length, a tree each, and one state is carried from piece to piece.
"""

import bisect
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz, fmpz_mat

from ..._base import Array, Cost, current, portions, report, run_on_executor, timings, worker_count
from ..._numbers import product_of
from ..integer_matrix import IntegerMatrix
from ..lowering import IntegerSystem, step_bits
from ..trees import IntegerTree

_Exact = Any  # an fmpz for a matrix of size 1, else an fmpz_mat

_LEAST_PIECE_BITS = 1 << 14  # a shorter piece is mostly Python's overhead
# Copies of the moduli's product that are alive at once: one for each level of their tree, and for
# each entry of the matrix, the state, the products on one path and GMP's scratch space.
_TREE_COPIES, _ENTRY_COPIES = 32, 24
_BYTES_PER_NODE, _BYTES_PER_RESULT = 300, 50
_BYTES_PER_INDEX = 330  # in the lists of indices and moduli that the callers hold
_SMALL_LEVELS = 11  # products of up to 2^11 bits take no longer than the call


class _Node(NamedTuple):
    """Consecutive indices, and the product of their moduli."""

    modulus: fmpz
    last: int  # of the indices
    children: "tuple[_Node, _Node] | None" = None


def tree_products(
    matrix: IntegerMatrix, indices: list[int], moduli: list[int], vector: Sequence[int] | None
) -> Array:
    """The products as objects, in shape (size, size or 1, len). No index is below the one before.

    Moduli that do not fit in memory together go in batches, each of which starts from step 1.
    """
    size = matrix.size
    start = np.eye(size, dtype=int).ravel().tolist() if vector is None else list(vector)
    held = held_bytes(len(start), len(moduli), sum(m.bit_length() for m in moduli))
    batches = list(_batches(size, moduli, _room(held)))
    run = _alone if current().executor is None else _shared
    entries: list[int] = []
    for batch, share in zip(batches, portions([indices[b][-1] for b in batches]), strict=True):
        with share:
            entries += run(matrix, start, indices[batch], moduli[batch])
    return np.array(entries, object).reshape(len(indices), size, -1).transpose(1, 2, 0)


def tree_cost(matrix: IntegerMatrix, top: int, count: int, bits: int, vector: bool) -> Cost:
    """The cost for `count` indices up to `top`, whose moduli have `bits` bits together."""
    if top >> 64:
        return Cost(math.inf, 0)
    size, columns = matrix.size, 1 if vector else matrix.size
    working, held = _working_bytes(size, count, bits), held_bytes(size * columns, count, bits)
    batches = min(count, math.ceil(working / _room(held)))
    levels = math.log2(max(bits / batches, _LEAST_PIECE_BITS)) - _SMALL_LEVELS
    per_bit = timings.SWEEP_BIT * levels * (levels + 8)
    step = timings.OBJECT_CALL / 6 + step_bits(IntegerSystem.of(matrix), top) * per_bit
    products = top * step * size**2 * (size + 1) / 2
    remainders = bits * per_bit * (1 + 3 * size * columns)
    nodes = count * (
        timings.SWEEP_NODE + (size > 1) * 2.5 * timings.OBJECT_CALL * size * (size + columns)
    )
    return Cost(products * (batches + 1) / 2 + remainders + nodes, held + working / batches)


def held_bytes(entries: int, count: int, bits: int) -> float:
    """The memory for `count` results of so many entries, whatever computes them."""
    return count * _BYTES_PER_INDEX + (count * _BYTES_PER_RESULT + bits / 8) * entries


def _room(held: float) -> float:
    """The memory for one batch. With much less than the limit, there would be too many."""
    return max(current().max_memory - held, current().max_memory / 16)


def _working_bytes(size: int, count: int, bits: int) -> float:
    """The memory for one batch of `count` moduli, of `bits` bits together."""
    return count * _BYTES_PER_NODE + bits / 8 * (_TREE_COPIES + _ENTRY_COPIES * size**2)


def _batches(size: int, moduli: list[int], room: float) -> Iterator[slice]:
    """Runs of moduli that fit in so many bytes."""
    begin, used = 0, 0.0
    for end, modulus in enumerate(moduli):
        need = _working_bytes(size, 1, modulus.bit_length())
        if used and used + need > room:
            yield slice(begin, end)
            begin, used = end, 0.0
        used += need
    yield slice(begin, len(moduli))


def _exact_products(matrix: IntegerMatrix, steps: int) -> Callable[[int, int], _Exact]:
    """(lo, hi) -> A(hi)...A(lo+1), tuned for about that many steps in all."""
    tree, scalar = IntegerTree(IntegerSystem.of(matrix), steps, steps), matrix.size == 1

    def exact(lo: int, hi: int) -> _Exact:
        if lo == hi:
            return fmpz(1)
        product, _ = tree.product(lo, hi)
        return product[0, 0] if scalar else product

    return exact


def _alone(
    matrix: IntegerMatrix, start: list[int], indices: list[int], moduli: list[int]
) -> list[int]:
    """The entries of A(n)...A(1) start for each index in turn. `start` is given row by row."""
    exact = _exact_products(matrix, indices[-1])
    bits = max(_LEAST_PIECE_BITS, sum(m.bit_length() for m in moduli))
    length = math.ceil(bits / step_bits(IntegerSystem.of(matrix), indices[-1]))
    trees, begin = [], 0
    while begin < len(indices):
        end = bisect.bisect_right(indices, indices[begin] + length)
        trees.append((indices[begin], _tree(indices[begin:end], moduli[begin:end])))
        begin = end
    entries: list[int] = []

    def descend(node: _Node, position: int, state: _Exact) -> _Exact:
        """Collect the node's results, and return the exact product of its steps."""
        if node.children is None:
            product = exact(position, node.last)
            entries.extend(_entries(product * state, node.modulus))
            return product
        left, right = node.children
        first = descend(left, position, _reduced(state, left.modulus))
        if len(entries) % 64 == 0:
            report(left.last / (indices[-1] + 1))
        return descend(right, left.last, _reduced(first * state, right.modulus)) * first

    remaining = product_of([tree.modulus for _, tree in trees])
    position, state = 0, _reduced(_from_entries(start, matrix.size), remaining)
    for first, tree in trees:
        while position < first:
            stop = min(first, position + length)
            position, state = stop, _reduced(exact(position, stop) * state, remaining)
            report(position / indices[-1])
        product = descend(tree, position, _reduced(state, tree.modulus))
        remaining //= tree.modulus
        if remaining > 1:
            position, state = tree.last, _reduced(product * state, remaining)
    return entries


def _shared(
    matrix: IntegerMatrix, start: list[int], indices: list[int], moduli: list[int]
) -> list[int]:
    """`_alone`, in two rounds on an executor, with a stretch of the indices for each worker.

    First each stretch is multiplied out, mod all later moduli. That tells the caller the state at
    which each begins, and then each runs its own trees.
    """
    count = min(worker_count(), len(indices))
    cuts = [len(indices) * i // count for i in range(count + 1)]
    parts = [slice(*pair) for pair in itertools.pairwise(cuts)]
    origins = [0] + [indices[part][-1] for part in parts[:-1]]
    own = [product_of(moduli[part]) for part in parts]
    later = list(itertools.accumulate(own[:0:-1], fmpz.__mul__))[::-1]
    identity = np.eye(matrix.size, dtype=int).ravel().tolist()
    shifted = [matrix.shifted(origin) for origin in origins]
    first_round, second_round = portions([1, 3])
    with first_round:
        stretches = run_on_executor(
            _alone,
            [
                (shifted[i], identity, [origins[i + 1] - origins[i]], [int(modulus)])
                for i, modulus in enumerate(later)
            ],
        )
    states = [_from_entries(start, matrix.size)]
    for stretch, modulus in zip(stretches, later, strict=True):
        states.append(_reduced(_from_entries(stretch, matrix.size) * states[-1], modulus))
    tasks = [
        (
            shifted[i],
            _entries(states[i], own[i]),
            [n - origins[i] for n in indices[part]],
            moduli[part],
        )
        for i, part in enumerate(parts)
    ]
    with second_round:
        return list(itertools.chain(*run_on_executor(_alone, tasks)))


def _tree(indices: list[int], moduli: list[int]) -> _Node:
    level = [_Node(fmpz(m), n) for n, m in zip(indices, moduli, strict=True)]
    while len(level) > 1:
        pairs = zip(level[::2], level[1::2], strict=False)
        joined = [_Node(a.modulus * b.modulus, b.last, (a, b)) for a, b in pairs]
        level = joined + level[2 * len(joined) :]
    return level[0]


def _from_entries(entries: list[int], rows: int) -> _Exact:
    return fmpz(entries[0]) if rows == 1 else fmpz_mat(rows, len(entries) // rows, entries)


def _entries(x: _Exact, modulus: fmpz) -> list[int]:
    return [int(x % modulus)] if type(x) is fmpz else [int(e % modulus) for e in x.entries()]


def _reduced(x: _Exact, modulus: fmpz) -> _Exact:
    if type(x) is fmpz:
        return x % modulus
    return fmpz_mat(x.nrows(), x.ncols(), [e % modulus for e in x.entries()])
