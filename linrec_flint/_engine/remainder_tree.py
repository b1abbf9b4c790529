"""One modulus per index: the choice between one accumulating tree and a job for each modulus."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._options import check_limits, current
from .._progress import portions
from . import accumulating, distribute, executors, modular
from .costs import Cost
from .integer_matrix import IntegerMatrix
from .positions import Array, as_positions, distinct

_SAMPLES = 3  # jobs of like size whose estimates stand for all: there may be millions
_TASKS_PER_WORKER = 4  # to even out the load


class _Job(NamedTuple):
    """The places, in the caller's lists, of the indices that share a modulus."""

    modulus: int
    places: list[int]


class _Plan(NamedTuple):
    tree: list[int]  # places, by rising index
    tree_seconds: float
    jobs: list[_Job]
    job_seconds: list[float]
    memory: float

    @property
    def cost(self) -> Cost:
        return Cost((self.tree_seconds + sum(self.job_seconds)) / executors.workers(), self.memory)


def sweep(
    matrix: IntegerMatrix,
    indices: Sequence[int],
    moduli: Sequence[int],
    vector: Sequence[int] | None,
) -> Array:
    """A(n)...A(1) [vector] for each index n mod its own modulus, as (size, size or 1, len).

    Indices come in any order. The time is at most quasi-linear in the largest.
    """
    indices = as_positions(indices).tolist()
    plan = _plan(matrix, indices, moduli, vector is not None)
    check_limits(f"a sweep over {len(indices)} moduli", *plan.cost)
    result = np.zeros((matrix.size, matrix.size if vector is None else 1, len(indices)), object)
    for_tree, for_jobs = portions([plan.tree_seconds, sum(plan.job_seconds)])
    if plan.tree:
        with for_tree:
            result[:, :, plan.tree] = accumulating.prefix_products(
                matrix, [indices[i] for i in plan.tree], [moduli[i] for i in plan.tree], vector
            )
    if plan.jobs:
        with for_jobs:
            _run_jobs(matrix, indices, vector, plan, result)
    return result


def estimate(
    matrix: IntegerMatrix, indices: Sequence[int], moduli: Sequence[int], vector: bool
) -> Cost:
    """The cost of `sweep`."""
    return _plan(matrix, as_positions(indices).tolist(), moduli, vector).cost


def _plan(
    matrix: IntegerMatrix, indices: Sequence[int], moduli: Sequence[int], vector: bool
) -> _Plan:
    """Give the tree every modulus whose indices end below the best power of two."""
    places: dict[int, list[int]] = {}
    for place, modulus in enumerate(moduli):
        places.setdefault(modulus, []).append(place)
    places.pop(1, None)
    classes: dict[tuple[int, int, int], list[_Job]] = {}
    for modulus, group in places.items():
        top = indices[group[0]] if len(group) == 1 else max(indices[i] for i in group)
        sizes = top.bit_length(), modulus.bit_length() // 32, len(group).bit_length()
        classes.setdefault(sizes, []).append(_Job(modulus, group))
    ordered = [classes[sizes] for sizes in sorted(classes)]
    costs = [_typical_cost(matrix, indices, jobs, vector) for jobs in ordered]
    seconds = [len(jobs) * cost.seconds for jobs, cost in zip(ordered, costs, strict=True)]

    cut, tree, top, count, bits = 0, Cost(0, 0), 0, 0, 0
    for i, jobs in enumerate(ordered if current().method == "auto" else [], 1):
        top = max(top, max(indices[place] for job in jobs for place in job.places))
        count += sum(len(job.places) for job in jobs)
        bits += sum(len(job.places) * job.modulus.bit_length() for job in jobs)
        cost = accumulating.estimate(matrix, top, count, bits, vector)
        fits = cost.memory <= current().max_memory
        if fits and cost.seconds < tree.seconds + sum(seconds[cut:i]):
            cut, tree = i, cost
    near = [place for jobs in ordered[:cut] for job in jobs for place in job.places]
    return _Plan(
        sorted(near, key=indices.__getitem__),
        tree.seconds,
        list(itertools.chain(*ordered[cut:])),
        [cost.seconds for jobs, cost in zip(ordered[cut:], costs[cut:], strict=True) for _ in jobs],
        max(cost.memory for cost in [tree, *costs[cut:]]),
    )


def _typical_cost(
    matrix: IntegerMatrix, indices: Sequence[int], jobs: list[_Job], vector: bool
) -> Cost:
    costs = [
        modular.estimate(matrix, distinct(_wanted(indices, job))[0], job.modulus, vector)
        for job in jobs[:: -(-len(jobs) // _SAMPLES)]
    ]
    return Cost(sum(c.seconds for c in costs) / len(costs), max(c.memory for c in costs))


def _wanted(indices: Sequence[int], job: _Job) -> Array:
    return as_positions([indices[place] for place in job.places])


def _run_jobs(
    matrix: IntegerMatrix,
    indices: Sequence[int],
    vector: Sequence[int] | None,
    plan: _Plan,
    result: Array,
) -> None:
    """Fill in the separate jobs. Workers take whole jobs, unless there are too few to go round."""
    work = [(_wanted(indices, job), job.modulus) for job in plan.jobs]
    if current().executor is None or len(work) < executors.workers():
        for job, task, portion in zip(plan.jobs, work, portions(plan.job_seconds), strict=True):
            with portion:
                (result[:, :, job.places],) = _separately(matrix, [task], vector)
        return
    count = min(len(work), _TASKS_PER_WORKER * executors.workers())
    batches = executors.run(_separately, [(matrix, work[i::count], vector) for i in range(count)])
    for i, batch in enumerate(batches):
        for job, products in zip(plan.jobs[i::count], batch, strict=True):
            result[:, :, job.places] = products


def _separately(
    matrix: IntegerMatrix, work: list[tuple[Array, int]], vector: Sequence[int] | None
) -> list[Array]:
    results = []
    for indices, modulus in work:
        rising, selection = distinct(indices)
        results.append(distribute.prefix_products(matrix, rising, modulus, vector)[:, :, selection])
    return results
