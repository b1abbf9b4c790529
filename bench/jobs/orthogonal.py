"""Orthogonal polynomials of huge degree."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import flint
from harness import P61, Job, Unavailable

import linrec_flint as lf

DEGREE = 10**11


def legendre_obeys(n: int, value: int) -> bool:
    """P_n(x) = P_n^(0, 0)(x), whose recurrence has other coefficients, of degree 3."""
    return bool(value == lf.jacobi(n, 0, 0, 3, mod=P61))


def laguerre_obeys(n: int, value: int) -> bool:
    """L_n^(a) = L_n^(a+1) - L_(n-1)^(a+1)."""
    earlier, later = lf.laguerre([n - 1, n], 3, 3, mod=P61)
    return bool(value == (later - earlier) % P61)


def hermite_obeys(n: int, value: int) -> bool:
    """H_2k(x) = (-4)^k k! L_k^(-1/2)(x^2)."""
    monic = lf.laguerre(n // 2, Fraction(-1, 2), 9, mod=P61, monic=True)
    return bool(value == pow(2, n, P61) * monic % P61)


def against_factorial(
    name: str, ours: Callable[..., int], obeys: Callable[[int, int], bool]
) -> Job:
    return Job(
        f"{name} at n = 10^11, 61 bits",
        partial(ours, x=3, mod=P61),
        "our n!",
        lambda: lf.factorial(DEGREE, mod=P61),
        check=lambda value, _: obeys(DEGREE, value),
    )


def jacobi_by_mpmath(last: int) -> Any:
    try:
        import mpmath
    except ImportError:
        raise Unavailable("mpmath is not installed") from None
    with mpmath.workdps(50):
        a, b, x = mpmath.mpf(1) / 3, mpmath.mpf(2), mpmath.mpf(0.3)
        s, squares = a + b, a * a - b * b
        before, value = 1, ((s + 2) * x + a - b) / 2
        for n in range(2, last + 1):
            t = 2 * n + s
            near = (t - 1) * (t * (t - 2) * x + squares)
            far = 2 * (n - 1 + a) * (n - 1 + b) * t
            before, value = value, (near * value - far * before) / (2 * n * (n + s) * (t - 2))
        return value


def agrees_with_mpmath(ours: flint.arb, theirs: Any) -> bool:
    sign, mantissa, exponent, _ = map(int, theirs._mpf_)
    with flint.ctx.workdps(60):
        return bool(abs(ours / flint.arb(((-1) ** sign * mantissa, exponent)) - 1) < 1e-44)


def jobs() -> Iterator[Job]:
    yield against_factorial("Legendre", partial(lf.legendre, DEGREE), legendre_obeys)
    yield against_factorial("Laguerre", partial(lf.laguerre, DEGREE, 2), laguerre_obeys)
    yield against_factorial("Hermite", partial(lf.hermite, DEGREE), hermite_obeys)
    yield Job(
        "Jacobi(1/3, 2) at 0.3, n = 10^5, 50 digits",
        lambda: lf.jacobi(10**5, Fraction(1, 3), 2, 0.3, digits=50),
        "an mpmath loop",
        lambda: jacobi_by_mpmath(10**5),
        check=agrees_with_mpmath,
    )
