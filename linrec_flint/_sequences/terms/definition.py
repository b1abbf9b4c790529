"""What defines a sequence: an equation, and the terms that are given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._base import InputError, UndefinedError, brief
from ..._numbers import Domain, Polynomial, Scalar, input_precision, integer_roots

Forcing = tuple[tuple[Scalar, Polynomial], ...]  # pairs (c, p): the sum of the p(n) c^n
Letters = tuple[str, str]  # the names of the index and the sequence, for messages

_RATIONAL = Domain()
_USUAL_LETTERS = ("n", "a")


@dataclass(frozen=True, eq=False)
class Definition:
    """lead(n) a(n) = row[0](n) a(n-1) + ... + row[k-1](n) a(n-k) + forcing, for n >= offset.

    The equation holds at every n that is not among the given `values`. Terms below the offset
    meet only zero coefficients there, so they may be taken as 0. If no coefficient depends on n,
    `row` holds scalars, which keeps a high order cheap. Make one with `define` or `checked`.
    """

    lead: Polynomial
    row: Sequence[Polynomial | Scalar]
    values: Mapping[int, Scalar]
    offset: int
    domain: Domain = _RATIONAL
    forcing: Forcing = ()
    letters: Letters = _USUAL_LETTERS

    @property
    def order(self) -> int:
        return len(self.row)

    @property
    def is_constant(self) -> bool:
        return self.lead.degree == 0 and not (self.row and isinstance(self.row[0], Polynomial))

    @cached_property
    def coefficients(self) -> tuple[Polynomial, ...]:
        """c0, ..., ck of c0(n) a(n) + ... + ck(n) a(n-k) = forcing."""
        with input_precision(self.domain.input_bits):
            return self.lead, *(Polynomial([-c]) if self.is_constant else -c for c in self.row)

    @cached_property
    def runs(self) -> tuple[range, ...]:
        """The given indices, as rising runs of consecutive ones."""
        if not self.values:
            return ()
        first, last = min(self.values), max(self.values)
        if last - first < len(self.values):
            return (range(first, last + 1),)
        starts = sorted(n for n in self.values if n - 1 not in self.values)
        stops = sorted(n + 1 for n in self.values if n + 1 not in self.values)
        return tuple(map(range, starts, stops))

    @property
    def start(self) -> int:
        """The index from which no term is given, and the equation alone rules."""
        return self.runs[-1].stop if self.runs else self.offset

    @property
    def first_ruled(self) -> int:
        """The least index whose term is not given."""
        return self.runs[0].stop if self.offset in self.values else self.offset

    @cached_property
    def roots(self) -> tuple[int, ...]:
        """The indices, from the offset on and rising, at which the equation fixes no term."""
        found = integer_roots(self.lead) if self.lead.degree > 0 else ()
        return tuple(sorted({n for n in found if n >= self.offset}))

    @cached_property
    def end(self) -> int | None:
        """The first index with no term: a root of `lead` with no given value."""
        return next((n for n in self.roots if n not in self.values), None)

    def require(self, last: int) -> None:
        """Raise an UndefinedError unless there are terms up to index `last`."""
        require(self.end, last, self.letters)


def require(end: int | None, last: int, letters: Letters = _USUAL_LETTERS) -> None:
    """Raise an UndefinedError if a sequence that stops at `end` has no term at `last`."""
    if end is not None and end <= last:
        n, a = letters
        raise UndefinedError(
            f"the leading coefficient is 0 at {n} = {brief(end)}, so the equation fixes neither "
            f"that term nor those after it; give {a}({brief(end)}) among the initial values"
        )


def define(
    coefficients: Sequence[Polynomial],
    values: Mapping[int, Scalar],
    offset: int = 0,
    domain: Domain = _RATIONAL,
    forcing: Forcing = (),
    letters: Letters = _USUAL_LETTERS,
) -> Definition:
    """The sequence with c0(n) a(n) + ... + ck(n) a(n-k) = forcing wherever no value is given."""
    if not coefficients or not coefficients[0]:
        raise InputError("coefficients must start with c0, which multiplies a(n) and is not zero")
    constant = all(c.degree <= 0 for c in coefficients)
    with input_precision(domain.input_bits):
        row = tuple(-c[0] if constant else -c for c in coefficients[1:])
    return checked(Definition(coefficients[0], row, values, offset, domain, forcing, letters))


def checked(definition: Definition) -> Definition:
    """`definition`, if its values are enough to start the equation."""
    offset, order, values = definition.offset, definition.order, definition.values
    ruled = definition.first_ruled
    if ruled >= offset + order:
        return definition
    lags = [(lag, c) for lag, c in enumerate(definition.coefficients) if c][::-1]
    for n in range(ruled, offset + lags[0][0]):
        if n not in values and not all(c(n) == 0 for lag, c in lags if n - lag < offset):
            a, advice = definition.letters[1], "or set offset= to the index of the first value"
            if ruled > offset and definition.start > offset + order:
                advice = (
                    f"as values at two ends, like {a}({brief(offset)}) and "
                    f"{a}({brief(definition.start - 1)}), are not supported"
                )
            raise InputError(
                f"too few initial values: the equation has order {order} and cannot give "
                f"{a}({brief(n)}); give the terms from index {brief(offset)} to "
                f"{brief(offset + order - 1)}, {advice}"
            )
        if n == definition.end:
            break
    return definition
