"""Powers of a constant matrix, through its characteristic polynomial.

If X^n = r(X) modulo that polynomial, then A^n = r(A) (Cayley and Hamilton). So the log n
squarings are of polynomials, and about 2 sqrt(k) products of matrices remain, whatever n is.
A companion matrix needs none: its powers list the coefficients of powers of X.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpq, fmpz, fmpz_mat, fmpz_poly, nmod_mat

from .._domain import Domain
from .._errors import LimitError
from .._options import check_limits, current
from .._progress import portions, report
from .._rings import Array, Ring, residues
from .._scalars import Scalar
from .constant_exact import growth
from .costs import rates
from .elements import INTEGERS, OBJECT_BYTES
from .fiduccia import WORKING_COPIES, power_seconds
from .lowering import IntegerSystem, lower
from .positions import Positions, as_positions, bounds, distinct
from .quotient import Quotient, quotient
from .sizes import multiply_seconds
from .system import System

_LEAST_EXACT_ORDER = 3  # a smaller matrix squares about as fast as a polynomial
_LEAST_EXACT_GAP = 500  # steps between indices, times k; nearer ones have too few digits to gain
_FIELD_PRODUCTS = 4  # the time of a characteristic polynomial mod a prime, in matrix products
_RESULT_BYTES = 64


def matrix_powers(
    system: System, indices: Positions, domain: Domain, vector: Sequence[Scalar] | None
) -> list[list[Scalar]] | None:
    """What `evaluate` gives, or None unless the steps are constant and this is the faster way.

    Balls lose more bits this way, and a division by a non-unit needs the general engine.
    """
    polynomials = [system.denominator, *system.entries.values()]
    if domain.is_ball or domain.moduli is not None or any(p.degree for p in polynomials):
        return None
    if current().method == "naive" or not len(indices) or domain.modulus == 1:
        return None
    lowered, modulus = lower(system, vector, None), domain.modulus
    if not lowered:
        return None
    (scale,), divisor = lowered.denominator, lowered.divisor
    if math.gcd(scale * divisor, modulus) > 1 if modulus else scale != 1:
        return None
    rising, selection = distinct(indices)
    if current().method == "auto" and not _wins(lowered, rising, modulus):
        return None
    values = _values(lowered, as_positions(rising), modulus)
    if values is None:
        return None
    lists = values[selection][:, lowered.places].T.tolist()
    return lowered.lifted(lists if modulus else [[fmpq(x, divisor) for x in row] for row in lists])


def _is_companion(system: IntegerSystem) -> bool:
    below = {place: p for place, p in system.matrix.entries.items() if place[0]}
    return below == {(i, i - 1): system.denominator for i in range(1, system.matrix.size)}


def _wins(system: IntegerSystem, indices: Positions, modulus: int | None) -> bool:
    """Whether this way takes less time than squaring. Mod m, the unit is a matrix product."""
    k, count, last = system.matrix.size, len(indices), bounds(indices)[1]
    if modulus is None:
        return k >= _LEAST_EXACT_ORDER and last >= _LEAST_EXACT_GAP * k * count
    if _is_companion(system):
        return True
    squaring = last.bit_length() * (1 + count * system.width / k / 2)
    evaluating = 1 if system.width == 1 else min(2 * math.sqrt(k * count), k + count)
    return _polynomial_products(k, modulus) + evaluating < squaring


def _polynomial_products(k: int, modulus: int) -> float:
    """The time of `_characteristic`, in matrix products. With no division it is O(k^4)."""
    return _FIELD_PRODUCTS if not modulus >> 64 and fmpz(modulus).is_prime() else k / 2


def _values(system: IntegerSystem, indices: Array, modulus: int | None) -> Array | None:
    """A row of plain values for each index, or None if that is past the limits."""
    k, width, is_companion = system.matrix.size, system.width, _is_companion(system)
    ring: Ring = residues(modulus) if modulus else INTEGERS
    count, last = len(indices), int(indices[-1])
    exact = modulus is None  # then a giant step would multiply long numbers
    baby = k if exact or width == 1 else min(k, math.isqrt(k * count) + 1)
    products = width * (count if is_companion else (baby + count * k / baby) * k) * k
    stored = width * k * (4 * count + 2 * baby * (not is_companion))
    if modulus:
        rate = rates(ring.backend, modulus)
        size, seconds = float(rate.size), rate.dot
        products += 0 if is_companion else _polynomial_products(k, modulus) * k**3
        if not _fits(products * seconds, (stored + WORKING_COPIES * k * k) * size):
            return None

    matrix = ring.zeros((k, k))
    if entries := system.matrix.entries:
        matrix[tuple(np.array(list(entries)).T)] = ring.encode([p[0] for p in entries.values()])
    start = None if system.vector is None else ring.encode(system.vector)[:, None]
    if modulus:
        matrix = ring.scale(matrix, pow(system.denominator[0], -1, modulus))
        start = None if start is None else ring.scale(start, pow(system.divisor, -1, modulus))
    if is_companion:
        q = np.concatenate([ring.encode([1]), ring.neg(matrix[0])])
    else:
        q = ring.encode(_characteristic(ring.decode(matrix).tolist(), modulus).coeffs()[::-1])

    if modulus is None:
        bits = growth(fmpz_poly(q.tolist()), last)
        size, seconds = OBJECT_BYTES + bits / 8, multiply_seconds(bits, 64)
        stored = width * k * 2 * count + k**2 * width * (not is_companion) * OBJECT_BYTES / size
    powering, evaluating = power_seconds(ring, k, count, 0, last, size), products * seconds
    memory = (stored + WORKING_COPIES * k) * size + count * k * width * _RESULT_BYTES
    if not _fits(powering + evaluating, memory):
        return None
    algebra = quotient(ring, q, count)
    first, second = portions([powering, evaluating])
    with first:
        powers = algebra.powers_of_x(indices)
    with second:
        if is_companion:
            return ring.decode(_companion_powers(algebra, powers, start))
        return ring.decode(_substituted(ring, powers, matrix, start, baby))


def _fits(seconds: float, memory: float) -> bool:
    try:
        check_limits("a power of a matrix", seconds, memory)
    except LimitError:
        return False
    return True


def _characteristic(rows: list[list[int]], modulus: int | None) -> fmpz_poly:
    if modulus is None or modulus >> 64:
        return fmpz_mat(rows).charpoly()
    return fmpz_poly([int(c) for c in nmod_mat(rows, modulus).charpoly().coeffs()])


def _companion_powers(algebra: Quotient, powers: Array, start: Array | None) -> Array:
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
