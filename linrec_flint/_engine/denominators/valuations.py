"""A first-order recurrence mod p^e at every index: count the factors p, and multiply the rest."""

import numpy as np

from ..._base import Array, Cost, Plan, Positions, as_positions, report, timings
from ..._numbers import height_at, split_power
from ..._rings import residue_ring, ring_rates
from ..lowering import IntegerSystem
from .ratios import no_residue

_CHUNK = 1 << 16
_WORD = 1 << 62


def plan_counting(
    system: IntegerSystem, indices: Positions, p: int, exponent: int, origin: int
) -> Plan[Array]:
    last, rate = min(int(indices[-1]), _WORD), ring_rates(p**exponent)
    each = timings.COUNTED_STEP if height_of(system, last) < _WORD else timings.SCALAR_STEP
    each = each * (1 + system.degree / 4) + 3 * rate.scan + 2 * rate.mul
    held = min(last + 1, _CHUNK) + len(indices)
    cost = Cost(2 * timings.PLANNING + last * each, (320 + 10 * rate.size) * held)
    return Plan(
        "counting those factors", cost, lambda: _residues(system, indices, p, exponent, origin)
    )


def _residues(
    system: IntegerSystem, indices: Positions, p: int, exponent: int, origin: int
) -> Array:
    """The one row of residues, at distinct rising indices."""
    ring, wanted = residue_ring(p**exponent), as_positions(indices)
    last, result = int(wanted[-1]), ring.zeros(len(wanted))
    dtype = np.int64 if max(p, height_of(system, last)) < _WORD else object
    powers = ring.scan(np.repeat(ring.encode([p]), exponent))
    first = 1 if system.vector is None else system.vector[0]
    if first == 0:
        return ring.decode(result)[None]
    (up, above), (down, below) = (split_power(x, p) for x in (first, system.divisor))
    valuation, unit = up - down, ring.encode([above * pow(below, -1, ring.modulus)])
    for lo in range(0, last + 1, _CHUNK):
        steps = np.arange(lo + 1, min(lo + _CHUNK, last) + 1).astype(dtype)
        tops = values_at(system.matrix.entries.get((0, 0), ()), steps)
        zeros = np.flatnonzero(tops == 0)  # from the first one on, every term is 0
        tops = tops[: zeros[0]] if len(zeros) else tops
        bottoms = values_at(system.denominator, steps[: len(tops)])
        counts = np.cumsum(np.append(valuation, strip_prime(tops, p) - strip_prime(bottoms, p)))
        units = ring.mul(ring.scan(ring.encode(tops)), ring.factorials(ring.encode(bottoms))[1])
        units = ring.mul(units, unit)
        inside = slice(*np.searchsorted(wanted, [lo, lo + len(units)]))
        chosen = wanted[inside] - lo
        if len(poles := chosen[counts[chosen] < 0]):
            raise no_residue(lo + int(poles[0]) + origin, ring.modulus)
        result[inside] = ring.mul(units[chosen], powers[np.minimum(counts[chosen], exponent)])
        if len(zeros):
            break
        valuation, unit = counts[-1], units[-1:]
        report(lo / (last + 1))
    return ring.decode(result)[None]


def height_of(system: IntegerSystem, last: int) -> int:
    """A bound on its entries and its denominator, up to step `last`."""
    polynomials = [system.denominator, *system.matrix.entries.values()]
    return max(height_at(c, max(last, 1)) for c in polynomials)


def values_at(coefficients: tuple[int, ...], points: Array) -> Array:
    result = np.zeros_like(points)
    for c in reversed(coefficients):
        result = result * points + c
    return result


def strip_prime(values: Array, p: int) -> Array:
    """Divide each of `values`, none of them 0, by its power of p, and give the exponents."""
    exponents, live = np.zeros(len(values), np.int64), np.flatnonzero(values % p == 0)
    while len(live):
        values[live] //= p
        exponents[live] += 1
        live = live[values[live] % p == 0]
    return exponents
