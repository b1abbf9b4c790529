"""Powers of a constant matrix, through its characteristic polynomial.

If X^n = r(X) modulo that polynomial, then A^n = r(A) (Cayley and Hamilton). So the log n
squarings are of polynomials, and about 2 sqrt(k) products of matrices remain, whatever n is.
A companion matrix needs none: its powers list the coefficients of powers of X.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq, fmpz, fmpz_mat, fmpz_poly, nmod_mat

from ..._base import (
    Array,
    Cost,
    Plan,
    Positions,
    as_positions,
    brief,
    current,
    portions,
    report,
    timings,
)
from ..._numbers import Scalar
from ..._polys import QuotientRing, quotient_ring
from ..._rings import (
    INTEGERS,
    OBJECT_BYTES,
    Ring,
    capped,
    interruptible_charpoly,
    multiply_seconds,
    residue_ring,
    ring_rates,
)
from ..companion import is_companion
from ..integer_matrix import IntegerMatrix
from ..job import Job
from ..lowering import UNIT, step_bits
from ..prefix_job import PrefixJob, product_name
from .constant_exact import growth_bits
from .fiduccia import WORKING_COPIES, power_seconds

_SMALL_ORDER = 3  # up to here squaring wins from _FEW indices on, and exactly from two
_FEW = 20
_EXACT_GAP = 100  # times k, in steps; indices nearer than that have too few digits to gain
# The time of a characteristic polynomial, in matrix products: mod a prime of one word, and for
# each row mod another word (Berkowitz) or a longer modulus (over the integers).
_FIELD_PRODUCTS, _WORD_PRODUCTS, _LONG_PRODUCTS = 4, 0.5, 1.3
_RESULT_BYTES = 64
_QUICK_CHARACTERISTIC = 40  # up to this size, it is found while planning
_WAY = "as a power through the characteristic polynomial"


def plan_power_mod(job: PrefixJob) -> Plan[Array] | None:
    if job.matrix.degree or job.modulus == 1:
        return None
    powers = _Powers(job.matrix, job.indices, job.vector, job.modulus)
    if not powers.wins():
        return None
    rate = ring_rates(job.modulus)
    name = product_name(job.last, job.modulus, _WAY)
    return Plan(
        name, powers.cost(rate.size, rate.dot), lambda: powers.values(powers.characteristic())
    )


def plan_exact_power(job: Job) -> Plan[list[list[Scalar]]] | None:
    """Balls would lose more bits this way, and fractions are better cancelled on the way."""
    if job.domain.is_modular or job.domain.is_ball or not job.system.is_constant:
        return None
    if (system := job.lowered) is None or system.denominator != UNIT:
        return None
    powers = _Powers(system.matrix, job.indices, system.vector, None)
    if not powers.wins():
        return None
    name = f"the exact value after {brief(job.last)} steps, {_WAY}"

    def cost(bits: float) -> Cost:
        return powers.cost(OBJECT_BYTES + bits / 8, multiply_seconds(bits, 64))

    def with_characteristic(q: Array) -> Plan[Array]:  # only this shows the size of the entries
        bits = growth_bits(fmpz_poly(q.tolist()), job.last)
        return Plan(name, cost(bits), lambda: powers.values(q))

    def fractions(values: Array) -> list[list[Scalar]]:
        rows = values.reshape(-1, len(job.indices))[list(system.places)].tolist()
        return system.lifted([[fmpq(x, system.divisor) for x in row] for row in rows])

    if system.matrix.size <= _QUICK_CHARACTERISTIC:
        return with_characteristic(powers.characteristic()).then(fractions)
    return Plan(
        name,
        cost(capped(job.last) * step_bits(system, 1)),
        lambda: fractions(with_characteristic(powers.characteristic()).execute()),
        powers.cost(OBJECT_BYTES, timings.OBJECT_CALL),
    )


class _Powers:
    """The powers at distinct rising indices, mod m or over the integers."""

    def __init__(
        self,
        matrix: IntegerMatrix,
        indices: Positions,
        vector: Sequence[int] | None,
        modulus: int | None,
    ) -> None:
        self.matrix, self.indices, self.vector, self.modulus = matrix, indices, vector, modulus
        self.ring: Ring = residue_ring(modulus) if modulus else INTEGERS
        self.k, self.count, self.last = matrix.size, len(indices), int(indices[-1])
        self.width = self.k if vector is None else 1
        self.is_companion = is_companion(matrix)
        self.baby = self.k  # for exact powers, a giant step would multiply long numbers
        if modulus and vector is None:
            self.baby = min(self.k, math.isqrt(self.k * self.count) + 1)

    def wins(self) -> bool:
        """Whether this takes less time than repeated squaring, or is asked for."""
        k, count = self.k, self.count
        if current().method == "strassen":
            return True
        if k <= _SMALL_ORDER and count > (_FEW if self.modulus else 1):
            return False
        if not self.modulus:
            return self.last >= _EXACT_GAP * k * count
        squaring = self.last.bit_length() * (1 + count * self.width / k / 2)
        return self.is_companion or self._products < squaring

    @cached_property
    def _products(self) -> float:
        """The time of all but the powers of X, in matrix products."""
        k, share = self.k, self.width / self.k
        if self.is_companion:
            return self.count * share / k
        evaluating = share * (self.baby + self.count * math.ceil(k / self.baby))
        if not self.modulus:
            return evaluating
        if self.modulus >> 64:
            return evaluating + k * _LONG_PRODUCTS
        is_field = fmpz(self.modulus).is_prime()
        return evaluating + (_FIELD_PRODUCTS if is_field else k * _WORD_PRODUCTS)

    def cost(self, size: float, term: float) -> Cost:
        """If an entry of a power takes `size` bytes, and `term` seconds in a matrix product."""
        k, entries = self.k, self.k * self.width
        self._seconds = [
            power_seconds(self.ring, k, self.count, 0, self.last, size),
            self._products * k**3 * term + self.count * entries * timings.OBJECT_CALL / 2,
        ]
        memory = self.count * entries * (3 * size + _RESULT_BYTES) + WORKING_COPIES * k * size
        if not self.is_companion:
            memory += 2 * self.baby * entries * (size if self.modulus else OBJECT_BYTES + k)
        return Cost(sum(self._seconds), memory)

    @cached_property
    def _encoded(self) -> Array:
        matrix = self.ring.zeros((self.k, self.k))
        if entries := self.matrix.entries:
            values = self.ring.encode([c for (c,) in entries.values()])
            matrix[tuple(np.array(list(entries)).T)] = values
        return matrix

    def characteristic(self) -> Array:
        """The characteristic polynomial, highest coefficient first."""
        ring, modulus = self.ring, self.modulus
        if self.is_companion:
            return np.concatenate([ring.encode([1]), ring.neg(self._encoded[0])])
        rows = ring.decode(self._encoded).tolist()
        matrix = nmod_mat(rows, modulus) if modulus and not modulus >> 64 else fmpz_mat(rows)
        is_quick = self.k <= _QUICK_CHARACTERISTIC
        polynomial = matrix.charpoly() if is_quick else interruptible_charpoly(matrix)
        return ring.encode([int(c) for c in polynomial.coeffs()[::-1]])

    def values(self, characteristic: Array) -> Array:
        """Plain values, with the axes row, column, index."""
        ring = self.ring
        start = None if self.vector is None else ring.encode(self.vector)[:, None]
        algebra = quotient_ring(ring, characteristic, self.count)
        powering, evaluating = portions(self._seconds)
        with powering:
            powers = algebra.powers_of_x(as_positions(self.indices))
        with evaluating:
            if self.is_companion:
                flat = _companion_powers(algebra, powers, start)
            else:
                flat = _substituted(ring, powers, self._encoded, start, self.baby)
        return ring.decode(flat).T.reshape(self.k, self.width, self.count)


def _companion_powers(algebra: QuotientRing, powers: Array, start: Array | None) -> Array:
    """Row i of A^n holds the coefficients of X^(n+k-1-i), highest first."""
    ring, k, rows = algebra.ring, algebra.order, []
    for done in range(k):
        powers = algebra.times_x(powers) if done else powers
        rows.append(powers[:, ::-1] if start is None else ring.matmul(powers, start[::-1]))
        report(done / k)
    return np.concatenate(rows[::-1], 1)


def _substituted(ring: Ring, powers: Array, matrix: Array, start: Array | None, baby: int) -> Array:
    """r(A), times `start` if given, for each row r: Paterson and Stockmeyer's baby and giant steps.

    With a `start`, all k steps must be baby steps.
    """
    k, count = len(matrix), len(powers)
    table = [ring.encode(np.eye(k, dtype=int)) if start is None else start]
    pieces = range(0, k, baby)
    stepping, joining = portions([baby, count * len(pieces)])
    with stepping:
        while len(table) < baby + (baby < k):
            table.append(ring.matmul(matrix, table[-1]))
            report(len(table) / baby)
    flat = np.stack(table[:baby]).reshape(baby, -1)
    with joining:
        total = ring.matmul(powers[:, pieces[-1] :], flat[: k - pieces[-1]])
        for first in pieces[-2::-1]:
            total = ring.matmul(total.reshape(-1, k), table[-1]).reshape(count, -1)
            total = ring.add(total, ring.matmul(powers[:, first : first + baby], flat))
            report(1 - first / k)
    return total
