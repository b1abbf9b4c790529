"""Product trees over balls, at `flint.ctx.prec`."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, ctx

from ..._base import brief, check_limits, current
from ..._numbers import Algebraic, Polynomial, Scalar, binary_power, exact_if_possible, to_ball
from ..._rings import CALL_SECONDS, TREE_COPIES, Cost, capped, multiply_seconds, tree_seconds
from ..lowering import IntegerSystem, step_bits, to_integers, wanted_places
from ..system import System
from . import exact, splitting
from .splitting import Ratio, StepProduct

_LEAST_LEAF_BITS = 4096  # exact products up to this size are quicker than balls of any precision
_GAMMA_BITS = 1 << 13  # at a higher precision, the gamma function is slow to start
_GAMMA_SHIFT = 1 << 32  # from a larger argument, a quotient of gamma functions loses too many bits
_GAMMA_PRODUCTS = 500  # a rising factorial takes as long as this many products, or fewer
_BALL_BYTES = 100  # apart from its digits


class Balls:
    """A system made ready for ball arithmetic, for a job of about `steps` steps up to `last`.

    Where the scalars are exact, so are the leaves, until their entries pass the precision. A
    short job, or one of high order, may be quickest if it is exact to the end.
    """

    def __init__(
        self,
        system: System,
        vector: Sequence[Scalar] | None,
        rows: Sequence[int] | None,
        steps: int,
        last: int,
    ) -> None:
        entries = {place: _sharpened(p) for place, p in system.entries.items()}
        system = System(system.size, entries, _sharpened(system.denominator))
        vector = None if vector is None else list(map(exact_if_possible, vector))
        self.system, self.vector, self.rows = system, vector, rows
        self.steps, self.last = steps, last
        self.places = wanted_places(system.size, vector, rows)
        self.polynomials = [system.denominator, *system.entries.values()]
        scalars = [c for p in self.polynomials for c in p.coefficients] + list(vector or ())
        self.complex = any(isinstance(c, acb | Algebraic) for c in scalars)
        self.constant = all(p.degree < 1 for p in self.polynomials)
        self.lowered = to_integers(system, None, None)
        self.rate = step_bits(self.lowered, last) if self.lowered else math.inf
        self.span = max(1, int(max(ctx.prec, _LEAST_LEAF_BITS) / self.rate))

    def cost(self, count: int, from_start: bool = True) -> Cost:
        """The cost of `count` results, by balls."""
        size, products = self.system.size, capped(self.steps) / self.span
        each = 10 * CALL_SECONDS + 4**self.complex * size**3 * multiply_seconds(ctx.prec)
        if from_start and self._is_rising():
            products = _GAMMA_PRODUCTS * count
        elif current().method == "naive":
            products = capped(self.steps)
        elif self.constant:
            products = 2 * self.steps.bit_length()
        elif self.lowered:
            each += tree_seconds(self.lowered.matrix.size, self.span, self.span * self.rate)
        else:
            each += 5 * len(self.polynomials) * CALL_SECONDS
        stored = count * len(self.places) + size**2 * (TREE_COPIES + math.log2(products + count))
        return Cost(each * (products + count), stored * (ctx.prec / 4 + _BALL_BYTES))

    def values(self, indices: Sequence[int]) -> list[list[Scalar]]:
        """One list for each place, of its values at the distinct, rising indices."""
        if self.lowered and current().method == "auto":
            whole = to_integers(self.system, self.vector, self.rows)
            if whole and _is_cheaper(exact.estimate(whole, indices), self.cost(len(indices))):
                lists = whole.lifted(exact.values(whole, indices))
                return [list(map(to_ball, values)) for values in lists]
        product = self._product(len(indices), self.last)
        return self._divided(splitting.prefixes(product, self._start(), indices))

    def interval_values(self, pairs: Sequence[tuple[int, int]]) -> list[list[Scalar]]:
        product = self._product(len(pairs) * len(pairs).bit_length(), 0)
        return self._divided(splitting.intervals(product, self._start(), pairs))

    def _matrix(self, *arguments: Any) -> Any:
        return acb_mat(*arguments) if self.complex else arb_mat(*arguments)

    def _start(self) -> Ratio:
        size = self.system.size
        if self.vector is None:
            return self._matrix([[int(i == j) for j in range(size)] for i in range(size)]), arb(1)
        return self._matrix([[to_ball(x)] for x in self.vector]), arb(1)

    def _divided(self, ratios: Iterable[Ratio]) -> list[list[Scalar]]:
        width = self.system.size if self.vector is None else 1
        cells = [divmod(place, width) for place in self.places]
        rows = ([matrix[cell] / divisor for cell in cells] for matrix, divisor in ratios)
        return [list(row) for row in zip(*rows, strict=True)]

    def _product(self, count: int, last: int) -> StepProduct:
        job = f"a product of {brief(self.steps)} steps with {ctx.prec} bits of precision"
        check_limits(job, *self.cost(count, from_start=last > 0))
        if last and self._is_rising():
            return self._rising
        leaf = self._exact_leaves(self.lowered) if self.lowered else self._ball_leaves()
        if current().method == "naive":
            return splitting.chain(leaf, last)
        if self.constant:
            step = leaf(0, 1)
            return lambda lo, hi: binary_power(step, hi - lo, splitting.times)
        return splitting.tree(leaf, self.span, last)

    def _is_rising(self) -> bool:
        """Whether products from step 1 on are long rising factorials, away from gamma's poles."""
        if current().method != "auto" or ctx.prec > min(_GAMMA_BITS, self.steps // 4):
            return False
        if self.constant or self.system.size > 1 or len(self.polynomials) < 2:
            return False
        shifts = [_shift(p) for p in self.polynomials if p.degree > 0]
        return all(p.degree < 2 for p in self.polynomials) and all(
            abs(x) < _GAMMA_SHIFT and (x.real > -1 or not x.contains_integer()) for x in shifts
        )

    def _rising(self, lo: int, hi: int) -> Ratio:
        below, above = (
            to_ball(p[p.degree]) ** (hi - lo)
            * ((_shift(p) + (lo + 1)).rising(hi - lo) if p.degree else 1)
            for p in self.polynomials
        )
        return self._matrix([[above]]), below

    def _exact_leaves(self, lowered: IntegerSystem) -> StepProduct:
        product, size = splitting.integer_products(lowered, self.steps), self.system.size
        cells = [divmod(place, lowered.width) for place in lowered.places]

        def leaf(lo: int, hi: int) -> Ratio:
            matrix, divisor = product(lo, hi)
            if lowered.minimal is None:
                return self._matrix(matrix), arb(divisor)
            parts = [matrix[cell] for cell in cells]
            return acb_mat(size, size, list(map(acb, parts[::2], parts[1::2]))), arb(divisor)

        return leaf

    def _ball_leaves(self) -> StepProduct:
        kind: Any = acb_poly if self.complex else arb_poly
        denominator, *entries = (kind(list(map(to_ball, p.coefficients))) for p in self.polynomials)

        def leaf(lo: int, hi: int) -> Ratio:
            matrix, n = self._matrix(self.system.size, self.system.size), arb(hi)
            for place, entry in zip(self.system.entries, entries, strict=True):
                matrix[place] = entry(n)
            return matrix, denominator(n)

        return leaf


def _sharpened(p: Polynomial) -> Polynomial:
    return Polynomial(map(exact_if_possible, p.coefficients))


def _shift(p: Polynomial) -> Any:
    """The x with p(n) = c (n + x)."""
    return to_ball(p[0]) / to_ball(p[1])


def _is_cheaper(cost: Cost, other: Cost) -> bool:
    return cost.seconds < other.seconds and cost.memory < current().max_memory
