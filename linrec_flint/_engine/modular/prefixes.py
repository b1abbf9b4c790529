"""Every route to A(n)...A(1) mod one modulus, and those that turn it into smaller such jobs."""

import bisect
import itertools
import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from flint import fmpz

from ..._base import (
    ANY_METHOD,
    FAST,
    Array,
    Plan,
    Positions,
    Route,
    as_a_worker,
    as_positions,
    brief,
    choose,
    distinct,
    ready,
    run_on_executor,
    shifted_by,
    timings,
    together,
    worker_count,
)
from ..._rings import residue_ring
from ..companion import plan_by_rows
from ..constant import plan_power_mod
from ..integer_matrix import FACTORIAL, IntegerMatrix
from ..prefix_job import PrefixJob
from .by_parts import plan_by_parts
from .short_scalars import plan_packed_words, plan_short_rising
from .wheel import LEAST_WHEEL_SECONDS, plan_wheel

# Restart at the first index if there are at least this many, and it is far beyond their span.
_CLUSTER_SIZE, _CLUSTER_DISTANCE = 128, 128
_LEAST_PIECE = 256  # steps for a worker: fewer take less time than it takes to send them
_SPARSE = 64  # steps for each index, from which reflecting them repays the inversions
_PROVABLE_BITS = 512  # proved prime at once; twice that takes seconds, so it must promise a result


def plan_prefixes(
    matrix: IntegerMatrix, indices: Positions, modulus: int, vector: Sequence[int] | None = None
) -> Plan[Array]:
    """The best plan for this `PrefixJob`, whose indices may come in any order."""
    rising, selection = distinct(indices)
    plan: Plan[Array] = choose(ROUTES, PrefixJob(matrix, rising, modulus, vector))
    return plan if rising is indices else plan.then(lambda products: products[:, :, selection])


def first_zero_step(factors: Iterable[tuple[int, int]], modulus: int) -> float:
    """The least n >= 1 at which one of the factors a n + b with a unit a is 0 mod m."""
    roots = (-b * pow(a, -1, modulus) for a, b in factors if math.gcd(a, modulus) == 1)
    return min(((root - 1) % modulus + 1 for root in roots), default=math.inf)


def _before_zero_step(job: PrefixJob) -> Plan[Array] | None:
    """From a step that is the zero matrix on, all products are 0."""
    matrix, indices, modulus, vector = job
    zero = first_zero_step(matrix.linear_factors(), modulus)
    if zero > job.last:
        return None
    count = bisect.bisect_left(indices, zero)
    zeros = np.zeros(
        (matrix.size, job.width, len(indices) - count), object if modulus >> 64 else np.uint64
    )
    if not count:
        return ready(zeros).named(f"a product whose factor {brief(zero)} is 0 mod {brief(modulus)}")
    plan = plan_prefixes(matrix, indices[:count], modulus, vector)
    return plan.then(lambda products: np.concatenate([products, zeros], 2))


def _by_wilson(job: PrefixJob) -> Plan[Array] | None:
    """For a prime p, n! (p-1-n)! = (-1)^(n+1), which halves the range of factorials."""
    matrix, indices, p, vector = job
    if matrix != FACTORIAL or not max(p // 2, _SPARSE * len(indices)) < job.last < p:
        return None
    n = as_positions(indices).astype(object if p >> 60 else np.int64)
    nearer = np.minimum(n, p - 1 - n)
    if (
        p.bit_length() > _PROVABLE_BITS * (1 if int(nearer.max()) >> 40 else 2)
        or not fmpz(p).is_prime()
    ):
        return None

    def reflected(products: Array) -> Array:
        ring, mirrored = residue_ring(p), nearer < n
        result = ring.encode(products[0, 0])
        result[mirrored] = ring.invert(result[mirrored])
        negated = mirrored & (n % 2 == 0)
        result[negated] = ring.neg(result[negated])
        return ring.decode(result if vector is None else ring.scale(result, vector[0]))[None, None]

    plan = plan_prefixes(matrix, as_positions(nearer), p)
    return plan.then(reflected).named(f"{plan.name} and Wilson's theorem")


def _on_executor(job: PrefixJob) -> Plan[Array] | None:
    """Each of w workers multiplies a stretch of 1/w of the steps, and the caller joins them.

    A stretch costs the square root of its length, so the gain is sqrt(w).
    """
    matrix, indices, modulus, vector = job
    count = min(worker_count(), job.last // _LEAST_PIECE)
    if count < 2 or modulus == 1:
        return None
    wanted = as_positions(indices)
    edges = [job.last * i // count for i in range(count + 1)]
    cuts = [0, *np.searchsorted(wanted, edges[1:-1]).tolist(), len(wanted)]
    tasks = []
    for i, (lo, hi) in enumerate(itertools.pairwise(edges)):
        stops = wanted[cuts[i] : cuts[i + 1]]
        if hi < job.last:  # the next piece starts from the whole of this one
            stops = np.append(stops, np.array([hi], stops.dtype))
        tasks.append((matrix.shifted(lo), shifted_by(stops, -lo), modulus, None if i else vector))
    with as_a_worker():
        longest = max((plan_prefixes(*task) for task in tasks), key=lambda plan: plan.cost)
    plan = longest.running(lambda: _joined(run_on_executor(prefix_products, tasks), modulus))
    return plan.named(f"{longest.name}, on each of {count} workers")


def prefix_products(*job: Any) -> Array:
    """Plan a `PrefixJob` and run it, as a worker does."""
    return plan_prefixes(*job).execute()


def _restarted(job: PrefixJob) -> Plan[Array] | None:
    """For a far cluster of indices, two jobs: up to the first one, and on from there."""
    matrix, indices, modulus, vector = job
    first = int(indices[0])
    if len(indices) < _CLUSTER_SIZE or first < _CLUSTER_DISTANCE * (job.last - first):
        return None
    reaching = plan_prefixes(matrix, range(first, first + 1), modulus, vector)
    passing = partial(plan_prefixes, matrix.shifted(first), shifted_by(indices, -first), modulus)
    if vector is None:
        return together([reaching, passing()]).then(lambda pieces: _joined(pieces, modulus))
    return reaching.then(lambda state: state[:, 0, 0].tolist()).followed_by(passing, vector)


def _joined(pieces: list[Array], modulus: int) -> Array:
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


ROUTES = (
    Route(_before_zero_step, ANY_METHOD, is_decisive=True),
    Route(_by_wilson, FAST, is_decisive=True),
    Route(plan_short_rising, is_decisive=True),
    Route(plan_power_mod, FAST, is_decisive=True),
    Route(_on_executor, ANY_METHOD, is_decisive=True),
    Route(_restarted, ANY_METHOD, is_decisive=True),
    Route(plan_packed_words),
    Route(plan_by_rows),
    Route(plan_by_parts, ANY_METHOD, least_seconds=4 * timings.PLANNING),
    Route(plan_wheel, least_seconds=LEAST_WHEEL_SECONDS),
)
