"""Deterministic factoring, and one modulus per index."""

from collections.abc import Iterator

from flint import fmpz
from harness import P61, Job, Timed, timed
from peers import gp

import linrec_flint as lf

N122 = P61 * (2**61 + 15)  # a product of two primes
_STRIDE = 100  # one call for each of the 78498 primes would take minutes


def _primes(bound: int) -> list[int]:
    return [n for n in range(bound) if fmpz(n).is_prime()]


def _pari_search() -> Timed:
    """The least factor up to 10^9 by PARI's trial division, or None."""
    seconds, least = gp(f"factor({N122}, 10^9)[1, 1]")
    return Timed(seconds, None if int(least) == N122 else int(least))


def _sweep() -> Timed:
    primes = _primes(10**6)
    seconds, quotients = timed(lambda: lf.wilson_quotient(primes))
    return Timed(seconds, quotients[_STRIDE // 2 :: _STRIDE])


def _one_call_each() -> Timed:
    primes = _primes(10**6)
    sample = primes[_STRIDE // 2 :: _STRIDE]
    seconds, quotients = timed(lambda: [lf.wilson_quotient(p) for p in sample])
    return Timed(seconds * len(primes) / len(sample), quotients)


def jobs() -> Iterator[Job]:
    yield Job(
        "no factor up to 10^9 in a 122-bit N",
        lambda: lf.smallest_factor(N122, bound=10**9),
        "PARI's factor(N, 10^9)",
        _pari_search,
    )
    yield Job(
        "no factor up to 10^11 in a 122-bit N",
        lambda: lf.smallest_factor(N122, bound=10**11),
        "our time for 10^9",
        lambda: lf.smallest_factor(N122, bound=10**9),
    )
    yield Job(
        "Wilson quotients of all primes below 10^6",
        _sweep,
        f"one call each (every {_STRIDE}th prime timed, and scaled)",
        _one_call_each,
    )
