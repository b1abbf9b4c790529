"""One step: the values and derivatives of local solutions at a point of their disc.

The engine multiplies the matrices of the recurrence, and `Tail` bounds the rest. The numbers in
brackets are those of docs/series.md.
"""

import math
import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq, fmpq_poly

from ..._base import ANY_METHOD, Cost, Plan, Route, choose, in_rows, ready, timings, together
from ..._engine import System, plan_rows
from ..._numbers import ONE, Algebraic, Domain, Polynomial, Scalar, is_zero
from ..._rings import capped, multiply_seconds, working_precision
from .equation import falling_power
from .local import Family, taylor_polynomials
from .roots import is_ball, size_in_bits, to_acb
from .tails import BOUND_BITS, SPARE_BITS, Tail

# (12): n^j is at most (N + _LEEWAY j)^j _WIDER^(n-N) for n >= N, as 1/(e log _WIDER) < _LEEWAY.
_WIDER, _LEEWAY = fmpq(129, 128), 48
_BALL_BITS = 1000  # that a ball takes, apart from its digits
_LOST_BITS = 1  # by each term of a chain, at a first guess
STEP_JOBS = 10  # a step's recurrence and tail bound take this many times timings.PLANNING


class Branch(NamedTuple):
    """Powers and logarithms are those of t/unit, with the argument that is within π of `angle`."""

    unit: Scalar
    angle: float = 0

    def log(self, t: Scalar) -> acb:
        turn = acb(0, self.angle)
        return acb((to_acb(t) / to_acb(self.unit) * (-turn).exp()).log() + turn)


def plan_derivatives(
    families: Sequence[Family], t: Scalar, count: int, radius: arb, branch: Branch | None = None
) -> Plan[acb_mat]:
    """A column for each solution y, with y^(j)(t)/j! for j < count.

    The series converge for |t| < radius. Powers and logarithms need a `branch`.
    """
    plans = [_Sums(family, t, count, radius).plan() for family in families]

    def derivatives(found: list[list[list[acb_poly]]]) -> acb_mat:
        columns = [
            _derivatives(sums, family.exponent, t, count, branch)
            for family, solutions in zip(families, found, strict=True)
            for sums in solutions
        ]
        return acb_mat(columns).transpose()

    return together(plans).then(derivatives)


