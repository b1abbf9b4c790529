"""The group of points of the Jacobian of y^2 = f(x) over GF(p), by Cantor's algorithm.

A point is a pair (u, v) of polynomials with v^2 = f mod u. If f has even degree, a change of x
makes its leading coefficient a non-square. Then the points are the classes with an even deg u, and
the same steps serve as for an odd degree.
"""

import random
from collections.abc import Hashable
from typing import Any, TypeAlias

from flint import fmpz, fmpz_poly

from ..._base import timings
from .job import character, over_field

Point: TypeAlias = tuple[Any, Any]


def sum_seconds(genus: int, p: int) -> float:
    return (30 + 10 * genus + 3 * genus**2) * timings.OBJECT_CALL * (6 if p >> 64 else 1)


class Jacobian:
    """Of the curve, or of its quadratic twist. p must be above 16 g^2, so that both have points."""

    def __init__(self, f: fmpz_poly, p: int, twisted: bool) -> None:
        self.p, self._degree = p, f.degree()
        if twisted:
            f = f * next(c for c in range(p) if character(c, p) < 0)
        if f.degree() % 2 == 0:
            a = next(a for a in range(p) if character(f(a), p) < 0)
            f = fmpz_poly(f(fmpz_poly([a, 1])).coeffs()[::-1])
        self._f = over_field(f, p)
        one = self._f**0
        self._x, self.zero = one.left_shift(1), (one, one - one)

    def random_point(self, rng: random.Random) -> Point:
        """From one point of the curve, or from two if deg u must be even."""
        points: list[Point] = []
        while len(points) < 2 - self._degree % 2:
            x = rng.randrange(self.p)
            if character(square := self._f(x), self.p) > 0:
                root = fmpz(int(square)).sqrtmod(self.p)
                points.append((self._x - x, self.zero[0] * int(root)))
        return self.add(*points) if points[1:] else points[0]

    def add(self, first: Point, second: Point) -> Point:
        (u, v), (other_u, other_v), f = first, second, self._f
        if first is second:
            common, inverse, _ = (v + v).xgcd(u)
            slope = inverse * ((f - v * v) // u)
        else:
            common, inverse, _ = u.xgcd(other_u)
            slope = inverse * (other_v - v)
        if common.is_one():
            u, v = u * other_u, v + u * (slope % other_u)
        else:
            u, v = self._composed(first, second)
        while 2 * u.degree() > self._degree:
            u = (f - v * v) // u
            v = -v % u
        return u, v

    def _composed(self, first: Point, second: Point) -> Point:
        """The unreduced sum, whatever the two have in common."""
        (u1, v1), (u2, v2) = first, second
        shared, e1, e2 = u1.xgcd(u2)
        common, c1, c2 = shared.xgcd(v1 + v2)
        u = u1 * u2 // (common * common)
        return u, (c1 * (e1 * u1 * v2 + e2 * u2 * v1) + c2 * (v1 * v2 + self._f)) // common % u

    def key(self, point: Point) -> Hashable:
        """The same for equal or opposite points, and seldom for others."""
        u, v = point
        top = u.degree()
        if 2 * top < self._degree:
            return tuple(map(int, (u * (1 / u[top])).coeffs()))
        # This class has p + 1 reduced forms u s^2 + 2v st + w t^2, related by constant matrices.
        # Those keep the bilinear form of the discriminant, here between a coefficient and all.
        w = (v * v - self._f) // u
        return None, *map(int, (w * u[top] + u * w[top]).coeffs())


def is_identity(point: Point) -> bool:
    return bool(point[0].degree() == 0)


class Multiples:
    """`multiples[n]` is n times one point, for any integer n. They share its doublings."""

    def __init__(self, group: Jacobian, point: Point) -> None:
        self.group, self._doublings = group, [point]

    def __getitem__(self, n: int) -> Point:
        group, doublings, total, place = self.group, self._doublings, None, 0
        while n:
            if place == len(doublings):
                doublings.append(group.add(doublings[-1], doublings[-1]))
            if n % 2:  # a digit +-1 that makes the next one 0
                digit, (u, v) = 2 - n % 4, doublings[place]
                term = (u, v if digit > 0 else -v)
                n, total = n - digit, group.add(total, term) if total else term
            n, place = n // 2, place + 1
        return total or group.zero
