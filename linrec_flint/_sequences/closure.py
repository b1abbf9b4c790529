"""Sums, products and running sums of sequences.

Their terms come from those of the operands, since the combined equation is larger and has
singularities mod p that the sequence has not. It serves where an operand has no residue.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product

from flint import fmpq

from .._base import (
    LimitError,
    Plan,
    Positions,
    UndefinedError,
    as_positions,
    bounds,
    shifted_by,
    together,
    unless_undefined,
)
from .._engine import System, split_at
from .._numbers import (
    Domain,
    Polynomial,
    Scalar,
    as_scalars,
    as_values,
    coordinate_polynomial,
    input_precision,
    integer_roots,
)
from .._ore import Coefficients, product_operator, sum_operator
from .nodes import EquationNode, SequenceNode, cached_at_input_precision, widened
from .shortening import shortened
from .terms import (
    NEAR_STEPS,
    Definition,
    forcing_powers,
    plan_system,
    scalar_powers,
    sums_from,
    system_of,
    vector_of,
    with_total,
)

_WIDEST_KRONECKER = 64  # a high power has a far shorter equation than the product of the orders


class _Termwise(SequenceNode):
    """An operation on the terms of equal index. It starts where all operands have started."""

    def __init__(self, operands: Sequence[SequenceNode], domain: Domain) -> None:
        self.operands, self.domain = operands, domain
        self.offset = max(operand.offset for operand in operands)
        ends = [max(operand.end, self.offset) for operand in operands if operand.end is not None]
        self.end = min(ends, default=None)
        self.depth = 1 + max(operand.depth for operand in operands)

    @abstractmethod
    def _operator(self, operators: list[Coefficients]) -> Coefficients: ...

    @abstractmethod
    def _combine(self, columns: list[list[Scalar]], domain: Domain) -> list[Scalar]: ...

    @cached_at_input_precision
    def definition(self) -> Definition:
        return self._combined()

    def _combined(self) -> Definition:
        definitions = [operand.definition for operand in self.operands]
        operator = self._operator([d.coefficients for d in definitions])
        order = len(operator) - 1
        doubtful = [r for d in definitions for r in widened(d, max(0, order - _reach(d)))]
        return shortened(self.assemble(operator, doubtful, self._from_operands))

    def terms(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        if len(indices) and (last := bounds(indices)[1]) >= self.offset:
            self.require(last)
        domain = domain.relaxed_unless(self.domain)
        if domain.inputs_are_residues or not domain.is_modular:
            return self._from_operands(indices, domain)
        return unless_undefined(
            partial(self._from_operands, indices, domain),
            partial(self._by_equation, indices, domain),
        )

    def _by_equation(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        try:
            _ = self.stated
        except LimitError:  # a value that the combined equation needs is out of reach
            return self._exactly(indices, domain)
        return split_at(self.offset, self._exactly, super().terms, indices, domain)

    def _exactly(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        plan = self._from_operands(indices, domain.without_rounding())
        return plan.then(lambda values: as_values(values, domain))

    def _from_operands(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        plan = together([operand.terms(indices, domain) for operand in self.operands])
        return plan.then(lambda columns: self._combine(columns, domain))


def _has_fraction(weights: Sequence[Scalar]) -> bool:
    """Its denominator could cancel against the integer that stands for a residue."""
    return any(coordinate_polynomial(weight).denom() != 1 for weight in weights)


class Combination(_Termwise):
    """The sum of sequences times scalar weights."""

    def __init__(self, parts: Sequence[tuple[Scalar, SequenceNode]], domain: Domain) -> None:
        weights: dict[SequenceNode, Scalar] = {}
        for weight, source in parts:
            inner: Mapping[SequenceNode, Scalar] = {source: fmpq(1)}
            if isinstance(source, Combination) and not (
                domain.inputs_are_residues and _has_fraction([weight, *source.weights.values()])
            ):
                inner = source.weights
            for operand, factor in inner.items():
                with input_precision(domain.input_bits):
                    weights[operand] = weights.get(operand, 0) + weight * factor
        self.weights: Mapping[SequenceNode, Scalar] = weights
        super().__init__(list(weights), domain)

    def _operator(self, operators: list[Coefficients]) -> Coefficients:
        return sum_operator(operators)

    def _combine(self, columns: list[list[Scalar]], domain: Domain) -> list[Scalar]:
        total: list[Scalar] = [0] * len(columns[0])
        for weight, column in zip(self.weights.values(), columns, strict=True):
            scales = as_values([weight] * len(domain.moduli or [0]), domain)
            scales = scales if domain.moduli else scales * len(column)
            total = [t + s * x for t, s, x in zip(total, scales, column, strict=True)]
        return as_values(total, domain)

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> Plan[list[Scalar]]:
        def of(operand: SequenceNode, last: Positions, inner: Domain) -> Plan[list[Scalar]]:
            sums = operand.partial_sums(shifted_by(last, 1), x, inner)
            if operand.offset == self.offset:
                return sums
            cuts = shifted_by(as_positions(last) * 0, self.offset)
            both = together([sums, operand.partial_sums(cuts, x, inner)])
            return both.then(lambda pair: [a - b for a, b in zip(*pair, strict=True)])

        def by_operands(last: Positions, inner: Domain) -> Plan[list[Scalar]]:
            plan = together([of(operand, last, inner) for operand in self.operands])
            return plan.then(lambda columns: self._combine(columns, inner))

        def totals(last: Positions, inner: Domain) -> Plan[list[Scalar]]:
            self.require(bounds(last)[1])
            return unless_undefined(
                partial(by_operands, last, inner),
                partial(SequenceNode.partial_sums, self, shifted_by(last, 1), x, inner),
            )

        return sums_from(self.offset, self.terms, totals, indices, x, domain)


class TermwiseProduct(_Termwise):
    """The termwise product of two sequences."""

    def __init__(self, left: SequenceNode, right: SequenceNode, domain: Domain) -> None:
        super().__init__([left] if left is right else [left, right], domain)
        self.left, self.right = left, right

    def _operator(self, operators: list[Coefficients]) -> Coefficients:
        return product_operator(operators[0], operators[-1])

    def _combine(self, columns: list[list[Scalar]], domain: Domain) -> list[Scalar]:
        return as_values((a * b for a, b in zip(columns[0], columns[-1], strict=True)), domain)

    @cached_at_input_precision
    def definition(self) -> Definition:
        """Two hypergeometric terms give order 1. But constant coefficients stay constant."""
        operands = [operand.definition for operand in self.operands]
        is_usual = all(d.is_constant for d in operands) or all(d.order == 1 for d in operands)
        if is_usual or not self.term_ratio or self.domain.ring not in ("rational", "float"):
            return self._combined()
        return self.assemble(self.term_ratio, self.doubtful_ratios, self._from_operands)

    @cached_at_input_precision
    def term_ratio(self) -> Coefficients | None:
        left, right = self.left.term_ratio, self.right.term_ratio
        return [left[0] * right[0], -(left[1] * right[1])] if left and right else None

    @property
    def doubtful_ratios(self) -> list[range]:
        return [run for operand in self.operands for run in operand.doubtful_ratios]

    def _is_simple_term(self) -> bool:
        """Whether it is a rational hypergeometric term, whose equation needs only near terms."""
        if self.domain.ring not in ("rational", "float") or not self.term_ratio:
            return False
        indices = [*integer_roots(self.term_ratio[0]), *(run.stop for run in self.doubtful_ratios)]
        return abs(self.offset) <= NEAR_STEPS and all(n <= NEAR_STEPS for n in indices)

    def factors(self) -> list[Definition]:
        found = []
        for operand in (self.left, self.right):
            if isinstance(operand, TermwiseProduct):
                found += operand.factors()
            else:
                found.append(operand.stated)
        return found

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> Plan[list[Scalar]]:
        """Past the given terms, this runs the Kronecker product of the factors' systems.

        A hypergeometric term has a shorter equation of its own.
        """
        try:
            if self._is_simple_term():
                return super().partial_sums(indices, x, domain)
            factors = self.factors()
        except (LimitError, UndefinedError):
            return super().partial_sums(indices, x, domain)
        origin = max(max(d.start, d.offset + d.order + 1) for d in factors) - 1
        reach = max(abs(origin), *(abs(d.offset) for d in factors))
        is_wide = math.prod(d.order + len(d.forcing) for d in factors) > _WIDEST_KRONECKER
        if reach > NEAR_STEPS or is_wide or all(d.is_constant for d in factors):
            return super().partial_sums(indices, x, domain)

        def far(last: Positions, inner: Domain) -> Plan[list[Scalar]]:
            carry = inner.for_initial_values()
            system = System(1, {(0, 0): Polynomial([x])})
            vector = scalar_powers(x, range(origin, origin + 1), carry)
            for factor in factors:
                window = (
                    EquationNode(factor)
                    .terms(range(origin - factor.order + 1, origin + 1), carry)
                    .execute()
                )
                state = vector_of(as_scalars(window), forcing_powers(factor, origin, carry))
                system = _kronecker(system, system_of(factor))
                vector = [a * b for a in vector for b in state]
            vector += as_scalars(self.added_up(x, range(origin, origin + 1), carry).execute())
            return plan_system(with_total(system), system.size, origin, vector, last, inner)

        def totals(last: Positions, inner: Domain) -> Plan[list[Scalar]]:
            self.require(bounds(last)[1])
            return split_at(origin + 1, partial(self.added_up, x), far, last, inner)

        return sums_from(self.offset, self.terms, totals, indices, x, domain)


class Accumulation(SequenceNode):
    """The running sums of a sequence."""

    def __init__(self, operand: SequenceNode) -> None:
        self.operand, self.depth = operand, operand.depth + 1
        self.offset, self.domain, self.end = operand.offset, operand.domain, operand.end

    @cached_at_input_precision
    def definition(self) -> Definition:
        """The operand's equation, at a(n) = s(n) - s(n-1)."""
        inner, zero = self.operand.definition, Polynomial()
        pairs = zip((*inner.coefficients, zero), (zero, *inner.coefficients), strict=True)
        return self.assemble([a - b for a, b in pairs], inner.runs, self.terms)

    def terms(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        return split_at(self.offset, super().terms, self._sums, indices, domain)

    def _sums(self, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        return self.operand.partial_sums(
            shifted_by(indices, 1), fmpq(1), domain.relaxed_unless(self.domain)
        )


def _reach(definition: Definition) -> int:
    """The greatest lag with a coefficient."""
    return max(lag for lag, c in enumerate(definition.coefficients) if c)


def _kronecker(a: System, b: System) -> System:
    entries = {
        (i * b.size + k, j * b.size + m): p * q
        for ((i, j), p), ((k, m), q) in product(a.entries.items(), b.entries.items())
    }
    return System(a.size * b.size, entries, a.denominator * b.denominator)
