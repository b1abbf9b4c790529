"""Short recurrences with constant coefficients, against gmpy2's Lucas sequences."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from flint import fmpz
from harness import Job, Unavailable

import linrec_flint as lf

FIBONACCI = lf.Recurrence.constant([1, 1], [0, 1])


def _gmpy2() -> Any:
    try:
        import gmpy2
    except ImportError:
        raise Unavailable("gmpy2 is not installed") from None
    return gmpy2


def _fibonacci_by_gmpy2(indices: list[int], moduli: list[int]) -> list[int]:
    lucas = _gmpy2().lucasu_mod
    return [int(lucas(1, -1, n, m)) for n, m in zip(indices, moduli, strict=True)]


def _chebyshev_by_gmpy2(indices: list[int], moduli: list[int]) -> list[int]:
    """T(n, 3) is half of Lucas's V(n) for P = 6 and Q = 1."""
    lucas = _gmpy2().lucasv_mod
    return [int(lucas(6, 1, n, 2 * m)) // 2 for n, m in zip(indices, moduli, strict=True)]


@cache
def _search(lo: int, hi: int) -> tuple[list[int], list[int]]:
    primes = [p for p in range(lo, hi) if fmpz(p).is_prime()]
    return [p - 1 for p in primes], [p * p for p in primes]


def jobs() -> Iterator[Job]:
    far, modulus = 10**50000, 2**64 + 13
    yield Job(
        "Fibonacci at 10^50000 mod 2^64+13",
        partial(FIBONACCI.term, [far], mod=modulus),
        "`gmpy2.lucasu_mod`",
        partial(_fibonacci_by_gmpy2, [far], [modulus]),
    )
    for primes, (indices, moduli) in [
        ("to 10^6", _search(2, 10**6)),
        ("within 10^5 above 10^15", _search(10**15, 10**15 + 10**5)),
    ]:
        yield Job(
            f"Fibonacci at p-1 mod p^2, for the primes {primes}",
            partial(FIBONACCI.term, indices, mod=moduli),
            "a loop of `gmpy2.lucasu_mod`",
            partial(_fibonacci_by_gmpy2, indices, moduli),
        )
    indices, moduli = _search(2, 10**6)
    yield Job(
        "Chebyshev's T at p-1 mod p^2, for the primes to 10^6",
        partial(lf.chebyshev_t, indices, 3, mod=moduli),
        "a loop of `gmpy2.lucasv_mod`",
        partial(_chebyshev_by_gmpy2, indices, moduli),
    )
    yield Job(
        "Fibonacci at 10^7, exact",
        partial(FIBONACCI.term, 10**7),
        "`int(fmpz.fib_ui(n))`",
        lambda: int(fmpz.fib_ui(10**7)),
    )
