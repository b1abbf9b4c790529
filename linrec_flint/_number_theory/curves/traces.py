"""The routes to traces of Frobenius: p + 1 minus the number of points over GF(p)."""

import numpy as np

from ..._base import (
    ANY_METHOD,
    Cost,
    LimitError,
    Plan,
    Route,
    choose,
    current,
    ready,
    report,
    timings,
)
from .hasse_witt import Matrix, plan_hasse_witt
from .job import Job, character, for_each_prime, split_primes
from .l_polynomials import plan_by_points_alone

_CHUNK = 1 << 14
_COUNTED_BELOW = 1 << 31  # so that products fit a word


def plan_traces(job: Job) -> Plan[list[int]]:
    return choose(ROUTES, job) if job.genus else ready([0] * len(job.primes))


def _is_small(job: Job, p: int) -> bool:
    """Whether a residue mod p leaves a choice within the Weil bound 2 g sqrt(p)."""
    return p <= 16 * job.genus**2


def _by_hasse_witt(job: Job) -> Plan[list[int]] | None:
    if _is_small(job, max(job.primes)):
        return None
    return split_primes(job, lambda p: _is_small(job, p), _counted, _from_matrices)


def _from_matrices(job: Job) -> Plan[list[int]]:
    def traces(matrices: list[Matrix]) -> list[int]:
        return [
            (sum(row[i] for i, row in enumerate(rows)) + p // 2) % p - p // 2
            for rows, p in zip(matrices, job.primes, strict=True)
        ]

    return plan_hasse_witt(job).then(traces, Cost(len(job.primes) * timings.SCALAR_STEP))


def _by_counting(job: Job) -> Plan[list[int]] | None:
    if not job.is_single:
        return None
    is_optional = current().method != "strassen" and job.p < _COUNTED_BELOW
    return _counted(job) if is_optional or _is_small(job, job.p) else None


def _counted(job: Job) -> Plan[list[int]]:
    f, p = job.f, job.p
    if p >= _COUNTED_BELOW:
        raise LimitError(
            f"in genus {job.genus}, the points mod {p} must be counted one by one, and that "
            "stops at p = 2^31"
        )

    def run() -> list[int]:
        characters, total = np.full(p, -1, np.int8), character(f[2 * job.genus + 2], p)
        chunks = [range(first, min(first + _CHUNK, p)) for first in range(0, p, _CHUNK)]
        for chunk in chunks:
            characters[np.arange(chunk.start, chunk.stop) ** 2 % p] = 1
        characters[0] = 0
        for chunk in chunks:
            x, values = np.arange(chunk.start, chunk.stop), np.zeros(len(chunk), np.int64)
            for c in f.coeffs()[::-1]:
                values = (values * x + int(c)) % p
            total += int(characters[values].sum())
            report(chunk.stop / p)
        return [-total]

    seconds = (f.degree() + 4) * (timings.ARRAY_CALL + 5 * p * timings.WORD_PASS)
    return Plan(f"counting the points mod {p}", Cost(seconds, p), run)


def _by_points_alone(job: Job) -> Plan[list[int]] | None:
    plan = plan_by_points_alone(job)
    return plan.then(lambda polynomials: [-int(polynomials[0][1])]) if plan else None


def _one_by_one(job: Job) -> Plan[list[int]] | None:
    return None if job.is_single else for_each_prime(job, plan_traces)


ROUTES = (
    Route(_by_counting, ANY_METHOD),
    Route(_by_points_alone),
    Route(_by_hasse_witt, ANY_METHOD, least_seconds=6 * timings.PLANNING),
    Route(_one_by_one, ANY_METHOD),
)
