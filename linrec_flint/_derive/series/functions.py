"""The leaves of a generating function that are functions of a series: roots and power series."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..._ore import Eventual, check_work
from ..._text import Expr, number, substitute
from ..algebra import Evaluator, N, Tail, TermReader, not_supported


class Branch(NamedTuple):
    """A power series y with the sum of polynomial[i](x) y^i = 0, for an irreducible polynomial.

    y = prefix(x) + x^depth z, where z is the root of `rest` that starts with `first`, a simple
    root at x = 0.
    """

    polynomial: list[fmpq_poly]
    prefix: fmpq_poly
    depth: int
    rest: list[fmpq_poly]
    first: fmpq

    def coefficients(self, count: int) -> list[fmpq]:
        """By Newton's iteration, for z and for the reciprocal of the slope together."""
        slopes = [c * i for i, c in enumerate(self.rest)][1:]
        z, length = fmpq_poly([self.first]), 1
        reciprocal = fmpq_poly([1 / _value(slopes, z, 1)[0]])
        while length < count:
            length = min(2 * length, count)
            z = (z - reciprocal * _value(self.rest, z, length)).truncate(length)
            error = (reciprocal * _value(slopes, z, length)).truncate(length)
            reciprocal = (reciprocal * (2 - error)).truncate(length)
        y = self.prefix + z.left_shift(self.depth)
        return [y[i] for i in range(count)]


def _value(polynomial: list[fmpq_poly], z: fmpq_poly, length: int) -> fmpq_poly:
    total = fmpq_poly()
    for c in reversed(polynomial):
        check_work()
        total = (total * z + c).truncate(length)
    return total


class PowerSeries(NamedTuple):
    """factor times the sum over counter >= 0 of coefficient * point^counter."""

    factor: Expr
    coefficient: Expr
    counter: str
    point: Expr


class Functions(NamedTuple):
    """The letter of a series, what finds the equations of sequences, and the implicit functions."""

    letter: str
    sequence_equation: Callable[[Expr, str], Eventual]
    branches: Mapping[str, Branch] = {}

    def power_series(self, tree: Expr) -> PowerSeries:
        """A `hypergeom` node, or a `sum` node up to infinity."""
        at, one = tree.at, number(tree.at, 1)
        if tree.head == "hypergeom":
            upper, lower, point = tree.args
            if upper.free or lower.free:
                raise not_supported(at, "a parameter of a series that is not a number")
            k = Expr("name", at, name="k")
            factors = [Expr("rising", at, a, k) for a in upper.args]
            factors += [Expr("rising", at, b, k) ** -1 for b in (*lower.args, one)]
            return PowerSeries(one, Expr("*", at, *factors), "k", point)
        body, first, last = tree.args
        if first.free or last.head != "infinity" or tree.free != {self.letter}:
            raise not_supported(at, "a sum of this kind in a series")
        start = Evaluator().integer(first, {})
        body = substitute(body, {tree.name: Expr("name", at, name=tree.name) + start})
        outer, inner, points = [one], [one], [one]
        for factor, exponent in _powers(body, one, {self.letter, tree.name}):
            if self.letter not in factor.free | exponent.free:
                inner.append(factor**exponent)
                continue
            if (
                tree.name in factor.free
                or self.letter in exponent.free
                or "min" in exponent.heads
                or "max" in exponent.heads
            ):
                raise not_supported(factor.at, "a sum whose terms are not like c(k)*F(x)*G(x)^k")
            slope, _, shift = TermReader({tree.name: N}, Tail().is_positive).affine(exponent)
            outer.append(factor**shift)
            points.append(factor**slope)
        product = [Expr("*", at, *factors) for factors in (outer, inner, points)]
        return PowerSeries(product[0], product[1], tree.name, product[2])


def _powers(tree: Expr, exponent: Expr, names: set[str]) -> list[tuple[Expr, Expr]]:
    """tree^exponent as bases with exponents, split wherever a part has both `names`."""
    if tree.free >= names and tree.head == "*":
        return [pair for arg in tree.args for pair in _powers(arg, exponent, names)]
    if tree.free >= names and tree.head == "^":
        base, inner = tree.args
        if not base.free >= names or inner.integer is not None:
            return _powers(base, exponent * inner, names)
    return [(tree, exponent)]
