"""Product trees whose scalars are polynomials in a variable of the user's."""

import math
from collections.abc import Iterable, Iterator, Sequence

from flint import fmpq_poly

from ..._base import UndefinedError, brief, check_limits, current, report
from ..._numbers import Scalar
from ..._rings import (
    CALL_SECONDS,
    TREE_COPIES,
    Cost,
    capped,
    interruptible_product,
    is_long,
    multiply_seconds,
    tree_seconds,
)
from ..lowering import wanted_places
from ..system import System
from . import splitting
from .splitting import Ratio, StepProduct

_ONE = fmpq_poly([1])
_SHORT = 32  # polynomials with fewer coefficients between them are not worth measuring


class _Matrix:
    """A matrix of `fmpq_poly`, for which python-flint has no type."""

    def __init__(self, rows: list[list[fmpq_poly]]) -> None:
        self.rows = rows

    def __mul__(self, other: "_Matrix") -> "_Matrix":
        columns, zero = list(zip(*other.rows, strict=True)), fmpq_poly()
        return _Matrix(
            [[sum(map(_times, row, column), zero) for column in columns] for row in self.rows]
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
        size, steps = self.system.size, capped(self.steps)
        scalars = [_polynomial(c) for p in self.polynomials for c in p.coefficients]
        common = math.lcm(*(int(c.denom()) for c in scalars))
        height = max(sum(map(abs, (c * common).numer().coeffs())) for c in scalars)
        rate = math.log2(size * max(int(height), common, 2))
        rate += max(p.degree for p in self.polynomials) * math.log2(self.last + 1)
        start = [_polynomial(x) for x in self.vector or [_ONE]]
        length = steps * max(c.degree() for c in scalars) + max(map(len, start))
        bits = length * (steps * rate + max(x.numer().height_bits() for x in start))
        products = max(1.0, steps if current().method == "naive" else count)
        # A vector meets the product of only half of the steps, which is a quarter as large.
        root, width = (bits, size) if self.vector is None else (bits / 4, 1)
        seconds = tree_seconds(size, steps, root) + 10 * steps * size**3 * CALL_SECONDS
        seconds += products * size**2 * multiply_seconds(bits / 3, bits / products**2)
        held = size**2 * root + (TREE_COPIES + size * width + count * len(self.places) / 3) * bits
        return Cost(seconds, held / 8)

    def values(self, indices: Sequence[int]) -> list[list[Scalar]]:
        """One list for each place, of its values at the distinct, rising indices."""
        product = self._product(len(indices), self.last)

        def advanced(state: Ratio, lo: int, hi: int) -> Ratio:
            if self.vector is not None and hi > 2 * lo + 1:
                state, lo = advanced(state, lo, hi // 2), hi // 2
            return splitting.times(product(lo, hi), state)

        def states() -> Iterator[Ratio]:
            state, position = self._start(), 0
            for index in indices:
                if index > position:
                    state, position = advanced(state, position, index), index
                    report(index / self.last)
                yield state

        return self._divided(states())

    def interval_values(self, pairs: Sequence[tuple[int, int]]) -> list[list[Scalar]]:
        product = self._product(len(pairs), 0)
        return self._divided(splitting.intervals(product, self._start(), pairs))

    def _start(self) -> Ratio:
        size = self.system.size
        if self.vector is None:
            rows = [[fmpq_poly([int(i == j)]) for j in range(size)] for i in range(size)]
        else:
            rows = [[_polynomial(x)] for x in self.vector]
        return _Matrix(rows), _ONE

    def _divided(self, ratios: Iterable[Ratio]) -> list[list[Scalar]]:
        width = self.system.size if self.vector is None else 1
        cells = [divmod(place, width) for place in self.places]
        rows = ([_quotient(m.rows[i][j], divisor) for i, j in cells] for m, divisor in ratios)
        return [list(row) for row in zip(*rows, strict=True)]

    def _product(self, count: int, last: int) -> StepProduct:
        check_limits(f"the polynomial after {brief(self.steps)} steps", *self.cost(count))
        if current().method == "naive":
            return splitting.chain(self._step, last)
        return splitting.tree(self._step, 1, last)

    def _step(self, lo: int, hi: int) -> Ratio:
        """A divisor that is a number goes into the entries, where FLINT cancels it."""
        divisor = _polynomial(self.system.denominator(hi))
        scale = divisor.leading_coefficient()
        rows = [[fmpq_poly()] * self.system.size for _ in range(self.system.size)]
        for (i, j), entry in self.system.entries.items():
            rows[i][j] = _polynomial(entry(hi)) / scale
        return _Matrix(rows), divisor / scale


def _polynomial(x: Scalar) -> fmpq_poly:
    return x if isinstance(x, fmpq_poly) else fmpq_poly([x])


def _times(a: fmpq_poly, b: fmpq_poly) -> fmpq_poly:
    length = len(a) + len(b)
    if length > _SHORT and is_long(1, length * (_middle_bits(a) + _middle_bits(b))):
        return interruptible_product(a, b)  # type: ignore[no-any-return]
    return a * b


def _middle_bits(p: fmpq_poly) -> int:
    """The size of a typical coefficient. Of two neighbours, one may be 0 by symmetry."""
    return max(p[len(p) // 2 + i].height_bits() for i in (0, 1))


def _quotient(numerator: fmpq_poly, divisor: fmpq_poly) -> fmpq_poly:
    if divisor == _ONE:
        return numerator
    quotient, remainder = divmod(numerator, divisor)
    if remainder:
        raise UndefinedError(
            "the result is not a polynomial: its denominator does not cancel; give the variable "
            "a value"
        )
    return quotient
