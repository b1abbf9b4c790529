"""The products d q(1)...q(n) that a system divides by: which primes they hold, and how often."""

import math
from functools import cached_property

from flint import fmpz_poly, nmod_poly

from ..._numbers import height_at, linear_part, shared_part, split_linear_factors, split_power
from ..lowering import IntegerSystem
from ..modular import Modulus, first_zero_step


class Denominator:
    def __init__(self, system: IntegerSystem) -> None:
        self.divisor, self.coefficients = system.divisor, system.denominator

    @cached_property
    def _factors(self) -> tuple[list[tuple[int, int, int]], fmpz_poly, int]:
        """(a, b, e) for the linear factors, the primitive rest of q, and its content."""
        linear, rest = split_linear_factors(fmpz_poly(list(self.coefficients)))
        content = int(rest.content())
        return linear, rest // content, content

    def height(self, last: int) -> int:
        """A bound on the primes in the product up to `last`."""
        return max(self.divisor, height_at(self.coefficients, last))

    def first_multiple(self, p: int) -> float:
        """The least n whose product is known to be a multiple of the prime p, or infinity."""
        linear, rest, content = self._factors
        if self.divisor % p == 0:
            return 0
        if content % p == 0:
            return 1
        first = first_zero_step([factor[:2] for factor in linear], p)
        if rest.degree() > 0 and p < 1 << 64:
            roots = linear_part(nmod_poly(rest.coeffs(), p)).roots()
            first = min([first, *(int(root) or p for root, _ in roots)])
        return first

    def valuation(self, p: int, n: int) -> int:
        """The exponent of the prime p in product n: exact for linear factors, and else typical."""
        linear, rest, content = self._factors
        total = (rest.degree() > 0) * (n // (p - 1))
        if self.divisor % p == 0 or content % p == 0:
            total += split_power(self.divisor, p)[0] + n * split_power(content, p)[0]
        for a, b, exponent in linear:
            power, largest = p, abs(a) * n + abs(b)
            while power <= largest and math.gcd(a, p) == 1:
                root = (-b * pow(a, -1, power) - 1) % power + 1
                total += exponent * ((n - root) // power + 1)
                power *= p
        return total

    def shared_part(self, modulus: int, last: int) -> int:
        """The part of the modulus whose primes are quickly found to divide product `last`."""
        height = self.height(last)
        search = Modulus.of(modulus).quick_parts(min(height, max(1 << 10, 64 * math.isqrt(last))))
        known = math.prod(
            part.value
            for part in search
            if part.is_prime and part.base <= height and self.first_multiple(part.base) <= last
        )
        return math.lcm(known, shared_part(modulus, self.divisor))
