"""Short products of numbers mod m, where reducing every factor would be most of the work."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from flint import fmpz

from ..._base import Array, Cost, Plan, current, report, timings
from ..._numbers import height_at
from ..._rings import Residues, residue_ring, ring_rates
from ..prefix_job import PrefixJob, product_name

_EXACT_BITS = 80_000  # FLINT has an exact product this long before any vector is set up
_WORD_BITS = 63
_CHUNK = 1 << 12  # words; their factors stay in the cache, and need no fresh pages
_SCANNED = 1024  # fewer are multiplied sooner in one pass than by halves


def short_rising(first: int, count: int, modulus: int) -> Plan[int] | None:
    """first (first + 1) ... mod m, with `count` factors, by way of FLINT's exact product."""
    first %= modulus
    bits = count * (first + count).bit_length()
    if bits > _EXACT_BITS or not current().method == current().backend == "auto":
        return None

    def run() -> int:
        return int(
            (fmpz.fac_ui(fmpz(count)) if first == 1 else fmpz(first).rising(count)) % modulus
        )

    return Plan("a short exact product, reduced", Cost(4 * timings.SIEVED_BIT * bits, bits), run)


def plan_short_rising(job: PrefixJob) -> Plan[Array] | None:
    entry = job.matrix.entries.get((0, 0), ())
    if job.matrix.size > 1 or entry[1:] != (1,) or len(job.indices) > 1:
        return None
    plan = short_rising(entry[0] + 1, job.last, job.modulus)
    return plan.then(partial(_as_result, job)) if plan else None


def plan_packed_words(job: PrefixJob) -> Plan[Array] | None:
    """Several factors are multiplied exactly in one word, and only the words mod m."""
    entry, last = job.matrix.entries.get((0, 0), ()), job.last
    if job.matrix.size > 1 or len(entry) < 2 or len(job.indices) > 1 or last >> 31:
        return None
    packed = _WORD_BITS // max(1, height_at(entry, max(1, last)).bit_length())
    if packed < 2:
        return None
    rate, words = ring_rates(job.modulus), -(-last // packed)
    seconds = last * len(entry) * timings.WORD_PASS / 2 + words * rate.mul
    seconds += (
        words * rate.holds_objects * rate.export + (16 + 6 * words / _CHUNK) * timings.ARRAY_CALL
    )

    def run() -> Array:
        ring, width = residue_ring(job.modulus), min(max(words, 1), _CHUNK)
        total, exact = None, np.empty(width, np.int64)
        for factors in _value_chunks(entry, last, packed * width):
            np.multiply.reduce(factors.reshape(packed, width), out=exact)
            chunk = ring.encode(exact if min(entry) < 0 else exact.view(np.uint64))
            total = chunk if total is None else ring.mul(total, chunk, total)
        return _as_result(job, 1 % job.modulus if total is None else _product(ring, total))

    name = product_name(last, job.modulus, f"with {packed} factors in a word")
    return Plan(name, Cost(seconds, min(words, _CHUNK) * (16 * packed + 3 * rate.size)), run)


def _value_chunks(entry: tuple[int, ...], last: int, length: int) -> Iterator[Array]:
    """The polynomial at 1, ..., `last`, in one reused array. Ones fill up the last chunk."""
    is_monic_linear = entry[1:] == (1,)
    points = np.arange(1, length + 1, dtype=np.int64) + is_monic_linear * entry[0]
    values = points if is_monic_linear else np.empty_like(points)
    for lo in range(0, last, length):
        if not is_monic_linear:
            values[:] = entry[-1]
            for c in entry[-2::-1]:
                values *= points
                values += c
        values[last - lo :] = 1
        yield values
        points += length
        report(lo / last)


def _product(ring: Residues, vec: Array) -> int:
    while len(vec) > _SCANNED:
        half = len(vec) // 2
        ring.mul(vec[:half], vec[-half:], vec[:half])
        vec = vec[:-half]
    return int(ring.decode(ring.scan(vec)[-1:])[0])


def _as_result(job: PrefixJob, product: int) -> Array:
    value = product if job.vector is None else product * job.vector[0] % job.modulus
    return np.array([[[value]]], object if job.modulus >> 64 else np.uint64)
