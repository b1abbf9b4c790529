"""The differential equation of a generating function, and its recurrence at any centre."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..._numbers import Algebraic, Polynomial, Scalar, is_zero
from .roots import simplest


class LocalRecurrence(NamedTuple):
    """c0(n) a(n) + ... + ck(n) a(n-k) = forcing[n], for a solution that is the sum of a(n) t^n.

    c0 is the indicial polynomial: the sum of indicial[i] n(n-1)...(n-i+1). It is monic. The
    equation at n is that of the power t^(n - shift).
    """

    coefficients: list[Polynomial]
    forcing: Mapping[int, Scalar]
    indicial: list[Scalar]
    shift: int

    @property
    def is_regular(self) -> bool:
        """Whether the centre is an ordinary or a regular singular point."""
        return all(c.degree <= self.coefficients[0].degree for c in self.coefficients)


@dataclass(frozen=True, eq=False)
class Equation:
    """The sum of coefficients[i](x) y^(i)(x) is rhs(x), and y's series at 0 starts with `terms`.

    These are all the terms that the equation leaves free, if not more.
    """

    coefficients: Sequence[Polynomial]
    rhs: Polynomial
    terms: Sequence[Scalar]

    @classmethod
    def of_recurrence(cls, recurrence: Sequence[Polynomial], terms: Sequence[Scalar]) -> "Equation":
        """For a recurrence that gives every term after `terms`, which start at index 0.

        c(n) a(n-j) is the coefficient of x^n in x^j c(θ + j) y, for θ = x d/dx, and
        θ(θ-1)...(θ-i+1) = x^i (d/dx)^i.
        """
        lags = [(j, _simplified(c)) for j, c in enumerate(recurrence) if c]
        terms = list(map(simplest, terms))
        order = max(c.degree for _, c in lags)
        rows: list[list[Scalar]] = [[0] * (i + len(recurrence)) for i in range(order + 1)]
        for j, c in lags:
            for i, weight in enumerate(_in_falling_powers(c.shifted(j))):
                rows[i][i + j] = weight
        rhs = [sum(c(n) * terms[n - j] for j, c in lags if j <= n) for n in range(len(terms))]
        return cls.reduced(list(map(Polynomial, rows)), Polynomial(rhs), terms)

    @classmethod
    def reduced(
        cls, coefficients: Sequence[Polynomial], rhs: Polynomial, terms: Sequence[Scalar]
    ) -> "Equation":
        """The equation without a common factor, or without a common power of x if not rational."""
        parts = [_simplified(p) for p in (*coefficients, rhs)]
        rational = [q for p in parts if (q := p.rational()) is not None]
        if len(rational) == len(parts):
            common = reduce(fmpq_poly.gcd, rational, fmpq_poly())
            parts = [Polynomial(p // common) for p in rational]
        else:
            power = min(_monomials(p)[0][0] for p in parts if p)
            parts = [Polynomial(p.coefficients[power:]) for p in parts]
        return cls(parts[:-1], parts[-1], terms)

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def lead(self) -> Polynomial:
        return self.coefficients[-1]

    @cached_property
    def is_rational(self) -> bool:
        return all(p.rational() is not None for p in (*self.coefficients, self.rhs)) and all(
            isinstance(a, fmpq) for a in self.terms
        )

    def at(self, centre: Scalar) -> LocalRecurrence:
        """The recurrence in powers of t = x - centre, for an exact centre.

        The term t^l y^(i) has m(m-1)...(m-i+1) a(m) at t^(n-s), where m = n - s + i - l.
        """
        terms = [
            (i, i - power, c)
            for i, p in enumerate(self.coefficients)
            for power, c in _monomials(_moved(p, centre))
        ]
        shift = max(drop for _, drop, _ in terms)
        indicial = {i: c for i, drop, c in terms if drop == shift}
        top = max(indicial)
        scale = 1 / indicial[top]
        recurrence = [Polynomial()] * (shift - min(drop for _, drop, _ in terms) + 1)
        for i, drop, c in terms:
            weight = 1 if (i, drop) == (top, shift) else c * scale
            recurrence[shift - drop] += falling_power(i).shifted(drop - shift) * weight
        rhs = _monomials(_moved(self.rhs, centre))
        return LocalRecurrence(
            list(map(_simplified, recurrence)),
            {power + shift: simplest(c * scale) for power, c in rhs},
            [simplest(indicial.get(i, 0) * scale) for i in range(top)] + [fmpq(1)],
            shift,
        )

    def with_pole_at_infinity(self, pole: fmpq) -> "Equation":
        """The rational equation of y in the variable z = x / (1 - x/pole).

        With w = 1 + z/pole, x is z/w and d/dx is w^2 d/dz.
        """
        z, w = fmpq_poly([0, 1]), fmpq_poly([1, 1 / pole])

        def substituted(coefficients: Sequence[fmpq], degree: int) -> fmpq_poly:
            """w^degree times the polynomial at z/w."""
            total = fmpq_poly()
            for power, c in enumerate(coefficients):
                total = total * w + z**power * c
            return total * w ** (degree + 1 - len(coefficients))

        degree = max(p.degree for p in (*self.coefficients, self.rhs))
        derivative, total = [fmpq_poly([1])], [fmpq_poly()] * len(self.coefficients)
        for p in self.coefficients:
            factor = substituted(p.coefficients, degree)
            total[: len(derivative)] = (
                t + factor * c for t, c in zip(total, derivative, strict=False)
            )
            pairs = zip([*derivative, fmpq_poly()], [fmpq_poly(), *derivative], strict=True)
            derivative = [w * w * (c.derivative() + lower) for c, lower in pairs]
        count = len(self.terms)
        inverse = [math.comb(count - 1 + n, n) / (-pole) ** n for n in range(count)]  # of w^count
        series = substituted(self.terms, count) * fmpq_poly(inverse)
        rhs = Polynomial(substituted(self.rhs.coefficients, degree))
        return self.reduced(list(map(Polynomial, total)), rhs, [series[n] for n in range(count)])


@cache
def falling_power(length: int) -> Polynomial:
    """n(n-1)...(n-length+1)."""
    return Polynomial(math.prod((fmpq_poly([-i, 1]) for i in range(length)), start=fmpq_poly([1])))


def _in_falling_powers(p: Polynomial) -> list[Scalar]:
    """The coordinates of p in the basis `falling_power`, by dividing by n, n - 1, ... in turn."""
    weights = list(p.coefficients)
    for i in range(1, p.degree):
        for j in reversed(range(i, p.degree)):
            weights[j] += i * weights[j + 1]
    return weights


def _moved(p: Polynomial, centre: Scalar) -> Polynomial:
    """p(centre + t), by Taylor's formula if p is rational and the centre is not."""
    if centre == 0:
        return p
    if not isinstance(centre, Algebraic) or (rational := p.rational()) is None:
        moved: Polynomial = p(Polynomial([centre, 1]))
        return moved
    coefficients = []
    for i in range(1, p.degree + 2):
        coefficients.append(Algebraic(rational(centre.value), centre.minimal))
        rational = rational.derivative() / i
    return Polynomial(coefficients)


def _monomials(p: Polynomial) -> list[tuple[int, Scalar]]:
    """The powers whose coefficient is not exactly 0, with that coefficient."""
    return [(power, c) for power, c in enumerate(p.coefficients) if not is_zero(c)]


def _simplified(p: Polynomial) -> Polynomial:
    return p if p.rational() is not None else Polynomial(map(simplest, p.coefficients))
