"""Coefficients of P/Q on ring vectors. Throughout, Q(0) = 1 and Q has degree k."""

import numpy as np
from flint import fmpz, fmpz_poly

from .._base import Array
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
