"""The Cauchy product of two sequences."""

from collections.abc import Callable
from functools import partial

from flint import fmpq, fmpq_poly

from .._base import (
    Cost,
    LimitError,
    Plan,
    Positions,
    UndefinedError,
    as_integers,
    bounds,
    brief,
    check_limits,
    current,
    ready,
    timings,
    together,
    unless_undefined,
)
from .._engine import split_at
from .._numbers import Domain, Polynomial, Scalar, as_scalars, as_values
from .._ore import ConvolutionFactor, constant_convolution_operator, convolution_operator
from .nodes import BYTES_PER_TERM, SequenceNode, cached_at_input_precision
from .shortening import shortened
from .terms import Definition, definition_terms

_DIRECT = 500  # terms that are multiplied out in less time than the equation takes to find
_DIRECT_PER_ENTRY = 200  # mod m, the same for each entry of the equation's companion matrix
_LONGEST_PREFIX = 2000  # the equation's order grows with the last given index


class Convolution(SequenceNode):
    """c(n) = the sum of a(i) b(n-i), with each sequence from its own offset on."""

    def __init__(self, left: SequenceNode, right: SequenceNode, domain: Domain) -> None:
        self.left, self.right, self.domain = left, right, domain
        self.offset = left.offset + right.offset
        lengths = [s.end - s.offset for s in (left, right) if s.end is not None]
        self.end = self.offset + min(lengths) if lengths else None
        self.depth = 1 + max(left.depth, right.depth)

    @cached_at_input_precision
    def definition(self) -> Definition:
        return shortened(self._equation(shorten=True))

    @cached_at_input_precision
    def as_factor(self) -> Definition:
        return self._equation(shorten=False)

    def _equation(self, shorten: bool) -> Definition:
        a, b = self.left.as_factor, self.right.as_factor
        if a.is_constant and b.is_constant:
            operator = constant_convolution_operator(a.coefficients, b.coefficients)
            doubtful = [range(r[0] + s[0], r[-1] + s[-1] + 1) for r in a.runs for s in b.runs]
            return self.assemble(operator, doubtful, self._directly)
        operator, indices = convolution_operator(_from_zero(a), _from_zero(b), shorten)
        doubtful = [range(self.offset + n, self.offset + n + 1) for n in indices]
        return self.assemble([c.shifted(-self.offset) for c in operator], doubtful, self._directly)

    @property
    def series_factors(self) -> list[SequenceNode]:
        return [*self.left.series_factors, *self.right.series_factors]

    def terms(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        domain = domain.relaxed_unless(self.domain)
        return split_at(self.offset, super().terms, self._forwards, indices, domain)

    def _forwards(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        self.require(last := bounds(indices)[1])
        count = last - self.offset + 1
        if count <= _DIRECT:
            return self._directly(indices, domain)
        try:
            definition = self.definition
        except (LimitError, UndefinedError):
            return self._directly(indices, domain)

        def by_equation() -> Plan[list[Scalar]]:
            plan = partial(definition_terms, definition, indices, domain)
            if self.domain.inputs_are_residues:  # a singularity may be the equation's alone
                checked = partial(self._after_operands, last, plan)
                return unless_undefined(checked, partial(self._directly, indices, domain))
            return plan()

        is_near = count <= min(
            _DIRECT_PER_ENTRY * definition.order**2, current().max_memory / BYTES_PER_TERM
        )
        if is_near and not definition.is_constant and domain.modulus is not None:
            return unless_undefined(partial(self._multiplied, indices, domain, domain), by_equation)
        return by_equation()

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> Plan[list[Scalar]]:
        plan = partial(super().partial_sums, indices, x, domain)
        if not self.domain.inputs_are_residues or x == 0 or not len(indices):
            return plan()
        return self._after_operands(bounds(indices)[1] - 1, plan)

    def _after_operands(
        self, last: int, plan: Callable[[], Plan[list[Scalar]]]
    ) -> Plan[list[Scalar]]:
        """`plan`, once the operands prove to have the residues that the term at `last` needs.

        The equation is that of the integers that stand for the residues. A 0 among them could
        hide a division by a non-unit in the other operand.
        """
        if last < self.offset:
            return plan()
        self.require(last)
        ends = [(s, s.offset + last - self.offset) for s in (self.left, self.right)]
        checks = [s.terms(range(n, n + 1), self.domain) for s, n in ends]
        return together([*checks, plan()]).then(lambda results: results[-1])

    def _directly(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        return (
            self._multiplied(indices, domain, domain.for_initial_values())
            if len(indices)
            else ready([])
        )

    def _multiplied(self, indices: Positions, domain: Domain, carry: Domain) -> Plan[list[Scalar]]:
        """From all the operands' terms up to the last index, which are computed in `carry`."""
        count = bounds(indices)[1] - self.offset + 1
        job = f"a convolution of {brief(count)} terms"
        check_limits(job, 0, count * BYTES_PER_TERM)
        places = [n - self.offset for n in as_integers(indices)]

        def product(operands: list[list[Scalar]]) -> list[Scalar]:
            a, b = map(Polynomial, operands)
            if len(places) > 1 and a.rational() is not None and b.rational() is not None:
                whole = a * b
                return as_values([whole[n] for n in places], domain)
            check_limits(job, sum(places) * timings.SCALAR_STEP)
            return as_values((sum(a[i] * b[n - i] for i in range(n + 1)) for n in places), domain)

        plans = [s.terms(range(s.offset, s.offset + count), carry) for s in (self.left, self.right)]
        return together(plans).then(
            product, Cost(4 * count * timings.SCALAR_STEP, count * BYTES_PER_TERM)
        )


def _from_zero(definition: Definition) -> ConvolutionFactor:
    """The operator of the sequence moved to offset 0, and what it leaves of the sequence.

    Where the sequence ends, zeros at the roots of c0 carry it on.
    """
    offset = definition.offset
    given = dict.fromkeys(definition.roots, fmpq(0)) | dict(definition.values)
    count = max(given, default=offset - 1) - offset + 1
    operator = [c.shifted(offset) for c in definition.coefficients]
    scalars = [*given.values(), *(x for c in operator for x in c.coefficients)]
    if count > _LONGEST_PREFIX or not all(isinstance(x, fmpq) for x in scalars):
        raise LimitError(
            "the equation of a convolution is found only for constant coefficients, or for "
            f"rational numbers and no given term or root of c0 past the first {_LONGEST_PREFIX} "
            "indices; its terms are still available"
        )
    lifted = Definition(definition.lead, definition.row, given, offset)
    values = as_scalars(definition_terms(lifted, range(offset, offset + count), Domain()).execute())
    return operator, fmpq_poly(
        [
            sum(c(n) * values[n - lag] for lag, c in enumerate(operator[: n + 1]))
            for n in range(count)
        ]
    )
