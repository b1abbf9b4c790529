"""Product trees whose scalars are polynomials in a variable of the user's."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from flint import fmpq_poly

from .._errors import UndefinedError, brief
from .._options import check_limits, current
from .._progress import report
from .._scalars import Scalar
from . import splitting
from .costs import Cost
from .lowering import wanted_places
from .sizes import CALL_SECONDS, COPIES, clamped, multiply_seconds, tree_seconds
from .splitting import Product, Ratio
from .system import System


class _Matrix:
    """A matrix of `fmpq_poly`, for which python-flint has no type."""

    def __init__(self, rows: list[list[fmpq_poly]]) -> None:
        self.rows = rows

    def __mul__(self, other: "_Matrix") -> "_Matrix":
        columns, zero = list(zip(*other.rows, strict=True)), fmpq_poly()
        return _Matrix(
            [
                [sum(map(fmpq_poly.__mul__, row, column), zero) for column in columns]
                for row in self.rows
            ]
        )


class Symbolic:
    """A system over Q[x], for a job of about `steps` steps up to `last`."""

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

    def cost(self, count: int) -> Cost:
        """The cost of `count` results. Both the degree and the coefficients grow with a step."""
        size, steps = self.system.size, clamped(self.steps)
        scalars = [_polynomial(c) for p in self.polynomials for c in p.coefficients]
        common = math.lcm(*(int(c.denom()) for c in scalars))
        height = max(sum(map(abs, (c * common).numer().coeffs())) for c in scalars)
        rate = math.log2(size * max(int(height), common, 2))
        rate += max(p.degree for p in self.polynomials) * math.log2(self.last + 1)
        bits = steps * rate * (1 + steps * max(c.degree() for c in scalars))
        products = steps if current().method == "naive" else count
        seconds = tree_seconds(size, steps, bits) + 10 * steps * size**3 * CALL_SECONDS
        seconds += products * size**2 * multiply_seconds(bits / 3, bits / products**2)
        return Cost(seconds, (COPIES * size**2 + count * len(self.places) / 3) * bits / 8)

    def values(self, indices: Sequence[int]) -> list[list[Scalar]]:
        """One list for each place, of its values at the distinct, rising indices."""
        product = self._product(len(indices), self.last)

        def advance(state: Ratio, gap: tuple[int, int]) -> Ratio:
            if gap[1] == 0:
                return state
            report(gap[0] / self.last)
            return splitting.times(product(*gap), state)

        states = accumulate(pairwise([0, *indices]), advance, initial=self._start())
        next(states)
        return self._divided(states)

    def interval_values(self, pairs: Sequence[tuple[int, int]]) -> list[list[Scalar]]:
        product = self._product(len(pairs), 0)
        return self._divided(splitting.intervals(product, self._start(), pairs))

    def _start(self) -> Ratio:
        size = self.system.size
        if self.vector is None:
            rows = [[fmpq_poly([int(i == j)]) for j in range(size)] for i in range(size)]
        else:
            rows = [[_polynomial(x)] for x in self.vector]
        return _Matrix(rows), fmpq_poly([1])

    def _divided(self, ratios: Iterable[Ratio]) -> list[list[Scalar]]:
        width = self.system.size if self.vector is None else 1
        cells = [divmod(place, width) for place in self.places]
        rows = ([_quotient(m.rows[i][j], divisor) for i, j in cells] for m, divisor in ratios)
        return [list(row) for row in zip(*rows, strict=True)]

    def _product(self, count: int, last: int) -> Product:
        check_limits(f"the polynomial after {brief(self.steps)} steps", *self.cost(count))
        if current().method == "naive":
            return splitting.chain(self._step, last)
        return splitting.tree(self._step, 1, last)

    def _step(self, lo: int, hi: int) -> Ratio:
        rows = [[fmpq_poly()] * self.system.size for _ in range(self.system.size)]
        for (i, j), entry in self.system.entries.items():
            rows[i][j] = _polynomial(entry(hi))
        return _Matrix(rows), _polynomial(self.system.denominator(hi))


def _polynomial(x: Scalar) -> fmpq_poly:
    return x if isinstance(x, fmpq_poly) else fmpq_poly([x])


def _quotient(numerator: fmpq_poly, divisor: fmpq_poly) -> fmpq_poly:
    quotient, remainder = divmod(numerator, divisor)
    if remainder != 0:
        raise UndefinedError(
            "the result is not a polynomial: its denominator does not cancel; give the variable "
            "a value"
        )
    return quotient
