"""Product trees whose scalars are polynomials mod m, in a variable x of the user's.

The steps are cleared of fractions. If the product of their denominators has a part g made of primes
of m, the tree works mod m g, and g cancels at the end.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from flint import fmpq_poly, fmpz, fmpz_poly

from ..._base import Array, Cost, Plan, UndefinedError, brief, current, timings
from ..._numbers import (
    Domain,
    Polynomial,
    Scalar,
    as_polynomial,
    balanced_product,
    is_proved_prime,
    product_of,
    shared_part,
)
from ..._polys import (
    matrix_product_seconds,
    multiply_batches,
    multiply_matrices,
    shifted_entry,
    trimmed,
)
from ..._rings import TREE_COPIES, capped, residue_ring, ring_rates
from ..job import Job
from .polynomials import ChainedTree, not_a_polynomial
from .splitting import Ratio

_LEAF_ENTRIES = 1 << 15  # coefficients in the steps of one leaf
_BATCHED_LENGTH = 20  # up to here, all products of one level are done together
_DOUBLED_STEPS = 512  # fewer are multiplied out sooner than found by a shift
_SAMPLED_STEPS = 512  # their denominators tell how long g is
_LONGEST_SHARED_BITS = 1 << 16  # with a longer g, exact values always win


def plan_modular_polynomials(job: Job) -> Plan[list[list[Scalar]]] | None:
    """For one modulus. None if only the exact polynomials will do."""
    steps, modulus = _IntegerSteps(job), job.domain.modulus or 1
    if steps.divides_by_x and not job.domain.inputs_are_residues:
        return None
    pairs = [(0, job.last)] if job.starts is None else job.pairs
    lo, hi = max(pairs, key=lambda pair: pair[1] - pair[0])
    sampled = min(hi - lo, _SAMPLED_STEPS)
    bits = math.log2(steps.shared_part(lo, lo + sampled)) * capped(hi - lo) / max(sampled, 1)
    if job.domain.inputs_are_residues:
        bits = 0
    elif bits > _LONGEST_SHARED_BITS:
        return None

    def run() -> list[list[Scalar]]:
        shared = 1
        if not job.domain.inputs_are_residues:
            shared = math.lcm(*(steps.shared_part(*pair) for pair in pairs))
        return _ModularTree(job, steps, modulus * shared).values(job, job.places, job.width)

    name = f"the polynomial mod {brief(modulus)} after {brief(job.steps)} steps"
    return Plan(name, _cost(job, steps, modulus << int(bits)), run)


class _IntegerSteps:
    """A job's scalars as integers, in arrays with the axes row, column, power of x, power of n."""

    def __init__(self, job: Job) -> None:
        system, self.modulus = job.system, job.domain.modulus or 1
        scale = _common_denominator([c for p in system.polynomials for c in p.coefficients])
        self.matrix = _integers((system.size,) * 2, dict(system.entries), scale)
        self.denominator = _integers((1, 1), {(0, 0): system.denominator}, scale)
        self.divisor = _common_denominator(job.vector or ())
        if job.vector is None:
            self.start = np.identity(system.size, np.int64)[:, :, None]
        else:
            column = {(i, 0): Polynomial([x]) for i, x in enumerate(job.vector)}
            self.start = _integers((system.size, 1), column, self.divisor)[..., 0]

    @property
    def divides_by_x(self) -> bool:
        return bool(self.denominator.shape[2] > 1)

    def slope(self, count: int) -> int | None:
        """The s with A(n + 1, x) = A(n, x + s) mod m, if so many steps can be doubled by a shift.

        That is for a single linear factor, as in a rising factorial, mod a prime above `count`.
        """
        if self.matrix.shape != (1, 1, 2, 2) or self.denominator.size > 1:
            return None
        (_, of_n), (of_x, of_both) = self.matrix[0, 0]
        if of_both or not _DOUBLED_STEPS < count < self.modulus or of_x % self.modulus == 0:
            return None
        if current().method == "naive" or not is_proved_prime(self.modulus):
            return None
        return int(of_n * pow(of_x, -1, self.modulus))

    def shared_part(self, lo: int, hi: int) -> int:
        """The g of steps lo+1 to hi."""
        q, whole = fmpz_poly(self.denominator[0, 0, 0].tolist()), fmpz(self.divisor)
        if self.divides_by_x:
            return 1
        if q.degree() < 1:
            whole *= fmpz(shared_part(abs(int(q[0])), self.modulus)) ** (hi - lo)
        else:
            whole *= product_of([q(n) for n in range(lo + 1, hi + 1)])
        return shared_part(abs(int(whole)), self.modulus)


def _common_denominator(scalars: Sequence[Scalar]) -> int:
    return math.lcm(*(int(as_polynomial(x).denom()) for x in scalars))


def _integers(
    shape: tuple[int, int], entries: dict[tuple[int, int], Polynomial], scale: int
) -> Array:
    terms = {
        (*place, power): (as_polynomial(c) * scale).numer().coeffs()
        for place, p in entries.items()
        for power, c in enumerate(p.coefficients)
    }
    length = max([1, *map(len, terms.values())])
    result = np.zeros((*shape, length, 1 + max([0, *(key[2] for key in terms)])), object)
    for (i, j, power), coefficients in terms.items():
        result[i, j, : len(coefficients), power] = list(map(int, coefficients))
    return result


