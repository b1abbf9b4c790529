"""A proved bound on the tail of a series. The numbers in brackets are those of docs/series.md.

Throughout, ||F|| is the sum of the |F[n]| r^n, where r is at least |x|.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, ctx

from ..._base import UndefinedError, check_limits, timings
from ..._numbers import Polynomial, Scalar, to_ball
from ..._rings import working_precision

BOUND_BITS = 128  # the precision of the radius and of the tail bound
SPARE_BITS = 48  # the share of the working precision that rounding is expected to take

_MOST_TERMS = 1 << 100  # a search for a length stops here, where any limit refuses the sum
_BYTES_PER_BALL = 500  # in a list and in a few polynomials


class Split(NamedTuple):
    """(1): an upper bound on ||1/L||, and each g with an upper bound on its ||Q/L||."""

    inverse: arb
    parts: list[tuple[Polynomial, arb]]


class Tail:
    """The tails of the series of a(n) x^n, where c0(n) a(n) + ... + ck(n) a(n-k) = 0.

    x must lie inside the disc of this `radius`. All methods work at `flint.ctx.prec`, which
    need not grow with the digits of the sum. If it `has_logs`, a term is a vector, its modulus
    is the sum of those of its entries, and the recurrence holds with n + S for n, as in (10).
    """

    def __init__(
        self, coefficients: Sequence[Polynomial], x: Scalar, radius: arb, has_logs: bool = False
    ) -> None:
        self._has_logs = has_logs
        scale = 1 / coefficients[0].coefficients[-1]
        self._c = [c * scale for c in coefficients]
        self._r = to_ball(x).abs_upper()
        self._ratio = self._r / radius if radius.is_finite() else arb(0)
        self._lags = [(j, c) for j, c in enumerate(self._c) if j and c]

    def bound(self, n: int, window: Sequence[arb | acb], split: Split) -> arb:
        """(4): at least the modulus of the tail from n on. window[i-1] is a(n-i) x^(n-i)."""
        return self.bounds(n, [window], split)[0]

    def bounds(self, n: int, windows: Sequence[Sequence[arb | acb]], split: Split) -> list[arb]:
        """`bound` for several solutions of the recurrence."""
        theta = self._theta(n, split)
        if not theta < 1:
            return [arb.pos_inf()] * len(windows)
        weights = [
            sum((self._weight(c, n - i + j) * self._r**j for j, c in self._lags if j >= i), arb(0))
            for i in range(1, max(map(len, windows)) + 1)
        ]
        betas = (
            sum(abs(a) * w for a, w in zip(window, weights, strict=False)) for window in windows
        )
        return [(split.inverse * beta / (1 - theta)).upper() for beta in betas]

    def _theta(self, n: int, split: Split) -> arb:
        """(2), with each w from (5). It is infinite where (5) does not apply."""
        below = self._below(n)
        if not all(b > 0 for b in below):
            return arb.pos_inf()
        theta = arb(0)
        for g, norm in split.parts:
            above = zip(self._above(g, n), below, strict=False)
            theta += norm * max((a / b).upper() for a, b in above)
        return theta

    def _above(self, g: Polynomial, n: int) -> list[arb]:
        """The u of (5): for m >= 0, the polynomial in m with these coefficients bounds g(n + m)."""
        sizes = [abs(c) for c in _shifted(g, n)]
        return arb_poly(sizes)(arb_poly([1, 1])).coeffs() if self._has_logs else sizes

    def _below(self, n: int) -> list[arb]:
        """The v of (5), which bound c0(n + m) from below."""
        terms = _shifted(self._c[0], n)
        if not self._has_logs:
            return [c.real for c in terms]
        return [c.real + abs(c) - u for c, u in zip(terms, self._above(self._c[0], n), strict=True)]

    def _quotient(self, c: Polynomial, n: int) -> arb:
        return abs(to_ball(c(n))) / abs(to_ball(self._c[0](n)))

    def _weight(self, c: Polynomial, n: int) -> arb:
        """At least the norm of c(n) / c0(n), where θ is finite."""
        if not self._has_logs:
            return self._quotient(c, n)
        below = self._below(n)[0]
        return self._above(c, n)[0] / below if below > 0 else arb.pos_inf()

    @cached_property
    def _plain(self) -> Split:
        """(6): L = 1."""
        return Split(arb(1), [(c, self._r**j) for j, c in self._lags])

    @cached_property
    def _fitted(self) -> Split:
        """(7): L is the limit of the recurrence."""
        degree = self._c[0].degree
        mean = to_ball(self._c[0][degree - 1]).real / max(degree, 1)
        # This centres the roots of c0. Any shift is valid, and FLINT dies writing out a huge one.
        shift = int(mean.mid().floor().unique_fmpz() or 0) if abs(mean) < _MOST_TERMS else 0
        centred = [c.shifted(-shift) for c in self._c]
        gap = max(float(1 - self._ratio), 1 / _MOST_TERMS)
        with working_precision(ctx.prec + int(len(self._c) * math.log2(2 / gap))):
            *lower, limit = (acb_poly([to_ball(c[i]) for c in centred]) for i in range(degree + 1))
            inverse, slack = self._approximate_inverse(limit, gap)
            parts = []
            for i, p in enumerate(lower):
                q = p - limit * acb(to_ball(centred[0][i]))
                g = Polynomial([0] * i + [1]).shifted(shift)
                parts.append((g, self._norm(q * inverse) / slack))
            return Split(self._norm(inverse) / slack, parts)

    def _approximate_inverse(self, limit: acb_poly, gap: float) -> tuple[acb_poly, arb]:
        """(8): a polynomial S, and 1 - ||1 - L S||, which is at least 1/2."""
        steps = [(j, -c.mid()) for j, c in enumerate(limit.coeffs()) if j and c != 0]
        order = limit.degree()
        enough = 16 * order * math.log(2 / gap) / gap  # even for one root of full multiplicity
        series, length = [acb(1)], order + int(1 / gap)
        while True:
            check_limits(
                "bounding the tail so near the edge of the disc",
                timings.SCALAR_STEP * length * (len(steps) + self._c[0].degree + 2),
                length * (_BYTES_PER_BALL + ctx.prec),
            )
            for n in range(len(series), length):
                series.append(sum((c * series[n - j] for j, c in steps if j <= n), acb(0)).mid())
            inverse = acb_poly(series)
            slack = 1 - self._norm(1 - limit * inverse)
            if slack > 0.5:
                return inverse, slack
            if length > enough:
                raise UndefinedError(
                    "the coefficients are balls too wide to show that the series converges at x; "
                    "give them more precisely"
                )
            length *= 2

    def _norm(self, p: acb_poly) -> arb:
        return sum((abs(c) * self._r**n for n, c in enumerate(p.coeffs())), arb(0)).upper()

    def length(self, first: int, bits: float) -> int:
        """An estimate of where, from `first` on, the terms are `bits` below their peak."""
        n, fallen = first, 0.0
        while n - first < _MOST_TERMS:
            step, fall = (n - first) // 8 + 1, self._fall(n)
            if fallen + step * fall >= bits:
                return n + math.ceil((bits - fallen) / fall)
            n, fallen = n + step, max(0.0, fallen + step * fall)
        return n

    def _fall(self, n: int) -> float:
        """An estimate of the bits by which the terms shrink at index n."""
        if len(self._lags) > 1 and self._ratio != 0:
            rate = self._ratio
        else:
            sizes = (self._quotient(c, n).upper().root(j) for j, c in self._lags)
            rate = sum(sizes, arb(0)) * self._r
        fall = float(-rate.log()) / math.log(2)
        return fall if math.isfinite(fall) else 0.0

    def plan(self, first: int, bits: float) -> tuple[int, Split]:
        """An index from `first` on at which `bound` should be `bits` below the largest term."""
        splits = [self._plain]
        if self._ratio != 0 and not self._theta(self.length(first, bits), self._plain) < 1:
            splits.append(self._fitted)
        n = first
        while n - first < _MOST_TERMS:
            for split in splits:
                if (theta := self._theta(n, split)) < 1:
                    lost = float((split.inverse / (1 - theta)).log()) / math.log(2)
                    return self.length(n, bits + lost), split
            n += (n - first) // 4 + 1
        return n, self._plain


def _shifted(p: Polynomial, n: int) -> list[arb | acb]:
    """The coefficients of p(n + m) in m. Exact ones are rounded only afterwards."""
    if not all(isinstance(c, acb) for c in p.coefficients):
        return [to_ball(c) for c in p.shifted(n).coefficients]
    return list(acb_poly(list(p.coefficients))(acb_poly([n, 1])).coeffs())