def _derivatives(
    sums: Sequence[acb_poly], exponent: Scalar, t: Scalar, count: int, branch: Branch | None
) -> list[acb]:
    """(11), from its B[k]."""
    total = sums[0] if sums else acb_poly()
    if sums[1:] or not is_zero(exponent):
        assert branch is not None
        start, exponent = branch.log(t), to_acb(exponent)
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
        scalars = [t, *(x for c in family.recurrence for x in c.coefficients)]
        # The real products in one product of scalars.
        self._real_products = 4 if any(isinstance(x, Algebraic) for x in scalars) else 1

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
            recurrence = list(map(_rounded_if_long, family.recurrence))
            tail = Tail(recurrence, to_acb(self._t) * _WIDER, self._radius, self._depth > 1)
            end, split = tail.plan(stop + self._count, bits + 2 * self._count * bits.bit_length())

        def finish(state: acb_mat) -> list[list[acb_poly]]:
            with working_precision(BOUND_BITS):
                errors = tail.bounds(end, self._window_norms(state), split)
            return self._polynomials(state, end, errors)

        entries = (
            size * self._real_products * (family.recurrence[0].degree + 1)
        )  # of the integer matrix
        routes = (
            Route(self._term_by_term, ("auto", "naive")),
            Route(self._by_engine, ANY_METHOD, entries * timings.PLANNING),
        )
        return choose(routes, range(stop, end)).then(finish, cost)

    def _by_engine(self, indices: range) -> Plan[acb_mat]:
        """The state at the last of the indices."""
        system, steps = self._system().shifted(indices.start - 1), indices.stop - indices.start

        def applied(entries: list[list[Scalar]]) -> acb_mat:
            product = acb_mat(system.size, system.size, [acb(entry) for (entry,) in entries])
            return product * self._start()

        return plan_rows(system, range(steps, steps + 1), Domain("acb")).then(applied)

    def _term_by_term(self, indices: range) -> Plan[acb_mat] | None:
        """At a low precision, a term costs far less than a product of matrices.

        Such a chain widens balls exponentially, so all input must be exact, and the precision
        rises by what is lost.
        """
        family, steps = self._family, capped(indices.stop - indices.start)
        if is_ball(self._t) or not family.is_exact:
            return None
        bits, lost = ctx.prec, _LOST_BITS * steps + SPARE_BITS
        sums = sum(math.comb(max(map(len, head)) + 1, 2) for head in family.heads)
        products = (self._order + 1) * (sums + self._depth * (family.recurrence[0].degree / 2 + 1))
        each = 2 * timings.OBJECT_CALL + self._real_products * multiply_seconds(bits + lost)
        memory = steps * self._depth * (bits + lost + _BALL_BITS) * (self._order + self._count) / 4

        def run() -> acb_mat:
            extra = int(lost)
            while True:
                with working_precision(bits + extra):
                    state, accuracy = self._walk(indices)
                if accuracy >= bits:
                    return state
                extra += min(extra, bits - accuracy) + SPARE_BITS

        return Plan("a sum of balls", Cost(steps * products * each, memory), run)

    def _walk(self, indices: range) -> tuple[acb_mat, int]:
        """The state at the last index, and the bits by which its radii are below the terms."""
        order, depth, state = self._order, self._depth, self._start()
        weights = _ball_weights(self._family.recurrence, to_acb(self._t), depth, indices)
        summed = range(indices.start - 1, indices.stop - 1)
        moments = acb_mat([[math.perm(n, j) for n in summed] for j in range(self._count)])
        accuracy = ctx.prec
        for column in range(state.ncols()):
            higher: list[list[acb]] = []  # the terms for k + 1, k + 2, ...
            for k in reversed(range(depth)):
                terms = [state[lag * depth + k, column] for lag in reversed(range(order))]
                peak = max(term.abs_lower() for term in terms)
                if not higher and all(term == 0 for term in terms):
                    continue
                for i, (divisor, own, *others) in enumerate(weights):
                    total = sum(map(operator.mul, own, terms[i:]))
                    for row, known in zip(others, higher, strict=False):
                        total += sum(map(operator.mul, row, known[i : i + order + 1]))
                    terms.append(total / divisor)
                higher.insert(0, terms)
                sums = moments * acb_mat(len(summed), 1, terms[order - 1 : -1])
                for lag in range(order):
                    state[lag * depth + k, column] = terms[-1 - lag]
                for j in range(self._count):
                    state[(order + j) * depth + k, column] += sums[j, 0]
                if (peak := max(peak, sums[0, 0].abs_lower())) > 0:
                    accuracy = min(accuracy, (peak + arb(0, sums[0, 0].rad())).rel_accuracy_bits())
        return state, accuracy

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
                error = arb(0, (errors[column] * (end + _LEEWAY * j) ** j).upper())
                total += acb(error, error)
            return acb(total / math.factorial(j))

        return [
            [
                acb_poly([coefficient(column, k, j) for j in range(self._count)])
                for k in range(self._depth)
            ]
            for column in range(state.ncols())
        ]


def _ball_weights(
    recurrence: Sequence[Polynomial], t: acb, depth: int, indices: range
) -> list[list[Any]]:
    """For each n: c0(n), and for each i < depth the weights of S^i at the lags k, ..., 1, 0."""
    polynomials = [acb_poly(list(map(to_acb, c.coefficients))) for c in recurrence]
    row = [c * -(t**lag) for lag, c in enumerate(polynomials)][::-1]
    rows = [row[:-1]]
    for i in range(1, depth):
        row = [c.derivative() * (acb(1) / i) for c in row]
        rows.append(row)
    return [[polynomials[0](n), *([c(n) for c in row] for row in rows)] for n in map(acb, indices)]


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
    return denominator, in_rows(rest, depth)


def _rounded_if_long(p: Polynomial) -> Polynomial:
    """p, in balls unless its coefficients are short rationals."""
    if p.rational() is not None and all(size_in_bits(c) < 8 * ctx.prec for c in p.coefficients):
        return p
    return Polynomial(+to_acb(c) for c in p.coefficients)
