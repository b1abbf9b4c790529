"""The general route mod m: each part of the modulus gets the method that suits it.

Sampled blocks divide by small integers. So the powers of small primes are split off, and there
the matrix is periodic. The rest of the modulus is never factored.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ..._base import Array, Cost, Plan, as_positions, current, portions, rank, together
from ..._rings import chinese_remainder, residue_ring
from ..integer_matrix import IntegerMatrix
from ..prefix_job import PrefixJob, product_name
from ..sampled import (
    BlockPlan,
    JobSize,
    MatrixBatch,
    PeriodPlan,
    StepMatrix,
    best_block_plan,
    best_of,
    best_period_plan,
    block_intervals,
    block_prefixes,
    initial_state,
    method_in_words,
    periodic_intervals,
    structure_of,
)
from .modulus import Modulus, Part

_QUICK = 1e-3  # seconds; stepping that ends sooner does not repay a look at the modulus
_LEAST_SEARCH, _ROUGH_SEARCH = 1 << 10, 1 << 18
_LONG = 2  # seconds; a longer job repays a search for primes that might make it periodic

_Method: TypeAlias = BlockPlan | PeriodPlan
_Parts: TypeAlias = list[tuple[int, _Method]]


def plan_by_parts(job: PrefixJob) -> Plan[Array]:
    matrix, indices, modulus, vector = job

    def products(steps: StepMatrix, method: _Method) -> MatrixBatch:
        if isinstance(method, BlockPlan):
            return block_prefixes(steps, method, indices, vector)
        hi = as_positions(indices)
        result = periodic_intervals(matrix, steps, method, np.zeros_like(hi), hi)
        if vector is None:
            return result
        return result @ initial_state(steps, vector)[np.zeros(len(hi), np.intp)]

    size = JobSize.of_prefixes(indices, vector is not None)
    return _plan(matrix, size, modulus, _parts(matrix, size, modulus), products)


def plan_interval_products(
    matrix: IntegerMatrix, lo: Array, hi: Array, modulus: int
) -> Plan[Array]:
    """A(hi)...A(lo+1) mod m for each pair. Axes: row, column, interval."""

    def plan_group(which: Array) -> Plan[Array]:
        starts, ends = lo[which], hi[which]

        def products(steps: StepMatrix, method: _Method) -> MatrixBatch:
            if isinstance(method, BlockPlan):
                return block_intervals(matrix, steps, method, starts, ends)
            return periodic_intervals(matrix, steps, method, starts, ends)

        size = JobSize.of_intervals(starts, ends)
        return _plan(matrix, size, modulus, _parts(matrix, size, modulus), products)

    groups = list(_groups(matrix, lo, hi, modulus, np.arange(len(lo))))
    if len(groups) == 1:
        return plan_group(groups[0])
    order = np.concatenate(groups).argsort()
    plan = together(list(map(plan_group, groups)))
    return plan.then(lambda results: np.concatenate(results, 2)[:, :, order])


def _groups(
    matrix: IntegerMatrix, lo: Array, hi: Array, modulus: int, which: Array
) -> Iterator[Array]:
    """Intervals to take together, so that no wide gap is paid for."""
    size = JobSize.of_intervals(lo[which], hi[which])
    order = which[lo[which].argsort()]
    gaps = lo[order[1:]] - np.maximum.accumulate(hi[order])[:-1]
    wide = np.flatnonzero(gaps >= max(1, int(gaps.max(initial=0)) // 8)) + 1
    if 2 * int(gaps[gaps > 0].sum()) > size.span and (
        _cost(_parts(matrix, size, modulus, roughly=True)).seconds > 20 * _QUICK * len(wide)
    ):
        middle = len(order) // 2  # a cut near it keeps the recursion shallow
        for group in np.split(order, [wide[np.abs(wide - middle).argmin()]]):
            yield from _groups(matrix, lo, hi, modulus, group)
    else:
        yield which


def _plan(
    matrix: IntegerMatrix,
    size: JobSize,
    modulus: int,
    parts: _Parts,
    products: Callable[[StepMatrix, _Method], MatrixBatch],
) -> Plan[Array]:
    def run() -> Array:
        results = []
        for (part, method), scope in zip(
            parts, portions([m.seconds for _, m in parts]), strict=True
        ):
            ring = residue_ring(part)
            with scope:
                batch = products(StepMatrix(ring, matrix), method)
            results.append((part, ring.decode(batch.dense())))
        return chinese_remainder(results)

    longest = max((method for _, method in parts), key=lambda method: method.seconds)
    return Plan(product_name(size.span, modulus, method_in_words(longest)), _cost(parts), run)


def _cost(parts: _Parts) -> Cost:
    return Cost.of_all([Cost(method.seconds, method.memory) for _, method in parts])


def _parts(matrix: IntegerMatrix, size: JobSize, modulus: int, roughly: bool = False) -> _Parts:
    """Coprime factors of the modulus, each with its method. Rough ones serve only as prices."""
    structure, forced = structure_of(matrix.reduced(modulus)), current().method
    if modulus == 1:
        return [(1, best_period_plan(structure, size, 1, 1, 1, 0))]
    whole = best_block_plan(structure, size, modulus)
    if forced == "naive" or (whole.seconds < _QUICK and not whole.units):
        return [(modulus, whole)]
    parts: _Parts = []
    if structure.degree == 0:
        parts.append((modulus, best_period_plan(structure, size, modulus, 1, 1, 0)))
    else:
        for part in _coprime_parts(Modulus.of(modulus), whole, roughly):
            (base, exponent, units), value = part, part.value
            units = base if roughly else units
            shape = structure_of(matrix.reduced(value))
            same = value == modulus and units >= whole.units
            blocks = whole if same else best_block_plan(shape, size, value, units)
            if size.longest >= 2 * base or size.span >= 2 * exponent * base:
                period = best_period_plan(shape, size, value, base, exponent, units)
                is_barred = forced == "strassen" and blocks.method != "strassen"
                parts.append((value, period if is_barred else best_of(blocks, period)))
            else:
                parts.append((value, blocks))
    if forced == "auto" and parts != [(modulus, whole)]:
        stepping = (
            best_block_plan(structure, size, modulus, units_below=0) if whole.units else whole
        )
        if rank(stepping) < rank(_cost(parts)):
            return [(modulus, stepping)]
    return parts


def _coprime_parts(modulus: Modulus, whole: BlockPlan, roughly: bool) -> list[Part]:
    """With a part for each prime that the plan for the whole modulus would divide by."""
    if roughly:
        return modulus.parts(_ROUGH_SEARCH)
    if whole.seconds > _LONG:
        modulus.quick_parts(modulus.value)
    bits = modulus.value.bit_length()
    storable = current().max_memory // (32 + bits // 2)  # of the inverted integers
    return modulus.parts(max(min(whole.units, storable), _LEAST_SEARCH, bits))
