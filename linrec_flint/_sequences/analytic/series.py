"""The value of a whole series: a partial sum, and a ball that holds the rest."""

import itertools
import math
import re
from functools import cache

from flint import acb, arb, ctx

from ..._base import Cost, Plan, UndefinedError, current, timings, together
from ..._numbers import Domain, Scalar, as_values, integer_roots, is_zero, scalar_power, to_ball
from ..._rings import working_precision
from ..terms import Definition, definition_sums, definition_terms
from .disc import Disc
from .tails import BOUND_BITS, SPARE_BITS, Tail

_TAIL_COST = Cost(5 * timings.PLANNING)  # to find the disc, the length and the bound
_SIEVE = Domain("int", 1_942_891_204_710_631_519)  # a prime, to show cheaply that terms are not 0


class Series:
    """A series at a point. `is_rational` says that its sum has a finite formula.

    It is an UndefinedError, which prints x as `shown`, unless the series ends or x is inside its
    disc. `exact` says that neither x nor the definition has a ball.
    """

    def __init__(self, definition: Definition, x: Scalar, exact: bool, shown: str) -> None:
        self._definition, self._x, self._exact = definition, x, exact
        self._coefficients = list(definition.coefficients)
        while not self._coefficients[-1]:
            self._coefficients.pop()
        self._order = len(self._coefficients) - 1
        self._vanishes = cache(self._vanishes_before)
        self._tail: Tail | None = None
        self._lengths: dict[int, int] = {}  # by precision
        self._stop = max(1, definition.offset) if x == 0 else self._find_stop(definition.start)
        if self._stop is None:
            self._examine(shown)

    def _examine(self, shown: str) -> None:
        """Prepare the tail bound, or find where the series ends if x is not inside its disc."""
        with working_precision(BOUND_BITS):
            if to_ball(self._coefficients[0].coefficients[-1]).contains(0):
                raise UndefinedError(
                    "the top coefficient of c0 cannot be told from 0; give it more precisely"
                )
            disc = Disc(self._coefficients)
            if disc.contains(self._x):
                # The disc of a ball is that of its midpoint, so only a tail bound proves that it
                # converges.
                blurred = any(isinstance(c[0], arb | acb) for c in self._coefficients)
                if blurred or not self._definition.is_constant:
                    self._tail = Tail(self._coefficients, self._x, disc.radius)
                return
        self._stop = self._find_stop(math.inf)
        if self._stop is None:
            radius = re.sub(r"(\.\d*[1-9])0+\b|\.0+\b", r"\1", disc.radius.str(15, radius=False))
            advice = "choose x inside it, or use generating_function to continue past it, or"
            raise UndefinedError(
                f"x = {shown} is not strictly inside the disc of convergence that the recurrence "
                f"shows, whose radius is {radius}; {'use' if disc.radius == 0 else advice} "
                "partial_sum"
            )

    @property
    def is_rational(self) -> bool:
        return self._stop is not None or self._tail is None

    @property
    def ends(self) -> bool:
        return self._find_stop(math.inf) is not None

    def length(self) -> int:
        """An estimate of the terms that are needed at `flint.ctx.prec`; 0 for a finite formula."""
        if self._tail is None or self._stop is not None:
            return 0
        start, bits = self._definition.start, ctx.prec - SPARE_BITS
        if bits not in self._lengths:
            with working_precision(BOUND_BITS):
                self._stop = self._find_stop(n := self._tail.length(start, bits))
            self._lengths[bits] = max(1, n - start)
        return self._lengths[bits] if self._stop is None else 0

    def plan(self, domain: Domain) -> Plan[Scalar]:
        start, bits, tail = self._definition.start, ctx.prec - SPARE_BITS, self._tail
        if tail is not None and self.length():
            with working_precision(BOUND_BITS):
                n, split = tail.plan(start, bits)
                self._stop = self._find_stop(n)

            def with_tail(found: tuple[Scalar, list[Scalar]]) -> Scalar:
                total, window = found
                with working_precision(BOUND_BITS):
                    error = arb(0, tail.bound(n, window, split))
                return total + (error if domain.ring == "arb" else acb(error, error))

            if self._stop is None:
                is_chain = self._exact and current().method == "naive"
                plan_sum = self._regaining_bits if is_chain else self._sum_and_window
                return plan_sum(n, domain).then(with_tail, _TAIL_COST)
        if self._stop is not None:
            return self._sums(range(self._stop, self._stop + 1), domain).then(lambda sums: sums[0])
        first_terms = self._sum_and_window(self._definition.start, domain)
        return first_terms.then(lambda found: self._rational_function(*found, domain))

    def _sums(self, stops: range, domain: Domain) -> Plan[list[Scalar]]:
        plan = definition_sums(self._definition, stops, self._x, domain)
        return plan.then(lambda sums: as_values(sums, domain))

    def _last_indices(self, n: int) -> range:
        return range(max(n - self._order, self._definition.offset), n)

    def _sum_and_window(self, n: int, domain: Domain) -> Plan[tuple[Scalar, list[Scalar]]]:
        """The sum before n, and its last k terms, the last first."""
        indices = self._last_indices(n)
        if self._exact:
            return self._sums(range(indices.start, n + 1), domain).then(
                lambda sums: (sums[-1], [b - a for a, b in itertools.pairwise(sums)][::-1])
            )

        # Differences of sums would hand the width of the input balls on to the tail bound.
        def from_terms(found: list[list[Scalar]]) -> tuple[Scalar, list[Scalar]]:
            (total,), last = found[0], zip(indices, found[1], strict=True)
            return total, [to_ball(a) * scalar_power(to_ball(self._x), i) for i, a in last][::-1]

        terms = definition_terms(self._definition, indices, domain)
        return together([self._sums(range(n, n + 1), domain), terms]).then(from_terms)

    def _regaining_bits(self, n: int, domain: Domain) -> Plan[tuple[Scalar, list[Scalar]]]:
        """The same, at a precision that makes up for what a chain of single steps loses.

        The caller's higher precision would not: it adds terms, which may lose all that it gains.
        """
        first, bits = self._sum_and_window(n, domain), ctx.prec

        def run() -> tuple[Scalar, list[Scalar]]:
            found, extra = first.run(), 0
            while (total := to_ball(found[0])).is_finite():
                scale = max(arb(1), total.abs_lower())
                if total.rad() * 2 ** (bits - SPARE_BITS) < scale:
                    break
                extra = 2 * extra + bits
                with working_precision(bits + extra):
                    found = self._sum_and_window(n, domain).execute()
            return found

        return first.running(run)

    def _rational_function(self, total: Scalar, window: list[Scalar], domain: Domain) -> Scalar:
        """The sum for constant coefficients: (9) of docs/series.md."""
        number = (lambda value: value) if self._exact else to_ball
        parts = [
            number(c[0]) * scalar_power(number(self._x), j)
            for j, c in enumerate(self._coefficients)
        ]
        whole, *suffixes = list(itertools.accumulate(reversed(parts)))[::-1]
        for term, suffix in zip(window, suffixes, strict=False):
            total -= term * (to_ball(suffix / whole) if domain.is_ball else suffix / whole)
        return total

    def _find_stop(self, reach: float) -> int | None:
        """An index up to `reach` from which all terms are 0, if there is one.

        k terms in a row can only turn to 0 at a given term, or at a root of ck.
        """
        definition = self._definition
        nonzero = (n + 1 for n, value in definition.values.items() if not is_zero(value))
        least = max(nonzero, default=definition.offset)
        stops = {least, *(run.stop for run in definition.runs)}
        stops.update(n + 1 for n in integer_roots(self._coefficients[-1]))
        return next(filter(self._vanishes, sorted(n for n in stops if least <= n <= reach)), None)

    def _vanishes_before(self, n: int) -> bool:
        """Whether the k terms before n are exactly 0."""
        definition, indices = self._definition, self._last_indices(n)
        if all(i in definition.values for i in indices):
            return all(definition.values[i] == 0 for i in indices)
        if self._order == 1 and self._coefficients[1](n - 1) == 0:
            return True
        ring = definition.domain.ring
        if ring in ("rational", "float") and any(
            definition_terms(definition, indices, _SIEVE).execute()
        ):
            return False
        inner = Domain(ring) if definition.domain.is_ball else Domain()
        return all(term == 0 for term in definition_terms(definition, indices, inner).execute())
