"""One step: the values and derivatives of local solutions at a point of their disc.

The engine multiplies the matrices of the recurrence, and `Tail` bounds the rest. The numbers in
brackets are those of docs/series.md.
"""

import math
from collections.abc import Sequence
from functools import reduce

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq, fmpq_poly

from ..._base import Cost, Plan, ready, timings, together
from ..._engine import System, plan_rows
from ..._numbers import ONE, Domain, Polynomial, Scalar
from ..._rings import multiply_seconds, working_precision
from .equation import falling_power
from .local import Family, taylor_polynomials
from .roots import size_in_bits, to_acb
from .tails import BOUND_BITS, SPARE_BITS, Tail

# (12): n^j is at most (N + _LAG j)^j _WIDER^(n-N) for n >= N, as 1/(e log _WIDER) < _LAG.
_WIDER, _LAG = fmpq(129, 128), 48
STEP_JOBS = 10  # finding a step's recurrence and its tail bound is like planning so many


def plan_derivatives(
    families: Sequence[Family], t: Scalar, count: int, radius: arb, unit: Scalar = None
) -> Plan[acb_mat]:
    """A column for each solution y, with y^(j)(t)/j! for j < count.

    The series converge for |t| < radius. At a singular point, powers and logarithms are the
    principal ones of t/unit.
    """
    plans = [_Sums(family, t, count, radius).plan() for family in families]

    def derivatives(found: list[list[list[acb_poly]]]) -> acb_mat:
        columns = [
            _derivatives(sums, family.exponent, t, count, unit)
            for family, solutions in zip(families, found, strict=True)
            for sums in solutions
        ]
        return acb_mat(columns).transpose()

    return together(plans).then(derivatives)


def _derivatives(
    sums: Sequence[acb_poly], exponent: Scalar, t: Scalar, count: int, unit: Scalar
) -> list[acb]:
    """(11), from its B[k]."""
    total = sums[0] if sums else acb_poly()
    if sums[1:] or not exponent == 0:  # noqa: SIM201
        start, exponent = (to_acb(t) / to_acb(unit)).log(), to_acb(exponent)
        logarithm = acb_poly([start, *(acb((-1) ** (j + 1)) / j for j in range(1, count))])
        total = sums[-1]
        for k in reversed(range(1, len(sums))):
            total = sums[k - 1] + total * logarithm * (acb(1) / k)
        power = [(start * exponent).exp()]
        for j in range(1, count):
            power.append(power[-1] * (exponent - (j - 1)) / j)
        total *= acb_poly(power)
    return [total[j] / to_acb(t) ** j if j else total[0] for j in range(count)]


