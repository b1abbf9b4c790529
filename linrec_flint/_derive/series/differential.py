"""A ring of functions that is closed under d/dx: polynomials over Q(x) in generators.

Each generator is a function whose derivative is known as an element. Only true identities are used,
so it does no harm that two different elements may be the same function.
"""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from ..._numbers import binary_power
from ..._ore import check_work, first_relation, probable_rank
from ..algebra import MOST_DEGREE, TooLarge
from .truncated import check_product

_ONE = fmpq_poly([1])
_MOST_MONOMIALS = 400


class RationalFunction:
    """A rational function in lowest terms, with a monic denominator."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: fmpq_poly, bottom: fmpq_poly = _ONE) -> None:
        if not bottom.is_one():
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top // common, bottom // common
        self.top, self.bottom = top, bottom

    def __add__(self, other: "RationalFunction") -> "RationalFunction":
        if self.bottom == other.bottom:
            return RationalFunction(self.top + other.top, self.bottom)
        top = _product(self.top, other.bottom) + _product(other.top, self.bottom)
        return RationalFunction(top, _product(self.bottom, other.bottom))

    def __mul__(self, other: "RationalFunction") -> "RationalFunction":
        return RationalFunction(_product(self.top, other.top), _product(self.bottom, other.bottom))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RationalFunction) and (self.top, self.bottom) == (
            other.top,
            other.bottom,
        )

    def derivative(self) -> "RationalFunction":
        top = self.top.derivative() * self.bottom - self.top * self.bottom.derivative()
        return RationalFunction(top, self.bottom**2)


def _product(p: fmpq_poly, q: fmpq_poly) -> fmpq_poly:
    TooLarge.check(0, "the degree", p.degree() + q.degree(), MOST_DEGREE)
    if p.length() + q.length() > 64:
        check_product(p, q)
    return p * q


@dataclass(eq=False)
class Generator:
    """An algebraic one has a `degree`, and that power of it is the element `reduced`.

    An exponential one has a derivative that is an algebraic multiple of itself, and may have
    negative exponents.
    """

    serial: int  # its `reduced` form has only itself and earlier generators
    degree: int = 0
    is_exponential: bool = False
    reduced: "Element | None" = None
    derivative: "Element | None" = None


Monomial = frozenset[tuple[Generator, int]]


class Element:
    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, RationalFunction]] = ()) -> None:
        total: dict[Monomial, RationalFunction] = {}
        for monomial, c in terms:
            total[monomial] = total[monomial] + c if monomial in total else c
        self.terms = {monomial: c for monomial, c in total.items() if c.top}
        TooLarge.check(0, "the number of unlike functions", len(self.terms), _MOST_MONOMIALS)

    @classmethod
    def rational(
        cls, top: fmpq_poly | fmpz_poly | fmpq | int, bottom: fmpq_poly = _ONE
    ) -> "Element":
        return cls([(frozenset(), RationalFunction(_ONE * top, bottom))])

    @classmethod
    def of(cls, powers: Iterable[tuple[Generator, int]]) -> "Element":
        return cls([(frozenset(powers), RationalFunction(_ONE))])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Element) and self.terms == other.terms

    def __add__(self, other: "Element") -> "Element":
        return Element([*self.terms.items(), *other.terms.items()])

    def __mul__(self, other: "Element | fmpq | int") -> "Element":
        check_work()
        other = other if isinstance(other, Element) else Element.rational(other)
        pairs = ((u, a, v, b) for u, a in self.terms.items() for v, b in other.terms.items())
        return Element((_merged(u, v), a * b) for u, a, v, b in pairs)._reduced()

    def __pow__(self, exponent: int) -> "Element":
        return binary_power(self, exponent, operator.mul) if exponent else Element.rational(1)

    def _reduced(self) -> "Element":
        """With the exponent of each algebraic generator below its degree."""
        high = [(g, e) for monomial in self.terms for g, e in monomial if 0 < g.degree <= e]
        if not high:
            return self
        g, e = max(high, key=lambda pair: (pair[0].serial, pair[1]))
        assert g.reduced is not None
        lower = frozenset([(g, -g.degree)])
        terms = [(m, c) for m, c in self.terms.items() if (g, e) not in m]
        for m, c in self.terms.items():
            if (g, e) in m:
                rest = _merged(m, lower)
                terms += [(_merged(rest, v), c * b) for v, b in g.reduced.terms.items()]
        return Element(terms)._reduced()

    def derivative(self) -> "Element":
        total = Element((monomial, c.derivative()) for monomial, c in self.terms.items())
        for g in {g for monomial in self.terms for g, _ in monomial}:
            assert g.derivative is not None
            lower = frozenset([(g, -1)])
            partial = Element(
                (_merged(monomial, lower), c * RationalFunction(_ONE * e))
                for monomial, c in self.terms.items()
                if (e := dict(monomial).get(g))
            )
            total += partial * g.derivative
        return total

    @property
    def is_algebraic(self) -> bool:
        return all(g.degree for monomial in self.terms for g, _ in monomial)

    def split(self) -> tuple["Element", Monomial] | None:
        """An algebraic element and an exponential monomial with this product, if any."""
        rests = {frozenset(pair for pair in m if not pair[0].degree) for m in self.terms}
        if len(rests) != 1 or not all(g.is_exponential for g, _ in min(rests)):
            return None
        return Element((m - min(rests), c) for m, c in self.terms.items()), min(rests)

    def inverse(self) -> "Element":
        """For an algebraic element that is not the function 0, by the relation among its powers."""
        if list(self.terms) == [frozenset()]:
            c = self.terms[frozenset()]
            return Element.rational(c.bottom, c.top)
        powers = [Element.rational(1), self]
        while not (weights := relation(powers)):
            powers.append(powers[-1] * self)
        lowest = next(i for i, w in enumerate(weights) if w)
        divisor = -fmpq_poly(weights[lowest])
        parts = zip(weights[lowest + 1 :], powers, strict=False)
        return sum((p * Element.rational(w, divisor) for w, p in parts), Element())

    def substituted_in(self, coefficients: Sequence["Element"]) -> "Element":
        """The value at this element of the polynomial with these coefficients."""
        return reduce(lambda total, c: total * self + c, reversed(coefficients), Element())


def _merged(u: Monomial, v: Monomial) -> Monomial:
    if not u or not v:
        return u or v
    exponents = dict(u)
    for g, e in v:
        exponents[g] = exponents.get(g, 0) + e
    return frozenset(pair for pair in exponents.items() if pair[1])


def relation(elements: Sequence[Element]) -> list[fmpz_poly]:
    """Polynomials w with the sum of w[i] elements[i] = 0, or none if there are none."""
    monomials = list(dict.fromkeys(m for element in elements for m in element.terms))
    zero, columns, scales = RationalFunction(fmpq_poly()), [], []
    for element in elements:
        entries = [element.terms.get(m, zero) for m in monomials]
        scale = reduce(lambda a, b: a * (b // a.gcd(b)), (c.bottom for c in entries), _ONE)
        tops = [c.top * (scale // c.bottom) for c in entries]
        whole = reduce(fmpz.lcm, (p.denom() for p in tops), scale.denom())
        columns.append([(p * whole).numer() for p in tops])
        scales.append((scale * whole).numer())
    if probable_rank(columns) == len(columns):
        return []
    return [w * scale for w, scale in zip(first_relation(columns), scales, strict=False)]
