"""The numbers that work is done with, and polynomials in the index over them.

Every input becomes a `Scalar`: an `fmpq` (also for a float, and for a residue, by its lift to
the integers), an `Algebraic`, an `fmpq_poly` (an element of a polynomial ring, lifted likewise), an
`arb` or an `acb`. Each of them does arithmetic with `int` and `fmpq`, and `x == 0` means exactly
zero.
"""

import operator
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_mod_poly, fmpz_poly, nmod_poly
from numpy.typing import NDArray

from .integers import binary_power
from .precision import precisely

Scalar: TypeAlias = Any

GAUSSIAN = (1, 0, 1)  # t^2 + 1
_INTEGERS = (int, fmpz)


class Algebraic:
    """An element of Q[t]/(f), for a monic irreducible f with integer coefficients.

    With f = t^2 + 1 it is an exact complex number. With the defining polynomial of a finite
    field it is the lift of an element, so that dividing by the characteristic has a meaning.
    """

    __slots__ = ("minimal", "value")

    def __init__(self, value: fmpq_poly, minimal: fmpq_poly) -> None:
        self.value, self.minimal = value % minimal, minimal

    @classmethod
    def of(cls, coordinates: Iterable[Any], minimal: Iterable[int]) -> "Algebraic":
        return cls(fmpq_poly(list(coordinates)), fmpq_poly(list(minimal)))

    def coordinates(self) -> list[fmpq]:
        """The coefficients of 1, t, t^2, ..., as many as the degree of f."""
        return [self.value[i] for i in range(self.minimal.degree())]

    def matrix(self) -> list[list[fmpq]]:
        """The rows of the matrix that multiplies a column of coordinates by this element."""
        columns = [
            Algebraic(self.value.left_shift(j), self.minimal).coordinates()
            for j in range(self.minimal.degree())
        ]
        return [list(row) for row in zip(*columns, strict=True)]

    def inverse(self) -> "Algebraic":
        if not self.value:
            raise ZeroDivisionError("division by zero")
        gcd, inverse, _ = self.value.xgcd(self.minimal)
        return Algebraic(inverse / gcd[0], self.minimal)

    def ball(self) -> acb:
        """An exact complex number as a ball, at the working precision."""
        return acb(*(precisely(arb, x) for x in self.coordinates()))

    def __add__(self, other: Any) -> Any:
        if isinstance(other, arb | acb):
            return self.ball() + other
        other = _as_operand(other)
        return NotImplemented if other is None else Algebraic(self.value + other, self.minimal)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, arb | acb):
            return self.ball() * other
        other = _as_operand(other)
        return NotImplemented if other is None else Algebraic(self.value * other, self.minimal)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Algebraic":
        return Algebraic(-self.value, self.minimal)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, arb | acb):
            return self.ball() / other
        return self * (other.inverse() if isinstance(other, Algebraic) else 1 / fmpq(other))

    def __rtruediv__(self, other: Any) -> Any:
        return self.inverse() * other

    def __pow__(self, exponent: int) -> "Algebraic":
        if not exponent:
            return Algebraic(fmpq_poly([1]), self.minimal)
        return binary_power(self if exponent > 0 else self.inverse(), abs(exponent), operator.mul)

    def __eq__(self, other: object) -> bool:
        return bool(self.value == _as_operand(other))

    def __repr__(self) -> str:
        return f"({self.value.str(var='t')} where {self.minimal.str(var='t')} = 0)"


def _as_operand(x: object) -> Any:
    """`x` in a form that combines with `Algebraic.value`, or None if it has none."""
    if isinstance(x, Algebraic):
        return x.value
    return x if isinstance(x, int | fmpz | fmpq) else None


