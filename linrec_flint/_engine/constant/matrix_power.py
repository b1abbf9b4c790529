"""Powers of a constant matrix, through its characteristic polynomial.

If X^n = r(X) modulo that polynomial, then A^n = r(A) (Cayley and Hamilton). So the log n
squarings are of polynomials, and about 2 sqrt(k) products of matrices remain, whatever n is.
A companion matrix needs none: its powers list the coefficients of powers of X.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpq, fmpz, fmpz_mat, fmpz_poly, nmod_mat

from ..._base import (
    Array,
    LimitError,
    Positions,
    as_positions,
    check_limits,
    current,
    distinct,
    portions,
    report,
)
from ..._numbers import Domain, Scalar
from ..._polys import QuotientRing, quotient_ring
from ..._rings import (
    CALL_SECONDS,
    INTEGERS,
    OBJECT_BYTES,
    Ring,
    multiply_seconds,
    rates,
    residue_ring,
)
from ..companion import is_companion
from ..lowering import IntegerSystem, to_integers
from ..system import System
from .constant_exact import growth_bits
from .fiduccia import WORKING_COPIES, power_seconds

_SMALL_ORDER = 3  # up to here squaring wins from _FEW indices on, and exactly from two
_FEW = 20
_EXACT_GAP = 100  # times k, in steps; indices nearer than that have too few digits to gain
# The time of a characteristic polynomial, in matrix products: mod a prime of one word, and for
# each row mod another word (Berkowitz) or a longer modulus (over the integers).
_FIELD_PRODUCTS, _WORD_PRODUCTS, _LONG_PRODUCTS = 4, 0.5, 1.3
_RESULT_BYTES = 64


def matrix_powers(
    system: System, indices: Positions, domain: Domain, vector: Sequence[Scalar] | None
) -> list[list[Scalar]] | None:
    """What `evaluate` gives, or None unless the steps are constant and this is the faster way.

    Balls would lose more bits this way, and a division by a non-unit needs the general engine.
    """
    polynomials = [system.denominator, *system.entries.values()]
    if domain.is_ball or domain.moduli is not None or any(p.degree for p in polynomials):
        return None
    modulus, method = domain.modulus, current().method
    if method == "naive" or not len(indices) or modulus == 1:
        return None
    if not (lowered := to_integers(system, vector, None)):
        return None
    (scale,), divisor = lowered.denominator, lowered.divisor
    if math.gcd(scale * divisor, modulus) > 1 if modulus else scale != 1:
        return None
    rising, selection = distinct(indices)
    job = _Powers(lowered, rising, modulus)
    if (method == "auto" and not job.wins()) or (values := job.values()) is None:
        return None
    lists = values[selection][:, lowered.places].T.tolist()
    return lowered.lifted(lists if modulus else [[fmpq(x, divisor) for x in row] for row in lists])


class _Powers:
    """The powers at distinct rising indices, mod m or over the integers."""

    def __init__(self, system: IntegerSystem, indices: Positions, modulus: int | None) -> None:
        self.system, self.indices, self.modulus = system, indices, modulus
        self.ring: Ring = residue_ring(modulus) if modulus else INTEGERS
        self.k, self.count, self.last = system.matrix.size, len(indices), int(indices[-1])
        self.is_companion = is_companion(system)
        self.baby = self.k  # for exact powers, a giant step would multiply long numbers
        if modulus and system.vector is None:
            self.baby = min(self.k, math.isqrt(self.k * self.count) + 1)

    def wins(self) -> bool:
        """Whether this takes less time than repeated squaring."""
        k, count = self.k, self.count
        if k <= _SMALL_ORDER and count > (_FEW if self.modulus else 1):
            return False
        if not self.modulus:
            return self.last >= _EXACT_GAP * k * count
        squaring = self.last.bit_length() * (1 + count * self.system.width / k / 2)
        return self.is_companion or self._products() < squaring

    def _products(self) -> float:
        """The time of all but the powers of X, in matrix products."""
        k, share = self.k, self.system.width / self.k
        if self.is_companion:
            return self.count * share / k
        evaluating = share * (self.baby + self.count * math.ceil(k / self.baby))
        if not self.modulus:
            return evaluating
        if self.modulus >> 64:
            return evaluating + k * _LONG_PRODUCTS
        is_field = fmpz(self.modulus).is_prime()
        return evaluating + (_FIELD_PRODUCTS if is_field else k * _WORD_PRODUCTS)

    def _seconds(self, size: float, term: float) -> list[float] | None:
        """For the powers of X and for the rest, or None if that is past the limits.

        An entry of a power takes `size` bytes, and `term` seconds in a matrix product.
        """
        k, entries = self.k, self.k * self.system.width
        seconds = [power_seconds(self.ring, k, self.count, 0, self.last, size)]
        seconds.append(self._products() * k**3 * term)
        memory = self.count * entries * (3 * size + _RESULT_BYTES) + WORKING_COPIES * k * size
        if not self.is_companion:
            memory += 2 * self.baby * entries * (size if self.modulus else OBJECT_BYTES + k)
        try:
            check_limits("a power of a matrix", sum(seconds), memory)
        except LimitError:
            return None
        return seconds

    def values(self) -> Array | None:
        """A row of plain values for each index, or None if that is past the limits."""
        ring, (matrix, start) = self.ring, self._encoded()
        if self.modulus:
            rate = rates(ring.backend, self.modulus)
            seconds = self._seconds(rate.size, rate.dot)
        else:
            seconds = self._seconds(OBJECT_BYTES, CALL_SECONDS)
        if not seconds:
            return None
        if self.is_companion:
            q = np.concatenate([ring.encode([1]), ring.neg(matrix[0])])
        else:
            q = ring.encode(_characteristic(ring.decode(matrix).tolist(), self.modulus)[::-1])
        if not self.modulus:  # only now is the size of the entries known
            bits = growth_bits(fmpz_poly(q.tolist()), self.last)
            seconds = self._seconds(OBJECT_BYTES + bits / 8, multiply_seconds(bits, 64))
            if not seconds:
                return None
        algebra = quotient_ring(ring, q, self.count)
        powering, evaluating = portions(seconds)
        with powering:
            powers = algebra.powers_of_x(as_positions(self.indices))
        with evaluating:
            if self.is_companion:
                return ring.decode(_companion_powers(algebra, powers, start))
            return ring.decode(_substituted(ring, powers, matrix, start, self.baby))

    def _encoded(self) -> tuple[Array, Array | None]:
        """The matrix and the column. Mod m they are divided by their denominators."""
        ring, system = self.ring, self.system
        matrix = ring.zeros((self.k, self.k))
        if entries := system.matrix.entries:
            matrix[tuple(np.array(list(entries)).T)] = ring.encode([c for (c,) in entries.values()])
        start = None if system.vector is None else ring.encode(system.vector)[:, None]
        if self.modulus:
            matrix = ring.scale(matrix, pow(system.denominator[0], -1, self.modulus))
            if start is not None:
                start = ring.scale(start, pow(system.divisor, -1, self.modulus))
        return matrix, start


def _characteristic(rows: list[list[int]], modulus: int | None) -> list[int]:
    matrix = nmod_mat(rows, modulus) if modulus and not modulus >> 64 else fmpz_mat(rows)
    return [int(c) for c in matrix.charpoly().coeffs()]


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
