"""Sums, products and running sums of sequences.

Their terms come from those of the operands, since the combined equation is larger and has
singularities mod p that the sequence has not. It serves where an operand has no residue.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import product

from flint import fmpq

from .._base import (
    LimitError,
    Positions,
    UndefinedError,
    as_positions,
    bounds,
    portions,
    shifted_by,
)
from .._engine import Compute, System, split_at
from .._numbers import Domain, Polynomial, Scalar, as_scalars, as_values
from .._ore import Operator, product_operator, sum_operator
from .nodes import EquationNode, SequenceNode, widened
from .terms import (
    NEAR_STEPS,
    Definition,
    forcing_powers,
    run_system,
    scalar_powers,
    sums_from,
    system_of,
    vector_of,
    with_total,
)


class _Termwise(SequenceNode):
    """An operation on the terms of equal index. It starts where all operands have started."""

    def __init__(self, operands: Sequence[SequenceNode], domain: Domain) -> None:
        self.operands, self.domain = operands, domain
        self.offset = max(operand.offset for operand in operands)
        ends = [max(operand.end, self.offset) for operand in operands if operand.end is not None]
        self.end = min(ends, default=None)
        self.depth = 1 + max(operand.depth for operand in operands)

    @abstractmethod
    def _operator(self, operators: list[Operator]) -> Operator: ...

    @abstractmethod
    def _combine(self, columns: list[list[Scalar]], domain: Domain) -> list[Scalar]: ...

    @cached_property
    def definition(self) -> Definition:
        definitions = [operand.definition for operand in self.operands]
        operator = self._operator([d.coefficients for d in definitions])
        order = len(operator) - 1
        doubtful = [r for d in definitions for r in widened(d, max(0, order - _reach(d)))]
        return self.assemble(operator, doubtful, self._from_operands)

    def terms(self, indices: Positions, domain: Domain) -> list[Scalar]:
        if len(indices) and (last := bounds(indices)[1]) >= self.offset:
            self.require(last)
        domain = domain.relaxed_unless(self.domain)
        try:
            return self._from_operands(indices, domain)
        except UndefinedError:
            if domain.inputs_are_residues or not domain.is_modular:
                raise
        try:
            _ = self.stated
        except LimitError:  # a value that the combined equation needs is out of reach
            return self._exactly(indices, domain)
        return split_at(self.offset, self._exactly, super().terms, indices, domain)

    def _exactly(self, indices: Positions, domain: Domain) -> list[Scalar]:
        return as_values(self._from_operands(indices, domain.without_rounding()), domain)

    def _from_operands(self, indices: Positions, domain: Domain) -> list[Scalar]:
        jobs = [operand.terms for operand in self.operands]
        return self._combine(_each(jobs, indices, domain), domain)


class Combination(_Termwise):
    """The sum of sequences times scalar weights."""

    def __init__(self, parts: Sequence[tuple[Scalar, SequenceNode]], domain: Domain) -> None:
        weights: dict[SequenceNode, Scalar] = {}
        for weight, source in parts:
            inner = source.weights if isinstance(source, Combination) else {source: fmpq(1)}
            for operand, factor in inner.items():
                weights[operand] = weights.get(operand, 0) + weight * factor
        self.weights: Mapping[SequenceNode, Scalar] = weights
        super().__init__(list(weights), domain)

    def _operator(self, operators: list[Operator]) -> Operator:
        return sum_operator(operators)

    def _combine(self, columns: list[list[Scalar]], domain: Domain) -> list[Scalar]:
        total: list[Scalar] = [0] * len(columns[0])
        for weight, column in zip(self.weights.values(), columns, strict=True):
            scales = as_values([weight] * len(domain.moduli or [0]), domain)
            scales = scales if domain.moduli else scales * len(column)
            total = [t + s * x for t, s, x in zip(total, scales, column, strict=True)]
        return as_values(total, domain)

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> list[Scalar]:
        def of(operand: SequenceNode, last: Positions, inner: Domain) -> list[Scalar]:
            sums = operand.partial_sums(shifted_by(last, 1), x, inner)
            if operand.offset == self.offset:
                return sums
            cuts = shifted_by(as_positions(last) * 0, self.offset)
            return [a - b for a, b in zip(sums, operand.partial_sums(cuts, x, inner), strict=True)]

        def totals(last: Positions, inner: Domain) -> list[Scalar]:
            self.require(bounds(last)[1])
            with suppress(UndefinedError):
                jobs = [partial(of, operand) for operand in self.operands]
                return self._combine(_each(jobs, last, inner), inner)
            return SequenceNode.partial_sums(self, shifted_by(last, 1), x, inner)

        return sums_from(self.offset, self.terms, totals, indices, x, domain)


class TermwiseProduct(_Termwise):
    """The termwise product of two sequences."""

    def __init__(self, left: SequenceNode, right: SequenceNode, domain: Domain) -> None:
        super().__init__([left] if left is right else [left, right], domain)
        self.left, self.right = left, right

    def _operator(self, operators: list[Operator]) -> Operator:
        return product_operator(operators[0], operators[-1])

    def _combine(self, columns: list[list[Scalar]], domain: Domain) -> list[Scalar]:
        return as_values((a * b for a, b in zip(columns[0], columns[-1], strict=True)), domain)

    def factors(self) -> list[Definition]:
        found = []
        for operand in (self.left, self.right):
            if isinstance(operand, TermwiseProduct):
                found += operand.factors()
            else:
                found.append(operand.stated)
        return found

    def partial_sums(self, indices: Positions, x: Scalar, domain: Domain) -> list[Scalar]:
        """Past the given terms, this runs the Kronecker product of the factors' systems."""
        try:
            factors = self.factors()
        except (LimitError, UndefinedError):
            return super().partial_sums(indices, x, domain)
        origin = max(max(d.start, d.offset + d.order + 1) for d in factors) - 1
        reach = max(abs(origin), *(abs(d.offset) for d in factors))
        if reach > NEAR_STEPS or all(d.is_constant for d in factors):
            return super().partial_sums(indices, x, domain)

        def far(last: Positions, inner: Domain) -> list[Scalar]:
            carry = inner.for_initial_values()
            system = System(1, {(0, 0): Polynomial([x])})
            vector = scalar_powers(x, range(origin, origin + 1), carry)
            for factor in factors:
                window = EquationNode(factor).terms(
                    range(origin - factor.order + 1, origin + 1), carry
                )
                state = vector_of(as_scalars(window), forcing_powers(factor, origin, carry))
                system = _kronecker(system, system_of(factor))
                vector = [a * b for a in vector for b in state]
            vector += as_scalars(self.added_up(x, range(origin, origin + 1), carry))
            return run_system(with_total(system), system.size, origin, vector, last, inner)

        def totals(last: Positions, inner: Domain) -> list[Scalar]:
            self.require(bounds(last)[1])
            return split_at(origin + 1, partial(self.added_up, x), far, last, inner)

        return sums_from(self.offset, self.terms, totals, indices, x, domain)


