"""Exact values over the rationals: a walk from index to index, in lowest terms.

Each jump is a product tree about as large as the values that it is applied to. Where the
denominators cancel, as in Apéry's recurrence, no number gets much larger than the result.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_poly

from ..._base import FREE, Cost, Plan, as_integers, brief, check_limits, current, report, timings
from ..._numbers import Scalar, as_values
from ..._rings import TREE_COPIES, capped, multiply_seconds
from ..job import Job
from ..lowering import UNIT, IntegerSystem, step_bits
from .integers import IntegerTree, exact_quotient, exact_quotients, identity_matrix
from .levels import integer_tree_seconds, matrix_seconds, transform_bytes

_LEAST_JUMP_BITS = 1 << 14  # a smaller jump is mostly Python's overhead
_INTEGER_JUMP, _FRACTION_JUMP = 3, 12  # jump size over value size; a fraction costs a gcd a jump
_SHORT_GAP = 2  # up to this many steps are quicker one by one
_STRIDE_GAP = 32  # from this many single steps, fractions repay a common denominator
_GCD_PRODUCTS = 15  # a large gcd takes as long as this many products
_VALUE_BYTES = 100  # of a result, apart from its digits


def plan_exact(job: Job) -> Plan[list[list[Scalar]]] | None:
    """The route for rationals and their extensions, and for balls that are known exactly."""
    system = job.lowered
    if system is None or job.domain.is_modular:
        return None
    if job.starts is None:
        walk = plan_walk(system, as_integers(job.indices), keep=True)
        plan = walk.then(lambda columns: [list(row) for row in zip(*columns, strict=True)])
    else:
        plan = _plan_intervals(job, system)
    return plan.then(system.lifted).then(lambda rows: [as_values(r, job.domain) for r in rows])


def plan_walk(
    system: IntegerSystem, indices: Sequence[int], keep: bool, why: str = ""
) -> Plan[Iterator[list[fmpq]]]:
    """The values at the places, for each of the distinct rising indices.

    `keep` says that the caller stores them all. `why` goes before the name of the plan.
    The price is a bound: it lets nothing cancel.
    """
    last = indices[-1]
    stepwise, bound = _price(system, indices, keep, capped(last) * step_bits(system, last))
    name = f"{why}the exact value after {brief(last)} steps"

    def walk() -> Iterator[list[fmpq]]:
        state = _Walk(system, indices, keep, name, stepwise)
        cells = [divmod(place, system.width) for place in system.places]
        for index in indices:
            state.advance(index)
            yield [fmpq(state.columns[j][i]) for i, j in cells]

    return Plan(name, bound, walk, FREE)


def _plan_intervals(job: Job, system: IntegerSystem) -> Plan[list[list[Scalar]]]:
    size, steps, rate = system.matrix.size, capped(job.steps), step_bits(system, job.reach)
    lengths, stepwise = [capped(hi - lo) for lo, hi in job.pairs], current().method == "naive"
    seconds = integer_tree_seconds(size, steps, steps * rate)
    seconds += sum(4 * matrix_seconds(size, rate * length) for length in lengths)
    seconds += len(lengths) * math.log2(len(lengths) + 1) * 10 * size**2 * timings.OBJECT_CALL
    if stepwise:
        seconds += steps * size**3 * multiply_seconds(rate * max(lengths), rate)
    stored = sum(lengths) + steps * (TREE_COPIES + math.log2(len(lengths)))
    memory = size**2 * (rate * stored / 8 + len(lengths) * _VALUE_BYTES)
    cost = Cost(seconds, memory + transform_bytes(size, rate * max(lengths)))

    def run() -> list[list[Scalar]]:
        tree = IntegerTree(system, job.steps, job.reach)
        tree.is_stepwise = stepwise
        return tree.values(job, system.places, size)

    return Plan(f"the exact product over {len(lengths)} intervals", cost, run)


def _price(
    system: IntegerSystem,
    indices: Sequence[int],
    keep: bool,
    bits: float,
    jump: int = _INTEGER_JUMP,
) -> tuple[bool, Cost]:
    """Whether to take single steps only, and the cost, for final values of that many bits."""
    size, width, count = system.matrix.size, system.width, len(indices)
    steps, rate = capped(indices[-1]), step_bits(system, indices[-1])
    mean_bits = bits * (capped(indices[count // 2]) + 1) / (steps + 1)
    stored = keep * count * len(system.places) * (mean_bits / 4 + _VALUE_BYTES)

    terms = (len(system.matrix.entries) + size) * width
    stepping = steps * terms * (2 * timings.OBJECT_CALL + multiply_seconds(bits / 2, rate))

    total, fractions = steps * rate, system.denominator != UNIT
    jump_bits = total if system.degree == 0 else min(total, jump * bits + _LEAST_JUMP_BITS)
    jumps = total / max(jump_bits, 1)
    if system.degree == 0:
        jump_bits = bits
        splitting = (
            matrix_seconds(size, bits) + size**3 * math.log2(steps + 1) * timings.OBJECT_CALL
        )
    else:
        splitting = jumps * integer_tree_seconds(size, steps / max(jumps, 1), jump_bits)
    splitting += (count + 50) * 10 * size * size * timings.OBJECT_CALL
    applied = size * size * multiply_seconds(mean_bits, total / count if system.degree else bits)
    splitting += width * (
        count * applied + fractions * size * _GCD_PRODUCTS * multiply_seconds(bits)
    )

    method = current().method
    if method == "naive" or (method == "auto" and stepping < splitting):
        return True, Cost(stepping, stored + TREE_COPIES * size * width * bits / 8)
    held = (size * size + 1) / 2 + 1  # a matrix and its denominator in halves, and one product
    working = max(TREE_COPIES * held * jump_bits / 8, transform_bytes(size, jump_bits))
    return False, Cost(splitting, stored + working)


class _Walk:
    """The columns of u(position), each entry an `fmpz` or an `fmpq`.

    Only their growth shows how much cancels. So the job is held against the limits after the
    first few thousand bits, and again whenever the position has doubled.
    """

    def __init__(
        self, system: IntegerSystem, indices: Sequence[int], keep: bool, name: str, stepwise: bool
    ) -> None:
        self.system, self.indices, self.keep, self.last = system, indices, keep, indices[-1]
        self.name, self.stepwise = name, stepwise
        self.columns: list[list[Any]] = (
            identity_matrix(system.matrix.size).tolist()
            if system.vector is None
            else [[exact_quotient(fmpz(x), system.divisor) for x in system.vector]]
        )
        self.position, self.rate = 0, step_bits(system, self.last)
        self.checked = (0, self._bits())
        self.checkpoint = max(1, int(_LEAST_JUMP_BITS / self.rate))
        self.constant = system.degree == 0

    def advance(self, index: int) -> None:
        while self.position < index:
            gap = index - self.position
            if gap <= _SHORT_GAP or (self.stepwise and (gap < _STRIDE_GAP or self._is_whole())):
                self._step()
            elif self.stepwise:
                length = int(max(self._bits(), _LEAST_JUMP_BITS) / self.rate)
                self._stride(self.position + min(gap, max(_STRIDE_GAP, length)))
            elif self.constant:
                self._jump(index)
            else:
                bits = self._bits() * self._jump_factor()
                length = max(1, int(max(bits, _LEAST_JUMP_BITS) / self.rate))
                self._jump(index if 2 * gap < 3 * length else self.position + length)
            if self.checkpoint <= self.position < self.last:
                self._forecast()
            report(self.position / self.last)

    def _bits(self) -> int:
        return max(int(x.height_bits()) for column in self.columns for x in column)

    def _is_whole(self) -> bool:
        return all(type(x) is fmpz for column in self.columns for x in column)

    def _jump_factor(self) -> int:
        return _INTEGER_JUMP if self._is_whole() else _FRACTION_JUMP

    def _forecast(self) -> None:
        (before, bits_before), bits = self.checked, self._bits()
        if not any(map(any, self.columns)):
            self.position = self.last
            return
        slope = max(0, bits - bits_before) / capped(self.position - before)
        if self.constant and bits < _LEAST_JUMP_BITS:  # it may grow only like a polynomial
            slope = 0
        slope *= self.rate / step_bits(self.system, self.position)
        final = bits + slope * capped(self.last - self.position)
        self.stepwise, cost = _price(
            self.system, self.indices, self.keep, final, self._jump_factor()
        )
        check_limits(self.name, *cost)
        self.checked, self.checkpoint = (self.position, bits), 2 * self.position

    @cached_property
    def _tree(self) -> IntegerTree:
        tree = IntegerTree(self.system, self.last, self.last)
        tree.last = self.last
        return tree

    def _jump(self, index: int) -> None:
        state = fmpq_mat(self.columns).transpose().numer_denom()
        matrix, divisor = self._tree.times(self._tree.product(self.position, index), state)
        self._arrive(index, matrix.transpose().tolist(), divisor)

    def _stride(self, index: int) -> None:
        """Single steps over one denominator, so that only the last pays for gcds."""
        numerators, divisor = fmpq_mat(self.columns).numer_denom()
        columns = numerators.tolist()
        for n in map(fmpz, range(self.position + 1, index + 1)):
            q = self._denominator(n)
            divisor *= q
            columns = [
                [
                    column[row] * q if isinstance(row, int) else _dot(row, n, column)
                    for row in self._rows
                ]
                for column in columns
            ]
        self._arrive(index, columns, divisor)

    def _arrive(self, index: int, columns: list[list[fmpz]], divisor: fmpz) -> None:
        width, size = self.system.width, self.system.matrix.size
        wanted = set(self.system.places) if index == self.last else range(size * width)
        cells = [divmod(place, width) for place in wanted]
        quotients = exact_quotients([columns[j][i] for i, j in cells], divisor)
        for (i, j), quotient in zip(cells, quotients, strict=True):
            columns[j][i] = quotient
        self.columns, self.position = columns, index

    @cached_property
    def _rows(self) -> list[int | list[tuple[int, fmpz_poly]]]:
        """For each row its terms, or the entry that it copies, as in a companion matrix."""
        terms: list[list[tuple[int, fmpz_poly]]] = [[] for _ in range(self.system.matrix.size)]
        for (i, j), entry in self.system.matrix.entries.items():
            terms[i].append((j, fmpz_poly(list(entry))))
        q = self._denominator
        return [row[0][0] if len(row) == 1 and row[0][1] == q else row for row in terms]

    @cached_property
    def _denominator(self) -> fmpz_poly:
        return fmpz_poly(list(self.system.denominator))

    def _step(self) -> None:
        self.position += 1
        n = fmpz(self.position)
        divisor = self._denominator(n)
        self.columns = [
            [
                column[row]
                if isinstance(row, int)
                else exact_quotient(_dot(row, n, column), divisor)
                for row in self._rows
            ]
            for column in self.columns
        ]


def _dot(terms: list[tuple[int, fmpz_poly]], n: fmpz, column: list[Any]) -> Any:
    products = (entry(n) * column[j] for j, entry in terms)
    return sum(products, next(products, fmpz(0)))
