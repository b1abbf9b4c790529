"""The routes to Hasse-Witt matrices: the coefficients of x^(ip-j) in f^((p-1)/2) mod p."""

from flint import fmpq

from ..._base import (
    ANY_METHOD,
    Plan,
    Route,
    as_positions,
    check_limits,
    choose,
    current,
    ready,
    timings,
)
from ..._coefficients import Factor, plan_coefficients
from ..._numbers import Domain, Polynomial
from .half_period import plan_half_period
from .job import Job, for_each_prime, shifted_off_roots, split_primes

Matrix = list[list[int]]

_ENTRY_BYTES = 200  # of an entry of the result, with its index


def plan_hasse_witt(job: Job) -> Plan[list[Matrix]]:
    if job.genus == 0:
        return ready([[] for _ in job.primes])
    check_limits(f"a Hasse-Witt matrix of genus {job.genus}", 0, _ENTRY_BYTES * job.genus**2)
    return choose(ROUTES, job)


def _is_small(job: Job, p: int) -> bool:
    """Whether half a period is shorter than the recurrence of the coefficients."""
    return p // 2 < job.f.degree()


def _by_half_period(job: Job) -> Plan[list[Matrix]] | None:
    if all(_is_small(job, p) for p in job.primes):
        return None
    _, moved = shifted_off_roots(job)
    # The recurrence divides by the first coefficient, and its order drops with the last.
    ends = int(moved[0] * moved[moved.degree()])
    return split_primes(
        job, lambda p: _is_small(job, p) or ends % p == 0, plan_hasse_witt, plan_half_period
    )


def _by_coefficients(job: Job) -> Plan[list[Matrix]] | None:
    """It wins for a small prime, a high genus or a sparse f."""
    if not job.is_single or (current().method != "auto" and not _is_small(job, job.p)):
        return None
    genus, p = job.genus, job.p
    wanted = [i * p - j for i in range(1, genus + 1) for j in range(1, genus + 1)]
    power = Factor(Polynomial(map(int, job.f.coeffs())), fmpq(p // 2))
    plan = plan_coefficients([power], as_positions(wanted), Domain("int", p))
    plan = plan.named(f"the Hasse-Witt matrix from {plan.name}")
    return plan.then(lambda entries: [entries.reshape(genus, genus).tolist()])


def _one_by_one(job: Job) -> Plan[list[Matrix]] | None:
    return None if job.is_single else for_each_prime(job, plan_hasse_witt)


ROUTES = (
    Route(_by_half_period, ANY_METHOD),
    Route(_by_coefficients, ANY_METHOD, least_seconds=4 * timings.PLANNING),
    Route(_one_by_one, ANY_METHOD),
)
