"""Matrices of polynomials over the p-adic numbers, in floating point with proved precision."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from flint import fmpz, fmpz_poly

from ..._base import Array, as_positions, report
from ..._numbers import split_power
from ..._rings import residue_ring
from ..integer_matrix import IntegerMatrix
from ..modular import plan_interval_products
from ..sampled import lagrange_basis

_REPORTED = 1 << 7  # factors in a product that is worth a progress report


class PrecisionExhausted(Exception):
    """No digit of a product is left."""


class PadicMatrix(NamedTuple):
    """The matrix p^valuation * (rows + O(p^precision)), with polynomials for entries."""

    rows: list[list[fmpz_poly]]
    valuation: int
    precision: int

    def map(self, function: Callable[[fmpz_poly], Any]) -> list[list[Any]]:
        return [list(map(function, row)) for row in self.rows]

    def matrix(self) -> IntegerMatrix:
        entries = ((i, j, x) for i, row in enumerate(self.rows) for j, x in enumerate(row) if x)
        return IntegerMatrix(
            len(self.rows), {(i, j): tuple(map(int, x.coeffs())) for i, j, x in entries}
        )


class PadicContext:
    """With `sampled`, the engine multiplies up to p factors at once. That needs p >= precision."""

    def __init__(self, p: int, precision: int, sampled: bool) -> None:
        self.p, self.precision, self.sampled = p, precision, sampled

    def exact(self, rows: list[list[Any]]) -> PadicMatrix:
        """The number for a matrix of coefficient lists."""
        entries = [[fmpz_poly(list(x)) for x in row] for row in rows]
        content = math.gcd(*(c for row in rows for x in row for c in x))
        extra = split_power(content, self.p)[0] if content else 0
        return self._normal(entries, 0, self.precision + extra)

    def _normal(self, rows: list[list[fmpz_poly]], valuation: int, precision: int) -> PadicMatrix:
        """The number with its rows reduced, and their common power of p taken out."""
        common = modulus = fmpz(self.p) ** precision
        divisor = fmpz_poly([modulus])
        number = PadicMatrix([[x % divisor for x in row] for row in rows], valuation, precision)
        for x in (x for row in number.rows for x in row):
            if (common := common.gcd(x.content())) == 1:
                return number
        gain, divisor = split_power(int(common), self.p)[0], fmpz_poly([common])
        return PadicMatrix(number.map(lambda x: x // divisor), valuation + gain, precision - gain)

    def times(self, later: PadicMatrix, earlier: PadicMatrix) -> PadicMatrix:
        columns, zero = list(zip(*earlier.rows, strict=True)), fmpz_poly()
        rows = [[sum(map(fmpz_poly.__mul__, r, c), zero) for c in columns] for r in later.rows]
        precision = min(later.precision, earlier.precision)
        return self._normal(rows, later.valuation + earlier.valuation, precision)

    def at(self, block: PadicMatrix, index: int, stride: int = 0) -> PadicMatrix:
        """block(stride t + index)."""
        argument = fmpz_poly([index, stride])
        return self._normal(block.map(lambda x: x(argument)), *block[1:])

    def product(self, block: PadicMatrix, lo: int, hi: int, stride: int) -> PadicMatrix:
        """The product of block(stride t + j) for j in (lo, hi], balanced so that little is lost."""
        if hi - lo == 1:
            return self.at(block, hi, stride)
        middle = (lo + hi) // 2
        earlier = self.product(block, lo, middle, stride)
        if hi - lo > _REPORTED:
            report(middle % self.p / self.p)
        product = self.times(self.product(block, middle, hi, stride), earlier)
        if not product.precision and len(product.rows) > 1:
            raise PrecisionExhausted
        return product

    def period(self, block: PadicMatrix) -> PadicMatrix:
        """The polynomial matrix t -> block(pt)...block(pt - p + 1)."""
        p, count = self.p, block.precision
        if not self.sampled:
            return self.product(block, -p, 0, p)
        if not count:
            raise PrecisionExhausted
        ring = residue_ring(p**count)
        samples = ring.encode(self._intervals(block, [(p * t - p, p * t) for t in range(count)]))
        basis = lagrange_basis(ring, count).T
        rows = [ring.decode(ring.matmul(row, basis)).tolist() for row in samples]
        return self._normal([list(map(fmpz_poly, row)) for row in rows], block.valuation * p, count)

    def runs(self, block: PadicMatrix, pairs: list[tuple[int, int]]) -> list[PadicMatrix]:
        """block(hi)...block(lo + 1) for each pair with lo < hi."""
        if not self.sampled or not pairs:
            return [self.product(block, lo, hi, 0) for lo, hi in pairs]
        products = self._intervals(block, pairs).transpose(2, 0, 1).tolist()
        return [
            self._normal(
                [[fmpz_poly([x]) for x in row] for row in rows],
                block.valuation * (hi - lo),
                block.precision,
            )
            for rows, (lo, hi) in zip(products, pairs, strict=True)
        ]

    def _intervals(self, block: PadicMatrix, pairs: list[tuple[int, int]]) -> Array:
        lo, hi = (as_positions(ends) for ends in zip(*pairs, strict=True))
        return plan_interval_products(block.matrix(), lo, hi, self.p**block.precision).execute()
