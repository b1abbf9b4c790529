"""Routes for products that need few or none of their steps."""

import math
from collections.abc import Sequence

from flint import fmpq, fmpz, fmpz_poly

from .._base import MAX_UNINTERRUPTIBLE_SECONDS, Cost, Plan, UndefinedError, brief, current, timings
from .._numbers import Domain, Scalar, as_values, integer_roots
from .._rings import capped, has_long_arithmetic, long_factorial, long_factorial_cost
from .denominators import no_residue
from .grouping import for_each_index
from .integer_matrix import FACTORIAL
from .job import Job
from .system import System

_LONGEST_SHIFT = 256  # the greatest k for which f(n + k) is cancelled against f(n)
_LONG_FACTORIAL = 200_000  # from here on, our transform is quicker than FLINT
_TELESCOPED_DEGREE = 32  # factoring a step of a higher degree can take long
_TELESCOPED_STEPS = 4096  # with fewer steps for each index, multiplying beats factoring


def first_zero(system: System) -> float:
    """The first step that is the zero matrix, or infinity."""
    entries = system.entries.values()
    if not entries:
        return 1
    if any(p.degree < 1 or p is system.denominator for p in entries):
        return math.inf
    roots = integer_roots(min(entries, key=lambda p: p.degree))
    return next((n for n in roots if n > 0 and all(p(n) == 0 for p in entries)), math.inf)


def plan_exact_factorial(job: Job) -> Plan[list[list[Scalar]]] | None:
    """One exact factorial from its primes: on our transform, or by FLINT if Ctrl-C can wait."""
    system, n = job.lowered, job.last
    if not system or system.matrix != FACTORIAL or not system.is_integral or len(job.indices) > 1:
        return None
    if job.domain != Domain() or job.starts is not None:
        return None
    first = 1 if system.vector is None else system.vector[0]
    if n >= _LONG_FACTORIAL and has_long_arithmetic():
        cost = long_factorial_cost(n)
        if cost.memory <= current().max_memory:
            name = f"the exact {brief(n)}!, from its primes"
            return Plan(name, cost, lambda: [[fmpq(long_factorial(n) * first)]])
    bits = capped(n) * n.bit_length()
    seconds = timings.SIEVED_BIT * bits * math.log2(bits + 2)
    if seconds > 2 * MAX_UNINTERRUPTIBLE_SECONDS:
        return None
    return Plan(
        f"FLINT's exact {n}!", Cost(seconds, bits), lambda: [[fmpq(fmpz.fac_ui(fmpz(n)) * first)]]
    )


def plan_telescoping(job: Job) -> Plan[list[list[Scalar]]] | None:
    """If A(n)/q(n) = +-R(n)/R(n-1) for a rational function R, the product is +-R(n)/R(0)."""
    system, domain = job.lowered, job.domain
    if not system or system.matrix.size > 1 or job.starts is not None or domain.inputs_are_residues:
        return None
    top, bottom = system.matrix.entries.get((0, 0), ()), system.denominator
    if len(top) != len(bottom) or not 1 <= len(top) - 1 <= _TELESCOPED_DEGREE:
        return None
    if abs(top[-1]) != abs(bottom[-1]):
        return None
    if job.last < _TELESCOPED_STEPS * len(job.indices) or not (sides := telescoped(top, bottom)):
        return None
    above, below = sides
    if not above(0) or not below(0):
        return None
    sign, first = top[-1] // bottom[-1], 1 if system.vector is None else system.vector[0]
    scale = fmpq(below(0) * first, above(0) * system.divisor)

    def value(n: int, single: Domain) -> Plan[Scalar]:
        def run() -> Scalar:
            try:
                return as_values([scale * sign ** (n % 2) * above(n) / below(n)], single)[0]
            except UndefinedError:
                raise no_residue(n + job.origin, single.modulus or 1) from None

        seconds = (above.degree() + below.degree() + 20) * timings.OBJECT_CALL
        return Plan("a product that telescopes to a rational function", Cost(seconds), run)

    return for_each_index(job.indices, domain, value).then(lambda values: [values])


def telescoped(top: Sequence[int], bottom: Sequence[int]) -> tuple[fmpz_poly, fmpz_poly] | None:
    """The numerator and denominator of an R with top/bottom = c R(n)/R(n-1) for a constant c.

    The two have one degree. It is None unless each factor on top is a near shift of one below.
    """
    ups, downs = (
        [f for f, exponent in fmpz_poly(list(side)).factor()[1] for _ in range(exponent)]
        for side in (top, bottom)
    )
    sides = [fmpz_poly([1]), fmpz_poly([1])]
    for down in downs:
        degree = down.degree()
        for up in ups:
            shift = int((up[degree - 1] - down[degree - 1]) // (degree * down[degree]))
            if abs(shift) <= _LONGEST_SHIFT and up == down(fmpz_poly([shift, 1])):
                break
        else:
            return None
        ups.remove(up)
        for j in range(min(shift, 0) + 1, max(shift, 0) + 1):
            sides[shift < 0] *= down(fmpz_poly([j, 1]))
    return sides[0], sides[1]
