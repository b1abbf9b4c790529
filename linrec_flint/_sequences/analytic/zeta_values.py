"""Sums of a rational function of n, as combinations of FLINT's values of the zeta function.

Partial fractions turn the sum into values Z(s, a), the sum of 1/(k + a)^s over k >= 0. With
alternating signs, the even and the odd k each give such a value, at a/2 and (a + 1)/2. At s = 1 the
weights add up to 0, so a common infinite part drops out: Z(1, a) counts as digamma(1) - digamma(a).

For a small whole a, Z(s, a) is Riemann's zeta(s) less a few terms, and for half of a small odd
number it is (2^s - 1) zeta(s) less a few. Any other a needs Hurwitz's zeta function, for which
FLINT has no quasi-linear way. So at a high precision those sums are left to continuation.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpq_poly

from ..._base import Cost, Plan, current, timings, together
from ..._engine import telescoped
from ..._numbers import Domain, Scalar
from ..._ore import Operator
from ..._rings import multiply_seconds
from ..terms import Definition, definition_sums, definition_terms, first_order_operator

_FEW_TERMS = 1 << 12  # so many may be added one by one
_MOST_HURWITZ_BITS = 10_000  # past this, continuation is quicker for a simple pole
_BITS_PER_CUBED_ORDER = 2000  # and past this times s^3, for a pole of order s
_HURWITZ_PRODUCTS_PER_BIT = 2
_QUICK_PRODUCTS = 60  # the cost of zeta(s) for s = 3 or an even s, in products at its precision
_ODD_PRODUCTS, _PRODUCTS_PER_UNIT = 600, 90  # for any other s, and that much more for each unit


class _Fraction(NamedTuple):
    """weight / (k + a)^s."""

    weight: fmpq
    s: int
    a: fmpq

    @property
    def needs_hurwitz(self) -> bool:
        return bool(self.a.q > 2 or self.a > _FEW_TERMS)

    def goes_by_hurwitz(self) -> bool:
        """It also serves where the first terms would cancel all bits of Riemann's value."""
        lost = (self.s - 1) * int(self.a).bit_length()
        return self.needs_hurwitz or ctx.prec <= min(lost, _MOST_HURWITZ_BITS)


class ZetaSum(NamedTuple):
    """A series whose tail from index `first` on is its term there times a sum over k >= 0 of
    `fractions`."""

    definition: Definition
    x: fmpq
    first: int
    fractions: list[_Fraction]
    is_conditional: bool

    def suits_the_precision(self) -> bool:
        order = max(f.s for f in self.fractions)
        most_bits = max(_MOST_HURWITZ_BITS, _BITS_PER_CUBED_ORDER * order**3)
        return ctx.prec <= most_bits or not any(f.needs_hurwitz for f in self.fractions)

    def plan(self, domain: Domain) -> Plan[Scalar]:
        def total(found: list[list[Scalar]]) -> Scalar:
            [head], [term] = found
            return head + term * arb(self.x) ** self.first * _sum_of(self.fractions)

        place = range(self.first, self.first + 1)
        by_riemann = [f for f in self.fractions if not f.goes_by_hurwitz()]
        products = sum(
            _ODD_PRODUCTS + _PRODUCTS_PER_UNIT * s if s > 3 and s % 2 else _QUICK_PRODUCTS
            for s in {f.s for f in by_riemann}
        )
        products += (len(self.fractions) - len(by_riemann)) * _HURWITZ_PRODUCTS_PER_BIT * ctx.prec
        each = 4 * timings.SCALAR_STEP + multiply_seconds(ctx.prec, 64)
        seconds = products * multiply_seconds(ctx.prec)
        seconds += each * sum(int(f.a.ceil()) for f in by_riemann)
        parts = [
            definition_sums(self.definition, place, self.x, domain),
            definition_terms(self.definition, place, domain),
        ]
        memory = ctx.prec * (20 + max(f.s for f in self.fractions))
        plan = together(parts).then(total, Cost(seconds, memory))
        return plan.named(f"a sum of zeta values with {ctx.prec} bits of precision")


