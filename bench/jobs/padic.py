"""The p-adic gamma function, and terms far past a prime of the modulus."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from harness import Job
from peers import gp

import linrec_flint as lf

MOTZKIN = "(n+2)a(n) = (2n+1)a(n-1) + 3(n-1)a(n-2), a(0) = 1, a(1) = 1"
FOURTH_POWERS = "n^3 a(n) = 2(2n-1)(3n^2-3n+1)a(n-1) + 4(n-1)(4n-3)(4n-5)a(n-2), a(0) = 1, a(1) = 2"


def _motzkin_loop(count: int) -> list[int]:
    before, term, residues = 1, 1, [1, 1]
    for n in range(2, count):
        before, term = term, ((2 * n + 1) * term + 3 * (n - 1) * before) // (n + 2)
        residues.append(term & 7)
    return residues


def _by_lucas(n: int, p: int) -> int:
    digit = sum(math.comb(n % p, k) ** 4 for k in range(p))
    return digit * _by_lucas(n // p, p) % p if n else 1


def jobs() -> Iterator[Job]:
    for p, exponent in [(13, 100), (100003, 3)]:
        yield Job(
            f"p-adic gamma at 1/3, mod {p}^{exponent}",
            partial(lf.padic_gamma, Fraction(1, 3), mod=p**exponent),
            "PARI's `gamma`",
            partial(gp, f"lift(gamma(1/3 + O({p}^{exponent})))"),
            check=lambda ours, theirs: ours == int(theirs),
        )
    motzkin = lf.Recurrence(MOTZKIN)
    yield Job(
        "10^5 Motzkin numbers mod 8",
        partial(motzkin.term, range(10**5), mod=8),
        "a Python loop on exact values",
        partial(_motzkin_loop, 10**5),
    )
    yield Job(
        "10^6 Motzkin numbers mod 8",
        partial(motzkin.term, range(10**6), mod=8),
        check=lambda ours, _: ours[-1] == motzkin.term(10**6 - 1, mod=8) and 0 not in ours,
    )
    for digits in (9, 18, 36):
        n = 101**digits // 20
        yield Job(
            f"the sum of C(n,k)^4 mod 101, at n = 101^{digits} // 20",
            partial(lf.Recurrence(FOURTH_POWERS).term, n, mod=101),
            check=lambda ours, _, n=n: ours == _by_lucas(n, 101) != 0,
        )
