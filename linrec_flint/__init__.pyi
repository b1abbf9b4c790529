# The public names, for type checkers and editors. Each `@planned` function is declared here, and
# `Recurrence` has its own overloads. tests/test_types.py holds them all against the real calls.
#
# Overloads come in one order: for one value, and then for a list of them, first a residue, then a
# ball, then any ring. The first that fits counts, so text or a polynomial is one point, though it
# is iterable.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Iterable
from typing import Protocol, TypedDict, overload

from flint import arb, fmpz_poly
from typing_extensions import NotRequired

from ._base import InputError as InputError
from ._base import LimitError as LimitError
from ._base import LinrecError as LinrecError
from ._base import UndefinedError as UndefinedError
from ._base import options as options
from ._estimate import estimate as estimate
from ._sequences import Recurrence as Recurrence
from ._sequences import hypergeometric as hypergeometric
from ._types import (
    Ball,
    Digits,
    Elements,
    Exponent,
    Integer,
    Integers,
    Integral,
    Intervals,
    Matrix,
    Moduli,
    Modulus,
    Number,
    Numbers,
    NumericFunction,
    NumericMatrix,
    NumericPowers,
    Point,
    Points,
    Polynomial,
    Powers,
    RationalFunction,
    RealNumber,
    Rows,
    Square,
    Value,
)

_Info = TypedDict(
    "_Info",
    {
        "backend": str,
        "instruction set": str,
        "why not ntt": NotRequired[str],
        "threads": int,
        "linrec_flint": str,
        "FLINT": str,
        "python-flint": str,
        "NumPy": str,
    },
)

def info() -> _Info: ...

# The formatter would give each parameter a line of its own.
# fmt: off

# Factorials and matrix factorials

@overload
def factorial(n: Integer, *, mod: Modulus = None, digits: None = None) -> int: ...
@overload
def factorial(n: Integer, *, mod: Modulus = None, digits: Integer) -> arb: ...
@overload
def factorial(n: Integers, *, mod: Moduli = None, digits: None = None) -> list[int]: ...
@overload
def factorial(n: Integers, *, mod: Moduli = None, digits: Integer) -> list[arb]: ...

@overload
def rising_factorial(x: Number, n: Integer, *, mod: Integer) -> int: ...
@overload
def rising_factorial(x: Point, n: Integer, *, digits: Integer) -> Ball: ...
@overload
def rising_factorial(
    x: Point, n: Integer, *, mod: Modulus = None, digits: Digits = None
) -> Value: ...
@overload
def rising_factorial(x: Number, n: Integers, *, mod: Integer | Integers) -> list[int]: ...
@overload
def rising_factorial(x: Point, n: Integers, *, digits: Integer) -> list[Ball]: ...
@overload
def rising_factorial(
    x: Point, n: Integers, *, mod: Moduli = None, digits: Digits = None
) -> list[Value]: ...
@overload
def rising_factorial(
    x: Points, n: Integer | Integers, *, mod: Moduli = None, digits: Digits = None
) -> list[Value]: ...

@overload
def matrix_factorial(
    A: NumericMatrix, n: Integer, *, vector: None = None, mod: Integer
) -> Square[int]: ...
@overload
def matrix_factorial(
    A: Matrix, n: Integer, *, vector: None = None, digits: Integer
) -> Square[Ball]: ...
@overload
def matrix_factorial(
    A: Matrix, n: Integer, *, vector: None = None, mod: Modulus = None, digits: Digits = None
) -> Square[Value]: ...
@overload
def matrix_factorial(
    A: NumericMatrix, n: Integers, *, vector: None = None, mod: Integer | Integers
) -> list[Square[int]]: ...
@overload
def matrix_factorial(
    A: Matrix, n: Integers, *, vector: None = None, digits: Integer
) -> list[Square[Ball]]: ...
@overload
def matrix_factorial(
    A: Matrix, n: Integers, *, vector: None = None, mod: Moduli = None, digits: Digits = None
) -> list[Square[Value]]: ...
@overload
def matrix_factorial(
    A: NumericMatrix, n: Integer, *, vector: Numbers, mod: Integer
) -> list[int]: ...
@overload
def matrix_factorial(A: Matrix, n: Integer, *, vector: Elements, digits: Integer) -> list[Ball]: ...
@overload
def matrix_factorial(
    A: Matrix, n: Integer, *, vector: Elements, mod: Modulus = None, digits: Digits = None
) -> list[Value]: ...
@overload
def matrix_factorial(
    A: NumericMatrix, n: Integers, *, vector: Numbers, mod: Integer | Integers
) -> list[list[int]]: ...
@overload
def matrix_factorial(
    A: Matrix, n: Integers, *, vector: Elements, digits: Integer
) -> list[list[Ball]]: ...
@overload
def matrix_factorial(
    A: Matrix, n: Integers, *, vector: Elements, mod: Moduli = None, digits: Digits = None
) -> list[list[Value]]: ...