class _RationalTerm(NamedTuple):
    """From index `first` on, a(n) x^n is a constant times sign^n above(n) / below(n)."""

    sign: fmpq
    above: fmpq_poly
    below: fmpq_poly
    first: int

    @property
    def decay(self) -> int:
        return self.below.degree() - self.above.degree()

    @property
    def has_a_sum(self) -> bool:
        return self.decay >= (2 if self.sign == 1 else 1)


def _as_rational_term(definition: Definition, x: Scalar) -> _RationalTerm | None:
    if definition.domain.ring not in ("rational", "float") or not isinstance(x, fmpq):
        return None
    if not (equation := first_order_operator(definition)) or not all(equation):
        return None
    # The equation is bottom(n) a(n) + top(n) a(n-1) = 0.
    bottom, top = Operator.of(list(c.coefficients) for c in equation).coefficients
    sign = -x * top.leading_coefficient() / bottom.leading_coefficient()
    if top.degree() != bottom.degree() or abs(sign) != 1:
        return None
    if not (sides := telescoped(*(list(map(int, p.coeffs())) for p in (top, bottom)))):
        return None
    above, below = map(fmpq_poly, sides)
    common = above.gcd(below)
    above, below = above / common, below / common
    # Past these, no step is 0 or undefined, and no pole lies ahead.
    roots = [root for p in (top, bottom, above, below) for root, _ in fmpq_poly(p).roots()]
    first = max([definition.start, *(int(root.floor()) + 1 for root in roots)])
    return _RationalTerm(sign, above, below, first)


def diverges_by_degrees(definition: Definition, x: Scalar) -> bool:
    """For a series that does not end: whether its terms are rational in n, and fall too slowly."""
    term = _as_rational_term(definition, x)
    return term is not None and not term.has_a_sum


def as_zeta_sum(definition: Definition, x: Scalar) -> ZetaSum | None:
    """None unless the terms at x are a rational function with rational poles, and have a sum."""
    if current().method != "auto" or not (term := _as_rational_term(definition, x)):
        return None
    sign, above, below, first = term
    if not term.has_a_sum or sum(count for _, count in below.roots()) < below.degree():
        return None
    fractions = list(_partial_fractions(above * (below(first) / above(first)), below, first))
    if sign == -1:
        fractions = [
            _Fraction(weight * (-1) ** odd / 2**s, s, (a + odd) / 2)
            for weight, s, a in fractions
            for odd in (0, 1)
        ]
    if first - definition.start > _FEW_TERMS and any(f.needs_hurwitz for f in fractions):
        return None  # continuation need not pass a far root term by term
    return ZetaSum(definition, x, first, fractions, term.decay == 1)


def _partial_fractions(above: fmpq_poly, below: fmpq_poly, first: int) -> Iterator[_Fraction]:
    """Of above / below at n = first + k. All poles are rational."""
    for pole, count in below.roots():
        moved, power = fmpq_poly([pole, 1]), fmpq_poly([0, 1]) ** count
        inverse = (below(moved) / power).xgcd(power)[1]
        local = above(moved) * inverse % power
        for s in range(1, count + 1):
            if local[count - s]:
                yield _Fraction(local[count - s], s, first - pole)


def _sum_of(fractions: list[_Fraction]) -> arb:
    zeta = cache(lambda s: arb(s).zeta())
    total = arb()
    for f in fractions:
        value = _by_hurwitz(f.s, f.a) if f.goes_by_hurwitz() else _by_riemann(f.s, f.a, zeta)
        total += f.weight * value
    return total


def _by_hurwitz(s: int, a: fmpq) -> arb:
    return arb(s).zeta(arb(a)) if s > 1 else -arb.const_euler() - arb(a).digamma()


def _by_riemann(s: int, a: fmpq, zeta: Callable[[int], arb]) -> arb:
    start = fmpq(1, a.q)
    if s == 1:
        whole = arb() if start == 1 else 2 * arb.const_log2()
    else:
        whole = zeta(s) if start == 1 else (2**s - 1) * zeta(s)
    return whole - sum(arb((start + k) ** -s) for k in range(int(a - start)))
