"""Random rational input, and its spellings."""

import random
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_poly, fmpz
from oracles import MODULI

from .exact import primes_below

PRIMES = primes_below(400)


def text(coefficients, letter="n"):
    return (
        "(" + (" + ".join(f"({c})*{letter}^{i}" for i, c in enumerate(coefficients)) or "0") + ")"
    )


class Draw(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def modulus(self):
        small = self.choice(PRIMES[: self.choice([4, 100])]) ** self.randint(1, 4)
        return self.choice([self.choice(MODULI), self.randint(1, 3000), small])

    def fraction(self):
        return Fraction(self.randint(-9, 9), self.randint(1, 6))

    def integer(self):
        return self.randint(-(10**20), 10**20) if self.chance(0.12) else self.randint(-5, 5)

    def number(self):
        return self.fraction() if self.chance(0.15) else self.integer()

    def numbers(self, count):
        return [self.number() for _ in range(count)]

    def integers(self, count, size=5):
        return [self.randint(-size, size) for _ in range(count)]

    def polynomial(self, longest=3):
        return self.numbers(self.randint(0, longest))

    def indices(self, last, first=0):
        last = self.randint(0, last)
        if self.chance(0.1):
            start = self.randint(first, last)
            return range(start, min(last, start + 12) + 1, self.randint(1, 3))
        return [self.randint(first, last) for _ in range(self.choice([1, 1, 1, 2, 2, 6]))]

    def spelled(self, x):
        """The rational x, in one of the types that stand for it."""
        if self.chance(0.8):
            return x
        if x.denominator > 1:
            return fmpq(x.numerator, x.denominator)
        return self.choice([fmpz, np.int64] if abs(x) < 2**63 else [fmpz])(int(x))

    def spelled_polynomial(self, p, letter="n"):
        if self.chance(0.7):
            return list(p)
        if self.chance(0.5):
            return text(p, letter)
        return fmpq_poly([fmpq(c.numerator, c.denominator) for c in p])
