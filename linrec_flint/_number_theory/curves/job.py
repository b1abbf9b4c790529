"""A curve with some primes of good reduction, which is what every route here is given."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from flint import fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

from ..._base import Plan, as_positions, one_by_one, together
from ..._engine import scattered

PlanJob: TypeAlias = "Callable[[Job], Plan[list[Any]]]"


class Job(NamedTuple):
    """y^2 = f(x) is smooth, and of the same genus, mod each of these distinct odd primes.

    A plan for it gives a list, with a result for each prime.
    """

    f: fmpz_poly
    primes: Sequence[int]

    @property
    def genus(self) -> int:
        return (self.f.degree() - 1) // 2

    @property
    def p(self) -> int:
        """The prime of a job that has only one."""
        [p] = self.primes
        return p

    @property
    def is_single(self) -> bool:
        return len(self.primes) == 1

    def at(self, p: int) -> "Job":
        """The job for one of the primes, with f reduced. That may lower an even degree by 1."""
        return Job(self.f % fmpz_poly([p]), [p])


def for_each_prime(job: Job, plan_job: PlanJob) -> Plan[list[Any]]:
    plan = one_by_one(lambda i: plan_job(job.at(job.primes[i])), job.primes)
    return plan.then(lambda results: [result for [result] in results])


def split_primes(
    job: Job, is_apart: Callable[[int], bool], plan_one: PlanJob, plan_rest: PlanJob
) -> Plan[list[Any]]:
    """Some primes get a job each, and the rest get one together."""
    apart: list[int] = []
    rest: list[int] = []
    for place, p in enumerate(job.primes):
        (apart if is_apart(p) else rest).append(place)
    if not apart:
        return plan_rest(job)
    plans = [for_each_prime(Job(job.f, [job.primes[i] for i in apart]), plan_one)]
    groups = [as_positions(apart)]
    if rest:
        others = Job(job.f, [job.primes[i] for i in rest])
        plans.append(plan_rest(others.at(others.p) if others.is_single else others))
        groups.append(as_positions(rest))
    return together(plans).then(partial(scattered, len(job.primes), groups))


def over_field(f: fmpz_poly, p: int) -> Any:
    """f as a polynomial over GF(p)."""
    return fmpz_mod_poly_ctx(p)(f) if p >> 64 else nmod_poly(f, p)


def character(x: Any, p: int) -> int:
    """The Legendre symbol."""
    return (pow(int(x), p // 2, p) + 1) % p - 1


def shifted_off_roots(job: Job) -> tuple[int, fmpz_poly]:
    """(a, f(x + a)) for a small a with f(a) != 0, as the recurrence of a power divides by that.

    If the job has one prime, it must be above the degree, and f(a) is a unit.
    """
    values = ((a, job.f(a)) for a in range(job.f.degree() + 1))
    shift = next(a for a, value in values if (value % job.p if job.is_single else value))
    moved = job.f(fmpz_poly([shift, 1]))
    return shift, moved % fmpz_poly([job.p]) if job.is_single else moved
