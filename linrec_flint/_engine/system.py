"""What applications hand to the engine: a matrix of polynomials over a scalar denominator."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from .._numbers import ONE, Polynomial


class System(NamedTuple):
    """The steps u(n) = A(n) u(n-1) / q(n), for n = 1, 2, ...

    `entries` maps (row, column) to the entries of A that are not zero.
    """

    size: int
    entries: Mapping[tuple[int, int], Polynomial]
    denominator: Polynomial = ONE

    @classmethod
    def dense(cls, rows: Sequence[Sequence[Polynomial]], denominator: Polynomial = ONE) -> "System":
        entries = {(i, j): p for i, row in enumerate(rows) for j, p in enumerate(row) if p}
        return cls(len(rows), entries, denominator)

    @classmethod
    def companion(cls, row: Sequence[Polynomial], denominator: Polynomial = ONE) -> "System":
        """q(n) a(n) = row[0](n) a(n-1) + row[1](n) a(n-2) + ..., on (a(n), a(n-1), ...)."""
        entries = {(0, j): p for j, p in enumerate(row) if p}
        entries.update({(i, i - 1): denominator for i in range(1, len(row))})
        return cls(len(row), entries, denominator)

    @property
    def polynomials(self) -> list[Polynomial]:
        """The denominator, and then the entries."""
        return [self.denominator, *self.entries.values()]

    @property
    def is_constant(self) -> bool:
        return all(p.degree < 1 for p in self.polynomials)

    def map(self, function: Callable[[Polynomial], Polynomial]) -> "System":
        entries = {place: function(p) for place, p in self.entries.items()}
        return System(self.size, entries, function(self.denominator))

    def shifted(self, amount: int) -> "System":
        """The system whose step n is this one's step n + amount."""
        return self.map(lambda p: p.shifted(amount)) if amount else self
