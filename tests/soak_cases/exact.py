"""Exact arithmetic on Python's integers, for the oracles."""

import math
from fractions import Fraction
from itertools import zip_longest


def times(a, b, length=None):
    """The product of two coefficient lists, cut or padded to `length`."""
    length = max(0, len(a) + len(b) - 1) if length is None else length
    result = [0] * length
    for i, x in enumerate(a[:length]):
        if x:
            for j, y in enumerate(b[: length - i], i):
                result[j] += x * y
    return result


def divide(x, y):
    if isinstance(y, Polynomial):
        return x * y.inverse()
    quotient = x * Fraction(y.denominator, y.numerator)
    is_whole = isinstance(quotient, Fraction) and quotient.denominator == 1
    return quotient.numerator if is_whole else quotient


def choose(x, k):
    return divide(math.prod(x - i for i in range(k)), math.factorial(k)) if k >= 0 else 0


def reciprocal(p, length):
    """The series of 1/p, by long division."""
    result = []
    for n in range(length):
        rest = sum(c * result[n - i] for i, c in enumerate(p[1 : n + 1], 1))
        result.append(divide((n == 0) - rest, p[0]))
    return result


def power(p, m, length):
    """The series of p^m: by repeated products, or by the binomial theorem if p(0) = 1."""
    result = times([1], [1], length)
    if m == int(m):
        for _ in range(abs(int(m))):
            result = times(p, result, length)
        return result if m >= 0 else reciprocal(result, length)
    term = result
    for k in range(1, length):
        term, factor = times([0, *p[1:]], term, length), choose(m, k)
        result = [x + factor * y for x, y in zip(result, term, strict=True)]
    return result


def primes_below(bound):
    return [n for n in range(2, bound) if all(n % d for d in range(2, math.isqrt(n) + 1))]


class Polynomial:
    """A rational polynomial in t, reduced by the monic `relation` if there is one."""

    GAUSSIAN = (1, 0, 1)

    def __init__(self, tops, bottom=1, relation=None):
        tops = list(tops)
        while tops and (not tops[-1] or (relation and len(tops) >= len(relation))):
            if top := tops.pop():
                for place, c in enumerate(relation[:-1], len(tops) + 1 - len(relation)):
                    tops[place] -= top * c
        common = math.gcd(bottom, *tops)
        self.tops = tops if common == 1 else [top // common for top in tops]
        self.bottom, self.relation = bottom // common, relation

    @classmethod
    def of(cls, coefficients, relation=None):
        bottom = math.lcm(*(c.denominator for c in coefficients))
        return cls([int(c * bottom) for c in coefficients], bottom, relation)

    @staticmethod
    def coefficients(x, length=0):
        """Those of a polynomial or a number, with zeros up to `length`."""
        tops, bottom = Polynomial._parts(x)
        found = [Fraction(top, bottom) for top in tops]
        return found + [Fraction(0)] * (length - len(found))

    @staticmethod
    def _parts(x):
        if isinstance(x, Polynomial):
            return x.tops, x.bottom
        return [x.numerator] if x else [], x.denominator

    def __add__(self, other):
        tops, bottom = self._parts(other)
        pairs = zip_longest(self.tops, tops, fillvalue=0)
        sums = [x * bottom + y * self.bottom for x, y in pairs]
        return Polynomial(sums, self.bottom * bottom, self.relation)

    def __mul__(self, other):
        tops, bottom = self._parts(other)
        return Polynomial(times(tops, self.tops), self.bottom * bottom, self.relation)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __pow__(self, exponent):
        return math.prod([self] * exponent)

    def __bool__(self):
        return bool(self.tops)

    def __repr__(self):
        return f"{self.tops}/{self.bottom}"

    def inverse(self):
        assert self.relation == self.GAUSSIAN
        x, y = self.coefficients(self, 2)
        return Polynomial.of([x / (x * x + y * y), -y / (x * x + y * y)], self.relation)
