"""Coefficients of P/Q on ring vectors. Throughout, Q(0) = 1 and Q has degree k."""

from collections.abc import Sequence

import numpy as np
from flint import fmpz, fmpz_poly

from .._base import Array, report
from .._rings import Residues, Ring

# Exact terms grow, and a series product pads them all to the longest. Up to this many non-zero
# coefficients, multiplying each term by a few short ones is faster and needs no working memory.
_SPARSE = 32


def series_product(ring: Ring, a: Array, b: Array, lo: int, hi: int) -> Array:
    """Coefficients lo to hi-1 of a*b, also past its degree."""
    end = min(hi, len(a) + len(b) - 1)
    if end <= lo or not len(a) or not len(b):
        return ring.zeros(hi - lo)
    return padded(ring, ring.convolve(a, b, lo, end), hi - lo)


def padded(ring: Ring, vec: Array, length: int) -> Array:
    """`vec`, cut or filled up with zeros to this length."""
    missing = length - len(vec)
    return np.concatenate([vec, ring.zeros(missing)]) if missing > 0 else vec[:length]


def series_inverse(ring: Ring, q: Array, length: int) -> Array:
    """1/Q mod X^length, by Newton's iteration, in O(M(length))."""
    if length <= 1:
        return q[:length]
    half = (length + 1) // 2
    known = series_inverse(ring, q, half)
    tail = known[-len(q) :]  # no other coefficient reaches X^half
    error = series_product(ring, q, tail, len(tail), len(tail) + min(length - half, len(q)))
    return np.concatenate([known, series_product(ring, known, ring.neg(error), 0, length - half)])


def has_growing_elements(ring: Ring) -> bool:
    """Whether products are longer than their factors, as for integers and polynomials."""
    return not isinstance(ring, Residues) and isinstance(ring.zeros(1)[0], fmpz | fmpz_poly)


def is_stepped(ring: Ring, q: Array) -> bool:
    """Whether series over Q are expanded one term at a time."""
    return has_growing_elements(ring) and (
        isinstance(q[0], fmpz_poly) or sum(map(bool, q)) <= _SPARSE
    )


def series_quotient(ring: Ring, p: Array, q: Array, length: int) -> Array:
    """P/Q mod X^length."""
    if not is_stepped(ring, q):
        return series_product(ring, p, series_inverse(ring, q, length), 0, length)
    terms = padded(ring, p, length).copy()
    taps = [(i, c) for i, c in enumerate(q) if i and c]
    for n in range(length):
        for i, c in taps:
            if i <= n:
                terms[n] -= c * terms[n - i]
    return terms


def extend_terms(ring: Ring, terms: Array, q: Array, length: int) -> Array:
    """At least k `terms` of a sequence that Q annihilates, continued to this length."""
    if length <= len(terms):
        return terms[:length]
    k = len(q) - 1
    numerator = ring.neg(series_product(ring, terms[-k:], q, k, 2 * k))
    return np.concatenate([terms, series_quotient(ring, numerator, q, length - len(terms))])


def graeffe_terms(ring: Ring, p: Array, q: Array, indices: Sequence[int]) -> Array:
    """[X^n] P/Q for each index n, in O(M(k) log n), if P has k coefficients.

    P(X)/Q(X) = P(X)Q(-X)/V(X^2), so a step keeps the half of the numerator that has the parity
    of n, and halves n (Bostan and Mori). With Q = E(X^2) + X O(X^2), V is E^2 - X O^2. A step
    takes four transforms of k points, and three more for each index.
    """
    numerators, levels = [p] * len(indices), max(indices).bit_length()
    zero, size = ring.zeros(1), 0
    for level in range(levels):
        length = min(len(q), (max(indices) >> level) + 1)
        q = q[:length]
        if size != (fitting := ring.cyclic_size(length + 1)):
            size, convolver = fitting, ring.convolver(fitting, length + 1)
            even = odd = shifted = first = second = None
        even = convolver.forward(q[::2].copy(), even)
        odd = convolver.forward(q[1::2].copy(), odd)
        shifted = convolver.forward(np.concatenate([zero, ring.neg(q[1::2])]), shifted)
        for i, n in enumerate(indices):
            p, parity = padded(ring, numerators[i], length), n >> level & 1
            # X times the odd half of P(X)Q(-X) is the even half of X P(X)Q(-X).
            p = np.concatenate([zero, p]) if parity else p
            first = convolver.forward(p[::2].copy(), first)
            second = convolver.forward(p[1::2].copy(), second)
            numerators[i] = convolver.backward([(first, even), (second, shifted)], parity, length)
        q = convolver.backward([(even, even), (odd, shifted)], 0, length)
        report((level + 1) / levels)
    return np.concatenate([p[:1] for p in numerators])
