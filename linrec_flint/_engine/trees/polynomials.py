"""Product trees whose scalars are polynomials in a variable of the user's."""

import math
from collections.abc import Iterator, Sequence

from flint import fmpq_poly

from ..._base import Cost, Plan, UndefinedError, brief, current, report, timings
from ..._numbers import Scalar, as_polynomial
from ..._rings import (
    TREE_COPIES,
    capped,
    interruptible_product,
    is_long,
    multiply_seconds,
    tree_seconds,
)
from ..job import Job
from .splitting import ProductTree, Ratio

_ONE = fmpq_poly([1])
_SHORT = 32  # polynomials with fewer coefficients between them are not worth measuring


class _Matrix:
    """A matrix of `fmpq_poly`, for which python-flint has no type."""

    def __init__(self, rows: list[list[fmpq_poly]]) -> None:
        self.rows = rows

    def __getitem__(self, cell: tuple[int, int]) -> fmpq_poly:
        return self.rows[cell[0]][cell[1]]

    def __mul__(self, other: "_Matrix") -> "_Matrix":
        columns, zero = list(zip(*other.rows, strict=True)), fmpq_poly()
        return _Matrix(
            [[sum(map(_times, row, column), zero) for column in columns] for row in self.rows]
        )


def plan_polynomials(job: Job) -> Plan[list[list[Scalar]]] | None:
    if job.domain.is_ball or job.lowered:
        return None
    tree, name = _PolynomialTree(job), f"the polynomial after {brief(job.steps)} steps"
    return Plan(name, tree.cost(), lambda: tree.values(job, job.places, job.width))


def not_a_polynomial() -> UndefinedError:
    return UndefinedError(
        "the result is not a polynomial: its denominator does not cancel; give the variable a value"
    )


class ChainedTree(ProductTree):
    """For a ring with no rounding, whose results grow with each step."""

    job: Job

    def prefixes(self, indices: Sequence[int]) -> Iterator[Ratio]:
        """From index to index, since exact values lose nothing in a chain."""
        state, position = self.start(), 0
        for index in indices:
            if index > position:
                state, position = self._advanced(state, position, index), index
                report(index / indices[-1])
            yield state

    def _advanced(self, state: Ratio, lo: int, hi: int) -> Ratio:
        if self.job.vector is not None and hi > 2 * lo + 1:
            state, lo = self._advanced(state, lo, hi // 2), hi // 2
        return self.times(self.product(lo, hi), state)


class _PolynomialTree(ChainedTree):
    """A system over Q[x]."""

    def __init__(self, job: Job) -> None:
        self.job, self.system, self.size = job, job.system, job.system.size
        self.is_constant, self.is_stepwise = job.system.is_constant, current().method == "naive"

    def cost(self) -> Cost:
        """Both the degree and the coefficients grow with a step."""
        job, size, polynomials = self.job, self.size, self.system.polynomials
        steps, count = capped(job.steps), len(job.indices)
        scalars = [as_polynomial(c) for p in polynomials for c in p.coefficients]
        common = math.lcm(*(int(c.denom()) for c in scalars))
        height = max(sum(map(abs, (c * common).numer().coeffs())) for c in scalars)
        rate = math.log2(size * max(int(height), common, 2))
        rate += max(p.degree for p in polynomials) * math.log2(job.reach + 1)
        start = [as_polynomial(x) for x in job.vector or [_ONE]]
        length = steps * max(c.degree() for c in scalars) + max(map(len, start))
        bits = length * (steps * rate + max(x.numer().height_bits() for x in start))
        products = max(1.0, steps if self.is_stepwise else count)
        # A vector meets the product of only half of the steps, which is a quarter as large.
        root = bits if job.vector is None else bits / 4
        if any(c.degree() > 0 for c in scalars):  # each level is half as large as the one above
            seconds = size**3 * multiply_seconds(root / 2)
        else:
            seconds = tree_seconds(size, steps, root)
        seconds += 10 * steps * size**3 * timings.OBJECT_CALL
        if job.vector is not None or products > 1:
            seconds += products * size**2 * multiply_seconds(bits / 3, bits / (3 * products**2))
        results = count * len(job.places) / 3
        return Cost(
            seconds, (size**2 * root + (TREE_COPIES + size * job.width + results) * bits) / 8
        )

    def start(self) -> Ratio:
        if self.job.vector is None:
            rows = [[fmpq_poly([int(i == j)]) for j in range(self.size)] for i in range(self.size)]
        else:
            rows = [[as_polynomial(x)] for x in self.job.vector]
        return _Matrix(rows), _ONE

    def leaf(self, lo: int, hi: int) -> Ratio:
        """A divisor that is a number goes into the entries, where FLINT cancels it."""
        divisor = as_polynomial(self.system.denominator(hi))
        scale = divisor.leading_coefficient()
        rows = [[fmpq_poly()] * self.size for _ in range(self.size)]
        for (i, j), entry in self.system.entries.items():
            rows[i][j] = as_polynomial(entry(hi)) / scale
        return _Matrix(rows), divisor / scale

    def divide(self, numerator: fmpq_poly, divisor: fmpq_poly) -> fmpq_poly:
        if divisor == _ONE:
            return numerator
        quotient, remainder = divmod(numerator, divisor)
        if remainder:
            raise not_a_polynomial()
        return quotient


def _times(a: fmpq_poly, b: fmpq_poly) -> fmpq_poly:
    length = len(a) + len(b)
    if length > _SHORT and is_long(1, length * (_middle_bits(a) + _middle_bits(b))):
        return interruptible_product(a, b)  # type: ignore[no-any-return]
    return a * b


def _middle_bits(p: fmpq_poly) -> int:
    """The size of a typical coefficient. Of two neighbours, one may be 0 by symmetry."""
    return max(p[len(p) // 2 + i].height_bits() for i in (0, 1))
