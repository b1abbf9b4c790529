"""Far coefficients of P/Q by Graeffe's steps (Bostan and Mori), for Q(0) = 1 and deg P < deg Q.

P(X)/Q(X) = P(X)Q(-X)/V(X^2), so a step keeps the half of the numerator that has the parity of the
index n, takes V as the denominator, and halves n.
"""

from collections.abc import Sequence

import numpy as np

from .._base import Array, portions, report
from .._rings import Ring, Transforms
from .power_series import padded


def graeffe_terms(ring: Ring, p: Array, q: Array, indices: Sequence[int]) -> Array:
    """[X^n] P/Q for each index n, in O(M(k) log n), if Q has degree k."""
    numerators, full_steps = [p] * len(indices), (max(indices) // len(q)).bit_length()
    if not full_steps or not (transforms := _direct_transforms(ring, len(q))):
        return _on_coefficients(ring, numerators, q, indices)
    full, shrinking = portions([full_steps, 3])
    with full:
        numerators, q = _on_spectra(ring, transforms, p, q, indices, full_steps)
    with shrinking:
        return _on_coefficients(ring, numerators, q, [n >> full_steps for n in indices])


def graeffe_transforms(ring: Ring, k: int, count: int) -> int:
    """The transforms of k points in one step, for so many indices."""
    return 2 + 2 * count if _direct_transforms(ring, k + 1) else 4 + 3 * count


def _direct_transforms(ring: Ring, length: int) -> Transforms | None:
    return ring.direct_transforms(2 * ring.cyclic_size(length))


def _on_spectra(
    ring: Ring, transforms: Transforms, p: Array, q: Array, indices: Sequence[int], steps: int
) -> tuple[list[Array], Array]:
    """The numerators and the denominator after so many steps, which never leave the transform."""
    one = ring.encode([1])
    inverse_of_x = np.concatenate([ring.zeros(2 * ring.cyclic_size(len(q)) - 1), one])
    by_parity = transforms.forward(one), transforms.forward(inverse_of_x)
    *tops, bottom = map(transforms.forward, [*[p] * len(indices), q])
    for step in range(steps):
        for i, n in enumerate(indices):
            old, tops[i] = tops[i], transforms.even_part(tops[i], bottom, by_parity[n >> step & 1])
            transforms.release(old)
        old, bottom = bottom, transforms.even_part(bottom, bottom, by_parity[0])
        transforms.release(old)
        report((step + 1) / steps)
    *numerators, q = (transforms.backward([(x, by_parity[0])], 0, len(q)) for x in [*tops, bottom])
    return numerators, q


def _on_coefficients(
    ring: Ring, numerators: list[Array], q: Array, indices: Sequence[int]
) -> Array:
    """All steps, for a numerator for each index. With Q = E(X^2) + X O(X^2), V is E^2 - X O^2."""
    levels, zero, size = max(indices).bit_length(), ring.zeros(1), 0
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
