"""Terms of short recurrences at many moduli: one power of X for each index, and no plan for each.

This is the way of a search over primes, such as that for Fibonacci numbers F(p-1) = 0 mod p^2.
"""

import math
from collections.abc import Sequence
from operator import mul

import numpy as np
from flint import fmpq, fmpz_mat

from ..._base import Array, Cost, Plan, Positions, as_integers, brief, portion, portions, timings
from ..._numbers import Scalar
from ..._polys import (
    LANE_BITS,
    LANE_ORDER,
    is_short,
    lane_dot,
    lanes_seconds,
    power_of_x,
    power_of_x_seconds,
    powers_in_lanes,
)
from ..job import Job

_BATCH = 4096  # indices at a time, so that their vectors stay in the cache
_PLANS = 3  # times PLANNING: the least that a job of its own takes for one modulus
_MATRIX_SIZE = 12  # up to here, the exact characteristic polynomial and first powers are quick
_VALUE_BYTES = 64  # of a Python integer in an array, apart from its digits


def plan_separate_terms(
    row: Sequence[Scalar],
    heads: Sequence[Sequence[Scalar]],
    indices: Positions,
    moduli: Sequence[int],
) -> Plan[Array] | None:
    """Term indices[i] mod moduli[i] in column i, with a row for each of `heads`.

    A head is k first terms, and a(n + k) is the sum of row[j] a(n + j). All are rational, with
    denominators that are units. There is no plan if one job for each modulus might be quicker.
    """
    k, count, bits = len(row), len(indices), max(moduli).bit_length()
    if not is_short(k, bits):
        return None
    wanted, each = np.array(as_integers(indices), object), np.array(moduli, object)
    in_lanes = (each < 1 << LANE_BITS) & (wanted < 1 << 63) & (k <= LANE_ORDER)
    lanes = np.flatnonzero(in_lanes)
    together = lanes_seconds(k, max(wanted[lanes], default=0).bit_length(), len(lanes))
    if together > _seconds_apart(k, wanted[lanes], each[lanes]):
        lanes, together, in_lanes[:] = lanes[:0], 0, False
    others = np.flatnonzero(~in_lanes)
    apart = _seconds_apart(k, wanted[others], each[others])
    seconds = together + apart + count * k * (1 + len(heads)) * timings.INTEGER_STEP
    if seconds > len(set(moduli)) * (_PLANS * timings.PLANNING + seconds / count):
        return None
    scalars = [fmpq(x) for line in (row, *heads) for x in line]
    denominator = math.lcm(*(int(x.q) for x in scalars))
    numerators = np.array([int(x * denominator) for x in scalars], object).reshape(-1, k, 1)

    def residues(places: Array) -> Array:
        """The row and then the heads, with the axes line, coefficient, place."""
        if denominator == 1:
            return numerators % each[places]  # type: ignore[no-any-return]
        inverses = np.array([pow(denominator, -1, m) for m in each[places]], object)
        return numerators * inverses % each[places]  # type: ignore[no-any-return]

    def by_lanes(places: Array) -> list[Array]:
        (own, *starts), m = residues(places).astype(np.int64), each[places].astype(np.int64)
        power = powers_in_lanes(own, wanted[places].astype(np.int64), m)
        return [lane_dot(list(zip(power, start, strict=True)), m) for start in starts]

    def by_calls(places: Array) -> list[list[int]]:
        columns, lines = [], residues(places).transpose(2, 0, 1).tolist()
        shares = portions([1] * len(places))
        for n, m, (own, *starts), share in zip(
            wanted[places], each[places], lines, shares, strict=True
        ):
            with share:
                power = power_of_x(own, n, m)
            columns.append([sum(map(mul, power, start)) % m for start in starts])
        return list(map(list, zip(*columns, strict=True)))

    def run() -> Array:
        values, done = np.empty((len(heads), count), object), 0.0
        for way, places, own in (by_lanes, lanes, together), (by_calls, others, apart):
            for at in range(0, len(places), _BATCH):
                batch = places[at : at + _BATCH]
                share = own / seconds * len(batch) / len(places)
                with portion(done, done + share):
                    values[:, batch] = way(batch)
                done += share
        return values

    size = _VALUE_BYTES + bits / 7
    memory = size * (count * (2 + len(heads)) + 2 * min(count, _BATCH) * len(scalars) + 16 * k)
    name = f"term {brief(max(wanted))} of a recurrence of order {k} with constant coefficients"
    return Plan(name + ", by a power for each index" * (count > 1), Cost(seconds, memory), run)


def _seconds_apart(k: int, indices: Array, moduli: Array) -> float:
    """For a call to FLINT for each, from a sample."""
    step = len(indices) // 64 + 1
    pairs = zip(indices[::step], moduli[::step], strict=True)
    return step * sum(power_of_x_seconds(k, n.bit_length(), m.bit_length()) for n, m in pairs)


def plan_separate_powers(job: Job) -> Plan[list[list[Scalar]]] | None:
    """With a modulus for each power of a small matrix: every entry obeys one recurrence."""
    moduli, k = job.domain.moduli, job.system.size
    if moduli is None or job.starts is not None or k > _MATRIX_SIZE or not job.system.is_constant:
        return None
    system = job.lowered
    if system is None or not system.is_integral or system.minimal is not None:
        return None
    matrix = fmpz_mat(k, k)
    for place, entry in system.matrix.entries.items():
        matrix[place] = entry[0] if entry else 0
    states = [matrix**0 if system.vector is None else fmpz_mat(k, 1, system.vector)]
    while len(states) < k:
        states.append(matrix * states[-1])
    entries = [state.entries() for state in states]
    heads = [[state[place] for state in entries] for place in system.places]
    row = [-c for c in matrix.charpoly().coeffs()[:-1]]
    plan = plan_separate_terms(row, heads, job.indices, moduli)
    return plan.then(lambda values: values.tolist()) if plan else None
