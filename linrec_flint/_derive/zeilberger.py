"""Zeilberger's algorithm, on the formal ratios of a hypergeometric term F(n, k)."""

import math
from collections import Counter
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpz_poly

from .._ore import check_work, telescoper
from .algebra import K, Linear, N, Term, TooLarge, not_supported

_MOST_ORDER = 16
_MOST_FACTORS = 300  # linear ones in a ratio
_WIDEST_MATCH = 12  # Gosper's form only lowers the order, so a wider shift is not worth its degree


class Telescoping(NamedTuple):
    """The sum of weights[j](n) F(n+j, k) is G(n, k+1) - G(n, k), for G = `certificate`.

    That holds at each point (n, k) around which none of the `cuts` changes its sign: each must be
    at least 1, or at most 0, at all of n, ..., n + reach with k and k + 1.
    """

    weights: list[fmpz_poly]
    certificate: Term
    cuts: list[Linear]
    reach: int


class _Product:
    """A number times powers of linear forms, each of which is scaled in one standard way."""

    def __init__(self, scale: fmpq) -> None:
        self.scale, self.powers = scale, Counter[Linear]()

    def multiply(self, form: Linear, exponent: int) -> None:
        unit = math.gcd(form.n, form.k) * (1 if (form.k or form.n) > 0 else -1)
        self.scale *= fmpq(unit) ** exponent
        self.powers[Linear(form.n // unit, form.k // unit, form.c / unit)] += exponent


def telescope(term: Term) -> Telescoping:
    """The relation of least order that is found. Each factor of the denominator must have k."""
    gammas = [pair for factor in term.factors for pair in factor.gammas()]
    for p, e in term.denominator.factor()[1]:
        if p.total_degree() > 1:
            raise not_supported(term.at, "a summand whose denominator has no linear factors")
        p *= math.lcm(int(p[1, 0].q), int(p[0, 1].q))
        form = Linear(int(p[1, 0].p), int(p[0, 1].p), p[0, 0])
        gammas += [(form, int(e)), (form.plus(1), -int(e))]
    size = sum((abs(form.n) + abs(form.k)) * abs(e) for form, e in gammas)
    TooLarge.check(term.at, "the degree of the summand's ratio", size, _MOST_FACTORS)
    for order in range(_MOST_ORDER + 1):
        if found := _of_order(term, gammas, order):
            return found
    raise not_supported(term.at, f"a sum whose recurrence has an order above {_MOST_ORDER}")


def _ratio(term: Term, gammas: list[tuple[Linear, int]], of_n: int, of_k: int) -> _Product:
    """H(n + of_n, k + of_k) / H(n, k), where H is the term without its numerator."""
    product = _Product(term.bases[0] ** of_n * term.bases[1] ** of_k)
    for form, e in gammas:
        step = form.n * of_n + form.k * of_k
        for i in range(min(step, 0), max(step, 0)):
            product.multiply(form.plus(i), e if step > 0 else -e)
    return product


def _expanded(powers: Counter[Linear]) -> fmpq_mpoly:
    check_work()
    return math.prod((form.polynomial**e for form, e in powers.items()), start=N**0)


def _of_order(term: Term, gammas: list[tuple[Linear, int]], order: int) -> Telescoping | None:
    # With a common denominator D, F(n+j, k) is a polynomial times H/D.
    ratios, divisor = [_ratio(term, gammas, j, 0) for j in range(order + 1)], Counter[Linear]()
    for ratio in ratios:
        divisor |= -ratio.powers
    step = _ratio(term, gammas, 0, 1)
    for form, e in divisor.items():
        step.multiply(form, e)
        step.multiply(form.plus(form.k), -e)
    # Gosper's form: H/D has the ratio a(k)/b(k) c(k+1)/c(k), so that H/(Dc) has a/b.
    above, below = +step.powers, -step.powers
    for shift in range(1, _WIDEST_MATCH + 1):
        for form in list(below):
            if count := min(below[form], above[match := form.plus(form.k * shift)]):
                above[match] -= count
                below[form] -= count
                divisor.update({form.plus(form.k * i): count for i in range(shift)})
    a, b = _expanded(above) * step.scale, _expanded(below).compose(N, K - 1)
    targets = [
        term.numerator.compose(N + j, K) * ratio.scale * _expanded(divisor + ratio.powers)
        for j, ratio in enumerate(ratios)
    ]
    found = telescoper(lambda x: a * x.compose(N, K + 1) - b * x, targets)
    if found is None:
        return None
    weights, x = found
    certificate = term._replace(numerator=b * x, denominator=term.denominator * _expanded(divisor))
    # A factor of the divisor is 0 on a line, which the forms on its two sides enclose.
    cuts = {*(form for form, _ in gammas), *divisor, *(form.plus(1) for form in divisor)}
    return Telescoping(weights, certificate, [form for form in cuts if form.c.q == 1], order)
