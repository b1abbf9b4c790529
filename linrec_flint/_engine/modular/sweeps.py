"""One modulus per index: the choice between one accumulating tree and a job for each modulus."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base import (
    FREE,
    Array,
    Cost,
    Plan,
    as_positions,
    current,
    options,
    portions,
    run_on_executor,
    run_starts,
    timings,
    together,
    worker_count,
)
from ..integer_matrix import IntegerMatrix
from .accumulating import bit_lengths, held_bytes, tree_cost, tree_products
from .prefixes import plan_prefixes, prefix_products

_SAMPLES = 3  # jobs of like size whose estimates stand for all: there may be millions
_TASKS_PER_WORKER = 4  # to even out the load


class _SeparateJob(NamedTuple):
    """The places, in the caller's lists, of the indices that share a modulus."""

    modulus: int
    places: Array


class _SizeClass(NamedTuple):
    """Jobs of like size. Job i has places[starts[i]:starts[i+1]], so that none is an object."""

    places: Array
    starts: Array
    top: int  # of the indices
    bits: int  # of the moduli, each counted as often as it occurs

    @property
    def jobs(self) -> int:
        return len(self.starts) - 1

    def job(self, i: int, moduli: Array) -> _SeparateJob:
        places = self.places[self.starts[i] : self.starts[i + 1]]
        return _SeparateJob(int(moduli[places[0]]), places)


class _Split(NamedTuple):
    """Which indices go to the tree, and which get a job for their modulus."""

    tree: Array  # places, by rising index
    tree_seconds: float
    separate: list[tuple[_SizeClass, float]]  # with the seconds for one job
    memory: float

    @property
    def separate_seconds(self) -> float:
        return sum(kind.jobs * seconds for kind, seconds in self.separate)

    @property
    def cost(self) -> Cost:
        return Cost((self.tree_seconds + self.separate_seconds) / worker_count(), self.memory)


def plan_sweep(
    matrix: IntegerMatrix,
    indices: Sequence[int] | Array,
    moduli: Sequence[int] | Array,
    vector: Sequence[int] | None = None,
) -> Plan[Array]:
    """A(n)...A(1) [vector] for each index n mod its own modulus, as (size, size or 1, len).

    Indices come in any order. The time is at most quasi-linear in the largest.
    """
    wanted, working = as_positions(indices), as_positions(moduli)
    for shift in (b * a for a, b in matrix.linear_factors() if abs(a) == 1):
        # Past a step that is 0 mod m, the product is 0, which is also its value mod 1.
        working = np.where(wanted <= as_positions([-shift - 1]) % working, working, 1)
    split = _split(matrix, wanted, working, vector)

    def run() -> Array:
        result = np.zeros((matrix.size, matrix.size if vector is None else 1, len(wanted)), object)
        for_tree, for_jobs = portions([split.tree_seconds, split.separate_seconds])
        if len(split.tree):
            with for_tree:
                result[:, :, split.tree] = tree_products(
                    matrix, wanted[split.tree], working[split.tree], vector
                )
        if split.separate:
            jobs = [kind.job(i, working) for kind, _ in split.separate for i in range(kind.jobs)]
            weights = [seconds for kind, seconds in split.separate for _ in range(kind.jobs)]
            with for_jobs:
                _run_jobs(matrix, wanted, vector, jobs, weights, result)
        return result

    way = "a remainder tree" if split.tree_seconds > split.separate_seconds else "a job for each"
    return Plan(f"a sweep over {len(wanted)} moduli, by {way}", split.cost, run)


def _split(
    matrix: IntegerMatrix, indices: Array, moduli: Array, vector: Sequence[int] | None
) -> _Split:
    """Give the tree every modulus whose indices end below the best power of two."""
    classes = _classes(indices, moduli)

    @functools.cache
    def one_job(i: int) -> Cost:
        return _typical_cost(matrix, indices, moduli, classes[i], vector)

    cut, tree, top, count, bits = 0, FREE, 0, 0, 0
    bottom = int(indices.max(initial=0))
    for i, kind in enumerate(classes if current().method == "auto" else [], 1):
        top, count, bits = max(top, kind.top), count + len(kind.places), bits + kind.bits
        bottom = min(bottom, int(indices[kind.places].min()))
        cost = tree_cost(matrix, bottom, top, count, bits, vector is not None)
        more, outside = cost.seconds - tree.seconds, range(cut, i)
        if cost.memory <= current().max_memory and (
            more < sum(classes[j].jobs for j in outside) * timings.PLANNING / 3
            or more < sum(classes[j].jobs * one_job(j).seconds for j in outside)
        ):
            cut, tree = i, cost
    near = np.concatenate([np.zeros(0, np.intp), *(kind.places for kind in classes[:cut])])
    entries, far = matrix.size ** (2 if vector is None else 1), range(cut, len(classes))
    held = held_bytes(entries, len(indices), sum(kind.bits for kind in classes))
    return _Split(
        near[indices[near].argsort(kind="stable")],
        tree.seconds,
        [(classes[i], one_job(i).seconds) for i in far],
        max([tree.memory, *(held + one_job(i).memory for i in far)]),
    )


def _classes(indices: Array, moduli: Array) -> list[_SizeClass]:
    """By the rising length of their last index. The modulus 1 needs no work, and is left out."""
    values = as_positions(moduli)
    places = values.argsort(kind="stable")
    places = places[values[places] > 1]
    if not len(places):
        return []
    values = values[places]
    starts = run_starts(values)
    counts = np.diff(starts)
    tops = np.repeat(np.maximum.reduceat(indices[places], starts[:-1]), counts)
    bits = bit_lengths(values)
    sizes = np.stack([bit_lengths(np.repeat(counts, counts)), bits // 32, bit_lengths(tops)])
    order = np.lexsort(sizes)  # it is stable, so the places of one modulus stay together
    cuts = np.flatnonzero(np.diff(sizes[:, order]).any(0)) + 1
    return [
        _SizeClass(places[own], run_starts(values[own]), int(tops[own].max()), int(bits[own].sum()))
        for own in np.split(order, cuts)
    ]


def _typical_cost(
    matrix: IntegerMatrix,
    indices: Array,
    moduli: Array,
    kind: _SizeClass,
    vector: Sequence[int] | None,
) -> Cost:
    jobs = [kind.job(i, moduli) for i in range(0, kind.jobs, -(-kind.jobs // _SAMPLES))]
    with options(executor=None):
        plans = [
            plan_prefixes(matrix, as_positions(indices[job.places]), job.modulus, vector)
            for job in jobs
        ]
    seconds, memory = together(plans).cost
    return Cost(seconds / len(plans) + timings.PLANNING / 3, memory)


def _run_jobs(
    matrix: IntegerMatrix,
    indices: Array,
    vector: Sequence[int] | None,
    jobs: list[_SeparateJob],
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
    return [prefix_products(matrix, indices, modulus, vector) for indices, modulus in work]