@overload
def interval_products(
    A: NumericMatrix, intervals: Intervals, *, mod: Integer | Integers
) -> list[Square[int]]: ...
@overload
def interval_products(
    A: Matrix, intervals: Intervals, *, digits: Integer
) -> list[Square[Ball]]: ...
@overload
def interval_products(
    A: Matrix, intervals: Intervals, *, mod: Moduli = None, digits: Digits = None
) -> list[Square[Value]]: ...

@overload
def companion_product(
    rows: Iterable[Numbers], *, window: None = None, mod: Integer
) -> Square[int]: ...
@overload
def companion_product(rows: Rows, *, window: None = None, digits: Integer) -> Square[Ball]: ...
@overload
def companion_product(
    rows: Rows, *, window: None = None, mod: Modulus = None, digits: Digits = None
) -> Square[Value]: ...
@overload
def companion_product(
    rows: Iterable[Numbers], *, window: Integer, mod: Integer
) -> list[Square[int]]: ...
@overload
def companion_product(rows: Rows, *, window: Integer, digits: Integer) -> list[Square[Ball]]: ...
@overload
def companion_product(
    rows: Rows, *, window: Integer, mod: Modulus = None, digits: Digits = None
) -> list[Square[Value]]: ...

# Sequences

def guess(terms: Elements, *, offset: Integer = 0, mod: Modulus = None) -> Recurrence | None: ...

# Coefficients of powers

@overload
def power_coefficient(p: NumericFunction, m: Exponent, n: Integer, *, mod: Integer) -> int: ...
@overload
def power_coefficient(p: RationalFunction, m: Exponent, n: Integer, *, digits: Integer) -> Ball: ...
@overload
def power_coefficient(
    p: RationalFunction, m: Exponent, n: Integer, *, mod: Modulus = None, digits: Digits = None
) -> Value: ...
@overload
def power_coefficient(
    p: NumericFunction, m: Exponent, n: Integers, *, mod: Integer | Integers
) -> list[int]: ...
@overload
def power_coefficient(
    p: RationalFunction, m: Exponent, n: Integers, *, digits: Integer
) -> list[Ball]: ...
@overload
def power_coefficient(
    p: RationalFunction, m: Exponent, n: Integers, *, mod: Moduli = None, digits: Digits = None
) -> list[Value]: ...

@overload
def product_coefficient(factors: NumericPowers, n: Integer, *, mod: Integer) -> int: ...
@overload
def product_coefficient(factors: Powers, n: Integer, *, digits: Integer) -> Ball: ...
@overload
def product_coefficient(
    factors: Powers, n: Integer, *, mod: Modulus = None, digits: Digits = None
) -> Value: ...
@overload
def product_coefficient(
    factors: NumericPowers, n: Integers, *, mod: Integer | Integers
) -> list[int]: ...
@overload
def product_coefficient(factors: Powers, n: Integers, *, digits: Integer) -> list[Ball]: ...
@overload
def product_coefficient(
    factors: Powers, n: Integers, *, mod: Moduli = None, digits: Digits = None
) -> list[Value]: ...

@overload
def leading_coefficients(
    p: NumericFunction, m: Integer, count: Integer, *, mod: Integer | Integers
) -> list[int]: ...
@overload
def leading_coefficients(
    p: RationalFunction, m: Integer, count: Integer, *, digits: Integer
) -> list[Ball]: ...
@overload
def leading_coefficients(
    p: RationalFunction, m: Integer, count: Integer, *, mod: Moduli = None, digits: Digits = None
) -> list[Value]: ...

# Orthogonal polynomials

