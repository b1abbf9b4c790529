"""Powers of X modulo m and a short monic polynomial, with no Python call for a bit of the exponent.

The polynomial is X^k - (row[0] + row[1] X + ... + row[k-1] X^(k-1)), and a power is its k
coefficients. One power is a call to FLINT. Many, each with a short modulus of its own, are the
lanes of NumPy's vectors.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import nmod_poly

from .._base import MAX_UNINTERRUPTIBLE_SECONDS, Array, report, timings
from .._rings import polynomials_mod_multiple

LANE_BITS, LANE_ORDER = 54, 4  # the greatest modulus and order; see `lane_dot`
_CALLS = 30  # on python-flint objects, to set up one power and read it


def is_short(k: int, modulus_bits: int) -> bool:
    """Whether FLINT's power at this order beats a loop over products of ring vectors."""
    return k <= (160 if modulus_bits <= 64 else 16 if modulus_bits <= 256 else 8)


def power_of_x(row: Sequence[int], exponent: int, modulus: int) -> list[int]:
    k = len(row)
    if modulus == 1:
        return [0] * k
    make: Any = (
        polynomials_mod_multiple(modulus)
        if modulus >> 64
        else lambda coefficients: nmod_poly(coefficients, modulus)
    )
    characteristic, x = make([*(-c for c in row), 1]), make([0, 1] if k > 1 else list(row))
    stride = _bits_at_once(k, modulus.bit_length())
    *lower, top = range(0, exponent.bit_length() or 1, stride)
    power = x.pow_mod(exponent >> top, characteristic) if exponent else make([1])
    for shift in reversed(lower):
        report(1 - shift / top)
        rest = x.pow_mod((exponent >> shift) % (1 << stride), characteristic)
        power = power.pow_mod(1 << stride, characteristic) * rest % characteristic
    coefficients = [int(c) % modulus for c in power.coeffs()]
    return coefficients + [0] * (k - len(coefficients))


def power_of_x_seconds(k: int, exponent_bits: int, modulus_bits: int) -> float:
    is_cut = exponent_bits > _bits_at_once(k, modulus_bits)  # then each bit is squared for twice
    calls = (_CALLS + 4 * k) * timings.OBJECT_CALL
    return calls + (1 + is_cut) * exponent_bits * _bit_seconds(k, modulus_bits)


def _bit_seconds(k: int, modulus_bits: int) -> float:
    if modulus_bits <= 64:
        return timings.SHORT_POWER_TERM * (k * k + 30 * (k > 1))
    return float(timings.LONG_POWER_TERM * k**1.8 * max(1, modulus_bits / 128) ** 1.3)


def _bits_at_once(k: int, modulus_bits: int) -> int:
    """Of the exponent, in one call to FLINT: Ctrl-C has to wait for it."""
    return max(1, int(2 * MAX_UNINTERRUPTIBLE_SECONDS / _bit_seconds(k, modulus_bits)))


def powers_in_lanes(row: Array, exponents: Array, moduli: Array) -> list[Array]:
    """Coefficient i of each power, for row[i] with a residue for each. All arrays are int64."""
    k, zero = len(row), np.zeros_like(moduli)
    power = [1 % moduli, *[zero] * (k - 1)]
    for bit in reversed(range(int(exponents.max()).bit_length())):
        square: list[list[tuple[Array, Array]]] = [[] for _ in range(2 * k - 1)]
        for i, c in enumerate(power):
            square[2 * i].append((c, c))
            for j in range(i):
                square[i + j].append((2 * c, power[j]))
        while len(square) > k:
            top = lane_dot(square.pop(), moduli)
            for terms, c in zip(square[-k:], row, strict=True):
                terms.append((top, c))
        power = [lane_dot(terms, moduli) for terms in square]
        is_set = (exponents >> bit & 1).astype(bool)
        raised = [
            lane_dot([(power[-1], c)], moduli, below)
            for c, below in zip(row, [zero, *power], strict=False)
        ]
        power = [np.where(is_set, *pair) for pair in zip(raised, power, strict=True)]
    return power


def lanes_seconds(k: int, exponent_bits: int, count: int) -> float:
    passes = 4 * (k * (k + 1) / 2 + k * k) + 12 * (3 * k - 1)
    return exponent_bits * passes * (count * timings.WORD_PASS + timings.ARRAY_CALL / 8)


def lane_dot(pairs: Sequence[tuple[Array, Array]], moduli: Array, start: Any = 0) -> Array:
    """start + the sum of a*b over the pairs, mod each modulus m < 2^LANE_BITS.

    At order 4 or less, there are at most 5 pairs, whose products add up to under 8 m^2. So the
    quotient in floats, after at most 9 roundings of each term, is off by under 9 * 2^4 + 1. That
    leaves a remainder under 2^62 in size, which arithmetic mod 2^64 finds exactly.
    """
    rough = sum(np.multiply(a, b, dtype=float) for a, b in pairs)
    rest = sum((a * b for a, b in pairs), start) - (rough / moduli).astype(np.int64) * moduli
    return rest % moduli  # type: ignore[no-any-return]