class _Sums:
    """The sums of binomial(n, j) y(n)[k] t^n, as a polynomial in η^j for each solution and k.

    The engine's state at index n has `order` blocks y(n) t^n, y(n-1) t^(n-1), ..., and then
    `count` blocks of sums over the indices below n. A block has an entry for each k < depth.
    """

    def __init__(self, family: Family, t: Scalar, count: int, radius: arb) -> None:
        self._family, self._t, self._count, self._radius = family, t, count, radius
        self._order = len(family.recurrence) - 1
        self._depth = max(len(logs) for head in family.heads for logs in head)

    def plan(self) -> Plan[list[list[acb_poly]]]:
        family, stop = self._family, self._family.span.stop
        size = (self._order + self._count) * self._depth
        products = (len(family.span) + self._order) * size * len(family.heads)
        seconds = products * (timings.SCALAR_STEP + multiply_seconds(ctx.prec))
        cost = Cost(seconds + STEP_JOBS * timings.PLANNING, products * ctx.prec / 4)
        if not self._order or not self._depth:
            return ready(None).then(lambda _: self._polynomials(self._start(), stop), cost)
        bits = ctx.prec - SPARE_BITS
        with working_precision(BOUND_BITS):
            recurrence = list(map(_short, family.recurrence))
            tail = Tail(recurrence, to_acb(self._t) * _WIDER, self._radius, self._depth > 1)
            end, split = tail.plan(stop + self._count, bits + 2 * self._count * bits.bit_length())

        def finish(entries: list[list[Scalar]]) -> list[list[acb_poly]]:
            state = acb_mat(size, size, [acb(entry) for (entry,) in entries]) * self._start()
            with working_precision(BOUND_BITS):
                errors = [tail.bound(end, w, split) for w in self._window_norms(state)]
            return self._polynomials(state, end, errors)

        steps = range(end - stop, end - stop + 1)
        return plan_rows(self._system().shifted(stop - 1), steps, Domain("acb")).then(finish, cost)

    def _start(self) -> acb_mat:
        """The state at the last index of the heads, with a column for each solution."""
        family, depth, order = self._family, self._depth, max(self._order, 1)
        state = acb_mat((order + self._count) * depth, len(family.heads))
        t = to_acb(self._t)
        power = t**family.span.start if family.span.start else acb(1)
        for place, n in enumerate(family.span):
            age = family.span.stop - 1 - n
            weights = [falling_power(j)(n) for j in range(self._count)] if age else []
            for column, head in enumerate(family.heads):
                for k, value in enumerate(head[place]):
                    term = to_acb(value) * power
                    if age < order:
                        state[age * depth + k, column] = term
                    for j, weight in enumerate(weights):
                        state[(order + j) * depth + k, column] += term * weight
            power *= t
        return state

    def _system(self) -> System:
        """The step to index n."""
        depth, order = self._depth, self._order
        denominator, quotients = _quotients(self._family.recurrence, depth)
        entries, power = {}, fmpq(-1)
        for lag, quotient in enumerate(quotients):
            power *= self._t
            for i, p in enumerate(quotient):
                scaled = p * power
                entries.update({(k, lag * depth + k + i): scaled for k in range(depth - i)})
        for k in range(depth):
            for lag in range(1, order):
                entries[lag * depth + k, (lag - 1) * depth + k] = denominator
            for j in range(self._count):
                row = (order + j) * depth + k
                entries[row, row] = denominator
                entries[row, k] = denominator * falling_power(j).shifted(-1)
        size = (order + self._count) * depth
        return System(size, {place: p for place, p in entries.items() if p}, denominator)

    def _window_norms(self, state: acb_mat) -> list[list[arb]]:
        depth = self._depth
        return [
            [
                sum((state[lag * depth + k, column].abs_upper() for k in range(depth)), arb(0))
                for lag in range(self._order)
            ]
            for column in range(state.ncols())
        ]

    def _polynomials(
        self, state: acb_mat, end: int, errors: Sequence[arb] = ()
    ) -> list[list[acb_poly]]:
        """From the state at index end - 1, and the bounds (4) on the tails."""
        first = max(self._order, 1) * self._depth

        def coefficient(column: int, k: int, j: int) -> acb:
            total = state[first + j * self._depth + k, column]
            total += state[k, column] * falling_power(j)(end - 1)
            if errors:
                error = arb(0, (errors[column] * (end + _LAG * j) ** j).upper())
                total += acb(error, error)
            return acb(total / math.factorial(j))

        return [
            [
                acb_poly([coefficient(column, k, j) for j in range(self._count)])
                for k in range(self._depth)
            ]
            for column in range(state.ncols())
        ]


def _quotients(
    recurrence: Sequence[Polynomial], depth: int
) -> tuple[Polynomial, list[list[Polynomial]]]:
    """cj(n + S) / c0(n + S) mod S^depth, for each j >= 1, over one denominator."""
    if depth == 1:
        return recurrence[0], [[c] for c in recurrence[1:]]
    lead, *lags = map(taylor_polynomials, recurrence)
    powers = [ONE]
    for _ in range(depth):
        powers.append(powers[-1] * lead[0])
    quotients = []
    for taylor in lags:
        parts: list[Polynomial] = []  # the coefficient of S^k, times c0(n)^(k+1)
        for k in range(depth):
            part = taylor[k] * powers[k] if k < len(taylor) else Polynomial()
            for i, c in enumerate(lead[1 : k + 1], 1):
                part -= c * parts[k - i] * powers[i - 1]
            parts.append(part)
        quotients.append([p * powers[depth - 1 - k] for k, p in enumerate(parts)])
    everything = [powers[-1], *(p for parts in quotients for p in parts)]
    rational = [q for p in everything if (q := p.rational()) is not None]
    if len(rational) < len(everything):
        return powers[-1], quotients
    common = reduce(fmpq_poly.gcd, rational)
    denominator, *rest = (Polynomial(p // common) for p in rational)
    return denominator, [rest[i : i + depth] for i in range(0, len(rest), depth)]


def _short(p: Polynomial) -> Polynomial:
    """p, in balls unless its coefficients are short rationals."""
    if p.rational() is not None and all(size_in_bits(c) < 8 * ctx.prec for c in p.coefficients):
        return p
    return Polynomial(+to_acb(c) for c in p.coefficients)
