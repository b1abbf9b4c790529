"""Mod a power q^e of a prime, the exponents and the indices split into digits.

Write m = r + q m'. Mod q, p(X)^q = p(X^q), so p^m = p^r p(X^q)^m'. Mod q^e the quotient of the two
is 1 plus a multiple of q, so its k-th power is a polynomial in k of degree J < e. By Lagrange,

    p^m = p(X^q)^(m'-J) times the sum over k <= J of C(m', k) C(J-m', J-k) p^(r+qk) p(X^q)^(J-k).

Hence y = W(X) z(X^q), where W is a polynomial of degree below q e deg p, and z is a product like
y whose indices are q times smaller. It holds for negative and fractional m too, as q-adic
integers. For a small q, W is multiplied out; for a large q, the engine finds the terms needed.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ..._base import (
    Array,
    Cost,
    Plan,
    as_positions,
    brief,
    cheapest,
    current,
    one_by_one,
    portion,
    portions,
    quotients_and_remainders,
    timings,
    together,
)
from ..._numbers import Domain, Polynomial, residue
from ..._polys import TruncatedPolynomials
from ..._rings import capped
from ..pieces import Planner
from ..product import Factor, PowerProduct, arithmetic_for, binomials
from .windows import Runs, Windows

_ENGINE_SECONDS = 20 * timings.PLANNING  # to plan and run any job on the engine
_MOST_JOBS = 1000  # on the engine, for one digit
_TERM_BYTES = 100  # of a coefficient in a table, or of a window, with its index
_RUN_BYTES = 32  # kept for each run of indices, at each digit


class _Split(NamedTuple):
    """The part of W that one factor gives."""

    base: Polynomial
    digit: int  # r
    high: int  # m' mod q^2e, which fixes the weights, as J! has fewer than e factors q
    last: int  # J

    @property
    def terms(self) -> range:
        """The k whose weight need not be 0."""
        return range(self.last * (self.high == self.last), self.last + 1)

    def weights(self, modulus: int) -> list[int]:
        rising, falling = (
            binomials(x, self.last, modulus) for x in (self.high, self.last - self.high)
        )
        return [a * b for a, b in zip(rising, reversed(falling), strict=True)]


class _Level(NamedTuple):
    """`apply` takes the result of `w` and the values of z, and gives those of y."""

    w: Plan[Array]
    seconds: float
    apply: Callable[[Array, Array], Array]


def plan_by_digits(
    product: PowerProduct, indices: Array, domain: Domain, q: int, e: int, inner: Planner
) -> Plan[Array]:
    """The modulus is q^e, and prime to the `denominator`. `inner` must not split into digits."""
    arithmetic = arithmetic_for(product, 0, domain)
    levels = int(indices[-1]).bit_length() / math.log2(q)
    width = e * sum(factor.base.degree for factor in product) + 1
    each = levels * _RUN_BYTES + 2 * width * _TERM_BYTES
    batch = max(1, int(current().max_memory / 2 / each))
    runs = Runs.merged(indices, indices)
    if len(runs.lo) <= batch:
        return _Digits(arithmetic, q, e, inner).plan(product, runs)
    batches = np.split(indices, np.cumsum(runs.lengths)[batch - 1 : -1 : batch])
    plan = one_by_one(
        lambda i: plan_by_digits(product, batches[i], domain, q, e, inner), list(map(len, batches))
    )
    return plan.then(np.concatenate)


class _Digits:
    def __init__(self, arithmetic: TruncatedPolynomials, q: int, e: int, inner: Planner) -> None:
        self.arithmetic, self.q, self.e, self.inner = arithmetic, q, e, inner
        self.domain, self.modulus = arithmetic.domain, q**e
        self._priced: set[tuple[int, int]] = set()
        self._bases: dict[tuple[int, int], Array] = {}

    def plan(self, product: PowerProduct, targets: Runs) -> Plan[Array]:
        arithmetic, levels, memory, held = self.arithmetic, [], 0.0, 0
        while targets.top >= self.q and any(factor.base.degree for factor in product):
            splits, product = self._split(product)
            degree = sum(s.base.degree * (s.digit + self.q * s.last) for s in splits)
            windows = Windows(targets, degree, self.q, arithmetic)
            levels.append(self._level(splits, windows))
            held += len(targets.lo) * _RUN_BYTES
            memory = max(memory, levels[-1].w.cost.memory + windows.count * _TERM_BYTES)
            targets = windows.sources
        levels.reverse()
        first = self.inner(product, targets.expanded(), self.domain)
        seconds = [first.cost.seconds]
        seconds += [time for level in levels for time in (level.w.cost.seconds, level.seconds)]

        def run() -> Array:
            shares = iter(portions(seconds))
            with next(shares):
                values = arithmetic.encode(first.run())
            for level in levels:
                with next(shares):
                    w = level.w.run()
                with next(shares):
                    values = level.apply(w, values)
            return arithmetic.decode(values)

        name = f"the digits of the index in base {brief(self.q)}"
        return Plan(name, Cost(sum(seconds), held + max(memory, first.cost.memory)), run)

    def _split(self, product: PowerProduct) -> tuple[list[_Split], PowerProduct]:
        """The parts of W, and z."""
        splits, rest = [], [factor for factor in product if factor.base.degree == 0]
        for factor in product:
            if factor.base.degree == 0:
                continue
            digit = residue(factor.exponent, self.q)
            high = (factor.exponent - digit) / self.q
            last = min(self.e - 1, int(high)) if factor.is_polynomial else self.e - 1
            splits.append(_Split(factor.base, digit, residue(high, self.modulus**2), last))
            if high != last:
                rest.append(Factor(self._conjugate(factor.base), high - last))
        return splits, rest

    def _conjugate(self, base: Polynomial) -> Polynomial:
        """In a finite field, p(X)^q has the q-th powers of the coefficients."""
        if self.domain.ring != "fq":
            return base
        return Polynomial(
            self.arithmetic.decode(self.arithmetic.encode(base.coefficients) ** self.q)
        )

    def _level(self, splits: list[_Split], windows: Windows) -> _Level:
        whole = self._whole(splits, windows.length)
        jobs = math.prod(len(split.terms) for split in splits)
        entries = capped(min(windows.count, self.q) * windows.width)
        is_quick = whole.cost.seconds < jobs * (_ENGINE_SECONDS + entries * timings.SCALAR_STEP)
        if not is_quick and jobs <= _MOST_JOBS and entries * _TERM_BYTES < current().max_memory:
            digits = np.unique(quotients_and_remainders(windows.targets.expanded(), self.q)[1])
            table = self._table(splits, digits, windows.width)
            if cheapest([whole, table]) is table:
                return _Level(
                    table, windows.table_seconds, lambda w, z: windows.by_table(w, digits, z)
                )
        return _Level(whole, windows.seconds, windows.by_polynomial)

    def _whole(self, splits: list[_Split], length: int) -> Plan[Array]:
        """W mod X^length, as a ring vector."""
        arithmetic, seconds, size = self.arithmetic, 0.0, capped(length)
        for split in splits:
            seconds += arithmetic.power_seconds(split.base.degree, split.digit, length)
            seconds += (1 + bool(split.last)) * arithmetic.product_seconds(length)
            if split.last:
                terms = capped(self.q * split.last * split.base.degree + 1)
                size += terms * (split.last + 1) / 4
                seconds += split.last * (
                    terms * arithmetic.element_seconds + 2 * timings.ARRAY_CALL
                )
                if (key := (id(split.base), split.last)) not in self._priced:
                    self._priced.add(key)
                    seconds += 3 * split.last * arithmetic.product_seconds(terms)

        def run() -> Array:
            ring, parts = arithmetic.ring, []
            for split in splits:
                base = arithmetic.encode(split.base.coefficients)
                with portion(0, 0):
                    parts.append(arithmetic.power(base, split.digit, length))
                    if split.last:
                        weights = ring.encode(split.weights(self.modulus))[None]
                        parts.append(ring.matmul(weights, self._basis(split))[0])
            return arithmetic.product(parts, length)

        return Plan("the polynomial of one digit", arithmetic.cost(seconds, size), run)

    def _basis(self, split: _Split) -> Array:
        """The rows p^(qk) p(X^q)^(J-k). Most digits share them."""
        key = id(split.base), split.last
        if key not in self._bases:
            arithmetic, degree = self.arithmetic, self.q * split.base.degree
            base = arithmetic.encode(split.base.coefficients)
            spread = arithmetic.ring.zeros(degree + 1)
            spread[:: self.q] = base
            falling = list(self._powers(spread, split.last))[::-1]
            rising = self._powers(arithmetic.power(base, self.q, degree + 1), split.last)
            self._bases[key] = np.stack(list(map(arithmetic.multiply, rising, falling)))
        return self._bases[key]

    def _powers(self, vec: Array, last: int) -> Iterator[Array]:
        one = self.arithmetic.ring.encode([1])
        return itertools.accumulate([vec] * last, self.arithmetic.multiply, initial=one)

    def _table(self, splits: list[_Split], digits: Array, width: int) -> Plan[Array]:
        """W[digits[r] + i q] in row r and column i, with one job for each term of the sum."""
        arithmetic, q = self.arithmetic, self.q
        indices = as_positions((digits[:, None] + as_positions(range(0, width * q, q))).ravel())
        used = [split.terms for split in splits]
        terms = [list(zip(splits, choice, strict=True)) for choice in itertools.product(*used)]
        plans = []
        for term in terms:
            powers = [Factor(s.base, fmpq(s.digit + q * k)) for s, k in term if s.digit or k]
            plans.append(self.inner(powers, indices, self.domain))

        def merge(results: list[Array]) -> Array:
            ring = arithmetic.ring
            table = ring.zeros((len(digits), width))
            for term, result in zip(terms, results, strict=True):
                values = arithmetic.encode(result).reshape(table.shape)
                cofactors = [
                    arithmetic.power(arithmetic.encode(s.base.coefficients), s.last - k, width)
                    for s, k in term
                ]
                weight = math.prod(s.weights(self.modulus)[k] for s, k in term)
                cofactor = ring.scale(arithmetic.product(cofactors, width), weight)
                for i in range(len(cofactor)):
                    shifted = ring.mul(values[:, : width - i], cofactor[i : i + 1])
                    table[:, i:] = ring.add(table[:, i:], shifted)
            return table

        return together(plans).then(merge)
