"""Long integers: exact terms, millions of digits, and one residue at every prime."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from typing import Any

import flint
from flint import arb, fmpq, fmpz
from harness import P61, Job, Timed, under
from jobs.exact import APERY
from jobs.holonomic import gauss
from peers import gp
from sizes import primes_below

import linrec_flint as lf

_ON_FLINT = "ours on FLINT's products"
_TWO_THREADS = {"threads": 2}


def apery() -> int:
    return int(lf.Recurrence(APERY, [1, 5])[10**6])


def chudnovsky(digits: int) -> arb:
    term = "a(n) = (-1)^n (6n)! (13591409 + 545140134n) / ((3n)! n!^3 640320^(3n))"
    total = lf.Recurrence(term).series_sum(1, digits=digits)
    with flint.ctx.workdps(digits):
        return 426880 * arb(10005).sqrt() / total


def flint_pi(digits: int) -> arb:
    flint.ctx.cleanup()  # FLINT keeps the digits that it has found
    with flint.ctx.workdps(digits):
        return arb.pi()


def pari_pi(digits: int) -> Timed:
    """The answer is 32 bits from near the end."""
    seconds, last = gp(f"(() -> localprec({digits}); floor(Pi << {_last_bit(digits)}) % 2^32)()")
    return Timed(seconds, int(last))


def has_last_digits(digits: int, ours: arb, last: int) -> bool:
    with flint.ctx.workdps(digits):
        return bool((ours * arb(2) ** _last_bit(digits)).floor().unique_fmpz() % 2**32 == last)


def _last_bit(digits: int) -> int:
    return int(digits * math.log2(10)) - 64


def flint_gauss(digits: int) -> arb:
    with flint.ctx.workdps(digits):
        return arb(0.5).hypgeom_2f1(*(arb(fmpq(*c)) for c in [(1, 3), (1, 5), (3, 7)]))


def apery_sweep(primes: list[int]) -> Any:
    halves, squares = [p // 2 for p in primes], [p * p for p in primes]
    return lf.Recurrence(APERY, [1, 5]).term(halves, mod=squares)


def coefficient_sweep(primes: list[int]) -> Any:
    return lf.power_coefficient([1, 1, 0, 1], Fraction(-1, 2), [p - 1 for p in primes], mod=primes)


def on_two_processes(call: Callable[[], Any]) -> Any:
    with ProcessPoolExecutor(2) as pool, lf.options(executor=pool):
        return call()


def _against_flint_backend(name: str, call: Callable[[], Any], **more: Any) -> Job:
    return Job(name, call, _ON_FLINT, under(call, backend="flint"), **more)


def jobs() -> Iterator[Job]:
    yield _against_flint_backend("Apéry number 10^6, exact", apery)
    factorial = partial(lf.factorial, 10**7)
    yield Job("the exact 10^7!", factorial, "`fmpz.fac_ui`", partial(fmpz.fac_ui, 10**7))
    yield Job(
        "the exact 10^7!",
        factorial,
        "PARI's `n!`",
        lambda: gp(f"(10^7)! % {P61}"),
        check=lambda ours, theirs: ours % P61 == int(theirs),
    )
    name = "2F1(1/3, 1/5; 3/7; 1/2) to 3·10^5 digits"
    yield _against_flint_backend(name, partial(gauss, 3 * 10**5), check=arb.overlaps)
    yield Job(
        "the same to 10^4 digits",
        partial(gauss, 10**4),
        "`arb.hypgeom_2f1`",
        partial(flint_gauss, 10**4),
        check=arb.overlaps,
    )
    name, pi = "π to 10^7 digits, from the Chudnovskys' term as text", partial(chudnovsky, 10**7)
    yield Job(name, pi, "PARI's `Pi`", partial(pari_pi, 10**7), partial(has_last_digits, 10**7))
    yield Job(name, pi, "`arb.pi`", partial(flint_pi, 10**7), arb.overlaps)
    primes = primes_below(10**7)
    odd = [p for p in primes if p < 10**6]
    wilson, sweep = partial(lf.wilson_quotient, primes), partial(apery_sweep, odd)
    yield _against_flint_backend("Wilson quotients of the primes to 10^7", wilson)
    yield _against_flint_backend("Apéry number (p-1)/2 mod p^2, primes to 10^6", sweep)
    name = "X^(p-1) in (1 + X + X^3)^(-1/2) mod p, primes to 10^6"
    yield _against_flint_backend(name, partial(coefficient_sweep, odd))
    for name, call in [("that Apéry number", apery), ("that Apéry sweep", sweep)]:
        one = under(call, threads=1)
        yield Job(f"{name} on two threads", call, "one thread", one, options=_TWO_THREADS)
    shared = partial(on_two_processes, wilson)
    yield Job("those Wilson quotients on two processes", shared, "one process", wilson)
