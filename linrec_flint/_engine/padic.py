"""Products with many factors p, in time polylogarithmic in their length.

Let H_k(t) be the t-th product of p^k steps. As in `periodic`, mod p^N it is a polynomial in t of
degree below N, and H_(k+1)(t) is the product of H_k(pt - p + j) for j = 1, ..., p. Here each
product gives up its common power of p, and with it as many digits of precision. The digits of
the index select which runs of which H_k to multiply.

The precision is tracked, so a result is proved. For order 1, a level costs only a few digits.
For higher orders the loss is polylogarithmic if all solutions have nearly integral terms, as for
Apéry's and Motzkin's recurrences, and otherwise this method gives up.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz, fmpz_poly

from .._options import current
from .._progress import portions, report
from .._rings import Array
from .._rings import residues as ring_of
from . import divisors, modular, periodic, ratios
from .costs import Cost
from .integer_matrix import IntegerMatrix
from .lowering import IntegerSystem
from .positions import Positions, as_positions
from .sizes import CALL_SECONDS, multiply_seconds

_MOST_BITS = 1 << 14  # of precision; a loss past this is not polylogarithmic
_LEAST_SAMPLED = 1 << 7  # a shorter period is multiplied out before the engine has a plan


class _Exhausted(Exception):
    """No digit of a product is left."""


class _Number(NamedTuple):
    """The matrix p^valuation * (rows + O(p^precision)), with polynomials for entries."""

    rows: list[list[fmpz_poly]]
    valuation: int
    precision: int

    def map(self, function: Callable[[fmpz_poly], fmpz_poly]) -> list[list[fmpz_poly]]:
        return [list(map(function, row)) for row in self.rows]

    def matrix(self) -> IntegerMatrix:
        entries = ((i, j, x) for i, row in enumerate(self.rows) for j, x in enumerate(row) if x)
        return IntegerMatrix(
            len(self.rows), {(i, j): tuple(map(int, x.coeffs())) for i, j, x in entries}
        )


def first_precision(system: IntegerSystem, last: int, p: int, exponent: int) -> int:
    levels = int(math.log(last, p)) + 1
    loss = max(1, system.degree) * (levels + 1)
    return exponent + 2 + loss * (1 if system.matrix.size == 1 else 2)


def estimate(system: IntegerSystem, indices: Positions, p: int, precision: int) -> Cost:
    size, last, count = system.matrix.size, int(indices[-1]), len(indices)
    bits, seconds, memory = precision * math.log2(p), 0.0, 0.0
    levels = int(math.log(last, p)) + 1
    if _is_sampled(1, 0, p, precision):
        ends = range(p, p * (precision + 1), max(1, p // count))
        seconds, memory = modular.estimate(system.matrix, ends, p**precision)
        if size == 1:
            return Cost(4 * seconds * (1 + (levels - 1) * math.sqrt(precision)), 4 * memory)
        seconds, levels = 3 * seconds, levels - 1
    length = precision / math.log(precision + p, p)
    node = (40 + 12 * size**2 + 2 * size**3) * CALL_SECONDS
    value = node + size**2 * (length + size) * multiply_seconds(bits)
    polynomial = node + size**2 * (size + 4) * multiply_seconds(2 * bits * length)
    values = count * ((levels - 1) * (p / 2 + 1) + last // p ** int(math.log(last, p)))
    seconds += 1.3 * (values * value + (levels - 1) * p * polynomial)
    return Cost(seconds, memory + size**2 * (count + 100 * length) * (bits / 4 + 200))


def residues(
    system: IntegerSystem, indices: Positions, p: int, exponent: int, seconds: float, origin: int
) -> Array | None:
    """One row for each place, mod p^exponent, or None if no try within `seconds` gets there."""
    wanted, limits = as_positions(indices).tolist(), current()
    precision = first_precision(system, wanted[-1], p, exponent)
    most = max(4 * precision, _MOST_BITS / math.log2(p))
    while precision <= most:
        cost = estimate(system, indices, p, precision)
        if cost.seconds > min(seconds, limits.max_time) or cost.memory > limits.max_memory:
            break
        try:
            result, missing = _attempt(system, wanted, _Arithmetic(p, precision), exponent, origin)
        except _Exhausted:
            missing = precision
        if not missing:
            return result
        precision += max(missing, precision // 2)
    return None


def _attempt(
    system: IntegerSystem, indices: list[int], adic: "_Arithmetic", exponent: int, origin: int
) -> tuple[Array, int]:
    """The residues, and how many more digits they need before they can be trusted."""
    p, size = adic.p, system.matrix.size
    share = ratios.denominator_share(system)
    for_above, for_below = portions([1 - share, share])
    with for_above:
        above = adic.prefixes(system.matrix, indices, system.vector)
    with for_below:
        below = adic.prefixes(ratios.scalar_matrix(system.denominator), indices, [system.divisor])
    modulus, result = p**exponent, np.empty((len(system.places), len(indices)), object)
    missing = 0
    for i, (top, bottom) in enumerate(zip(above, below, strict=True)):
        if bottom.precision < exponent:
            raise _Exhausted
        width = 1 if system.vector is not None else size
        values = [int(top.rows[place // width][place % width][0]) for place in system.places]
        shift = top.valuation - bottom.valuation
        if shift < 0 and any(x % p ** min(-shift, top.precision) for x in values):
            raise ratios.no_residue(indices[i] + origin, modulus)
        missing = max(missing, exponent - shift - top.precision)
        if not missing:
            scale = pow(p, max(shift, 0), modulus) * pow(int(bottom.rows[0][0][0]), -1, modulus)
            result[:, i] = [x // p ** max(-shift, 0) * scale % modulus for x in values]
    return result, missing


def _is_sampled(size: int, level: int, p: int, precision: int) -> bool:
    """Whether the engine may take p factors at once. Past order 1, they could all cancel."""
    return p >= max(_LEAST_SAMPLED, precision) and (size == 1 or level == 0)


class _Arithmetic:
    def __init__(self, p: int, precision: int) -> None:
        self.p, self.precision = p, precision

    def prefixes(
        self, matrix: IntegerMatrix, indices: list[int], vector: list[int] | None
    ) -> list[_Number]:
        """A(n)...A(1), times `vector` if given, for each of the rising indices."""
        p, size = self.p, range(matrix.size)
        block = self._exact([[matrix.entries.get((i, j), ()) for j in size] for i in size])
        products = [self._exact([[(int(i == j),) for j in size] for i in size])] * len(indices)
        levels = int(math.log(indices[-1] + 1, p)) + 2
        for level, scope in enumerate(portions([1] * levels)):
            sampled = _is_sampled(matrix.size, level, p, self.precision)
            ends = sorted({n for n in indices if n % p})
            with scope:
                runs = dict(zip(ends, self._runs(block, ends, sampled), strict=True))
                products = [
                    self._times(product, runs[n]) if n % p else product
                    for product, n in zip(products, indices, strict=True)
                ]
                indices = [n // p for n in indices]
                if not indices[-1]:
                    break
                block = self._sampled_period(block) if sampled else self._period(block)
        if vector is None:
            return products
        start = self._exact([[(x,)] for x in vector])
        return [self._times(product, start) for product in products]

    def _exact(self, rows: list[list[Any]]) -> _Number:
        entries = [[fmpz_poly(list(x)) for x in row] for row in rows]
        content = math.gcd(*(c for row in rows for x in row for c in x))
        extra = divisors.split_power(content, self.p)[0] if content else 0
        return self._normal(entries, 0, self.precision + extra)

    def _normal(self, rows: list[list[fmpz_poly]], valuation: int, precision: int) -> _Number:
        """The number with its rows reduced, and their common power of p taken out."""
        common = modulus = fmpz(self.p) ** precision
        divisor = fmpz_poly([modulus])
        number = _Number([[x % divisor for x in row] for row in rows], valuation, precision)
        for x in (x for row in number.rows for x in row):
            if (common := common.gcd(x.content())) == 1:
                return number
        gain, divisor = divisors.split_power(int(common), self.p)[0], fmpz_poly([common])
        return _Number(number.map(lambda x: x // divisor), valuation + gain, precision - gain)

    def _times(self, later: _Number, earlier: _Number) -> _Number:
        columns, zero = list(zip(*earlier.rows, strict=True)), fmpz_poly()
        rows = [[sum(map(fmpz_poly.__mul__, r, c), zero) for c in columns] for r in later.rows]
        precision = min(later.precision, earlier.precision)
        return self._normal(rows, later.valuation + earlier.valuation, precision)

    def _tree(self, block: _Number, lo: int, hi: int, stride: int) -> _Number:
        """The product of block(stride t + j) for j in (lo, hi], balanced so that little is lost."""
        if hi - lo == 1:
            argument = fmpz_poly([hi, stride])
            return self._normal(block.map(lambda x: x(argument)), *block[1:])
        middle = (lo + hi) // 2
        earlier = self._tree(block, lo, middle, stride)
        if hi - lo > _LEAST_SAMPLED:
            report(middle % self.p / self.p)
        product = self._times(self._tree(block, middle, hi, stride), earlier)
        if not product.precision and len(product.rows) > 1:
            raise _Exhausted
        return product

    def _period(self, block: _Number) -> _Number:
        return self._tree(block, -self.p, 0, self.p)

    def _runs(self, block: _Number, ends: list[int], sampled: bool) -> list[_Number]:
        """For each end, the product of the blocks since the last multiple of p."""
        pairs = [(n - n % self.p, n) for n in ends]
        if not sampled or not pairs:
            return [self._tree(block, lo, hi, 0) for lo, hi in pairs]
        products = self._intervals(block, pairs).transpose(2, 0, 1).tolist()
        return [
            self._normal(
                [[fmpz_poly([x]) for x in row] for row in rows],
                block.valuation * (hi - lo),
                block.precision,
            )
            for rows, (lo, hi) in zip(products, pairs, strict=True)
        ]

    def _sampled_period(self, block: _Number) -> _Number:
        p, count = self.p, block.precision
        if not count:
            raise _Exhausted
        ring = ring_of(p**count)
        samples = ring.encode(self._intervals(block, [(p * t - p, p * t) for t in range(count)]))
        basis = periodic.lagrange_basis(ring, count).T
        rows = [ring.decode(ring.matmul(row, basis)).tolist() for row in samples]
        return self._normal([list(map(fmpz_poly, row)) for row in rows], block.valuation * p, count)

    def _intervals(self, block: _Number, pairs: list[tuple[int, int]]) -> Array:
        lo, hi = (as_positions(ends) for ends in zip(*pairs, strict=True))
        return modular.interval_products(block.matrix(), lo, hi, self.p**block.precision)
