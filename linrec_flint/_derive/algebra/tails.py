"""Hypergeometric terms along lines n = a m + b, k = c m + d, for all large m.

Once every linear form has taken its final sign, a term is 0, or undefined, or a product of values
of Gamma at positive points. Those have rational ratios, and like ones can be added.
"""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from ..._numbers import Polynomial, integer_roots
from ..._ore import Eventual, Operator, check_work
from .constants import Constant, Unit, Value, gamma, gauss_constant, parts_of, power, rational_power
from .faults import MOST_DEGREE, TooLarge, Undefined
from .terms import Linear, N, Term, univariate

_ONE = fmpq_poly([1])
_WIDEST_GAP = (
    1000  # between the arguments of like terms, which becomes a degree when they are added
)


class Line(NamedTuple):
    """slope m + shift."""

    slope: int
    shift: int

    def plus(self, amount: int) -> "Line":
        return Line(self.slope, self.shift + amount)


class Tail:
    """The indices m >= `start`, at which all that has been asked of it holds."""

    def __init__(self) -> None:
        self.start = 0

    def is_positive(self, slope: int | fmpq, shift: int | fmpq) -> bool:
        """Whether slope m + shift > 0 in the end."""
        if not slope:
            return bool(shift > 0)
        root = -fmpq(shift) / slope
        self.start = max(self.start, int(root.floor() + 1 if slope > 0 else root.ceil()))
        return bool(slope > 0)

    def exceeds(self, a: Line, b: Line) -> bool:
        return self.is_positive(a.slope - b.slope, a.shift - b.shift)

    def avoid_roots(self, polynomial: fmpq_poly) -> None:
        self.start = max([self.start, *(m + 1 for m in integer_roots(Polynomial(polynomial)))])


# Gamma(slope m + p/q + whole), for 0 <= p < q, is the key ((slope, p, q), whole).
_Kind = tuple[int, int, int]
_Gammas = Counter[tuple[_Kind, int]]


class _Positive(NamedTuple):
    """top(m) / bottom(m) * unit * base^m * the product of the powers in `gammas`."""

    at: int
    top: fmpq_poly
    bottom: fmpq_poly
    unit: Unit
    base: fmpq
    gammas: _Gammas


def equation_along(pieces: Iterable[tuple[Term, Line, Line]], tail: Tail) -> Eventual:
    """The equation in m of the sum of terms, each taken at its own n and k."""
    terms = _added(found for piece in pieces if (found := _along(*piece, tail)))
    if terms[1:]:  # (2m)! is like m! (m - 1/2)!, but that is slower to see
        terms = _added(map(_with_unit_slopes, terms))
    equations = [Eventual(_ratio(term), tail.start + 1).primitive() for term in terms]
    return Eventual.of_sum(equations) if equations else Eventual.zero(tail.start)


def _key(slope: int, shift: fmpq) -> tuple[_Kind, int]:
    whole, p = divmod(int(shift.p), int(shift.q))
    return (slope, p, int(shift.q)), whole


