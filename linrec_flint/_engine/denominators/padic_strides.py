"""From p-adic states to residues, at those indices or a few single steps after them.

For a long run of terms, only every `stride`-th state is found from the digits of its index. All of
those then take the steps between together, as vectors. Numerators are not divided on the way, so a
stride costs as many digits as its denominators hold factors p.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base import Array, report
from ..._rings import residue_ring
from ..lowering import IntegerSystem
from .padic_numbers import PadicMatrix, PrecisionExhausted
from .ratios import rows_at_places
from .valuations import height_of, strip_prime, values_at

_CHUNK = 1 << 17  # indices
_FARTHEST_SHIFT = 1 << 48  # a valuation past this is beyond every precision


class Anchors(NamedTuple):
    """Rising indices, with the numerator and the denominator of the state at each."""

    indices: Array
    above: list[PadicMatrix]
    below: list[PadicMatrix]


class _Terms(NamedTuple):
    """Column i is p^shifts[i] (values[:, i] + O(p^precisions[i])) / units[i]."""

    values: Array
    shifts: Array
    precisions: Array
    units: Array  # in the ring of the result


def stepped_residues(
    system: IntegerSystem,
    anchors: Anchors,
    ends: Array,
    p: int,
    exponent: int,
    pole: Callable[[int], Exception],
) -> tuple[Array, int]:
    """One row for each place, mod p^exponent, and how many more digits those need.

    Each of the rising `ends` is reached from the last anchor up to it. If the one at place i has
    no residue, pole(i) is raised.
    """
    if any(bottom.precision < exponent for bottom in anchors.below):
        raise PrecisionExhausted
    ring, missing = residue_ring(p**exponent), 0
    result = np.empty((len(system.places), len(ends)), object)
    most = max(exponent, *(top.precision for top in anchors.above))
    powers = np.array([p**k for k in range(most + 1)], object)
    for first in range(0, len(ends), _CHUNK):
        chunk = slice(first, first + _CHUNK)
        values, shifts, precisions, units = _stepped(system, anchors, ends[chunk], p, exponent)
        divisors = powers[np.clip(-shifts, 0, precisions)]
        quotients = values // divisors
        if len(poles := np.flatnonzero((quotients * divisors != values).any(0))):
            raise pole(first + int(poles[0]))
        missing = max(missing, int((exponent - shifts - precisions).max()))
        scales = ring.mul(ring.encode(powers[np.clip(shifts, 0, exponent)]), ring.invert(units))
        result[:, chunk] = ring.decode(ring.mul(ring.encode(quotients % ring.modulus), scales))
        report(first / len(ends))
    return result, missing


def _stepped(system: IntegerSystem, anchors: Anchors, ends: Array, p: int, exponent: int) -> _Terms:
    """The terms at `ends`, by single steps from the anchor before each, which is its owner."""
    owners = np.searchsorted(anchors.indices, ends, "right") - 1
    offsets = (ends - anchors.indices[owners]).astype(np.int64)
    # One lane for each anchor. Those with the most steps come first, so the live ones are a slice.
    lasts = np.flatnonzero(np.diff(owners, append=-1))
    lasts = lasts[np.argsort(-offsets[lasts], kind="stable")]
    used, lengths = owners[lasts], offsets[lasts]
    lanes = np.empty(len(anchors.indices), np.intp)
    lanes[used] = np.arange(len(used))
    lanes = lanes[owners]

    ring = residue_ring(p**exponent)
    pairs = [(anchors.above[i], anchors.below[i]) for i in used]
    state = np.array([top.map(lambda x: int(x[0])) for top, _ in pairs], object).transpose(1, 2, 0)
    shift = np.array([top.valuation - bottom.valuation for top, bottom in pairs], object)
    shift = np.clip(shift, -_FARTHEST_SHIFT, _FARTHEST_SHIFT).astype(np.int64)
    unit = ring.encode([int(bottom.rows[0][0][0]) for _, bottom in pairs])
    precision = np.array([top.precision for top, _ in pairs])
    modulus, starts = p ** int(precision.max()), anchors.indices[used]
    if max(p, height_of(system, int(ends[-1]))) >> 62:
        starts = starts.astype(object)

    values = np.empty((len(system.places), len(ends)), object)
    terms = _Terms(values, np.empty(len(ends), np.int64), precision[lanes], ring.empty(len(ends)))
    order = np.argsort(offsets, kind="stable")
    cuts = np.searchsorted(offsets[order], np.arange(lengths[0] + 2))
    for step in range(lengths[0] + 1):
        if step:
            live = np.count_nonzero(lengths >= step)
            points = starts[:live] + step
            state = _advanced(system, state[:, :, :live], points) % modulus
            divisors = values_at(system.denominator, points)
            shift = shift[:live] - strip_prime(divisors, p)
            unit = ring.mul(unit[:live], ring.encode(divisors))
        if len(here := order[cuts[step] : cuts[step + 1]]):
            own = lanes[here]
            values[:, here] = rows_at_places(system, state[:, :, own])
            terms.shifts[here], terms.units[here] = shift[own], unit[own]
    return terms


def _advanced(system: IntegerSystem, state: Array, points: Array) -> Array:
    result = np.zeros_like(state)
    for (i, j), entry in system.matrix.entries.items():
        result[i] += values_at(entry, points).astype(object) * state[j]
    return result