def _cost(job: Job, steps: _IntegerSteps, working: int) -> Cost:
    rates, size, count = ring_rates(working), job.system.size, len(job.indices)
    growth, total = steps.matrix.shape[2] - 1, capped(job.steps)
    length = int(total * growth) + steps.start.shape[2]
    gap = total / count
    if current().method == "naive":
        seconds = total * (10 * timings.ARRAY_CALL + size**3 * (growth + 1) * length * rates.dot)
    elif job.system.is_constant:
        seconds = 3 * count * matrix_product_seconds(rates, size, int(gap * growth) + 1)
    elif gap > _DOUBLED_STEPS and working == steps.modulus and steps.slope(job.steps) is not None:
        seconds = count * 3 * matrix_product_seconds(rates, 1, int(gap) + 1)
        seconds += total * 6 * rates.scan + count * 150 * timings.ARRAY_CALL
    else:
        batched = min(gap, _BATCHED_LENGTH) * max(growth, 1) + steps.matrix.shape[3]
        seconds = total * size**3 * batched * 2 * (rates.mul + rates.add)
        seconds += count * 6 * size * min(gap, 2 * _BATCHED_LENGTH) * timings.ARRAY_CALL
        run = 2 * _BATCHED_LENGTH / max(growth, 1)
        while run < 2 * gap:
            seconds += total / run * matrix_product_seconds(rates, size, int(run * growth) + 1)
            run *= 2
    joins = count * (1 if job.starts is None else count.bit_length())
    seconds += joins * matrix_product_seconds(rates, size, length // 2 + 1) * job.width / size
    results = (count + 1) / 2 * len(job.places) * length
    seconds += results * (rates.export + 2 * timings.OBJECT_CALL)
    spectra = size * (job.width + 1) * rates.spectrum(rates.cyclic_size(length))
    held = (TREE_COPIES * size**2 * length + 3 * results) * rates.size + 100 * length
    return Cost(seconds + 2 * timings.PLANNING, held + spectra + rates.scratch(length))


class _ModularTree(ChainedTree):
    """A ratio is two matrices of `_polys.matrices`, and the second has one entry."""

    def __init__(self, job: Job, steps: _IntegerSteps, working: int) -> None:
        self.job, self.steps, self.ring = job, steps, residue_ring(working)
        self.is_constant, self.is_stepwise = job.system.is_constant, current().method == "naive"
        self.sides = [self.ring.encode(side) for side in (steps.matrix, steps.denominator)]
        self.span = max(1, _LEAF_ENTRIES // steps.matrix[..., 0].size)
        self.slope = steps.slope(job.steps) if working == steps.modulus else None

    def start(self) -> Ratio:
        divisor = self.ring.encode([self.steps.divisor])
        return self.ring.encode(self.steps.start), divisor.reshape(1, 1, 1)

    def times(self, later: Ratio, earlier: Ratio, steps: float = math.inf) -> Ratio:
        above, below = map(multiply_matrices, [self.ring] * 2, later, earlier)
        return above, below

    def product(self, lo: int, hi: int) -> Ratio:
        if self.slope is None or hi - lo <= _DOUBLED_STEPS:
            return super().product(lo, hi)
        half = (hi - lo) // 2
        above, below = self.product(lo, lo + half)
        later = shifted_entry(self.ring, above, self.slope * half), below
        both = self.times(later, (above, below))
        return self.times(self.leaf(hi - 1, hi), both) if (hi - lo) % 2 else both

    def leaf(self, lo: int, hi: int) -> Ratio:
        points = self.ring.progression(lo + 1, hi + 1)
        above, below = (self._product(self._at(side, points)) for side in self.sides)
        return above, below

    def _at(self, polynomials: Array, points: Array) -> Array:
        """The last axis, of the powers of n, becomes one of the values at `points`."""
        values = np.repeat(polynomials[..., -1:], len(points), -1)
        for power in reversed(range(polynomials.shape[-1] - 1)):
            values = self.ring.add(self.ring.mul(values, points), polynomials[..., power, None])
        return values

    def _product(self, batch: Array) -> Array:
        """Of the matrices along the last axis, with the later ones on the left."""
        ring, odd_ones = self.ring, []
        while batch.shape[3] > 3 and batch.shape[2] <= _BATCHED_LENGTH:
            if batch.shape[3] % 2:
                odd_ones.append(batch[..., -1])
            batch = multiply_batches(ring, batch[..., 1::2], batch[..., :-1:2])
        latest_first = [*odd_ones, *np.moveaxis(batch, 3, 0)[::-1]]
        return trimmed(ring, balanced_product(latest_first, partial(multiply_matrices, ring)))

    def divide(self, numerator: Array, divisor: Array) -> fmpq_poly:
        domain, ring = self.job.domain, self.ring
        modulus, below = domain.modulus or 1, ring.decode(divisor[0, 0]).tolist()
        common = math.gcd(below[-1], ring.modulus)
        if common > 1 and domain.inputs_are_residues:
            raise UndefinedError(
                f"the way to this polynomial divides by a non-unit mod {brief(modulus)}, so input "
                "known only mod that does not fix it; give fmpz_poly or text, and mod="
            )
        inverse = pow(below[-1] // common, -1, modulus)
        above = fmpz_poly(ring.decode(ring.scale(numerator, inverse)).tolist())
        if len(below) > 1:
            return _quotient(above, fmpz_poly(below) * inverse, domain)
        if ring.modulus == modulus:
            return fmpq_poly(above)
        return domain.reduce(fmpq_poly(above, common))  # type: ignore[no-any-return]


def _quotient(above: fmpz_poly, monic: fmpz_poly, domain: Domain) -> fmpq_poly:
    quotient, remainder = divmod(domain.export(fmpq_poly(above)), domain.export(fmpq_poly(monic)))
    if remainder:
        raise not_a_polynomial()
    return as_polynomial(quotient)
