"""Names for what the public calls take and give, as type checkers, editors and `help` show them.

The numbers of gmpy2, mpmath and SymPy are known by their attributes, so none of these need be
installed. So are python-flint's balls as input, since they have no stubs before its version 0.9.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from flint import acb, arb, fmpz_mod, fq_default, nmod

_T = TypeVar("_T")


class Integral(Protocol):
    """An `int`, an `fmpz` or the like. NumPy's arrays have `__index__` too, but no denominator."""

    def __index__(self) -> int: ...
    @property
    def denominator(self) -> object: ...


class Rational(Protocol):
    """An integer, a `Fraction`, an `fmpq` or the like."""

    @property
    def denominator(self) -> object: ...


class _Float(Protocol):
    def as_integer_ratio(self) -> object: ...


class _LongFloat(Protocol):
    @property
    def _mpf_(self) -> object: ...


class _LongComplex(Protocol):
    @property
    def _mpc_(self) -> object: ...


class FlintPolynomial(Protocol):
    def coeffs(self) -> object: ...


class SymPyExpression(Protocol):
    @property
    def free_symbols(self) -> object: ...


class _Table(Protocol[_T]):
    """A matrix of python-flint or SymPy."""

    def tolist(self) -> list[list[_T]]: ...


Integer: TypeAlias = int | float | Integral  # a float must be whole, as 1e12 is
Integers: TypeAlias = Iterable[Integer]
Modulus: TypeAlias = Integer | None
Moduli: TypeAlias = Integer | Integers | None  # one for all indices, or one for each
Digits: TypeAlias = Integer | None
Exponent: TypeAlias = float | Rational

RealNumber: TypeAlias = Rational | _Float | _LongFloat
_Complex: TypeAlias = complex | np.number[Any] | _LongComplex
Number: TypeAlias = RealNumber | _Complex | nmod | fmpz_mod | fq_default
Numbers: TypeAlias = Iterable[Number]
Element: TypeAlias = Number | FlintPolynomial | SymPyExpression  # of any ring
Formula: TypeAlias = str | SymPyExpression
Point: TypeAlias = Element | str

# Any list passes for these, since mypy takes a variable set to [1, "n"] for a list of objects.
Elements: TypeAlias = Iterable[Element] | list[Any]
Points: TypeAlias = Iterable[Point] | list[Any]
InitialValues: TypeAlias = Elements | Mapping[Any, object]
Polynomial: TypeAlias = Point | Elements
RationalFunction: TypeAlias = Polynomial
RationalFunctions: TypeAlias = Iterable[RationalFunction] | list[Any]
Matrix: TypeAlias = Iterable[RationalFunctions] | _Table[Any] | list[Any]
Rows: TypeAlias = Iterable[Elements] | _Table[Any] | list[Any]
Intervals: TypeAlias = Iterable[Integers]
Powers: TypeAlias = Iterable[tuple[RationalFunction, Exponent] | RationalFunctions] | list[Any]

# Input with no polynomial as a coefficient, for which `mod` is sure to give integers.
NumericFunction: TypeAlias = Point | Numbers
NumericMatrix: TypeAlias = Iterable[Iterable[NumericFunction]]
NumericPowers: TypeAlias = Iterable[tuple[NumericFunction, Exponent]]

Value: TypeAlias = Any  # of the ring that the input selects; a union would fit no program
Ball: TypeAlias = arb | acb
Square: TypeAlias = list[list[_T]]  # a matrix, as a list of rows