class Polynomial:
    """An immutable polynomial with `Scalar` coefficients, constant term first.

    In arithmetic, an operand that is not a `Polynomial` is a scalar, even an `fmpq_poly`.
    """

    # Either form is made from the other when first needed, so that FLINT does the long work.
    __slots__ = ("_coefficients", "_flint", "degree")

    def __init__(self, coefficients: Iterable[Scalar] | fmpq_poly = ()) -> None:
        """`coefficients` may also be FLINT's polynomial, which must not be changed afterwards."""
        self._coefficients: tuple[Scalar, ...] | None = None
        self._flint: fmpq_poly | None = None
        self.degree: int  # -1 for zero
        if isinstance(coefficients, fmpq_poly):
            self._flint, self.degree = coefficients, coefficients.degree()
            return
        terms = [fmpq(c) if isinstance(c, _INTEGERS) else c for c in coefficients]
        while terms and terms[-1] == 0:
            terms.pop()
        self._coefficients, self.degree = tuple(terms), len(terms) - 1

    @property
    def coefficients(self) -> tuple[Scalar, ...]:
        if self._coefficients is None:
            assert self._flint is not None
            self._coefficients = tuple(self._flint.coeffs())
        return self._coefficients

    def rational(self) -> fmpq_poly | None:
        """This polynomial as FLINT's, or None if a coefficient is not an `fmpq`."""
        if self._flint is None and all(type(c) is fmpq for c in self.coefficients):
            self._flint = fmpq_poly(list(self.coefficients))
        return self._flint

    def __getitem__(self, power: int) -> Scalar:
        if not 0 <= power <= self.degree:
            return fmpq(0)
        return self.coefficients[power] if self._flint is None else self._flint[power]

    __iter__ = None  # __getitem__ never runs out

    def __call__(self, x: Scalar) -> Scalar:
        """The value at a scalar, or the composition with a `Polynomial`."""
        if isinstance(x, Polynomial):
            outer, inner = self.rational(), x.rational()
            if outer is not None and inner is not None:
                return Polynomial(outer(inner))
        elif isinstance(x, int | fmpq) and (own := self.rational()) is not None:
            return own(x)
        result: Scalar = Polynomial() if isinstance(x, Polynomial) else fmpq(0)
        for c in reversed(self.coefficients):
            result = result * x + c
        return result

    def shifted(self, amount: int) -> "Polynomial":
        """The polynomial n -> self(n + amount)."""
        return self if self.degree < 1 or amount == 0 else self(Polynomial([amount, 1]))

    def __add__(self, other: Scalar) -> "Polynomial":
        terms = other.coefficients if isinstance(other, Polynomial) else (other,)
        return Polynomial(a + b for a, b in zip_longest(self.coefficients, terms, fillvalue=0))

    def __mul__(self, other: Scalar) -> "Polynomial":
        if not isinstance(other, Polynomial):
            return Polynomial(c * other for c in self.coefficients)
        left, right = self.rational(), other.rational()
        if left is not None and right is not None:
            return Polynomial(left * right)
        product: list[Scalar] = [0] * (self.degree + other.degree + 1)
        for i, a in enumerate(self.coefficients):
            for j, b in enumerate(other.coefficients):
                product[i + j] += a * b
        return Polynomial(product)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Polynomial":
        return Polynomial(-c for c in self.coefficients)

    def __sub__(self, other: Scalar) -> "Polynomial":
        return self.__add__(-other)

    def __rsub__(self, other: Scalar) -> "Polynomial":
        return (-self).__add__(other)

    def __bool__(self) -> bool:
        return self.degree >= 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polynomial) or self.degree != other.degree:
            return False
        if self._flint is not None and other._flint is not None:
            return self._flint == other._flint
        return self.coefficients == other.coefficients

    def __repr__(self) -> str:
        return f"Polynomial({list(self.coefficients)})"


ONE = Polynomial([1])
N = Polynomial([0, 1])


def as_polynomial(x: Any) -> fmpq_poly:
    """A rational number or a polynomial in the user's variable. One mod m is lifted."""
    if isinstance(x, nmod_poly | fmpz_mod_poly):
        return fmpq_poly(fmpz_poly(list(map(int, x.coeffs()))))
    return x if isinstance(x, fmpq_poly) else fmpq_poly([x])


def coordinate_polynomial(x: Scalar) -> fmpq_poly:
    """The polynomial whose coefficients are those of an exact scalar in a basis over Q."""
    return x.value if isinstance(x, Algebraic) else as_polynomial(x)


def is_zero(x: Scalar) -> bool:
    """Whether `x` is exactly 0. For a ball that is not the opposite of `x != 0`."""
    return bool(x == 0)


def has_polynomials(scalars: Iterable[Scalar]) -> bool:
    return any(isinstance(x, fmpq_poly) for x in scalars)


def object_array(values: Sequence[Any]) -> NDArray[Any]:
    """A vector of these objects."""
    return np.fromiter(values, object, len(values))  # np.array would unpack polynomials
