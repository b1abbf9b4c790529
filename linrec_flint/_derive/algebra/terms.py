"""A tree, expanded to a sum of hypergeometric terms in an index n and a counter k.

Nothing is cancelled between factors, so that a term is undefined wherever its tree is.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from ..._ore import BIVARIATE, check_work
from ..._text import Expr, number
from .constants import Constant, Unit, Value, parts_of, power, rational_power, unit_product
from .evaluation import Evaluator
from .faults import (
    MOST_DEGREE,
    NeedsClasses,
    TooLarge,
    Undefined,
    not_holonomic,
    not_supported,
)

N, K = BIVARIATE.gens()

_ONE = N**0
_NO_BASES = fmpq(1), fmpq(1)
_MOST_TERMS = 100
_MOST_DEGREE = MOST_DEGREE // 10
_MOST_JOINT_DEGREE = 200  # of a polynomial in both n and k
_POLYNOMIAL_BOTTOM = 12  # C(x, b) and (x)_b are written out as polynomials up to this b


class Linear(NamedTuple):
    """The form a n + b k + c, by its coefficients."""

    n: int
    k: int
    c: fmpq

    def plus(self, other: "Linear | int", sign: int = 1) -> "Linear":
        n, k, c = (0, 0, other) if isinstance(other, int) else other
        return Linear(self.n + sign * n, self.k + sign * k, self.c + sign * c)

    @property
    def polynomial(self) -> fmpq_mpoly:
        return self.n * N + self.k * K + self.c


class Factor(NamedTuple):
    """A power of Gamma(top) / the product of Gamma(bottom), as a limit where both have poles.

    A binomial has two bottoms. It is 0 at the poles of the first, whatever the others do.
    """

    top: Linear
    bottoms: tuple[Linear, ...]
    exponent: int

    def gammas(self) -> list[tuple[Linear, int]]:
        return [(self.top, self.exponent), *((form, -self.exponent) for form in self.bottoms)]


class Term(NamedTuple):
    """numerator / denominator * unit * bases[0]^n * bases[1]^k * the product of `factors`."""

    at: int
    numerator: fmpq_mpoly = _ONE
    denominator: fmpq_mpoly = _ONE
    unit: Unit = ()
    bases: tuple[fmpq, fmpq] = _NO_BASES
    factors: tuple[Factor, ...] = ()

    @property
    def is_rational(self) -> bool:
        return not (self.unit or self.factors) and self.bases == _NO_BASES

    def times(self, other: "Term") -> "Term":
        scale, unit = unit_product(self.unit, other.unit)
        exponents: dict[tuple[Linear, tuple[Linear, ...], bool], int] = {}
        for top, bottoms, e in (*self.factors, *other.factors):
            exponents[top, bottoms, e > 0] = exponents.get((top, bottoms, e > 0), 0) + e
        return Term(
            self.at,
            _product(other.at, self.numerator * scale, other.numerator),
            _product(other.at, self.denominator, other.denominator),
            unit,
            (self.bases[0] * other.bases[0], self.bases[1] * other.bases[1]),
            tuple(sorted(Factor(top, bottoms, e) for (top, bottoms, _), e in exponents.items())),
        )

    def raised(self, at: int, exponent: int) -> "Term":
        pair = [self.numerator, self.denominator][:: 1 if exponent >= 0 else -1]
        for p in pair:
            _check_degrees(at, *(d * abs(exponent) for d in p.degrees()))
            rational_power(at, sum(map(abs, p.coeffs()), fmpq()), exponent)  # for its limit
        scale = power(at, Constant({self.unit: fmpq(1)}), fmpq(exponent)) if self.unit else fmpq(1)
        [(unit, c)] = parts_of(scale).items()
        top, bottom = (
            p ** (abs(exponent) % 2 if p in (_ONE, -_ONE) else abs(exponent)) for p in pair
        )
        n_base, k_base = (rational_power(at, base, exponent) for base in self.bases)
        factors = tuple(sorted(f._replace(exponent=f.exponent * exponent) for f in self.factors))
        return Term(self.at, top * c, bottom, unit, (n_base, k_base), factors if exponent else ())


def _check_degrees(at: int, in_n: int, in_k: int) -> None:
    limit = _MOST_JOINT_DEGREE if in_n > 0 and in_k > 0 else _MOST_DEGREE
    TooLarge.check(at, "the degree", max(in_n, in_k), limit)


def _product(at: int, p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    _check_degrees(at, *(a + b for a, b in zip(p.degrees(), q.degrees(), strict=True)))
    return p * q


def _collected(at: int, terms: list[Term]) -> list[Term]:
    """With the terms added up that differ only in their rational functions."""
    check_work()
    groups: dict[object, Term] = {}
    for term in terms:
        shape = term.unit, term.bases, term.factors
        if known := groups.get(shape):
            common = known.denominator.gcd(term.denominator)
            p, q = term.denominator / common, known.denominator / common
            top = _product(at, known.numerator, p) + _product(at, term.numerator, q)
            term = known._replace(numerator=top, denominator=_product(at, known.denominator, p))
        groups[shape] = term
    TooLarge.check(at, "the number of terms", len(groups), _MOST_TERMS)
    return [term for term in groups.values() if term.numerator]


def univariate(polynomial: fmpq_mpoly) -> fmpq_poly:
    """A polynomial that has only n, and no k."""
    coefficients = [fmpq()] * (polynomial.degrees()[0] + 1)
    for exponents, c in polynomial.terms():
        coefficients[exponents[0]] = c
    return fmpq_poly(coefficients)


def fraction_of(terms: list[Term]) -> tuple[fmpq_mpoly, fmpq_mpoly] | None:
    """The numerator and the denominator, if the terms add up to a rational function."""
    if not terms:
        return 0 * N, _ONE
    return terms[0][1:3] if len(terms) == 1 and terms[0].is_rational else None


class TermReader:
    """Expands trees in which `names` stand for polynomials.

    `is_positive(a, c)` tells whether a n + c > 0 for all large n, and notes from where on.
    """

    def __init__(
        self, names: Mapping[str, fmpq_mpoly], is_positive: Callable[[int, fmpq], bool]
    ) -> None:
        self.names, self.is_positive = names, is_positive

    def terms(self, tree: Expr) -> list[Term]:
        at, args = tree.at, tree.args
        if not tree.free:
            return self._constant(at, Evaluator().value(tree, {}))
        match tree.head:
            case "name":
                return _collected(at, [Term(at, self.names[tree.name])])
            case "+":
                return _collected(at, [term for arg in args for term in self.terms(arg)])
            case "*":
                return self._multiplied(at, [self.terms(arg) for arg in args])
            case "^":
                return self._power(tree)
            case "floor":
                polynomial, constant = self._integral_part(args[0])
                return _collected(at, [Term(at, polynomial + constant.floor())])
            case "min" | "max":
                return self._extreme(tree)
            case "gamma":
                return [Term(at, factors=(Factor(self.linear(args[0]), (), 1),))]
            case "double_factorial":
                return self._double_factorial(tree)
            case "binomial" | "rising":
                return self._quotient(tree)
            case "product":
                return self._product_of_range(tree)
            case "sum" | "hypergeom" | "coefficient":
                raise not_supported(at, "a double sum, or a sum in this place,")
            case "exp" | "log":
                raise not_supported(at, "exp, log, sin or cos of the index")
        raise not_supported(at, "this function of the index")

    def polynomial(self, tree: Expr) -> fmpq_mpoly:
        fraction = fraction_of(self.terms(tree))
        if fraction is None or not fraction[1].is_constant():
            raise not_supported(tree.at, "an argument or a bound that is not linear")
        return fraction[0] / fraction[1]

    def affine(self, tree: Expr) -> tuple[fmpq, fmpq, fmpq]:
        """The coefficients of n, k and 1."""
        p = self.polynomial(tree)
        if p.total_degree() > 1:
            raise not_holonomic(tree.at, "an argument, bound or exponent that is not linear")
        return p[1, 0], p[0, 1], p[0, 0]

    def linear(self, tree: Expr) -> Linear:
        n, k, c = self.affine(tree)
        if n.q != 1 or k.q != 1:
            raise NeedsClasses(tree.at, int(n.q), int(k.q))
        return Linear(int(n.p), int(k.p), c)

    def _integral_part(self, tree: Expr) -> tuple[fmpq_mpoly, fmpq]:
        """A polynomial with integer coefficients and no constant, and the constant."""
        p = self.polynomial(tree)
        of_n = math.lcm(*(int(c.q) for (i, _), c in p.terms() if i))
        of_k = math.lcm(*(int(c.q) for (i, j), c in p.terms() if j and not i))
        if of_n * of_k > 1:
            raise NeedsClasses(tree.at, of_n, of_k)
        return p - p[0, 0], p[0, 0]

    @staticmethod
    def _constant(at: int, value: Value) -> list[Term]:
        return [Term(at, _ONE * c, unit=unit) for unit, c in parts_of(value).items()]

    @staticmethod
    def _multiplied(at: int, factors: list[list[Term]]) -> list[Term]:
        total = [Term(at)]
        for terms in factors:
            total = _collected(at, [a.times(b) for a in total for b in terms])
        return total

    def _power(self, tree: Expr) -> list[Term]:
        at, (base, exponent) = tree.at, tree.args
        if not base.free:
            return self._exponential(tree, Evaluator().value(base, {}))
        terms = self.terms(base)
        if exponent.free:
            fraction = fraction_of(terms)
            if fraction is None or not (fraction[0].is_constant() and fraction[1].is_constant()):
                raise not_holonomic(at, "a power whose base and exponent both vary")
            return self._exponential(tree, fraction[0][0, 0] / fraction[1][0, 0])
        e = Evaluator().rational(exponent, {})
        if e.q != 1:
            raise not_holonomic(at, "a root of something that varies with the index")
        if len(terms) == 1:
            return [terms[0].raised(at, int(e.p))]
        if e < 0 and terms:
            raise not_holonomic(at, "a quotient by a sum of unlike terms")
        if e < 0:
            raise Undefined(at, "division by zero")
        TooLarge.check(at, "the exponent of a sum", int(e.p), _MOST_TERMS)
        return self._multiplied(at, [terms] * int(e.p))

    def _exponential(self, tree: Expr, base: Value) -> list[Term]:
        at, exponent = tree.at, tree.args[1]
        if not base:  # 0^x = x! / (-x)!, for an integer x
            x = self.linear(exponent)
            if x.c.q != 1:
                raise not_supported(at, "this power of 0")
            factors = Factor(x.plus(1), (), 1), Factor(Linear(0, 0, fmpq(1)).plus(x, -1), (), -1)
            return [Term(at, factors=tuple(sorted(factors)))]
        if base == -1 and self.polynomial(exponent).total_degree() > 1:
            _, half = self._integral_part(exponent * fmpq(1, 2))
            return self._constant(at, power(at, base, 2 * half))
        *slopes, constant = self.affine(exponent)
        n_base, k_base = (power(at, base, slope) for slope in slopes)
        if isinstance(n_base, Constant) or isinstance(k_base, Constant):
            raise NeedsClasses(at, *(_period(at, b) for b in (n_base, k_base)))
        scales = self._constant(at, power(at, base, constant))
        return [term._replace(bases=(n_base, k_base)) for term in scales]

    def _extreme(self, tree: Expr) -> list[Term]:
        best, *others = tree.args
        for other in others:
            gap = self.linear(best - other)
            if gap.k:
                raise not_supported(tree.at, "min, max or abs of the counter of a sum")
            if self.is_positive(gap.n, gap.c) == (tree.head == "min"):
                best = other
        return self.terms(best)

    def _double_factorial(self, tree: Expr) -> list[Term]:
        """(2h)!! = 2^h h!, and (2h - 1)!! = 2^h (1/2)_h."""
        at, half = tree.at, tree.args[0] * fmpq(1, 2)
        denominator = self.linear(half).c.q
        if denominator > 2:
            raise Undefined(at, "this is not an integer")
        half += number(at, fmpq(denominator - 1, 2))
        product = Expr("rising", at, number(at, fmpq(1, denominator)), half)
        return self.terms(number(at, 2) ** half * product)

    def _quotient(self, tree: Expr) -> list[Term]:
        at, (x, count), is_binomial = tree.at, tree.args, tree.head == "binomial"
        if count.integer is not None and 0 <= count.integer <= _POLYNOMIAL_BOTTOM:
            steps = range(count.integer)
            factors = [(x - i) * fmpq(1, i + 1) if is_binomial else x + i for i in steps]
            return self.terms(Expr("*", at, *factors))
        a, b = self.linear(x), self.linear(count)
        if is_binomial:
            return [Term(at, factors=(Factor(a.plus(1), (b.plus(1), a.plus(b, -1).plus(1)), 1),))]
        return [Term(at, factors=(Factor(a.plus(b), (a,), 1),))]

    def _product_of_range(self, tree: Expr) -> list[Term]:
        """A product of linear functions of its counter, as rising factorials."""
        at, (body, first, last) = tree.at, tree.args
        low = self.linear(-Expr("floor", at, -first))
        count = self.linear(Expr("floor", at, last)).plus(low, -1).plus(1)
        if any(self.names[name].degrees()[1] > 0 for name in tree.free):
            raise not_supported(at, "a product that depends on the counter of a sum")
        if not self.is_positive(count.n, count.c):
            return [Term(at)]
        inner = TermReader({**self.names, tree.name: K}, self.is_positive)
        if (fraction := fraction_of(inner.terms(body))) is None or not fraction[0]:
            raise not_holonomic(at, "a product of anything but rational functions")
        total, scale = Term(at), fmpq(1)
        for polynomial, sign in zip(fraction, (1, -1), strict=True):
            content, factors = polynomial.factor()
            scale *= content**sign
            for p, e in factors:
                if p.total_degree() > 1 or not (slope := p[0, 1]):
                    raise not_supported(at, "a product whose factors are not linear in its counter")
                if (of_n := p[1, 0] / slope).q != 1:
                    raise NeedsClasses(at, int(of_n.q))
                x, exponent = low.plus(Linear(int(of_n.p), 0, p[0, 0] / slope)), sign * int(e)
                total = total.times(Term(at, factors=(Factor(x.plus(count), (x,), exponent),)))
                scale *= slope**exponent
        top, base = (rational_power(at, scale, int(e)) for e in (count.c.p, count.n))
        return [total._replace(numerator=_ONE * top, bases=(base, fmpq(1)))]


def _period(at: int, base: Value) -> int:
    """An exponent that makes `base` rational."""
    [unit, *others] = parts_of(base)
    if others or any(name != "root" for (name, _), _ in unit):
        raise not_supported(at, "a power of this irrational number, in this place,")
    return math.lcm(*(exponent.denominator for _, exponent in unit))
