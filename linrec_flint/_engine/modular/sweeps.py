"""One modulus per index: the choice between one accumulating tree and a job for each modulus."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base import (
    Array,
    as_positions,
    check_limits,
    current,
    distinct,
    portions,
    run_on_executor,
    worker_count,
)
from ..._rings import Cost
from ..integer_matrix import IntegerMatrix
from . import accumulating, any_modulus, distribute

_SAMPLES = 3  # jobs of like size whose estimates stand for all: there may be millions
_TASKS_PER_WORKER = 4  # to even out the load


class _Job(NamedTuple):
    """The places, in the caller's lists, of the indices that share a modulus."""

    modulus: int
    places: Array


class _Class(NamedTuple):
    """Jobs of like size. Job i has places[starts[i]:starts[i+1]], so that none is an object."""

    places: Array
    starts: Array
    top: int  # of the indices
    bits: int  # of the moduli, each counted as often as it occurs

    @property
    def jobs(self) -> int:
        return len(self.starts) - 1

    def job(self, i: int, moduli: Sequence[int]) -> _Job:
        places = self.places[self.starts[i] : self.starts[i + 1]]
        return _Job(moduli[places[0]], places)


class _Plan(NamedTuple):
    tree: Array  # places, by rising index
    tree_seconds: float
    separate: list[tuple[_Class, float]]  # with the seconds for one job
    memory: float

    @property
    def separate_seconds(self) -> float:
        return sum(kind.jobs * seconds for kind, seconds in self.separate)

    @property
    def cost(self) -> Cost:
        return Cost((self.tree_seconds + self.separate_seconds) / worker_count(), self.memory)


def sweep(
    matrix: IntegerMatrix,
    indices: Sequence[int],
    moduli: Sequence[int],
    vector: Sequence[int] | None,
) -> Array:
    """A(n)...A(1) [vector] for each index n mod its own modulus, as (size, size or 1, len).

    Indices come in any order. The time is at most quasi-linear in the largest.
    """
    wanted = as_positions(indices)
    plan = _plan(matrix, wanted, moduli, vector is not None)
    check_limits(f"a sweep over {len(wanted)} moduli", *plan.cost)
    result = np.zeros((matrix.size, matrix.size if vector is None else 1, len(wanted)), object)
    for_tree, for_jobs = portions([plan.tree_seconds, plan.separate_seconds])
    if len(plan.tree):
        with for_tree:
            result[:, :, plan.tree] = accumulating.prefix_products(
                matrix, wanted[plan.tree].tolist(), [moduli[i] for i in plan.tree], vector
            )
    if plan.separate:
        jobs = [kind.job(i, moduli) for kind, _ in plan.separate for i in range(kind.jobs)]
        weights = [seconds for kind, seconds in plan.separate for _ in range(kind.jobs)]
        with for_jobs:
            _run_jobs(matrix, wanted, vector, jobs, weights, result)
    return result


def estimate(
    matrix: IntegerMatrix, indices: Sequence[int], moduli: Sequence[int], vector: bool
) -> Cost:
    """The cost of `sweep`."""
    return _plan(matrix, as_positions(indices), moduli, vector).cost


def _plan(matrix: IntegerMatrix, indices: Array, moduli: Sequence[int], vector: bool) -> _Plan:
    """Give the tree every modulus whose indices end below the best power of two."""
    classes = _classes(indices, moduli)
    costs = [_typical_cost(matrix, indices, moduli, kind, vector) for kind in classes]
    seconds = [kind.jobs * cost.seconds for kind, cost in zip(classes, costs, strict=True)]
    cut, tree, top, count, bits = 0, Cost(0, 0), 0, 0, 0
    for i, kind in enumerate(classes if current().method == "auto" else [], 1):
        top, count, bits = max(top, kind.top), count + len(kind.places), bits + kind.bits
        cost = accumulating.estimate(matrix, top, count, bits, vector)
        fits = cost.memory <= current().max_memory
        if fits and cost.seconds < tree.seconds + sum(seconds[cut:i]):
            cut, tree = i, cost
    near = np.concatenate([np.zeros(0, np.intp), *(kind.places for kind in classes[:cut])])
    held = accumulating.held_bytes(
        matrix.size ** (1 if vector else 2), len(indices), sum(kind.bits for kind in classes)
    )
    return _Plan(
        near[indices[near].argsort(kind="stable")],
        tree.seconds,
        [(kind, cost.seconds) for kind, cost in zip(classes[cut:], costs[cut:], strict=True)],
        max([tree.memory, *(held + cost.memory for cost in costs[cut:])]),
    )


def _classes(indices: Array, moduli: Sequence[int]) -> list[_Class]:
    """By the rising length of their last index. The modulus 1 needs no work, and is left out."""
    values = as_positions(moduli)
    places = values.argsort(kind="stable")
    places = places[values[places] > 1]
    if not len(places):
        return []
    values = values[places]
    starts = _run_starts(values)
    counts = np.diff(starts)
    tops = np.repeat(np.maximum.reduceat(indices[places], starts[:-1]), counts)
    bits = _bit_lengths(values)
    sizes = np.stack([_bit_lengths(np.repeat(counts, counts)), bits // 32, _bit_lengths(tops)])
    order = np.lexsort(sizes)  # it is stable, so the places of one modulus stay together
    cuts = np.flatnonzero(np.diff(sizes[:, order]).any(0)) + 1
    return [
        _Class(places[own], _run_starts(values[own]), int(tops[own].max()), int(bits[own].sum()))
        for own in np.split(order, cuts)
    ]


def _run_starts(values: Array) -> Array:
    """Where each run of equal values starts, and where the last one ends."""
    return np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1], [True]]))


def _bit_lengths(values: Array) -> Array:
    return np.fromiter(map(int.bit_length, values.tolist()), np.int64, len(values))


def _typical_cost(
    matrix: IntegerMatrix, indices: Array, moduli: Sequence[int], kind: _Class, vector: bool
) -> Cost:
    jobs = [kind.job(i, moduli) for i in range(0, kind.jobs, -(-kind.jobs // _SAMPLES))]
    costs = [
        any_modulus.estimate(
            matrix, distinct(as_positions(indices[job.places]))[0], job.modulus, vector
        )
        for job in jobs
    ]
    return Cost(sum(c.seconds for c in costs) / len(costs), max(c.memory for c in costs))


def _run_jobs(
    matrix: IntegerMatrix,
    indices: Array,
    vector: Sequence[int] | None,
    jobs: list[_Job],
    weights: list[float],
    result: Array,
) -> None:
    """Fill in the separate jobs. Workers take whole jobs, unless there are too few to go round."""
    work = [(as_positions(indices[job.places]), job.modulus) for job in jobs]
    if current().executor is None or len(work) < worker_count():
        for job, task, portion in zip(jobs, work, portions(weights), strict=True):
            with portion:
                (result[:, :, job.places],) = _separately(matrix, [task], vector)
        return
    count = min(len(work), _TASKS_PER_WORKER * worker_count())
    batches = run_on_executor(_separately, [(matrix, work[i::count], vector) for i in range(count)])
    for i, batch in enumerate(batches):
        for job, products in zip(jobs[i::count], batch, strict=True):
            result[:, :, job.places] = products


def _separately(
    matrix: IntegerMatrix, work: list[tuple[Array, int]], vector: Sequence[int] | None
) -> list[Array]:
    results = []
    for indices, modulus in work:
        rising, selection = distinct(indices)
        results.append(distribute.prefix_products(matrix, rising, modulus, vector)[:, :, selection])
    return results
