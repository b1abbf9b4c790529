"""Recurrences that hold from a known index on, and the same for sums and products."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from .operators import Operator
from .stopwatch import check_work

_IDENTITY = Operator([fmpz_poly([1])])


class Eventual(NamedTuple):
    """`operator` takes a sequence to 0 at every index from `start` on."""

    operator: Operator
    start: int

    @classmethod
    def zero(cls, start: int) -> "Eventual":
        """The equation of a sequence that is 0 from `start` on."""
        return cls(_IDENTITY, start)

    @property
    def order(self) -> int:
        return self.operator.order

    @property
    def settled(self) -> int:
        """The index from which the equation fixes every term."""
        return max([self.start, *(n + 1 for n in self.operator.singular_indices())])

    def primitive(self) -> "Eventual":
        """Without the coefficients' common factor, which may have excused the term at a root."""
        reduced = self.operator.primitive()
        roots = Operator([self.operator.lead // reduced.lead]).singular_indices()
        return Eventual(reduced, max([self.start, *(n + 1 for n in roots)]))

    def moved(self, amount: int) -> "Eventual":
        """The equation of n -> a(n + amount)."""
        return Eventual(self.operator.at(fmpz_poly([amount, 1])), self.start - amount)

    def after(self, inner: Operator) -> "Eventual":
        """The equation of a sequence that `inner` takes to this one."""
        return Eventual(self.operator * inner, self.start).primitive()

    def times(self, other: "Eventual") -> "Eventual":
        """The equation of the termwise product."""
        return _implied(Operator.of_product(self.operator, other.operator), [self, other])

    @staticmethod
    def of_sum(parts: Sequence["Eventual"]) -> "Eventual":
        if len(parts) == 1:
            return parts[0]
        return _implied(_common_multiple([part.operator for part in parts]), parts)

    @staticmethod
    def interlaced(classes: Sequence["Eventual"]) -> "Eventual":
        """The equation of a(n), if classes[r] is that of m -> a(M m + r), for M classes."""
        if (period := len(classes)) == 1:
            return classes[0]
        # In the variable n/M, the class r is at m = n/M - r/M, and all step by 1.
        common = _common_multiple(
            [c.operator.at(fmpq_poly([fmpq(-r, period), 1])) for r, c in enumerate(classes)]
        )
        spread = [fmpz_poly()] * (common.order * period + 1)
        spread[::period] = common.at(fmpq_poly([0, 1], period)).coefficients
        start = max(_implied(common, [c]).start * period + r for r, c in enumerate(classes))
        return Eventual(Operator(spread), start).primitive()

    def extended(self, terms: Sequence[fmpq], first: int, stop: int) -> list[fmpq]:
        """The terms from index `first` to `stop`, from `terms` that reach `settled`."""
        operator, found = self.operator, list(terms)
        for n in range(first + len(terms), stop):
            check_work()
            found.append(fmpq())
            found[-1] = -operator.residual(n, found) / operator.lead(n)
        return found

    def failures(self, terms: Sequence[fmpq], first: int) -> list[int]:
        """The indices, however early, at which `terms` from index `first` on break the equation."""
        order, residual = self.order, self.operator.residual
        places = range(order, len(terms))
        return [first + i for i in places if residual(first + i, terms[i - order : i + 1]) != 0]


def _common_multiple(operators: list[Operator]) -> Operator:
    unique: list[Operator] = []
    for operator in operators:
        if operator.order > 0 and operator.primitive() not in unique:
            unique.append(operator.primitive())
    return Operator.of_sum(unique) if unique[1:] else (unique or [_IDENTITY])[0]


def _implied(operator: Operator, parts: Sequence[Eventual]) -> Eventual:
    """`operator`, from where the equations of the `parts` fix all terms in its window.

    There it holds, if it follows from them over the field of rational functions.
    """
    return Eventual(operator, max(p.settled + max(operator.order - p.order, 0) for p in parts))