class Accumulation(SequenceNode):
    """The running sums of a sequence."""

    def __init__(self, operand: SequenceNode) -> None:
        self.operand, self.depth = operand, operand.depth + 1
        self.offset, self.domain, self.end = operand.offset, operand.domain, operand.end

    @cached_property
    def definition(self) -> Definition:
        """The operand's equation, at a(n) = s(n) - s(n-1)."""
        inner, zero = self.operand.definition, Polynomial()
        pairs = zip((*inner.coefficients, zero), (zero, *inner.coefficients), strict=True)
        return self.assemble([a - b for a, b in pairs], inner.runs, self.terms)

    def terms(self, indices: Positions, domain: Domain) -> list[Scalar]:
        return split_at(self.offset, super().terms, self._sums, indices, domain)

    def _sums(self, indices: Positions, domain: Domain) -> list[Scalar]:
        return self.operand.partial_sums(
            shifted_by(indices, 1), fmpq(1), domain.relaxed_unless(self.domain)
        )


def _each(jobs: Sequence[Compute], indices: Positions, domain: Domain) -> list[list[Scalar]]:
    columns = []
    for job, share in zip(jobs, portions([1] * len(jobs)), strict=True):
        with share:
            columns.append(job(indices, domain))
    return columns


def _reach(definition: Definition) -> int:
    """The greatest lag with a coefficient."""
    return max(lag for lag, c in enumerate(definition.coefficients) if c)


def _kronecker(a: System, b: System) -> System:
    entries = {
        (i * b.size + k, j * b.size + m): p * q
        for ((i, j), p), ((k, m), q) in product(a.entries.items(), b.entries.items())
    }
    return System(a.size * b.size, entries, a.denominator * b.denominator)
