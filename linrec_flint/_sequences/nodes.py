"""What stands behind a `Recurrence`: a definition, or an operation on other sequences."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial, wraps
from itertools import accumulate, chain
from typing import TypeVar

from .._base import (
    Cost,
    LimitError,
    Plan,
    Positions,
    UndefinedError,
    as_integers,
    as_positions,
    bounds,
    brief,
    check_limits,
    timings,
    unless_undefined,
)
from .._engine import PlanAt
from .._numbers import (
    Domain,
    N,
    Polynomial,
    Scalar,
    as_scalars,
    as_values,
    input_precision,
    integer_roots,
)
from .._ore import Coefficients, normalised
from .._rings import capped
from .terms import (
    Definition,
    annihilator,
    contradictions,
    define,
    definition_sums,
    definition_terms,
    first_order_operator,
    require,
    scalar_powers,
    sums_from,
)

BYTES_PER_TERM = 400  # of a term and two values made from it, as small scalars in lists


_Node = TypeVar("_Node", bound="SequenceNode")
_T = TypeVar("_T")


def cached_at_input_precision(find: Callable[[_Node], _T]) -> "cached_property[_T]":
    """A property that is found once, and so with all the accuracy that input balls have."""

    @wraps(find)
    def accurately(node: _Node) -> _T:
        with input_precision(node.domain.input_bits):
            return find(node)

    return cached_property(accurately)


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

    @cached_at_input_precision
    def term_ratio(self) -> Coefficients | None:
        """An operator of order 1, if the sequence is known to be a hypergeometric term."""
        return first_order_operator(self.stated) or first_order_operator(self.definition)

    @property
    def doubtful_ratios(self) -> list[range]:
        """The only indices at which `term_ratio` may fail."""
        return widened(self.stated, 1) + widened(self.definition, 1)

    @property
    def as_factor(self) -> Definition:
        """The definition for use in a convolution, where the degree counts more than the order."""
        return self.definition

    @property
    def series_factors(self) -> list["SequenceNode"]:
        """Sequences whose generating functions multiply to this one's."""
        return [self]

    def terms(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        return definition_terms(self.stated, indices, domain)

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> Plan[list[Scalar]]:
        """By the equation, or term by term where an operation has none that can be used."""

        def term_by_term() -> Plan[list[Scalar]]:
            return sums_from(self.offset, self.terms, partial(self.added_up, x), indices, x, domain)

        try:
            by_equation = partial(definition_sums, self.stated, indices, x, domain)
        except (LimitError, UndefinedError):
            return term_by_term()
        if self.depth and self.domain.inputs_are_residues:
            # A singularity may be the combined equation's alone.
            return unless_undefined(by_equation, term_by_term)
        return by_equation()

    def added_up(self, x: Scalar, last: Positions, domain: Domain) -> Plan[list[Scalar]]:
        """The sums of a(j) x^j up to and including each of `last`, one term at a time."""
        span, carry = range(self.offset, bounds(last)[1] + 1), domain.for_initial_values()
        count = span.stop - span.start
        cost = Cost(3 * capped(count) * timings.SCALAR_STEP, count * BYTES_PER_TERM)
        check_limits(f"adding up {brief(count)} terms", *cost)

        def sums(terms: list[Scalar]) -> list[Scalar]:
            pairs = zip(terms, scalar_powers(x, span, carry), strict=True)
            totals = list(accumulate(a * power for a, power in pairs))
            return as_values([totals[n - self.offset] for n in as_integers(last)], domain)

        return self.terms(span, carry).then(sums, cost)

    def require(self, last: int) -> None:
        require(self.end, last)

    def assemble(
        self, operator: Coefficients, doubtful: Iterable[range], plan_at: PlanAt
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
        values = as_scalars(
            plan_at(as_positions(indices), self.domain.without_rounding()).execute()
        )
        return _trimmed(
            define(operator, dict(zip(indices, values, strict=True)), offset, self.domain)
        )


class EquationNode(SequenceNode):
    """The sequence of one definition, which may have a forcing."""

    def __init__(self, given: Definition) -> None:
        self._given = given
        self.offset, self.domain, self.end = given.offset, given.domain, given.end

    @cached_at_input_precision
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
