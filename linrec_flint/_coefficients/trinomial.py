"""A power of a + bX^s + cX^t mod m: about sqrt(n) steps of size 2, however large t is.

The coefficient of X^n is the sum over si + tj = n of

    m(m-1)...(m-i-j+1) / (i! j!) a^(m-i-j) b^i c^j.

From one term to the next, i rises by t and j falls by s. So there are n/st terms, and their ratio
is a rational function of degree t. That way round, only factorials are divided by.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq, fmpz_mod_poly_ctx

from .._domain import Domain, residue
from .._engine import distribute, modular
from .._engine.costs import Cost
from .._engine.integer_matrix import IntegerMatrix
from .._engine.positions import Array
from .._engine.sizes import multiply_seconds
from .._progress import portions, report
from .moduli import has_unit_head, lifted_quotient, quick_primes
from .plan import Plan, objects
from .product import Factor, Product, is_zero, real
from .scale import scale, scale_powers

_LEAST_DEGREE = 5  # below it, the recurrence of the coefficients is as quick
_LIFTED_BITS = 1 << 12  # a longer working modulus never wins
_SETUP_SECONDS = 3e-3  # to plan the four products of one index
_FACTOR_SECONDS = 1e-5  # for each degree of the ratio, beside its long products

_Job = tuple[IntegerMatrix, int]  # a matrix, and a number of its steps


def plan(product: Product, indices: Array, domain: Domain) -> Plan | None:
    """The modulus must be prime to the `denominator`."""
    varying, modulus = [factor for factor in product if factor.base.degree > 0], domain.modulus
    if modulus is None or len(varying) != 1 or varying[0].base.degree < _LEAST_DEGREE:
        return None
    [factor], top = varying, int(indices[-1])
    terms = {k: c for k, c in enumerate(factor.base.coefficients) if not is_zero(c)}
    if len(terms) != 3 or not all(isinstance(c, fmpq) for c in terms.values()):
        return None
    _, s, t = terms
    if not all(has_unit_head(f, domain) for f in (*product, factor.sliced(t))):
        return None
    losses = {q: (top // s + top // t) // (q - 1) for q, _ in quick_primes(modulus, top // s)}
    if sum(loss * q.bit_length() for q, loss in losses.items()) > _LIFTED_BITS:
        return None
    common = math.prod(q**loss for q, loss in losses.items())

    def run() -> Array:
        head, values = scale(scale_powers(product, domain), domain), []
        for n, share in zip(indices.tolist(), portions([1] * len(indices)), strict=True):
            with share:
                value = _Sum.of(factor, s, n).value(modulus, common)
            values.append(residue(head * value, modulus))
        return objects(values)

    cost = _cost(s, t, top, modulus * common)
    return Plan(Cost(real(cost.seconds) * len(indices), cost.memory), run)


class _Sum(NamedTuple):
    """The terms of one coefficient of (base/a)^m. The first has this i and j; s is prime to t."""

    factor: Factor
    s: int
    i: int
    j: int

    @classmethod
    def of(cls, factor: Factor, s: int, n: int) -> "_Sum":
        t = factor.base.degree
        i = n * pow(s, -1, t) % t
        return cls(factor, s, i, (n - s * i) // t)

    def value(self, modulus: int, common: int) -> int:
        """`common` is a guess at the part of the denominator that has primes of the modulus."""
        if self.j < 0:
            return 0
        value = lifted_quotient(self._numerator, self._denominator, modulus, common)
        assert value is not None
        return value

    def _denominator(self, modulus: int) -> int:
        last = self.i + self.j // self.s * self.factor.base.degree
        return _product([(_scalar(0, 1), last), (_scalar(0, 1), self.j)], modulus)

    def _numerator(self, modulus: int) -> int:
        (base, exponent), s, i, j = self
        t, m = base.degree, residue(exponent, modulus)
        b, c = (residue(base[k] / base[0], modulus) for k in (s, t))
        weight = pow(b, t, modulus) * pow(c, -s, modulus)
        # Step k multiplies a term by these linear factors of k, and divides it by those below.
        above = [[m - i - j + r, s - t] for r in range(1, t - s + 1)]
        above += [[j + r, -s] for r in range(1, s + 1)]
        ratio = _expanded([[weight], *above], modulus)
        below = _expanded([[i - r, t] for r in range(t)], modulus)
        falling = _scalar(m + 1, -1), i + j
        total = _product([(_summing(ratio, below), j // s), falling], modulus)
        return total * pow(b, i, modulus) * pow(c, j, modulus) % modulus


def _scalar(*coefficients: int) -> IntegerMatrix:
    return IntegerMatrix(1, {(0, 0): coefficients})


def _summing(ratio: tuple[int, ...], below: tuple[int, ...]) -> IntegerMatrix:
    """Its state is the total so far and the last term, both times the product of `below`."""
    return IntegerMatrix(2, {(0, 0): below, (0, 1): ratio, (1, 1): ratio})


def _expanded(factors: list[list[int]], modulus: int) -> tuple[int, ...]:
    ring = fmpz_mod_poly_ctx(modulus)
    level = [ring([*factor]) for factor in factors]
    while len(level) > 1:
        report(0)
        joined = [a * b for a, b in zip(level[::2], level[1::2], strict=False)]
        level = joined + level[2 * len(joined) :]
    return tuple(map(int, level[0].coeffs()))


def _product(jobs: list[_Job], modulus: int) -> int:
    """The product of the first entries of the states, from a vector of ones."""

    def entries() -> Iterator[int]:
        shares = portions([math.isqrt(steps) * matrix.size**2 for matrix, steps in jobs])
        for (matrix, steps), share in zip(jobs, shares, strict=True):
            end, ones = range(steps, steps + 1), [1] * matrix.size
            with share:
                state = distribute.prefix_products(matrix.reduced(modulus), end, modulus, ones)
            yield int(state[0, 0, 0])

    return math.prod(entries()) % modulus


def _cost(s: int, t: int, n: int, modulus: int) -> Cost:
    dense = (1,) * (t + 1)
    jobs = [(_summing(dense, dense), n // (s * t))]
    jobs += [(_scalar(0, 1), steps) for steps in (n // s, n // t, n // t + t)]
    costs = [modular.estimate(matrix, range(k, k + 1), modulus, True) for matrix, k in jobs]
    ratio = t * _FACTOR_SECONDS + t.bit_length() * multiply_seconds(2 * t * modulus.bit_length())
    return Cost.of_all([Cost(_SETUP_SECONDS + ratio, 0), *costs])
