"""Carries out a plan mod m: giant steps over whole blocks, then the remainders at the ends."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from ..._base import (
    Array,
    Positions,
    as_positions,
    distinct,
    portion,
    quotients_and_remainders,
    thread_pool,
)
from ..integer_matrix import IntegerMatrix
from . import halving
from .batch import MatrixBatch
from .block_plans import BlockPlan
from .blocks import sampled_chunks
from .range_trees import RangeTree, Scan, prefix_table
from .stepping import StepMatrix, step_products, step_vector

_T = TypeVar("_T")


def initial_state(steps: StepMatrix, vector: Sequence[int] | None) -> MatrixBatch:
    if vector is None:
        return steps.identity(1)
    return MatrixBatch(steps.ring, steps.structure.column, steps.ring.encode(vector)[:, None])


def block_prefixes(
    steps: StepMatrix, plan: BlockPlan, indices: Positions, vector: Sequence[int] | None
) -> MatrixBatch:
    """A(n)...A(1), times `vector` if given, for each of the rising `indices`."""
    ring = steps.ring
    if plan.method == "walk":
        return step_vector(steps, as_positions(indices).tolist(), initial_state(steps, vector))
    if len(indices) == 1 and plan.block > indices[0]:
        state = None if vector is None else initial_state(steps, vector)
        return step_products(steps, ring.zeros(1), int(indices[0]), state)
    positions, state = as_positions(indices), initial_state(steps, vector)
    if plan.block == 1:
        return _whole_block_prefixes(steps, plan, positions, state)
    quotients, remainders = quotients_and_remainders(positions, plan.block)
    cuts, selection = distinct(quotients)
    with portion(0, 1 - plan.closing_share):
        result = _whole_block_prefixes(steps, plan, as_positions(cuts), state)[selection]
    with portion(1 - plan.closing_share, 1):
        _close(steps, plan, ring.encode(positions - remainders), remainders, result)
    return result


def _whole_block_prefixes(
    steps: StepMatrix, plan: BlockPlan, cuts: Array, state: MatrixBatch
) -> MatrixBatch:
    """For each of the rising `cuts`, the product of that many blocks, times `state`."""
    result = state.like(steps.ring.empty((len(state.data), len(cuts))))
    result[:1] = state

    def digest(blocks: MatrixBatch, first: int) -> tuple[slice, RangeTree | Scan]:
        inside = slice(*np.searchsorted(cuts, [first, first + len(blocks)], "right"))
        return inside, prefix_table(blocks, inside.stop - inside.start)

    for first, stop, (inside, table) in _chunks(steps, plan, int(cuts[-1]), digest):
        wanted = np.append(cuts[inside] - first, stop - first).astype(np.int64, copy=False)
        found = table.prefixes(wanted, state)
        result[inside], state = found[:-1], found[-1:]
    return result


def block_intervals(
    matrix: IntegerMatrix, steps: StepMatrix, plan: BlockPlan, lo: Array, hi: Array
) -> MatrixBatch:
    """A(hi)...A(lo+1) for each pair. `steps` is `matrix` over the ring."""
    ring, count = steps.ring, len(lo)
    if plan.block > int((hi - lo).max()) and plan.method != "strassen":
        result = steps.identity(count)
        _close(steps, plan, ring.encode(lo), hi - lo, result)
        return result
    origin = int(lo.min())
    steps = StepMatrix(ring, matrix.shifted(origin % ring.modulus))
    lo, hi = as_positions(lo - origin), as_positions(hi - origin)
    first, stop, head, tail = split_intervals(lo, hi, plan.block)
    with portion(0, 1 - plan.closing_share):
        body = _block_ranges(steps, plan, first, stop)
    with portion(1 - plan.closing_share, 1):
        ends, starts = steps.identity(2 * count), ring.encode(np.concatenate([lo, hi - tail]))
        _close(steps, plan, starts, np.concatenate([head, tail]), ends)
    return ends[count:] @ (body @ ends[:count])


def split_intervals(lo: Array, hi: Array, block: int) -> tuple[Array, Array, Array, Array]:
    """Each interval as `head` steps, then blocks `first` to `stop`-1, then `tail` steps."""
    before, head = quotients_and_remainders(-lo, block)
    head = np.minimum(head, hi - lo)
    count, tail = quotients_and_remainders(hi - lo - head, block)
    return -before, as_positions(count - before), head, tail


def _block_ranges(steps: StepMatrix, plan: BlockPlan, lo: Array, hi: Array) -> MatrixBatch:
    """For each pair, the product of blocks lo to hi-1: a range tree over the runs between ends."""
    cuts, numbers = np.unique(np.concatenate([lo, hi]), return_inverse=True)
    runs = steps.identity(len(cuts) - 1)
    for first, stop, tree in _chunks(
        steps, plan, int(cuts[-1]), lambda blocks, _: RangeTree(blocks)
    ):
        met = slice(max(0, np.searchsorted(cuts, first, "right") - 1), np.searchsorted(cuts, stop))
        ends = (np.clip(cuts[met.start : met.stop + 1], first, stop) - first).astype(np.int64)
        if len(ends) > 1:
            runs[met] = tree.ranges(ends[:-1], ends[1:]) @ runs[met]
    return RangeTree(runs).ranges(numbers[: len(lo)], numbers[len(lo) :])


def _chunks(
    steps: StepMatrix, plan: BlockPlan, count: int, digest: Callable[[MatrixBatch, int], _T]
) -> Iterator[tuple[int, int, _T]]:
    """Blocks 0 to count-1 in order, a chunk at a time: (first, stop, its digest)."""
    if plan.method == "strassen" and count:
        with thread_pool(plan.threads, plan.interruptible) as pool:
            yield from sampled_chunks(steps, plan, count, digest, pool)
        return
    ring = steps.ring
    for first in range(0, count, plan.width):
        stop = min(first + plan.width, count)
        with portion(first / count, stop / count):
            if plan.block == 1:
                blocks = steps.at(ring.progression(first + 1, stop + 1))
                blocks = blocks.widened(steps.structure.product)
            else:
                starts = ring.scale(ring.progression(first, stop), plan.block)
                blocks = step_products(steps, starts, plan.block)
        yield first, stop, digest(blocks, first)


def _close(
    steps: StepMatrix, plan: BlockPlan, starts: Array, lengths: Array, state: MatrixBatch
) -> None:
    """Advance each matrix of `state` by its length from its start."""
    if plan.halving:
        next_step = steps.polynomials()
        points = steps.ring.add(starts, steps.ring.encode([1]))
        halving.advance_by_evaluation(steps.ring, next_step, points, lengths, state)
    else:
        halving.advance_by_stepping(steps, starts, lengths, state)