class _OrthogonalPolynomial(Protocol):
    __name__: str
    @overload
    def __call__(self, n: Integer, x: Number, *, mod: Integer, monic: bool = False) -> int: ...
    @overload
    def __call__(self, n: Integer, x: Point, *, digits: Integer, monic: bool = False) -> Ball: ...
    @overload
    def __call__(
        self, n: Integer, x: Point, *,
        mod: Modulus = None, digits: Digits = None, monic: bool = False,
    ) -> Value: ...
    @overload
    def __call__(
        self, n: Integers, x: Number, *, mod: Integer | Integers, monic: bool = False
    ) -> list[int]: ...
    @overload
    def __call__(
        self, n: Integers, x: Point, *, digits: Integer, monic: bool = False
    ) -> list[Ball]: ...
    @overload
    def __call__(
        self, n: Integers, x: Point, *,
        mod: Moduli = None, digits: Digits = None, monic: bool = False,
    ) -> list[Value]: ...
    @overload
    def __call__(
        self, n: Integer | Integers, x: Points, *,
        mod: Moduli = None, digits: Digits = None, monic: bool = False,
    ) -> list[Value]: ...

legendre: _OrthogonalPolynomial
chebyshev_t: _OrthogonalPolynomial
chebyshev_u: _OrthogonalPolynomial
hermite: _OrthogonalPolynomial
hermite_e: _OrthogonalPolynomial
bessel_polynomial: _OrthogonalPolynomial

@overload
def laguerre(n: Integer, alpha: Number, x: Number, *, mod: Integer, monic: bool = False) -> int: ...
@overload
def laguerre(
    n: Integer, alpha: Point, x: Point, *, digits: Integer, monic: bool = False
) -> Ball: ...
@overload
def laguerre(
    n: Integer, alpha: Point, x: Point, *,
    mod: Modulus = None, digits: Digits = None, monic: bool = False,
) -> Value: ...
@overload
def laguerre(
    n: Integers, alpha: Number, x: Number, *, mod: Integer | Integers, monic: bool = False
) -> list[int]: ...
@overload
def laguerre(
    n: Integers, alpha: Point, x: Point, *, digits: Integer, monic: bool = False
) -> list[Ball]: ...
@overload
def laguerre(
    n: Integers, alpha: Point, x: Point, *,
    mod: Moduli = None, digits: Digits = None, monic: bool = False,
) -> list[Value]: ...
@overload
def laguerre(
    n: Integer | Integers, alpha: Point, x: Points, *,
    mod: Moduli = None, digits: Digits = None, monic: bool = False,
) -> list[Value]: ...

@overload
def gegenbauer(n: Integer, lam: Number, x: Number, *, mod: Integer, monic: bool = False) -> int: ...
@overload
def gegenbauer(
    n: Integer, lam: Point, x: Point, *, digits: Integer, monic: bool = False
) -> Ball: ...
@overload
def gegenbauer(
    n: Integer, lam: Point, x: Point, *,
    mod: Modulus = None, digits: Digits = None, monic: bool = False,
) -> Value: ...
@overload
def gegenbauer(
    n: Integers, lam: Number, x: Number, *, mod: Integer | Integers, monic: bool = False
) -> list[int]: ...
@overload
def gegenbauer(
    n: Integers, lam: Point, x: Point, *, digits: Integer, monic: bool = False
) -> list[Ball]: ...
@overload
def gegenbauer(
    n: Integers, lam: Point, x: Point, *,
    mod: Moduli = None, digits: Digits = None, monic: bool = False,
) -> list[Value]: ...
@overload
def gegenbauer(
    n: Integer | Integers, lam: Point, x: Points, *,
    mod: Moduli = None, digits: Digits = None, monic: bool = False,
) -> list[Value]: ...

@overload
def jacobi(
    n: Integer, alpha: Number, beta: Number, x: Number, *, mod: Integer, monic: bool = False
) -> int: ...
@overload
def jacobi(
    n: Integer, alpha: Point, beta: Point, x: Point, *, digits: Integer, monic: bool = False
) -> Ball: ...
@overload
def jacobi(
    n: Integer, alpha: Point, beta: Point, x: Point, *,
    mod: Modulus = None, digits: Digits = None, monic: bool = False,
) -> Value: ...
@overload
def jacobi(
    n: Integers, alpha: Number, beta: Number, x: Number, *,
    mod: Integer | Integers, monic: bool = False,
) -> list[int]: ...
@overload
def jacobi(
    n: Integers, alpha: Point, beta: Point, x: Point, *, digits: Integer, monic: bool = False
) -> list[Ball]: ...
@overload
def jacobi(
    n: Integers, alpha: Point, beta: Point, x: Point, *,
    mod: Moduli = None, digits: Digits = None, monic: bool = False,
) -> list[Value]: ...
@overload
def jacobi(
    n: Integer | Integers, alpha: Point, beta: Point, x: Points, *,
    mod: Moduli = None, digits: Digits = None, monic: bool = False,
) -> list[Value]: ...

