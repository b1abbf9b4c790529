"""Products with many factors p, in time polylogarithmic in their length.

Let H_k(t) be the t-th product of p^k steps. As in `periodic`, mod p^N it is a polynomial in t of
degree below N, and H_(k+1)(t) is the product of H_k(pt - p + j) for j = 1, ..., p. Here each
product gives up its common power of p, and with it as many digits of precision. The digits of
the index select which runs of which H_k to multiply.

The precision is tracked, so a result is proved. Call a system tame if a level costs only about as
many digits as its degree. Order 1 always is. So are Apéry's and Motzkin's recurrences, if periods
end at a root of the denominator. Others lose a power of log n digits, if all their solutions have
nearly integral terms; for the rest this method gives up.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from flint import fmpz_poly

from ..._base import (
    Array,
    Cost,
    Plan,
    Positions,
    as_positions,
    brief,
    check_limits,
    portions,
    timings,
)
from ..._rings import multiply_seconds
from ..integer_matrix import IntegerMatrix
from ..lowering import IntegerSystem
from ..modular import plan_prefixes
from ..sampled import structure_of
from .padic_numbers import PadicContext, PadicMatrix, PrecisionExhausted
from .ratios import no_residue

_MOST_BITS = 1 << 14  # of precision; a loss past this is not polylogarithmic
_LEAST_SAMPLED = 1 << 8  # a shorter period is multiplied out sooner than sampled
_PROBE = 19  # whether a system is tame hardly depends on the prime, so this one tells


def plan_digits(
    system: IntegerSystem, indices: Positions, p: int, exponent: int, origin: int
) -> Plan[Callable[[float], Array | None]]:
    """The price of the first precision to try, and a function that tries ever higher ones.

    That takes the seconds which a further try may cost. It gives one row for each place, mod
    p^exponent, or None if no such try gets there.
    """
    lo = min((-root for root in _roots(system) if root <= 0), default=0)
    wanted, aligned = as_positions(indices).tolist(), system.shifted(-lo)
    tame = p < _LEAST_SAMPLED or _is_tame(aligned)
    tries = list(_tries(system, wanted[-1], p, exponent, tame))

    def residues(seconds: float) -> Array | None:
        least = 0
        for adic in tries:
            if adic.precision < least:
                continue
            if adic is not tries[0]:
                cost = _cost(system, indices, adic)
                if cost.seconds > seconds:
                    break
                check_limits(_name(adic, wanted[-1]), *cost)
            try:
                result, missing = _attempt(aligned, lo, wanted, adic, exponent, origin)
            except PrecisionExhausted:
                continue
            if not missing:
                return result
            least = adic.precision + missing
        return None

    return Plan(_name(tries[0], wanted[-1]), _cost(system, indices, tries[0]), lambda: residues)


def _name(adic: PadicContext, steps: int) -> str:
    return f"a product of {brief(steps)} steps with {adic.precision} digits in base {adic.p}"


def _roots(system: IntegerSystem) -> dict[int, int]:
    """The integer roots of the denominator, with their multiplicities."""
    return {int(root): count for root, count in fmpz_poly(list(system.denominator)).roots()}


def _levels(last: int, p: int) -> int:
    return int(math.log(last + 1, p)) + 1


def _tries(
    system: IntegerSystem, last: int, p: int, exponent: int, tame: bool
) -> Iterator[PadicContext]:
    levels, degree = _levels(last, p), max(1, system.degree)
    precision = exponent + 2 + degree * (levels + 1)
    most, hopeful = max(4 * precision, _MOST_BITS / math.log2(p)), 3 * precision
    if tame and p >= max(_LEAST_SAMPLED, precision):
        # Only a whole period costs digits, unless the denominator has roots inside one.
        inside = len(system.denominator) - 1 - max(_roots(system).values(), default=0)
        yield PadicContext(p, exponent + degree * (levels - 1) + inside, True)
    if not tame:  # each level of each tree loses about what the levels of blocks below it did
        precision += degree * p.bit_length() * levels * (levels - 1) // 2
    least = precision
    while precision <= max(most, least):
        whole_periods = system.matrix.size == 1 or (tame and precision < hopeful)
        yield PadicContext(p, precision, whole_periods and p >= max(_LEAST_SAMPLED, precision))
        precision *= 2


def _is_tame(system: IntegerSystem) -> bool:
    if system.matrix.size == 1:
        return True
    adic = PadicContext(_PROBE, 2 * system.degree + 2, False)
    try:
        adic.period(adic.period(_block(adic, system.matrix)))
    except PrecisionExhausted:
        return False
    return True


def _cost(system: IntegerSystem, indices: Positions, adic: PadicContext) -> Cost:
    size, last, count = system.matrix.size, int(indices[-1]), len(indices)
    p, precision, levels = adic.p, adic.precision, _levels(last, adic.p)
    bits = precision * math.log2(p)
    node = (60 + 20 * size**2 + 3 * size**3) * timings.OBJECT_CALL
    held = 2 * sum(min(count, last // p**k + 1) for k in range(levels))  # states and runs
    stored = size**2 * (held + precision * (p.bit_length() + 8)) * (bits / 4 + 300)
    if adic.sampled:
        ends = range(p, p * (precision + 1), max(1, p // count))
        seconds, memory = plan_prefixes(system.matrix, ends, p**precision).cost
        growth = math.sqrt(precision / max(1, system.degree))  # later blocks have higher degrees
        seconds *= 3 * (1 + (levels - 1) * growth)
        return Cost(seconds + 4 * count * node, max(memory, stored))  # each product streams
    terms = structure_of(system.matrix).product_terms + size**2
    length = precision / math.log(precision + p, p)
    value = node + (terms + size**2 * length / 4) * multiply_seconds(bits)
    values = sum(min(count, last // p**k) * min(p / 2 + 1, last // p**k) for k in range(levels))
    # A period is a tree of p leaves. Only in the first do they start short, and double each level.
    full = node + terms * multiply_seconds(bits * length / 2)
    first = node + min(1.0, 4 * system.degree / length) * full
    periods = p * (first + (levels - 2) * full) if levels > 1 else 0
    return Cost(values * value / 2 + periods, stored)


def _attempt(
    system: IntegerSystem,
    lo: int,
    counts: list[int],
    adic: PadicContext,
    exponent: int,
    origin: int,
) -> tuple[Array, int]:
    """The residues after so many steps from `lo`, and how many more digits they need."""
    p, size, ends = adic.p, system.matrix.size, [lo + count for count in counts]
    identity = [[(int(i == j),) for j in range(size)] for i in range(size)]
    start = adic.exact(identity if system.vector is None else [[(x,)] for x in system.vector])
    for_above, for_below = portions([size**2, 1])
    with for_above:
        above = _states(adic, _block(adic, system.matrix), lo, ends, start)
    with for_below:
        block, start = adic.exact([[system.denominator]]), adic.exact([[(system.divisor,)]])
        below = _states(adic, block, lo, ends, start)
    modulus, result = p**exponent, np.empty((len(system.places), len(ends)), object)
    cells, missing = [divmod(place, system.width) for place in system.places], 0
    for i, (top, bottom) in enumerate(zip(above, below, strict=True)):
        if bottom.precision < exponent:
            raise PrecisionExhausted
        values = [int(top.rows[row][column][0]) for row, column in cells]
        shift = top.valuation - bottom.valuation
        if shift < 0 and any(x % p ** min(-shift, top.precision) for x in values):
            raise no_residue(counts[i] + origin, modulus)
        missing = max(missing, exponent - shift - top.precision)
        if not missing:
            scale = pow(p, max(shift, 0), modulus) * pow(int(bottom.rows[0][0][0]), -1, modulus)
            result[:, i] = [x // p ** max(-shift, 0) * scale % modulus for x in values]
    return result, missing


def _block(adic: PadicContext, matrix: IntegerMatrix) -> PadicMatrix:
    size = range(matrix.size)
    return adic.exact([[matrix.entries.get((i, j), ()) for j in size] for i in size])


def _states(
    adic: PadicContext, block: PadicMatrix, lo: int, ends: list[int], start: PadicMatrix
) -> list[PadicMatrix]:
    """block(n)...block(lo + 1) times `start`, for each n of the rising `ends`.

    On the way up, each level runs from `lo` to the end of its period. On the way down, it runs
    from the last whole period to each end.
    """
    p, wanted, levels = adic.p, ends, []
    for scope in portions([1] * (_levels(ends[-1], p) + 1)):
        edge = -(-lo // p) * p
        near, far = [n for n in ends if n < edge + p], [n for n in ends if n >= edge + p]
        pairs = [(lo, n) for n in near + [edge] * bool(far)] + [(n - n % p, n) for n in far]
        pairs = [(a, b) for a, b in dict.fromkeys(pairs) if a < b]
        with scope:
            runs = dict(zip(pairs, adic.runs(block, pairs), strict=True))
            states = {n: adic.times(runs[lo, n], start) if n > lo else start for n in near}
            levels.append((states, far, runs))
            if not far:
                break
            start = adic.times(runs[lo, edge], start) if edge > lo else start
            block, lo, ends = adic.period(block), edge // p, sorted({n // p for n in far})
    upper: dict[int, PadicMatrix] = {}
    for states, far, runs in reversed(levels):
        for n in far:
            states[n] = adic.times(runs[n - n % p, n], upper[n // p]) if n % p else upper[n // p]
        upper = states
    return [upper[n] for n in wanted]