def _along(term: Term, n: Line, k: Line, tail: Tail) -> _Positive | None:
    """The term for all large m, or None for 0."""
    check_work()
    at, gammas, is_zero = term.at, _Gammas(), False
    base, scale = fmpq(1), fmpq(1)
    fixed: list[tuple[fmpq, int]] = []

    def placed(form: Linear) -> tuple[int, fmpq, bool]:
        """The slope and the shift, and whether Gamma has a pole there."""
        slope, shift = form.n * n.slope + form.k * k.slope, form.n * n.shift + form.k * k.shift
        return slope, form.c + shift, form.c.q == 1 and not tail.is_positive(slope, form.c + shift)

    for factor in term.factors:
        places = [(*placed(form), e) for form, e in factor.gammas()]
        poles = sum(e for *_, is_pole, e in places if is_pole)
        if len(places) == 3 and places[1][2]:
            poles = -factor.exponent
        if poles > 0:
            raise Undefined(at, "this has a pole at infinitely many indices")
        is_zero |= poles < 0
        for slope, shift, is_pole, e in places:
            if is_pole or slope < 0:
                # Gamma(x) Gamma(1-x) changes its sign with each step of x. At poles, the infinite
                # constants cancel, as there are as many above as below.
                whole = int(shift.floor())
                base *= -1 if slope * e % 2 else 1
                scale *= -1 if whole * e % 2 else 1
                fixed += [] if is_pole else [(shift - whole, e), (1 - shift + whole, e)]
                slope, shift, e = -slope, 1 - shift, -e
            if slope:
                gammas[_key(slope, shift)] += e
            else:
                fixed.append((shift, e))
    if not (bottom := _composed(term.denominator, n, k)):
        raise Undefined(at, "this divides by zero at infinitely many indices")
    tail.avoid_roots(bottom)
    if is_zero or not (top := _composed(term.numerator, n, k)):
        return None
    for b, line in zip(term.bases, (n, k), strict=True):
        base *= rational_power(at, b, line.slope)
        scale *= rational_power(at, b, line.shift)
    constant: Value = Constant({term.unit: scale}) if term.unit else scale
    for x, e in fixed:
        value = gamma(at, x)
        assert value is not None
        constant *= power(at, value, fmpq(e))
    [(unit, c)] = parts_of(constant).items()
    degree = sum(slope * abs(e) for ((slope, _, _), _), e in gammas.items())
    TooLarge.check(at, "the degree of the recurrence", degree, MOST_DEGREE // 5)
    return _Positive(at, top * c, bottom, unit, base, gammas)


def _composed(polynomial: fmpq_mpoly, n: Line, k: Line) -> fmpq_poly:
    return univariate(polynomial.compose(n.slope * N + n.shift, k.slope * N + k.shift))


def _with_unit_slopes(term: _Positive) -> _Positive:
    """By Gauss's multiplication formula."""
    constant: Value = Constant({term.unit: fmpq(1)}) if term.unit else fmpq(1)
    base, gammas = term.base, _Gammas()
    for ((slope, p, q), whole), e in term.gammas.items():
        shift = fmpq(p, q) + whole
        if slope > 1 and e:
            constant *= power(term.at, gauss_constant(slope, shift), fmpq(e))
            base *= fmpq(slope) ** (slope * e)
        for j in range(slope):
            gammas[_key(1, (shift + j) / slope)] += e
    [(unit, c)] = parts_of(constant).items()
    return term._replace(top=term.top * c, unit=unit, base=base, gammas=gammas)


def _added(terms: Iterable[_Positive]) -> list[_Positive]:
    """With the terms added up whose quotients are plainly rational functions."""
    groups: dict[object, list[_Positive]] = {}
    for term in terms:
        kinds = Counter[_Kind]()
        for (kind, _), e in term.gammas.items():
            kinds[kind] += e
        shape = term.unit, term.base, frozenset(item for item in kinds.items() if item[1])
        group = groups.setdefault(shape, [])
        for i, known in enumerate(group):
            if quotient := _quotient(term.gammas, known.gammas):
                top, bottom = term.top * quotient[0], term.bottom * quotient[1]
                top, bottom = known.top * bottom + top * known.bottom, known.bottom * bottom
                common = top.gcd(bottom)
                group[i] = known._replace(top=top // common, bottom=bottom // common)
                break
        else:
            group.append(term)
    return [term for group in groups.values() for term in group if term.top]


def _quotient(above: _Gammas, below: _Gammas) -> tuple[fmpq_poly, fmpq_poly] | None:
    """The quotient of two like products, unless its degree is too high."""
    check_work()
    net = above.copy()
    net.subtract(below)
    steps = sorted(item for item in net.items() if item[1])
    sides, exponent = [_ONE, _ONE], 0
    for (((slope, p, q), whole), e), ((_, following), _) in pairwise(steps):
        # The exponents of one kind add up to 0, so this is 0 again where the kind changes.
        if exponent := exponent - e:
            if (following - whole) * abs(exponent) > _WIDEST_GAP:
                return None
            sides[exponent < 0] *= _run(slope, fmpq(p, q), whole, following) ** abs(exponent)
    return sides[0], sides[1]


def _run(slope: int, shift: fmpq, start: int, stop: int) -> fmpq_poly:
    """Gamma(x + stop) / Gamma(x + start), at x = slope m + shift."""
    return math.prod((fmpq_poly([shift + i, slope]) for i in range(start, stop)), start=_ONE)


def _ratio(term: _Positive) -> Operator:
    """The operator of order 1 that the term obeys wherever it and the one before are defined."""
    back = fmpq_poly([-1, 1])
    sides = [term.top * term.bottom(back) * term.base, term.top(back) * term.bottom]
    for ((slope, p, q), whole), e in term.gammas.items():
        sides[e < 0] *= _run(slope, fmpq(p, q), whole - slope, whole) ** abs(e)
    return Operator.of([sides[1], -sides[0]])
