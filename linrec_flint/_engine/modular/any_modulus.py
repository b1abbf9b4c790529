"""Products of an integer matrix mod any m: gives each part of m the method that suits it.

Sampled blocks divide by small integers. So the powers of small primes are split off, and there
the matrix is periodic. The rest of the modulus is never factored.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..._base import (
    Array,
    Positions,
    as_positions,
    brief,
    check_limits,
    current,
    portions,
    shifted_by,
)
from ..._numbers import lowest_root, seems_prime
from ..._rings import Cost, chinese_remainder, residue_ring
from ..integer_matrix import IntegerMatrix
from ..sampled import (
    BlockPlan,
    JobSize,
    MatrixBatch,
    PeriodPlan,
    StepMatrix,
    giant_steps,
    periodic,
    planner,
    structure_of,
)
from . import divisors

_QUICK = 1e-3  # seconds; stepping that ends sooner does not repay a look at the modulus
_LEAST_SEARCH, _ROUGH_SEARCH = 1 << 10, 1 << 18
_LONG = 2  # seconds; a longer job repays a search for primes that might make it periodic
_CLUSTER = 128  # so many indices, so many times their span away, repay starting again at the first

_Parts = list[tuple[int, BlockPlan | PeriodPlan]]


def prefix_products(
    matrix: IntegerMatrix, indices: Positions, modulus: int, vector: Sequence[int] | None = None
) -> Array:
    """A(n)...A(1) for distinct rising n, times `vector` if given. Axes: row, column, index."""
    if stages := _restarted(matrix, indices):
        costs = [estimate(*stage, modulus, vector is not None) for stage in stages]
        _check_limits(int(indices[-1]), modulus, Cost.of_all(costs))
        reaching, passing = portions([cost.seconds for cost in costs])
        with reaching:
            before = prefix_products(*stages[0], modulus, vector)
        with passing:
            if vector is not None:
                return prefix_products(*stages[1], modulus, before[:, 0, 0].tolist())
            after = prefix_products(*stages[1], modulus)
        return joined([before, after], modulus)

    def products(steps: StepMatrix, plan: BlockPlan | PeriodPlan) -> MatrixBatch:
        if isinstance(plan, BlockPlan):
            return giant_steps.prefixes(steps, plan, indices, vector)
        hi = as_positions(indices)
        result = periodic.intervals(matrix, steps, plan, np.zeros_like(hi), hi)
        if vector is None:
            return result
        return result @ giant_steps.initial_state(steps, vector)[np.zeros(len(hi), np.intp)]

    job = JobSize.of_prefixes(indices, vector is not None)
    return _run(matrix, job, modulus, _parts(matrix, job, modulus), products)


def interval_products(matrix: IntegerMatrix, lo: Array, hi: Array, modulus: int) -> Array:
    """A(hi)...A(lo+1) for each pair. Axes: row, column, interval."""
    groups = list(_groups(matrix, lo, hi, modulus, np.arange(len(lo))))
    costs = [_cost(parts) for _, parts in groups]
    check_limits("this list of intervals", sum(cost.seconds for cost in costs))
    results = []
    for (which, parts), scope in zip(groups, portions([c.seconds for c in costs]), strict=True):

        def products(
            steps: StepMatrix, plan: BlockPlan | PeriodPlan, which: Array = which
        ) -> MatrixBatch:
            if isinstance(plan, BlockPlan):
                return giant_steps.intervals(matrix, steps, plan, lo[which], hi[which])
            return periodic.intervals(matrix, steps, plan, lo[which], hi[which])

        with scope:
            results.append(
                _run(matrix, JobSize.of_intervals(lo[which], hi[which]), modulus, parts, products)
            )
    if len(groups) == 1:
        return results[0]
    order = np.concatenate([which for which, _ in groups]).argsort()
    return np.concatenate(results, 2)[:, :, order]


def estimate(matrix: IntegerMatrix, indices: Positions, modulus: int, vector: bool = False) -> Cost:
    """The cost of `prefix_products`."""
    if stages := _restarted(matrix, indices):
        return Cost.of_all([estimate(*stage, modulus, vector) for stage in stages])
    return _cost(_parts(matrix, JobSize.of_prefixes(indices, vector), modulus))


def joined(pieces: list[Array], modulus: int) -> Array:
    """The products from step 1, given each piece's products from its own first step."""
    ring, size = residue_ring(modulus), len(pieces[0])
    parts = pieces[:1]
    for piece in pieces[1:]:
        before = ring.encode(np.ascontiguousarray(parts[-1][:, :, -1]))
        stacked = ring.encode(np.ascontiguousarray(piece.transpose(2, 0, 1)).reshape(-1, size))
        products = ring.decode(ring.matmul(stacked, before))
        parts[-1] = parts[-1][:, :, :-1]
        parts.append(products.reshape(piece.shape[2], size, -1).transpose(1, 2, 0))
    return np.concatenate(parts, axis=2)


