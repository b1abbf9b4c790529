"""Factorials, rising factorials and matrix factorials."""

import math
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from .._base import (
    InputError,
    Positions,
    as_positions,
    bounds,
    brief,
    check_limits,
    current,
    reported,
)
from .._engine import System, evaluate, evaluate_intervals, factorial_by_rows, matrix_powers
from .._inputs import Reader, read_indices, read_intervals
from .._numbers import Domain, N, Scalar, residue
from .._rings import residue_ring, solve

_FACTORIAL = System(1, {(0, 0): N})
# FLINT has an exact factorial, or rising factorial, of so many bits before the engine has a plan.
_SMALL_BITS, _SMALL_RISING_BITS = 200_000, 80_000
_SPARSE = 64  # steps for each index, from which reflecting them repays the inversions
_PROVABLE_BITS = 512  # proved prime at once; twice that takes seconds, so it must promise a result
_EXACT_SECONDS = 5e-10  # of FLINT's factorial, for each bit and each doubling of the length
_UNINTERRUPTED = 0.5  # seconds; a longer exact factorial goes through the engine, in pieces


@reported
def factorial(n: Any, *, mod: Any = None) -> Any:
    """n!, for one index or an iterable of them. Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.factorial(10**8, mod=998244353)
    808258749
    >>> lf.factorial(range(6))
    [1, 1, 2, 6, 24, 120]
    """
    indices = read_indices(n)
    domain = Reader().domain(mod, None, indices.length)
    values = indices.values
    if indices.single and (exact := _by_flint(int(values[0]), domain.modulus)) is not None:
        return exact
    if domain.moduli is not None:
        pairs = zip(as_positions(values).tolist(), domain.moduli, strict=True)
        jobs = [(index, m) if index < m else (0, 1) for index, m in pairs]
        values = as_positions([index for index, _ in jobs])
        domain = domain._replace(moduli=tuple(m for _, m in jobs))
    elif domain.modulus is not None and len(values):
        return indices.shape(_residues(values, domain.modulus))
    return indices.shape(solve(domain, lambda inner: evaluate(_FACTORIAL, values, inner)[0]))


def _is_unforced() -> bool:
    return current().method == current().backend == "auto"


def _by_flint(n: int, modulus: int | None) -> int | None:
    """n! through FLINT's exact factorial, or None where that is not the way."""
    bits = min(n, 1 << 64) * n.bit_length()
    if modulus is not None:
        return (
            int(fmpz.fac_ui(fmpz(n)) % modulus) if bits <= _SMALL_BITS and _is_unforced() else None
        )
    seconds = _EXACT_SECONDS * bits * math.log2(bits + 2)
    if current().method != "auto" or seconds > _UNINTERRUPTED:
        return None
    check_limits(f"the exact {n}!", seconds, bits)
    return int(fmpz.fac_ui(fmpz(n)))


