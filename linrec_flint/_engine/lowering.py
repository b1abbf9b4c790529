"""From a system over the rationals, or an extension of them, to one over the integers."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from .._numbers import ONE, Algebraic, Polynomial, Scalar, height_at
from .integer_matrix import IntegerMatrix
from .system import System

UNIT = (1,)
_RATIONAL = {int, fmpz, fmpq}


class IntegerSystem(NamedTuple):
    """u(n) = A(n) u(n-1) / q(n) with integer coefficients, from u(0) = vector / divisor.

    vector    None for the identity matrix
    places    the wanted entries of u(n), counted row by row
    minimal   if there is one, runs of places are the coordinates of an element of Q[t]/(minimal)
    """

    matrix: IntegerMatrix
    denominator: tuple[int, ...]
    vector: list[int] | None
    divisor: int
    places: Sequence[int]
    minimal: fmpq_poly | None = None

    @classmethod
    def of(cls, matrix: IntegerMatrix) -> "IntegerSystem":
        """The products of `matrix`, with no denominator."""
        return cls(matrix, UNIT, None, 1, range(matrix.size**2))

    @property
    def width(self) -> int:
        """The number of columns of u(n)."""
        return self.matrix.size if self.vector is None else 1

    @property
    def degree(self) -> int:
        return max(map(len, [self.denominator, *self.matrix.entries.values()])) - 1

    @property
    def is_integral(self) -> bool:
        return self.denominator == UNIT and self.divisor == 1

    def shifted(self, amount: int) -> "IntegerSystem":
        """The system whose step n is this one's step n + amount."""
        q = IntegerMatrix(1, {(0, 0): self.denominator}).shifted(amount).entries[0, 0]
        return self._replace(matrix=self.matrix.shifted(amount), denominator=q)

    def lifted(self, lists: list[list[Any]]) -> list[list[Any]]:
        """The values of the original system, from one list for each place."""
        if self.minimal is None:
            return lists
        count = self.minimal.degree()
        return [
            [
                Algebraic(fmpq_poly(list(coordinates)), self.minimal)
                for coordinates in zip(*lists[i : i + count], strict=True)
            ]
            for i in range(0, len(lists), count)
        ]


def wanted_places(
    size: int, vector: Sequence[Scalar] | None, rows: Sequence[int] | None
) -> Sequence[int]:
    """The entries of u(n) in `rows`, counted row by row."""
    if rows is None:
        return range(size * size if vector is None else size)
    return rows if vector is not None else [i * size + j for i in rows for j in range(size)]


def to_integers(
    system: System, vector: Sequence[Scalar] | None, rows: Sequence[int] | None
) -> IntegerSystem | None:
    """The same steps over the integers, or None if a scalar is a ball or a polynomial."""
    scalars = [c for p in system.entries.values() for c in p.coefficients]
    scalars += system.denominator.coefficients
    scalars += vector or ()
    kinds = set(map(type, scalars))
    if kinds <= _RATIONAL:
        return _cleared(system, vector, wanted_places(system.size, vector, rows), None)
    if not kinds - _RATIONAL <= {Algebraic}:
        return None
    one = next(c for c in scalars if isinstance(c, Algebraic)) ** 0
    size, degree = system.size, one.minimal.degree()
    width = size if vector is None else 1
    places = [
        (row * degree + i) * (size * degree if vector is None else 1) + column * degree
        for row, column in (divmod(place, width) for place in wanted_places(size, vector, rows))
        for i in range(degree)
    ]
    if vector is not None:
        vector = [c for x in vector for c in (one * x).coordinates()]
    return _cleared(_expanded(system, one), vector, places, one.minimal)


def _cleared(
    system: System,
    vector: Sequence[Scalar] | None,
    places: Sequence[int],
    minimal: fmpq_poly | None,
) -> IntegerSystem:
    """A rational system, with its steps and its vector each over one denominator."""
    polynomials = [system.denominator, *system.entries.values()]
    parts = list(map(_numerator_and_denominator, polynomials))
    scale = math.lcm(*[bottom for _, bottom in parts])
    denominator, *entries = (
        top if bottom == scale else tuple(c * (scale // bottom) for c in top)
        for top, bottom in parts
    )
    nonzero = {place: p for place, p in zip(system.entries, entries, strict=True) if p}
    divisor = math.lcm(*[int(x.denominator) for x in vector or ()])
    start = None if vector is None else [int((x * divisor).numerator) for x in vector]
    matrix = IntegerMatrix(system.size, nonzero)
    return IntegerSystem(matrix, denominator, start, divisor, places, minimal)


def _numerator_and_denominator(p: Polynomial) -> tuple[tuple[int, ...], int]:
    if p.degree == 0:
        return (int(p[0].p),), int(p[0].q)
    rational = p.rational()
    assert rational is not None
    return tuple(map(int, rational.numer().coeffs())), int(rational.denom())


def _expanded(system: System, one: Algebraic) -> System:
    """Each scalar replaced by the matrix that multiplies coordinates by it."""
    cofactor, denominator = _rationalised(system.denominator * one, one)
    degree, entries = one.minimal.degree(), {}
    for (row, column), entry in system.entries.items():
        blocks = [(one * c).matrix() for c in (entry * cofactor).coefficients]
        for i in range(degree):
            for j in range(degree):
                if p := Polynomial(block[i][j] for block in blocks):
                    entries[row * degree + i, column * degree + j] = p
    return System(system.size * degree, entries, denominator)


def _rationalised(q: Polynomial, one: Algebraic) -> tuple[Polynomial, Polynomial]:
    """A cofactor, and its product with q, which is rational and vanishes only where q does.

    Unless q is rational already, that is its norm, by Faddeev and LeVerrier's recurrence.
    """
    cofactor, product = ONE, q
    if any(c.value.degree() > 0 for c in q.coefficients):
        for i in range(1, one.minimal.degree()):
            cofactor = product - Polynomial(_trace(one * c) / i for c in product.coefficients)
            product = q * cofactor
    return cofactor, Polynomial((one * c).value[0] for c in product.coefficients)


def _trace(x: Algebraic) -> fmpq:
    return sum((row[i] for i, row in enumerate(x.matrix())), fmpq(0))


def step_bits(system: IntegerSystem, last: int) -> float:
    """A bound on the bits that a step up to `last` adds to a product or to its denominator."""
    sums = [0] * system.matrix.size
    for (row, _), entry in system.matrix.entries.items():
        sums[row] += height_at(entry, last)
    return math.log2(max(2, *sums, height_at(system.denominator, last)))
