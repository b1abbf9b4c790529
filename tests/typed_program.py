"""A user's program, which must pass `mypy --strict` and must run.

When it runs, `assert_type` checks the value. A line with `type: ignore` is a mistake: mypy
complains if it finds no such error there, and the line must raise.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fractions import Fraction
from types import UnionType
from typing import TYPE_CHECKING, Any, get_args, get_origin

import numpy as np
from flint import acb, arb, fmpq, fmpz, fmpz_mat, fmpz_poly, nmod

import linrec_flint as lf


def has_type(value: Any, hint: Any) -> bool:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is list:
        return type(value) is list and all(has_type(item, parts[0]) for item in value)
    if origin is tuple:
        return type(value) is tuple and all(map(has_type, value, parts))
    if origin is UnionType:
        return any(has_type(value, part) for part in parts)
    return hint is Any or isinstance(value, hint)


if TYPE_CHECKING:
    from typing_extensions import assert_type
else:

    def assert_type(value, hint):
        assert has_type(value, hint), (value, hint)


@contextmanager
def raises() -> Iterator[None]:
    try:
        yield
    except (TypeError, AttributeError, lf.InputError):
        return
    raise AssertionError("this mistake went through")


P = 101
PRIMES = [5, 7, 11]
X = fmpz_poly([0, 1])


def one_index_or_many() -> None:
    assert_type(lf.factorial(10), int)
    assert_type(lf.factorial(1e2, mod=P), int)
    assert_type(lf.factorial(np.int64(10), mod=fmpz(P)), int)
    assert_type(lf.factorial(10, digits=5), arb)
    assert_type(lf.factorial(PRIMES, mod=[p**2 for p in PRIMES]), list[int])
    assert_type(lf.factorial(np.arange(5, dtype=np.int64), mod=P), list[int])
    assert_type(lf.factorial(p - 1 for p in PRIMES), list[int])
    assert_type(lf.binomial(10, range(3)), list[int])
    assert_type(lf.binomial(PRIMES, 2), list[int])
    assert_type(lf.binomial(0.5, 2), Any)
    assert_type(lf.wilson_quotient(PRIMES), list[int])
    assert_type(lf.padic_gamma(Fraction(1, 2), mod=125), int)
    assert_type(lf.padic_gamma(Fraction(1, 2), mod=[5, 7]), list[int])
    assert_type(lf.frobenius_trace("x^3 + x + 1", PRIMES), list[int | None])
    assert_type(lf.l_polynomial(X**3 + X + 1, 5), fmpz_poly)
    assert_type(lf.factor(12), list[tuple[int, int]])


def points() -> None:
    assert_type(lf.legendre(3, Fraction(1, 2), mod=P), int)
    assert_type(lf.legendre(n=range(3), x=fmpq(1, 2), mod=P), list[int])
    assert_type(lf.legendre(3, "x", mod=P), Any)
    assert_type(lf.hermite(3, X, mod=P), Any)
    assert_type(lf.hermite(3, nmod(2, P), monic=True), Any)
    assert_type(lf.chebyshev_t(3, np.linspace(0, 1, 3)), list[Any])
    assert_type(lf.jacobi(3, 1, 0.5, 1j, digits=5), arb | acb)
    assert_type(lf.rising_factorial([arb(1), arb.pi()], 3), list[Any])


def matrices_and_powers() -> None:
    assert_type(lf.matrix_factorial([[1, "n"], [[0, 1], 0]], 3, mod=P), list[list[int]])
    assert_type(lf.matrix_factorial([[1, 1], [1, 0]], 3, vector=(1, 0), mod=P), list[int])
    assert_type(lf.matrix_factorial([[[X, 1]]], 3, mod=P), list[list[Any]])
    assert_type(lf.matrix_factorial(fmpz_mat([[2]]), PRIMES), list[list[list[Any]]])
    assert_type(lf.companion_product([[1, 1]] * 3, window=2, mod=P), list[list[list[int]]])
    assert_type(lf.power_coefficient("1 - 4x", Fraction(-1, 2), 5, mod=P), int)
    assert_type(lf.product_coefficient([("1 + x", 3), ([1, 2], -1)], PRIMES, mod=P), list[int])
    mixed = [[1, "n - 1"], [1, 0]]  # to mypy, a list of objects
    assert_type(lf.interval_products(mixed, [(0, 2)]), list[list[list[Any]]])


def sequences(mod: int | None = None, digits: int | None = None) -> None:
    upper = [Fraction(1, 2), 1]
    r = lf.hypergeometric(upper, [2]) + 2 * lf.Recurrence("a(n) = a(n-1)/3", {0: 1})
    assert_type(r / Fraction(2), lf.Recurrence)
    assert_type(r.term(5, mod=mod, digits=digits), Any)
    assert_type(r.term(PRIMES, digits=5), list[arb | acb])
    assert_type(r[2:5], list[Any])
    assert_type(r.partial_sum(5, [1, 2]), list[Any])
    assert_type(r.series_sum(0.25).real, arb)
    assert_type(r.generating_function([0.25, 0.25j]), list[arb | acb])
    assert_type(lf.guess([1] * 8), lf.Recurrence | None)


def options_and_errors() -> None:
    with ThreadPoolExecutor(1) as pool, lf.options(executor=pool, max_memory=1e9, method="naive"):
        assert_type(lf.info()["threads"], int)
    assert_type(lf.estimate(lf.legendre, 10, 3, mod=P).seconds, float)
    with raises():
        try:
            lf.factor(6 * (2**127 - 1) * (2**521 - 1))
        except lf.LimitError as error:
            assert_type(error.cofactor, int)
            error.factor  # type: ignore[attr-defined]  # noqa: B018
    with raises():
        try:
            lf.rising_factorial(1, [1, -1])
        except lf.UndefinedError as error:
            assert_type(error.values, list[Any] | None)
            error.value  # type: ignore[attr-defined]  # noqa: B018


def mistakes() -> None:
    r = lf.Recurrence.constant([1, 1], [0, 1])
    with raises():
        lf.factorial("10")  # type: ignore[arg-type]
    with raises():
        lf.factorial(Fraction(1, 2))  # type: ignore[call-overload]
    with raises():
        lf.factorial(10, P)  # type: ignore[call-overload]
    with raises():
        lf.factorial(10, mod=PRIMES)  # type: ignore[call-overload]
    with raises():
        lf.factorial(PRIMES) + 1  # type: ignore[operator]
    with raises():
        lf.legendre(3)  # type: ignore[call-overload]
    with raises():
        lf.padic_gamma(3)  # type: ignore[call-overload]
    with raises():
        r.term(10, modulus=P)  # type: ignore[call-overload]
    with raises():
        r + 1  # type: ignore[operator]
    with raises():
        lf.Recurrence([1, 1], [0, 1])  # type: ignore[arg-type]
    with raises():
        lf.guess([1, 5]).term(10)  # type: ignore[union-attr]
    with raises():
        lf.options(method="fast")  # type: ignore[arg-type]
    with raises():
        lf.fibonacci(10)  # type: ignore[attr-defined]


if __name__ == "__main__":
    one_index_or_many()
    points()
    matrices_and_powers()
    sequences()
    options_and_errors()
    mistakes()
