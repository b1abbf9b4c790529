"""Quotients a/b mod m, where b may share primes with m: work mod a multiple of m, and cancel.

If g is the greatest divisor of b that has only primes of m, then a and b are needed mod m g. A
residue of b mod w shows g as gcd(b, w), provided that m times this gcd still divides w.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpz

from ..._base import Array, Plan, as_positions, portions, ready, together
from ..._numbers import lowest_root
from ..._rings import residue_ring

_MOST_SWEEPS = 4  # each with twice the extra precision, before a modulus is taken on its own
_SWEPT_BITS, _SWEPT_POWERS = 256, 8  # a sweep carries so many extra bits, and powers of m
_FACTORED_BITS = 32  # FLINT factors such a number in microseconds

PlanMod: TypeAlias = Callable[[int], Plan[Array]]
PlanSweep: TypeAlias = Callable[[list[int], list[int]], Plan[Array]]


def plan_quotients(
    above: PlanMod, below: PlanMod, modulus: int, guess: int, pole: Callable[[int], Exception]
) -> Plan[Array]:
    """Each row of `above` over `below`, mod m. Both plan their values mod any number.

    The last b is a multiple of the others, and `guess` is likely to be a multiple of its g.
    If column i has no residue, pole(i) is raised.
    """
    first_below, first_above = below(modulus * guess), above(modulus * guess)

    def run() -> Array:
        working = modulus * guess
        for_below, for_above = portions([first_below.cost.seconds, first_above.cost.seconds])
        with for_below:
            divisors = first_below.run().astype(object)
            while working % (modulus * (common := math.gcd(divisors[-1], working))):
                working = modulus * common**2
                divisors = below(working).execute().astype(object)
        with for_above:
            is_guessed = working == modulus * guess
            dividends = first_above.run() if is_guessed else above(modulus * common).execute()
        shared, dividends = np.gcd(divisors, common, dtype=object), dividends.astype(object)
        if len(poles := np.flatnonzero((dividends % shared != 0).any(0))):
            raise pole(int(poles[0]))
        ring = residue_ring(modulus)
        inverses = ring.invert(ring.encode(divisors // shared))
        return ring.decode(ring.mul(ring.encode(dividends // shared), inverses))

    return together([first_below, first_above]).running(run)


def part_to_carry(modulus: int, valuation: Callable[[int], int]) -> int | None:
    """A guess of g for `SweptQuotients`, or None if it is too long for that.

    `valuation` gives the likely exponent of a prime in b. A base too long to factor counts as one.
    """
    base = lowest_root(modulus)[0]
    primes = [base] if base >> _FACTORED_BITS else [int(p) for p, _ in fmpz(base).factor()]
    part, spare_bits = 1, _SWEPT_BITS + _SWEPT_POWERS * modulus.bit_length()
    for p in primes:
        exponent = valuation(p)
        spare_bits -= exponent * (p.bit_length() - 1)
        if spare_bits < 0:
            return None
        part *= p**exponent
    return part


class SweptQuotients(NamedTuple):
    """Quotients with a modulus for each place in a list. Values have a column for each place.

    above, below  take places and a modulus for each, and plan the rows of a, and the vector of b
    alone         takes places, and plans their quotients some other way
    pole          gives the error for a place that has no residue
    """

    moduli: Sequence[int]
    height: int
    above: PlanSweep
    below: PlanSweep
    alone: Callable[[list[int]], Plan[Array]]
    pole: Callable[[int], Exception]

    def plan(self, guesses: Sequence[int | None]) -> Plan[Array]:
        """`guesses` has the likely g of each place, or None where that is too long to carry."""
        moduli, likely = np.array(self.moduli, object), np.array(guesses, object)
        is_apart = likely == np.array(None)
        places, apart = np.flatnonzero(~is_apart), np.flatnonzero(is_apart).tolist()
        guessed = moduli[places] * likely[places]
        lists = places.tolist(), guessed.tolist()
        plans = [self.below(*lists), self.above(*lists), self._alone(apart)]

        def run() -> Array:
            result = np.empty((self.height, len(guesses)), object)
            for_below, for_above, for_apart = portions([plan.cost.seconds for plan in plans])
            with for_below:
                divisors, common = self._divisors(places, moduli[places], guessed, plans[0])
            is_found = common != 0
            found, missed, common = places[is_found], places[~is_found].tolist(), common[is_found]
            needed = moduli[found] * common
            with for_above:
                is_guessed = not missed and not (guessed % needed).any()
                plan = plans[1] if is_guessed else self.above(found.tolist(), needed.tolist())
                dividends = plan.execute().astype(object, copy=False)
            if len(poles := np.flatnonzero((dividends % common != 0).any(0))):
                raise self.pole(int(found[poles[0]]))
            inverses = _inverses(divisors[is_found] // common, moduli[found])
            result[:, found] = dividends // common * inverses % moduli[found]
            with for_apart:
                result[:, apart] = plans[2].run()
                result[:, missed] = self._alone(missed).execute()
            return result

        return together(plans).running(run)

    def _alone(self, places: list[int]) -> Plan[Array]:
        return self.alone(places) if places else ready(np.empty((self.height, 0), object))

    def _divisors(
        self, places: Array, moduli: Array, guessed: Array, first: Plan[Array]
    ) -> tuple[Array, Array]:
        """b and g for each of the places. g is 0 where a few sweeps do not show it."""
        divisors, shared = np.zeros((2, len(places)), object)
        pending, working = np.arange(len(places)), guessed
        for sweep in range(_MOST_SWEEPS):
            plan = self.below(places[pending].tolist(), working.tolist()) if sweep else first
            divisors[pending] = plan.execute()
            common = np.gcd(as_positions(divisors[pending]), as_positions(working)).astype(object)
            is_shown = working % (moduli[pending] * common) == 0
            shared[pending[is_shown]], pending = common[is_shown], pending[~is_shown]
            if not len(pending):
                break
            working = moduli[pending] * common[~is_shown] ** (2 if sweep else 1)
        return divisors, shared


def _inverses(units: Array, moduli: Array) -> Array:
    """Each mod its own modulus. FLINT's are several times as quick as Python's."""
    pairs = zip(units.tolist(), moduli.tolist(), strict=True)
    return np.array([int(pow(fmpz(x), -1, m)) if m > 1 else 0 for x, m in pairs], object)
