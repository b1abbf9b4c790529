"""Shorter equations inside a long one: that of its differences, and those of its sections.

A section is the subsequence at the indices of one residue class. The sum of t(k) over k <= n/2
needs both: its equation has order 3, and its differences are 0 in one section and t in the other.
"""

import math
import operator
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from flint import fmpq

from ..._numbers import Polynomial, Scalar
from .definition import Definition, define


class Sections(NamedTuple):
    """An equation whose lags are multiples of `stride`, with its state as in `plan_equation`.

    Section i has the indices origin - i + stride m, for 0 <= i < stride. If `summing`, the state
    holds running sums of the equation's terms, and else the terms themselves.
    """

    coefficients: Sequence[Polynomial]
    stride: int
    summing: bool
    origin: int
    state: Sequence[fmpq]

    @property
    def last_terms(self) -> list[fmpq]:
        """The terms that the next steps need, from index `origin` downwards."""
        terms = [b - a for a, b in pairwise(self.state)] if self.summing else list(self.state)
        return terms[::-1][: (len(self.coefficients) - 1) // self.stride * self.stride]

    def nonzero_sections(self) -> list[int]:
        """The sections that may have a term other than 0 past the origin."""
        return sorted({lag % self.stride for lag, term in enumerate(self.last_terms) if term})

    def section(self, i: int) -> tuple[Definition, list[fmpq]]:
        """Its equation in m, and its state at m = 0. A running sum starts at the whole's latest."""
        index = Polynomial([self.origin - i, self.stride])
        falling = self.last_terms[i :: self.stride]
        row = [c(index) if c.degree > 0 else c for c in self.coefficients[:: self.stride]]
        equation = define(row, dict(enumerate(falling[::-1], 1 - len(falling))), 1 - len(falling))
        if self.summing:
            falling = list(accumulate(falling, operator.sub, initial=self.state[-1]))
        return equation, falling[::-1]


def sections_of(
    equation: Definition, summing: bool, origin: int, state: Sequence[Scalar]
) -> Sections | None:
    """The sections of the terms, or else of their differences, if that gives a simpler job."""
    if equation.order < 2 or equation.is_constant or equation.forcing:
        return None
    if equation.domain.inputs_are_residues or not all(isinstance(x, fmpq) for x in state):
        return None
    coefficients: Sequence[Polynomial] = equation.coefficients
    if any(c.rational() is None for c in coefficients):
        return None
    if not summing and _stride(coefficients) == 1:
        # If the coefficients add up to 0, their running sums are an equation for a(n) - a(n-1).
        *coefficients, total = accumulate(coefficients)
        if total:
            return None
        summing = True
    stride = _stride(coefficients)
    is_simpler = stride > 1 or (stride == 1 and len(coefficients) == 2)
    return Sections(coefficients, stride, summing, origin, state) if is_simpler else None


def _stride(coefficients: Sequence[Polynomial]) -> int:
    return math.gcd(*(lag for lag, c in enumerate(coefficients) if c))
