"""Residues mod an m whose primes all divide the denominator: the choice among four ways.

lifting   If the denominator holds p^v, work mod m p^v and cancel. Best while v is small.
counting  For order 1, the valuation and the unit of every term; see `valuations`.
digits    Products of p, p^2, ... steps as p-adic numbers; see `padic`.
exact     The exact value, reduced. It always works, in time quasi-linear in the index.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpz

from ..._base import (
    Array,
    LimitError,
    Positions,
    UndefinedError,
    as_integers,
    brief,
    check_limits,
    current,
    portion,
    portions,
)
from ..._numbers import lowest_root, residue, split_power
from ..._rings import HUGE, Cost, chinese_remainder, residue_ring
from ..lowering import IntegerSystem
from ..modular import any_modulus, divisors
from ..sampled import rank
from ..trees import exact
from . import padic, ratios, valuations

_LEAST_SEARCH = 1 << 10  # for the primes of m
_LIFTED_BITS = 1 << 16  # a longer working modulus never wins
_FORCED_BITS = 1 << 10  # up to here, method="strassen" lifts even if the exact value is quicker


class _Part(NamedTuple):
    """A factor base^exponent of m. Its denominators hold about base^loss."""

    base: int
    exponent: int
    loss: int
    lifting: Cost
    counting: Cost
    digits: Cost

    @property
    def cost(self) -> Cost:
        return min(self.lifting, self.counting, self.digits, key=rank)


def likely_part(system: IntegerSystem, indices: Positions, modulus: int) -> int:
    """A quick guess at the part of `modulus` that divides a denominator, for estimates."""
    constants, last = system.divisor * math.gcd(*system.denominator), int(indices[-1])
    return math.prod(
        base**exponent
        for base, exponent in _prime_powers(modulus, min(last, 1 << 18))
        if constants % base == 0 or (base <= last and len(system.denominator) > 1)
    )


def estimate(system: IntegerSystem, indices: Positions, modulus: int) -> Cost:
    parts = Cost.of_all([part.cost for part in _parts(system, indices, modulus)])
    return min(parts, exact.estimate(system, as_integers(indices), False), key=rank)


def residues(system: IntegerSystem, indices: Positions, modulus: int, origin: int) -> Array:
    """One row for each place, at distinct rising indices."""
    parts = _parts(system, indices, modulus)
    fallback = exact.estimate(system, as_integers(indices), False)
    forced = current().method == "strassen"
    if forced and all(part.loss * part.base.bit_length() <= _FORCED_BITS for part in parts):
        fallback = Cost(HUGE, HUGE)
    try:
        results = []
        if rank(Cost.of_all([part.cost for part in parts])) < rank(fallback):
            for part, scope in zip(parts, portions([p.cost.seconds for p in parts]), strict=True):
                with scope:
                    if (values := _on_part(system, indices, part, fallback, origin)) is None:
                        break
                results.append((part.base**part.exponent, values))
        if len(results) == len(parts):
            return chinese_remainder(results)
        return _exactly(system, indices, modulus, origin)
    except LimitError as error:
        worst = max(parts, key=lambda part: part.loss)
        raise LimitError(
            f"the way to index {brief(int(indices[-1]) + origin)} divides by {brief(worst.base)}, "
            f"a factor of the modulus, about {brief(worst.loss)} times, and {error}"
        ) from None


def _prime_powers(modulus: int, bound: int) -> Iterator[tuple[int, int]]:
    """Coprime powers whose product is `modulus`. Only the last base may be composite."""
    base, exponent = lowest_root(modulus, 1)
    bound = max(_LEAST_SEARCH, divisors.quick_bound(base, bound))
    for _, root, power, _ in any_modulus.coprime_parts(base, bound):
        yield root, power * exponent


def _parts(system: IntegerSystem, indices: Positions, modulus: int) -> list[_Part]:
    last, degree, parts = int(indices[-1]), len(system.denominator) - 1, []
    content, method = math.gcd(*system.denominator), current().method
    for base, exponent in _prime_powers(modulus, last):
        loss = split_power(system.divisor, base)[0]
        loss += last * split_power(content, base)[0] + degree * last // (base - 1)
        loss = max(loss, 1)
        lifting = counting = digits = Cost(HUGE, HUGE)
        if loss * base.bit_length() <= _LIFTED_BITS:
            lifting = ratios.estimate(system, indices, base ** (exponent + loss))
        if base < 1 << 64 and fmpz(base).is_prime():
            if method != "strassen" and system.matrix.size == 1:
                counting = valuations.estimate(system, indices, base**exponent)
            if method != "naive" and base < last:
                digits = padic.estimate(system, indices, base, exponent)
        parts.append(_Part(base, exponent, loss, lifting, counting, digits))
    return parts


def _on_part(
    system: IntegerSystem, indices: Positions, part: _Part, fallback: Cost, origin: int
) -> Array | None:
    """The residues on this part, or None if the exact values are the better way after all."""
    if part.counting.seconds < HUGE and part.cost == part.counting:
        check_limits("counting them", *part.counting)
        return valuations.residues(system, indices, part.base, part.exponent, origin)
    if part.digits.seconds < HUGE and part.cost == part.digits:
        budget = min(part.lifting, fallback, key=rank)
        seconds = budget.seconds / 2 if budget.memory <= current().max_memory else HUGE
        values = padic.residues(system, indices, part.base, part.exponent, seconds, origin)
        if values is not None:
            return values
    if part.lifting.seconds < HUGE and rank(part.lifting) < rank(fallback):
        return _lifted(system, indices, part, origin)
    return None


def _lifted(system: IntegerSystem, indices: Positions, part: _Part, origin: int) -> Array:
    modulus, loss = part.base**part.exponent, part.loss
    share = ratios.denominator_share(system)
    check_limits("cancelling that", *part.lifting)
    while True:
        working = modulus * part.base**loss
        with portion(0, share):
            below = ratios.denominators(system, indices, working).astype(object)
        # If this gcd leaves room for the modulus, it holds all of its primes in the denominator.
        needed = modulus * math.gcd(below[-1], working)
        if working % needed == 0:
            break
        loss *= 2
    with portion(share, 1):
        above = ratios.numerators(system, indices, needed)
    common, above = np.gcd(below, needed, dtype=object), above.astype(object)
    if len(poles := np.flatnonzero((above % common != 0).any(0))):
        raise ratios.no_residue(int(indices[poles[0]]) + origin, modulus)
    ring = residue_ring(modulus)
    inverses = ring.invert(ring.encode(below // common))
    return ring.decode(ring.mul(ring.encode(above // common), inverses))


def _exactly(system: IntegerSystem, indices: Positions, modulus: int, origin: int) -> Array:
    result = np.empty((len(system.places), len(indices)), object)
    for i, column in enumerate(exact.walk(system, as_integers(indices), keep=False)):
        try:
            result[:, i] = [residue(x, modulus) for x in column]
        except UndefinedError:
            raise ratios.no_residue(int(indices[i]) + origin, modulus) from None
    return result
