"""The routes to L-polynomials. All but one find a residue, and rule out the false candidates."""

from collections.abc import Callable

from flint import fmpz_mat, fmpz_poly

from ..._base import (
    ANY_METHOD,
    Cost,
    Plan,
    Route,
    brief,
    choose,
    portion,
    portions,
    ready,
    timings,
)
from .candidates import can_rule_out, from_first_half, search_cost, sole_candidate
from .hasse_witt import Matrix, plan_hasse_witt
from .job import Job, for_each_prime, split_primes
from .trace_formula import plan_power_sums

_Residues = list[list[int]]  # a_0, ..., a_g for each prime

_LEAST_RULED_OUT = 1 << 12  # from this prime on, to rule out candidates is quicker than more digits
_LEAST_SEARCHED = 230  # from this prime on, the points of an elliptic curve or its twist decide


def plan_l_polynomials(job: Job) -> Plan[list[fmpz_poly]]:
    if job.genus == 0:
        return ready([fmpz_poly([1]) for _ in job.primes])
    return choose(ROUTES, job)


def _by_trace_formula(job: Job) -> Plan[list[fmpz_poly]] | None:
    if not job.is_single or (job.p > _LEAST_RULED_OUT and can_rule_out(job.genus, job.p)):
        return None
    return _from_power_sums(job)


def _from_power_sums(job: Job) -> Plan[list[fmpz_poly]]:
    """With so many digits that the Weil bounds fix each number of points."""
    genus, p, precision = job.genus, job.p, job.genus // 2 + 1
    while p ** (2 * precision - genus) <= 16 * genus**2:
        precision += 1
    modulus = p**precision

    def polynomial(residues: list[int]) -> list[fmpz_poly]:
        sums = [s - modulus if 2 * s > modulus else s for s in residues]
        return [from_first_half(_coefficients_from_sums(sums, lambda total, r: total // r), p)]

    plan = plan_power_sums(job, precision)
    return plan.then(polynomial).named(f"the L-polynomial from {plan.name}")


def _coefficients_from_sums(sums: list[int], divided: Callable[[int, int], int]) -> list[int]:
    """a_0, ..., a_g from the power sums of the inverse roots of L, by Newton's identities."""
    result = [1]
    for r in range(1, len(sums) + 1):
        result.append(divided(-sum(a * sums[r - 1 - i] for i, a in enumerate(result)), r))
    return result


def _by_fewer_digits(job: Job) -> Plan[list[fmpz_poly]] | None:
    """g // 2 digits leave a few candidates in even genus, and about sqrt(p) in odd genus."""
    precision = job.genus // 2
    if not job.is_single or precision < 2 or not can_rule_out(job.genus, job.p):
        return None
    modulus = job.p**precision

    def residues(sums: list[int]) -> _Residues:
        return [_coefficients_from_sums(sums, lambda x, r: x * pow(r, -1, modulus) % modulus)]

    return _lifted(job, plan_power_sums(job, precision).then(residues), precision)


def _by_hasse_witt(job: Job) -> Plan[list[fmpz_poly]] | None:
    """Mod p, L is the reversed characteristic polynomial of the Hasse-Witt matrix."""
    if job.genus > 3 or not can_rule_out(job.genus, max(job.primes)):
        return None

    def residues(matrices: list[Matrix]) -> _Residues:
        return [list(map(int, fmpz_mat(rows).charpoly().coeffs()[::-1])) for rows in matrices]

    def plan_large(large: Job) -> Plan[list[fmpz_poly]]:
        cost = Cost(5 * len(large.primes) * timings.SCALAR_STEP)
        return _lifted(large, plan_hasse_witt(large).then(residues, cost), 1)

    return split_primes(job, lambda p: not can_rule_out(job.genus, p), _from_power_sums, plan_large)


def plan_by_points_alone(job: Job) -> Plan[list[fmpz_poly]] | None:
    """In genus 1, baby and giant steps search all candidates in about p^(1/4) operations."""
    if not job.is_single or job.genus != 1 or job.p < _LEAST_SEARCHED:
        return None
    plan = _lifted(job, ready([[1, 0]]), 0)
    return plan.named(f"a search for the order of an elliptic curve mod {brief(job.p)}")


def _lifted(job: Job, residues: Plan[_Residues], precision: int) -> Plan[list[fmpz_poly]]:
    """From residues mod p^precision. Where several candidates stay, the trace formula decides."""
    count, middle = len(job.primes), sorted(job.primes)[len(job.primes) // 2]
    each = search_cost(job.genus, middle, middle**precision)
    if 2 * precision > job.genus:  # there is one candidate
        each = Cost(50 * timings.SCALAR_STEP)
    searching = Cost(count * each.seconds, each.memory + count * 200 * job.genus)

    def run() -> list[fmpz_poly]:
        for_residues, for_search = portions([residues.cost.seconds, searching.seconds])
        with for_residues:
            known = residues.run()
        results = []
        with for_search:
            for i, p in enumerate(job.primes):
                with portion(i / count, (i + 1) / count):
                    single = job.at(p)
                    found = sole_candidate(single.f, p, known[i], p**precision)
                    results += [found] if found else _from_power_sums(single).execute()
        return results

    name = f"the L-polynomial{'s' * (count > 1)} from {residues.name}"
    return residues.then(list, searching).running(run).named(name)


def _one_by_one(job: Job) -> Plan[list[fmpz_poly]] | None:
    return None if job.is_single else for_each_prime(job, plan_l_polynomials)


ROUTES = (
    Route(plan_by_points_alone),
    Route(_by_hasse_witt, ANY_METHOD, least_seconds=4 * timings.PLANNING),
    Route(_by_fewer_digits, ANY_METHOD),
    Route(_by_trace_formula, ANY_METHOD, least_seconds=20 * timings.PLANNING),
    Route(_one_by_one, ANY_METHOD),
)