@overload
def three_term(
    n: Integer, A: NumericFunction, B: NumericFunction, C: NumericFunction, x: Number, *,
    mod: Integer, monic: bool = False,
) -> int: ...
@overload
def three_term(
    n: Integer, A: RationalFunction, B: RationalFunction, C: RationalFunction, x: Point, *,
    digits: Integer, monic: bool = False,
) -> Ball: ...
@overload
def three_term(
    n: Integer, A: RationalFunction, B: RationalFunction, C: RationalFunction, x: Point, *,
    mod: Modulus = None, digits: Digits = None, monic: bool = False,
) -> Value: ...
@overload
def three_term(
    n: Integers, A: NumericFunction, B: NumericFunction, C: NumericFunction, x: Number, *,
    mod: Integer | Integers, monic: bool = False,
) -> list[int]: ...
@overload
def three_term(
    n: Integers, A: RationalFunction, B: RationalFunction, C: RationalFunction, x: Point, *,
    digits: Integer, monic: bool = False,
) -> list[Ball]: ...
@overload
def three_term(
    n: Integers, A: RationalFunction, B: RationalFunction, C: RationalFunction, x: Point, *,
    mod: Moduli = None, digits: Digits = None, monic: bool = False,
) -> list[Value]: ...
@overload
def three_term(
    n: Integer | Integers, A: RationalFunction, B: RationalFunction, C: RationalFunction,
    x: Points, *, mod: Moduli = None, digits: Digits = None, monic: bool = False,
) -> list[Value]: ...

# Number theory

def factor(N: Integer) -> list[tuple[int, int]]: ...
def smallest_factor(N: Integer, *, bound: Integer | None = None) -> int | None: ...

@overload
def binomial(n: Integral, k: Integer, *, mod: Modulus = None) -> int: ...
@overload
def binomial(n: Number, k: Integer, *, mod: Integer) -> int: ...
@overload
def binomial(n: Point, k: Integer, *, digits: Integer) -> Ball: ...
@overload
def binomial(n: Point, k: Integer, *, mod: Modulus = None, digits: Digits = None) -> Value: ...
@overload
def binomial(n: Integral, k: Integers, *, mod: Moduli = None) -> list[int]: ...
@overload
def binomial(n: Number, k: Integers, *, mod: Integer | Integers) -> list[int]: ...
@overload
def binomial(n: Point, k: Integers, *, digits: Integer) -> list[Ball]: ...
@overload
def binomial(
    n: Point, k: Integers, *, mod: Moduli = None, digits: Digits = None
) -> list[Value]: ...
@overload
def binomial(n: list[int] | range, k: Integer | Integers, *, mod: Moduli = None) -> list[int]: ...
@overload
def binomial(
    n: Points, k: Integer | Integers, *, mod: Moduli = None, digits: Digits = None
) -> list[Value]: ...

@overload
def wilson_quotient(p: Integer) -> int: ...
@overload
def wilson_quotient(p: Integers) -> list[int]: ...

@overload
def padic_gamma(x: RealNumber, *, mod: Integer) -> int: ...
@overload
def padic_gamma(x: RealNumber, *, mod: Integers) -> list[int]: ...
@overload
def padic_gamma(x: Elements, *, mod: Integer | Integers) -> list[int]: ...

@overload
def hasse_witt_matrix(f: Polynomial, p: Integer) -> Square[int]: ...
@overload
def hasse_witt_matrix(f: Polynomial, p: Integers) -> list[Square[int] | None]: ...

@overload
def frobenius_trace(f: Polynomial, p: Integer) -> int: ...
@overload
def frobenius_trace(f: Polynomial, p: Integers) -> list[int | None]: ...

@overload
def l_polynomial(f: Polynomial, p: Integer) -> fmpz_poly: ...
@overload
def l_polynomial(f: Polynomial, p: Integers) -> list[fmpz_poly | None]: ...
