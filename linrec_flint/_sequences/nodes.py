"""What stands behind a `Recurrence`: a definition, or an operation on other sequences."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial
from itertools import accumulate, chain

from .._base import (
    LimitError,
    Positions,
    UndefinedError,
    as_integers,
    as_positions,
    bounds,
    brief,
    check_limits,
)
from .._engine import Compute
from .._numbers import Domain, N, Polynomial, Scalar, as_scalars, as_values, integer_roots
from .._ore import Operator, normalised
from .terms import (
    Definition,
    annihilator,
    contradictions,
    define,
    definition_sums,
    definition_terms,
    require,
    scalar_powers,
    sums_from,
)

BYTES_PER_TERM = 400  # of a term and two values made from it, as small scalars in lists


class SequenceNode(ABC):
    """A sequence with terms at offset <= n < end, where an end of None stands for no bound."""

    offset: int
    domain: Domain
    end: int | None
    depth = 0  # of the operations that are nested in it

    @property
    @abstractmethod
    def definition(self) -> Definition:
        """A homogeneous equation for it. An operation finds its own when first asked."""

    @property
    def stated(self) -> Definition:
        """The definition as the user gave it, with its forcing, if there is one."""
        return self.definition

    @property
    def as_factor(self) -> Definition:
        """The definition for use in a convolution, where the degree counts more than the order."""
        return self.definition

    @property
    def series_factors(self) -> list["SequenceNode"]:
        """Sequences whose generating functions multiply to this one's."""
        return [self]

    def terms(self, indices: Positions, domain: Domain) -> list[Scalar]:
        return definition_terms(self.stated, indices, domain)

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> list[Scalar]:
        """By the equation, or term by term where an operation has none that can be used."""
        try:
            definition = self.stated
        except (LimitError, UndefinedError):
            pass
        else:
            try:
                return definition_sums(definition, indices, x, domain)
            except UndefinedError:
                if not (self.depth and self.domain.inputs_are_residues):
                    raise  # else the singularity may be the combined equation's alone
        return sums_from(self.offset, self.terms, partial(self.added_up, x), indices, x, domain)

    def added_up(self, x: Scalar, last: Positions, domain: Domain) -> list[Scalar]:
        """The sums of a(j) x^j up to and including each of `last`, one term at a time."""
        span, carry = range(self.offset, bounds(last)[1] + 1), domain.for_initial_values()
        count = span.stop - span.start
        check_limits(f"adding up {brief(count)} terms", 0, count * BYTES_PER_TERM)
        pairs = zip(self.terms(span, carry), scalar_powers(x, span, carry), strict=True)
        totals = list(accumulate(a * power for a, power in pairs))
        return as_values([totals[n - self.offset] for n in as_integers(last)], domain)

    def require(self, last: int) -> None:
        require(self.end, last)

    def assemble(
        self, operator: Operator, doubtful: Iterable[range], compute: Compute
    ) -> Definition:
        """The definition by an operator that holds from offset + order on, but for `doubtful`.

        Terms are computed for the first indices, the doubtful ones and the roots of c0.
        """
        offset, end, order = self.offset, self.end, len(operator) - 1
        roots = integer_roots(operator[0]) if operator[0].degree > 0 else []
        operator = normalised(operator)
        if end is not None and (end < offset + order or operator[0](end) != 0):
            operator = [c * (N - end) for c in operator]
        needed = {*range(offset, offset + order), *roots, *chain.from_iterable(doubtful)}
        indices = sorted(n for n in needed if offset <= n and (end is None or n < end))
        values = as_scalars(compute(as_positions(indices), self.domain.without_rounding()))
        return _trimmed(
            define(operator, dict(zip(indices, values, strict=True)), offset, self.domain)
        )


class EquationNode(SequenceNode):
    """The sequence of one definition, which may have a forcing."""

    def __init__(self, given: Definition) -> None:
        self._given = given
        self.offset, self.domain, self.end = given.offset, given.domain, given.end

    @cached_property
    def definition(self) -> Definition:
        """Constant coefficients remove the forcing, so that c0 gains no root."""
        given = self._given
        if not given.forcing:
            return given
        factor = annihilator(given.forcing)
        operator = [Polynomial()] * (given.order + factor.degree + 1)
        for i, weight in enumerate(factor.coefficients):
            for lag, c in enumerate(given.coefficients):
                if c:
                    operator[i + lag] += c.shifted(-i) * weight
        return self.assemble(operator, widened(given, factor.degree), self.terms)

    @property
    def stated(self) -> Definition:
        return self._given


def widened(definition: Definition, amount: int) -> list[range]:
    """The indices that are given, or at most `amount` past one that is."""
    return [range(given.start, given.stop + amount) for given in definition.runs]


def _trimmed(definition: Definition) -> Definition:
    """`definition` without the values at the ends of runs that the equation yields anyway."""
    if definition.domain.is_ball or definition.domain.inputs_are_residues:
        return definition
    kept = {*contradictions(definition, definition.offset), *definition.roots, definition.offset}
    values = dict(definition.values)
    for given in definition.runs:
        for n in reversed(given[definition.order :]):
            if n in kept:
                break
            del values[n]
    return replace(definition, values=values)
