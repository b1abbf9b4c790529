"""What is known of a modulus: the primes that a search has found, and what is left."""

from typing import NamedTuple

from ..._base import call_memo
from ..._numbers import lowest_root, seems_prime
from .divisors import prime_powers, quick_bound

_TABLED = 1 << 18  # a search this far is a few gcds
_SHORT_BITS = 512  # a shorter number is tested for a prime power before it is searched
_MOST_KEPT = 1024  # moduli, in one call


class Part(NamedTuple):
    """A factor base^exponent of a modulus. Every positive integer below `units_below` is a unit.

    A probable prime counts as prime. Were it composite, an inversion would raise an error.
    """

    base: int
    exponent: int
    units_below: int

    @property
    def value(self) -> int:
        return int(self.base**self.exponent)

    @property
    def is_prime(self) -> bool:
        return self.units_below == self.base


class Modulus:
    """A modulus is searched for primes only as far as someone asks, and never twice in one call."""

    def __init__(self, value: int) -> None:
        self.value = value
        self._primes: list[Part] = []
        self._rest = Part(value, 1, 2)  # the cofactor of those
        self._is_tested = False  # for being a power, and a prime

    @classmethod
    def of(cls, value: int) -> "Modulus":
        known: dict[int, Modulus] = call_memo().setdefault(cls, {})
        if value not in known:
            if len(known) >= _MOST_KEPT:
                known.clear()
            known[value] = cls(value)
        return known[value]

    def parts(self, bound: int) -> list[Part]:
        """Coprime factors that multiply to the modulus. Each prime up to `bound` has its own."""
        if self.value.bit_length() <= _SHORT_BITS:
            self._test_rest()
        for reach in (min(bound, _TABLED), bound):
            if self._is_open and self._rest.units_below <= reach:
                self._search(reach)
            self._test_rest()
        return self._primes + [self._rest] * (self._rest.base > 1)

    def quick_parts(self, bound: int) -> list[Part]:
        """`parts`, with the search cut off after a moment. It is for primes that may not exist."""
        parts = self.parts(min(bound, _TABLED))
        return self.parts(quick_bound(self._rest.base, bound)) if self._is_open else parts

    def primes(self, bound: int) -> list[tuple[int, int]]:
        """Each (p, e) with p^e || m, for p up to `bound` and below 2^64."""
        return _primes_among(self.parts(bound), bound)

    def quick_primes(self, bound: int) -> list[tuple[int, int]]:
        """Those of `primes` that a short search finds."""
        return _primes_among(self.quick_parts(bound), bound)

    @property
    def _is_open(self) -> bool:
        """Whether a search could find more."""
        return self._rest.base > 1 and not (self._is_tested and self._rest.is_prime)

    def _search(self, bound: int) -> None:
        base, power, units_below = self._rest
        for p, exponent in prime_powers(base, units_below - 1, bound):
            self._primes.append(Part(p, exponent * power, p))
            base, self._is_tested = base // p**exponent, False
        self._rest = Part(base, power, bound + 1)

    def _test_rest(self) -> None:
        if not self._is_tested:
            base, power, units_below = self._rest
            base, exponent = lowest_root(base, units_below - 1)
            self._rest = Part(base, power * exponent, base if seems_prime(base) else units_below)
            self._is_tested = True


def _primes_among(parts: list[Part], bound: int) -> list[tuple[int, int]]:
    return [part[:2] for part in parts if part.is_prime and part.base <= min(bound, 1 << 64)]
