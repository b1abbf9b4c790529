"""Product trees over balls, at `flint.ctx.prec`."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, ctx

from .._domain import to_ball
from .._errors import brief
from .._options import check_limits, current
from .._scalars import Algebraic, Scalar
from . import splitting
from .costs import Cost
from .lowering import IntegerSystem, lower, wanted_places
from .sizes import CALL_SECONDS, COPIES, clamped, multiply_seconds, step_bits, tree_seconds
from .splitting import Product, Ratio
from .system import System

_LEAST_LEAF_BITS = 4096  # exact products up to this size are quicker than balls of any precision
_BALL_BYTES = 100  # apart from its digits


class Balls:
    """A system made ready for ball arithmetic, for a job of about `steps` steps up to `last`.

    Where the scalars are exact, so are the leaves, until their entries pass the precision.
    """

    def __init__(
        self,
        system: System,
        vector: Sequence[Scalar] | None,
        rows: Sequence[int] | None,
        steps: int,
        last: int,
    ) -> None:
        self.system, self.vector, self.steps, self.last = system, vector, steps, last
        self.places = wanted_places(system.size, vector, rows)
        self.polynomials = [system.denominator, *system.entries.values()]
        scalars = [c for p in self.polynomials for c in p.coefficients] + list(vector or ())
        self.complex = any(isinstance(c, acb | Algebraic) for c in scalars)
        self.constant = all(p.degree < 1 for p in self.polynomials)
        self.exact = lower(system, None, None)
        self.rate = step_bits(self.exact, last) if self.exact else math.inf
        self.span = max(1, int(max(ctx.prec, _LEAST_LEAF_BITS) / self.rate))

    def cost(self, count: int) -> Cost:
        """The cost of `count` results."""
        size, products = self.system.size, clamped(self.steps) / self.span
        each = 10 * CALL_SECONDS + 4**self.complex * size**3 * multiply_seconds(ctx.prec)
        if current().method == "naive":
            products = clamped(self.steps)
        elif self.constant:
            products = 2 * self.steps.bit_length()
        elif self.exact:
            each += tree_seconds(self.exact.matrix.size, self.span, self.span * self.rate)
        else:
            each += 5 * len(self.polynomials) * CALL_SECONDS
        stored = count * len(self.places) + size**2 * (COPIES + math.log2(products + count))
        return Cost(each * (products + count), stored * (ctx.prec / 4 + _BALL_BYTES))

    def values(self, indices: Sequence[int]) -> list[list[Scalar]]:
        """One list for each place, of its values at the distinct, rising indices."""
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

    def _product(self, count: int, last: int) -> Product:
        job = f"a product of {brief(self.steps)} steps with {ctx.prec} bits of precision"
        check_limits(job, *self.cost(count))
        leaf = self._exact_leaves(self.exact) if self.exact else self._ball_leaves()
        if current().method == "naive":
            return splitting.chain(leaf, last)
        if self.constant:
            step = leaf(0, 1)
            return lambda lo, hi: splitting.power(step, hi - lo)
        return splitting.tree(leaf, self.span, last)

    def _exact_leaves(self, exact: IntegerSystem) -> Product:
        product, size = splitting.integer_products(exact, self.steps), self.system.size
        cells = [divmod(place, exact.width) for place in exact.places]

        def leaf(lo: int, hi: int) -> Ratio:
            matrix, divisor = product(lo, hi)
            if exact.minimal is None:
                return self._matrix(matrix), arb(divisor)
            parts = [matrix[cell] for cell in cells]
            return acb_mat(size, size, list(map(acb, parts[::2], parts[1::2]))), arb(divisor)

        return leaf

    def _ball_leaves(self) -> Product:
        kind: Any = acb_poly if self.complex else arb_poly
        denominator, *entries = (kind(list(map(to_ball, p.coefficients))) for p in self.polynomials)

        def leaf(lo: int, hi: int) -> Ratio:
            matrix, n = self._matrix(self.system.size, self.system.size), arb(hi)
            for place, entry in zip(self.system.entries, entries, strict=True):
                matrix[place] = entry(n)
            return matrix, denominator(n)

        return leaf
