"""What stands behind a `Recurrence`: a definition, or an operation on other sequences."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import chain

from .._domain import Domain
from .._engine.positions import Positions, as_positions
from .._engine.roots import integer_roots
from .._scalars import N, Polynomial, Scalar
from .definition import Definition, define, require
from .operators import Operator, reduced
from .residuals import contradictions
from .stepping import annihilator
from .terms import partial_sums, terms
from .values import Compute, as_scalars, exact


class Source(ABC):
    """A sequence with terms at offset <= n < end, where an end of None stands for no bound."""

    offset: int
    domain: Domain
    end: int | None
    depth = 0  # of the operations that are nested in it

    @property
    @abstractmethod
    def definition(self) -> Definition:
        """A homogeneous equation for it. An operation finds its own when first asked."""

    def terms(self, indices: Positions, domain: Domain) -> list[Scalar]:
        return terms(self.definition, indices, domain)

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> list[Scalar]:
        return partial_sums(self.definition, indices, x, domain)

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
        operator = reduced(operator)
        if end is not None and (end < offset + order or operator[0](end) != 0):
            operator = [c * (N - end) for c in operator]
        needed = {*range(offset, offset + order), *roots, *chain.from_iterable(doubtful)}
        indices = sorted(n for n in needed if offset <= n and (end is None or n < end))
        values = as_scalars(compute(as_positions(indices), exact(self.domain)))
        return _trimmed(
            define(operator, dict(zip(indices, values, strict=True)), offset, self.domain)
        )


class Given(Source):
    """The sequence of one definition, which may have a forcing."""

    def __init__(self, given: Definition) -> None:
        self.given = given
        self.offset, self.domain, self.end = given.offset, given.domain, given.end

    @cached_property
    def definition(self) -> Definition:
        """Constant coefficients remove the forcing, so that c0 gains no root."""
        given = self.given
        if not given.forcing:
            return given
        factor = annihilator(given.forcing)
        operator = [Polynomial()] * (given.order + factor.degree + 1)
        for i, weight in enumerate(factor.coefficients):
            for lag, c in enumerate(given.coefficients):
                if c:
                    operator[i + lag] += c.shifted(-i) * weight
        return self.assemble(operator, widened(given, factor.degree), self.terms)

    def terms(self, indices: Positions, domain: Domain) -> list[Scalar]:
        return terms(self.given, indices, domain)

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> list[Scalar]:
        return partial_sums(self.given, indices, x, domain)


def widened(definition: Definition, amount: int) -> list[range]:
    """The indices that are given, or at most `amount` past one that is."""
    return [range(given.start, given.stop + amount) for given in definition.runs]


def _trimmed(definition: Definition) -> Definition:
    """`definition` without the values at the ends of runs that the equation yields anyway."""
    if definition.domain.is_ball or definition.domain.strict:
        return definition
    kept = {*contradictions(definition, definition.offset), *definition.roots, definition.offset}
    values = dict(definition.values)
    for given in definition.runs:
        for n in reversed(given[definition.order :]):
            if n in kept:
                break
            del values[n]
    return replace(definition, values=values)