def _restarted(matrix: IntegerMatrix, indices: Positions) -> list[tuple[IntegerMatrix, Positions]]:
    """For a far cluster of indices, two jobs: up to the first one, and on from there."""
    first = int(indices[0])
    if len(indices) < _CLUSTER or first < _CLUSTER * (int(indices[-1]) - first):
        return []
    return [(matrix, range(first, first + 1)), (matrix.shifted(first), shifted_by(indices, -first))]


def _groups(
    matrix: IntegerMatrix, lo: Array, hi: Array, modulus: int, which: Array
) -> Iterator[tuple[Array, _Parts]]:
    """Intervals to take together, with their plans, so that no wide gap is paid for."""
    job = JobSize.of_intervals(lo[which], hi[which])
    order = which[lo[which].argsort()]
    gaps = lo[order[1:]] - np.maximum.accumulate(hi[order])[:-1]
    wide = np.flatnonzero(gaps >= max(1, int(gaps.max(initial=0)) // 8)) + 1
    if 2 * int(gaps[gaps > 0].sum()) > job.span and (
        _cost(_parts(matrix, job, modulus, roughly=True)).seconds > 20 * _QUICK * len(wide)
    ):
        middle = len(order) // 2  # a cut near it keeps the recursion shallow
        for group in np.split(order, [wide[np.abs(wide - middle).argmin()]]):
            yield from _groups(matrix, lo, hi, modulus, group)
    else:
        yield which, _parts(matrix, job, modulus)


def _run(
    matrix: IntegerMatrix,
    job: JobSize,
    modulus: int,
    parts: _Parts,
    products: Callable[[StepMatrix, BlockPlan | PeriodPlan], MatrixBatch],
) -> Array:
    _check_limits(job.span, modulus, _cost(parts))
    results = []
    for (part, plan), scope in zip(parts, portions([p.seconds for _, p in parts]), strict=True):
        ring = residue_ring(part)
        with scope:
            results.append((part, ring.decode(products(StepMatrix(ring, matrix), plan).dense())))
    return chinese_remainder(results)


def _check_limits(steps: int, modulus: int, cost: Cost) -> None:
    limits = current()
    if cost.seconds > limits.max_time or cost.memory > limits.max_memory:
        check_limits(f"a product of {brief(steps)} steps mod {brief(modulus)}", *cost)


def _cost(parts: _Parts) -> Cost:
    return Cost.of_all([Cost(plan.seconds, plan.memory) for _, plan in parts])


def _parts(matrix: IntegerMatrix, job: JobSize, modulus: int, roughly: bool = False) -> _Parts:
    """Coprime factors of the modulus, each with its plan. Rough plans serve only as prices."""
    structure, method = structure_of(matrix.reduced(modulus)), current().method
    if modulus == 1:
        return [(1, planner.period(structure, job, 1, 1, 1, 0))]
    whole = planner.plan(structure, job, modulus)
    if method == "naive" or (whole.seconds < _QUICK and not whole.units):
        return [(modulus, whole)]
    parts: _Parts = []
    if structure.degree == 0:
        parts.append((modulus, planner.period(structure, job, modulus, 1, 1, 0)))
    else:
        bound = _ROUGH_SEARCH if roughly else _search_bound(whole, modulus)
        for part, base, exponent, units in coprime_parts(modulus, bound):
            units = base if roughly else units
            shape = structure_of(matrix.reduced(part))
            same = part == modulus and units >= whole.units
            plan = whole if same else planner.plan(shape, job, part, units)
            if job.longest >= 2 * base or job.span >= 2 * exponent * base:
                period = planner.period(shape, job, part, base, exponent, units)
                forced = method == "strassen" and plan.method != "strassen"
                parts.append((part, period if forced else planner.better(plan, period)))
            else:
                parts.append((part, plan))
    if method == "auto" and parts != [(modulus, whole)]:
        stepping = planner.plan(structure, job, modulus, units_below=0) if whole.units else whole
        if planner.rank(stepping) < planner.rank(_cost(parts)):
            return [(modulus, stepping)]
    return parts


def _search_bound(plan: BlockPlan, modulus: int) -> int:
    """How far to look for small primes."""
    storable = current().max_memory // (32 + modulus.bit_length() // 2)  # of the inverted integers
    bound = max(min(plan.units, storable), _LEAST_SEARCH, modulus.bit_length())
    return max(bound, divisors.quick_bound(modulus, modulus)) if plan.seconds > _LONG else bound


def coprime_parts(modulus: int, bound: int) -> Iterator[tuple[int, int, int, int]]:
    """Coprime parts (r^e, r, e, u), where every positive integer below u is a unit mod r.

    A probable prime is not searched. Were it composite, an inversion would raise an error.
    """
    rest, lo = modulus, 1
    for hi in (1, min(bound, _ROUGH_SEARCH), bound):
        for p, exponent in divisors.prime_powers(rest, lo, hi):
            rest //= p**exponent
            yield p**exponent, p, exponent, p
        if rest == 1:
            return
        if hi == 1 and rest >> 64:
            continue
        (base, exponent), lo = lowest_root(rest, hi) if hi > 1 else (rest, 1), hi
        if hi == bound:
            yield rest, base, exponent, bound + 1
            return
        if seems_prime(base):
            yield rest, base, exponent, base
            return