def _residues(indices: Positions, modulus: int) -> list[int]:
    """Factorials mod m. They vanish from m on, and Wilson's theorem halves the range."""
    domain, last = Domain("int", modulus), bounds(indices)[1]
    if 2 * last < modulus:
        return evaluate(_FACTORIAL, indices, domain)[0]
    n = as_positions(indices).astype(object if max(modulus, last) >> 60 else np.int64)
    zero = n >= modulus
    n = np.where(zero, 0, n).astype(object if modulus >> 60 else np.int64)
    mirrored = np.zeros(len(n), bool)
    if current().method != "naive" and n.max() > max(modulus // 2, _SPARSE * len(n)):
        bits, nearest = modulus.bit_length(), int(np.minimum(n, modulus - 1 - n).max())
        provable = bits <= _PROVABLE_BITS * (1 if nearest >> 40 else 2)
        mirrored = (2 * n > modulus) & bool(provable and fmpz(modulus).is_prime())
    # For a prime p, n! (p-1-n)! = (-1)^(n+1).
    found = evaluate(_FACTORIAL, as_positions(np.where(mirrored, modulus - 1 - n, n)), domain)[0]
    ring = residue_ring(modulus)
    result = ring.encode(found)
    result[mirrored] = ring.invert(result[mirrored])
    negated = mirrored & (n % 2 == 0)
    result[negated] = ring.neg(result[negated])
    result[zero] = ring.zeros(1)
    return ring.decode(result).tolist()  # type: ignore[no-any-return]


@reported
def rising_factorial(x: Any, n: Any, *, mod: Any = None) -> Any:
    """x(x+1)...(x+n-1), for one n or an iterable of them. Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> from fractions import Fraction
    >>> lf.rising_factorial(Fraction(1, 2), 3)
    Fraction(15, 8)
    """
    indices, reader = read_indices(n), Reader()
    x = reader.scalar(x, "x")
    domain, values = reader.domain(mod, None, indices.length), indices.values
    if isinstance(x, fmpq) and x.q == 1 and len(values):
        start, last = int(x.p), bounds(values)[1]
        if indices.single and domain.modulus and _is_unforced():
            start %= domain.modulus
            if last * (start + last).bit_length() <= _SMALL_RISING_BITS:
                return domain.export(int(fmpz(start).rising(last) % domain.modulus))
    system, vanished = System.dense([[N + (x - 1)]]), []
    if len(values) and (nonzero := _nonzero_factors(x, domain.modulus)) < bounds(values)[1]:
        values = as_positions(values).copy()
        vanished = np.flatnonzero(values > nonzero).tolist()
        values[vanished] = 0

    def compute(inner: Domain) -> list[Scalar]:
        found = evaluate(system, as_positions(values) if vanished else values, inner)[0]
        for i in vanished:
            found[i] *= 0
        return found

    return indices.shape(solve(domain, compute))


def _nonzero_factors(x: Scalar, modulus: int | None) -> float:
    """How many of x, x+1, ... come before one that is known to be 0."""
    if not isinstance(x, fmpq):
        return math.inf
    if modulus and math.gcd(int(x.q), modulus) == 1:
        return residue(-x, modulus)
    return -int(x.p) if x.q == 1 and x <= 0 else math.inf


@reported
def matrix_factorial(A: Any, n: Any, *, vector: Any = None, mod: Any = None) -> Any:
    """A(n)...A(2)A(1) for a square matrix of polynomials, times the column `vector` if given.

    Mod m, a k x k matrix of degree d costs about k^2 sqrt(nd) (k + log n). A constant one
    costs log n products of polynomials, and about 2 sqrt(k) products of matrices.

    >>> import linrec_flint as lf
    >>> lf.matrix_factorial([[1, "n - 1"], [1, 0]], 10, vector=[1, 0])  # involutions
    [9496, 2620]
    """
    reader = Reader()
    system, indices = System.dense(reader.matrix(A, "A")), read_indices(n)
    column = None if vector is None else reader.scalars(vector, "vector")
    if column is not None and len(column) != system.size:
        raise InputError(
            f"vector has length {brief(len(column))}, but A has {system.size} columns; "
            "they must agree"
        )
    domain = reader.domain(mod, None, indices.length)

    def compute(inner: Domain) -> list[Scalar]:
        job = system, indices.values, inner, column
        return _flat(matrix_powers(*job) or factorial_by_rows(*job) or evaluate(*job))

    rows = _grouped(solve(domain, compute), system.size)
    return indices.shape(_grouped(rows, system.size) if column is None else rows)


@reported
def interval_products(A: Any, intervals: Any, *, mod: Any = None) -> list[Any]:
    """A(b)...A(a+1) for each pair (a, b) with a <= b. Pairs may overlap or nest.

    Mod m, up to about sqrt(n) pairs cost a few times one `matrix_factorial` over their span n.

    >>> import linrec_flint as lf
    >>> lf.interval_products([["n"]], [(0, 5), (3, 6), (4, 4)])
    [[[120]], [[120]], [[1]]]
    """
    reader = Reader()
    system, (lo, hi) = System.dense(reader.matrix(A, "A")), read_intervals(intervals)
    domain = reader.domain(mod, None, len(lo))
    values = solve(domain, lambda inner: _flat(evaluate_intervals(system, lo, hi, inner)))
    return _grouped(_grouped(values, system.size), system.size)


def _flat(entries: list[list[Scalar]]) -> list[Scalar]:
    """The entries of the first result, then those of the second, and so on."""
    flat: list[Scalar] = [None] * (len(entries) * len(entries[0]))
    for place, values in enumerate(entries):
        flat[place :: len(entries)] = values
    return flat


def _grouped(items: list[Any], size: int) -> list[Any]:
    return [items[start : start + size] for start in range(0, len(items), size)]
