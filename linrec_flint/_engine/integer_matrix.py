"""A square matrix of integer polynomials, as plain data."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import fmpz_poly


class IntegerMatrix(NamedTuple):
    """`entries` maps (row, column) to coefficients, constant term first. Others are zero."""

    size: int
    entries: Mapping[tuple[int, int], tuple[int, ...]]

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


def _reduced(coefficients: Sequence[int], modulus: int) -> tuple[int, ...]:
    residues = [c % modulus for c in coefficients]
    while residues and not residues[-1]:
        residues.pop()
    return tuple(residues)
