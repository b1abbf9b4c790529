"""A square matrix of integer polynomials, as plain data."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, SupportsInt

from flint import fmpz_poly

from .._numbers import split_linear_factors


class IntegerMatrix(NamedTuple):
    """`entries` maps (row, column) to coefficients, constant term first. Others are zero."""

    size: int
    entries: Mapping[tuple[int, int], tuple[int, ...]]

    @classmethod
    def scalar(cls, coefficients: Iterable[SupportsInt]) -> "IntegerMatrix":
        """The matrix of size 1 with this entry."""
        return cls(1, {(0, 0): tuple(map(int, coefficients))})

    @property
    def degree(self) -> int:
        return max(map(len, self.entries.values()), default=1) - 1

    def linear_factors(self) -> list[tuple[int, int]]:
        """(a, b) for each factor a n + b of all entries that is quickly found."""
        if len(self.entries) == 1 and len(only := next(iter(self.entries.values()))) == 2:
            common_factor = math.gcd(*only)
            return [(only[1] // common_factor, only[0] // common_factor)] if only[1] else []
        common = fmpz_poly()
        for entry in self.entries.values():
            if len(entry) < 2 or (common := common.gcd(fmpz_poly(list(entry)))).degree() == 0:
                return []
        return [(a, b) for a, b, _ in split_linear_factors(common)[0]]

    def shifted(self, amount: int) -> "IntegerMatrix":
        """The matrix n -> A(n + amount)."""
        if amount == 0:
            return self
        inner = fmpz_poly([amount, 1])
        entries = {
            place: tuple(map(int, fmpz_poly(list(p))(inner).coeffs())) if len(p) > 1 else p
            for place, p in self.entries.items()
        }
        return IntegerMatrix(self.size, entries)

    def reduced(self, modulus: int) -> "IntegerMatrix":
        """The same matrix mod `modulus`, with no zero entry or leading coefficient."""
        entries = ((place, _reduced(p, modulus)) for place, p in self.entries.items())
        return IntegerMatrix(self.size, {place: p for place, p in entries if p})


FACTORIAL = IntegerMatrix.scalar([0, 1])  # its products are the factorials


def _reduced(coefficients: Sequence[int], modulus: int) -> tuple[int, ...]:
    residues = [c % modulus for c in coefficients]
    while residues and not residues[-1]:
        residues.pop()
    return tuple(residues)
