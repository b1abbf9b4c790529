"""A power of a + bX^s + cX^t. Mod m it takes about sqrt(n) steps of size 2, however large t is.

The coefficient of X^n is the sum over si + tj = n of

    m(m-1)...(m-i-j+1) / (i! j!) a^(m-i-j) b^i c^j.

From one term to the next, i rises by t and j falls by s. So there are n/st terms, and their ratio
is a rational function of degree t. That way round, only factorials are divided by.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from ..._base import Array, Cost, Plan, ready, report, timings, together
from ..._engine import (
    FACTORIAL,
    IntegerMatrix,
    Modulus,
    for_each_index,
    plan_prefixes,
    plan_quotients,
)
from ..._numbers import (
    Domain,
    Scalar,
    as_values,
    balanced_product,
    is_zero,
    object_array,
    product_of,
    residue,
)
from ..._rings import capped, multiply_seconds, polynomials_mod_multiple
from ..moduli import has_unit_head
from ..product import Factor, PowerProduct, entry_bits
from ..scale import scale, scale_powers

_LEAST_DEGREE = 5  # below it, the recurrence of the coefficients is as quick
_LIFTED_BITS = 1 << 12  # a longer working modulus never wins
_EXACT_BITS = 1 << 22  # a gcd of longer numbers would hold up Ctrl-C
_TERM_STEPS, _TERM_PRODUCTS = 50, 4  # for an exact term: its short operations, and its long ones

_Job = tuple[IntegerMatrix, int]  # a matrix, and a number of its steps


def plan_by_trinomial(product: PowerProduct, indices: Array, domain: Domain) -> Plan[Array] | None:
    """A modulus must be prime to the `denominator`."""
    varying = [factor for factor in product if factor.base.degree > 0]
    if domain.is_ball or len(varying) != 1 or varying[0].base.degree < _LEAST_DEGREE:
        return None
    [factor], top = varying, int(indices[-1])
    terms = {k: c for k, c in enumerate(factor.base.coefficients) if not is_zero(c)}
    if len(terms) != 3 or not all(isinstance(c, fmpq) for c in terms.values()):
        return None
    _, s, t = terms
    if domain.is_modular and not all(
        has_unit_head(f, domain) for f in (*product, factor.sliced(t))
    ):
        return None
    longest = _Sum(factor, s, 0, top // t)
    if domain.modulus is None:
        plan_sum = _exactly(longest, entry_bits(product, top))
    else:
        plan_sum = _by_engine(longest, domain.modulus)
    if plan_sum is None:
        return None

    def plan_one(n: int, _: Domain) -> Plan[Scalar]:
        i = n * pow(s, -1, t) % t
        return plan_sum(_Sum(factor, s, i, (n - s * i) // t)) if s * i <= n else ready(0)

    def scaled(values: list[Scalar]) -> Array:
        head = scale(scale_powers(product, domain), domain)
        return object_array(as_values([head * value for value in values], domain))

    plan = for_each_index(indices, domain, plan_one)
    held = 0 if domain.is_modular else plan.cost.memory * len(indices)
    return plan.then(scaled, Cost(0, held)).named("one hypergeometric sum")


class _Sum(NamedTuple):
    """The terms of one coefficient of (base/a)^m. The first has this i and j; s is prime to t."""

    factor: Factor
    s: int
    i: int
    j: int

    @property
    def t(self) -> int:
        return self.factor.base.degree

    @property
    def steps(self) -> int:
        """From the first term to the last. For a polynomial, those with i + j > m are 0."""
        most = self.j // self.s
        if self.factor.is_polynomial:
            return min(most, max(0, self.factor.whole - self.i - self.j) // (self.t - self.s))
        return most

    def exact(self) -> Scalar:
        (base, m), s, i, j = self.factor, self.s, self.i, self.j
        t, b, c = self.t, base[s] / base[0], base[self.t] / base[0]
        total = term = _falling(m, i + j) / (_falling(i, i) * _falling(j, j)) * b**i * c**j
        weight = b**t / c**s
        for k in range(self.steps):
            term *= weight * _falling(m - i - j, t - s) * _falling(j, s) / _falling(i + t, t)
            total, i, j = total + term, i + t, j - s
            report(k / self.steps)
        return total

    def denominator(self, modulus: int) -> Plan[Array]:
        last = self.i + self.steps * self.t
        return _product([(FACTORIAL, last), (FACTORIAL, self.j)], modulus, 1)

    def numerator(self, modulus: int) -> Plan[Array]:
        (base, exponent), s, i, j = self
        t, m = self.t, residue(exponent, modulus)
        b, c = (residue(base[k] / base[0], modulus) for k in (s, t))
        falling, scalar = (
            (IntegerMatrix.scalar([m + 1, -1]), i + j),
            pow(b, i, modulus) * pow(c, j, modulus),
        )

        def summing_matrix() -> IntegerMatrix:
            # Step k multiplies a term by these linear factors of k, and divides it by those below.
            above = [[m - i - j + r, s - t] for r in range(1, t - s + 1)]
            above += [[j + r, -s] for r in range(1, s + 1)]
            ratio = _expanded([[pow(b, t, modulus) * pow(c, -s, modulus)], *above], modulus)
            return _summing(ratio, _expanded([[i - r, t] for r in range(t)], modulus))

        def products(summing: IntegerMatrix) -> Plan[Array]:
            return _product([falling, (summing, self.steps)], modulus, scalar)

        if not self.steps:
            plan = _product([falling], modulus, scalar)
        else:
            seconds = 10 * t * timings.SCALAR_STEP
            seconds += t.bit_length() * multiply_seconds(2 * t * modulus.bit_length())
            dense = (1,) * (t + 1)
            ratio = Plan("the ratio of two terms", Cost(seconds), summing_matrix)
            plan = ratio.followed_by(products, _summing(dense, dense))
        return plan.then(lambda value: value[None])


_PlanSum = Callable[[_Sum], Plan[Scalar]]


def _exactly(longest: _Sum, bits: float) -> _PlanSum | None:
    """One term at a time, for values of so many bits."""
    count, m = longest.t + longest.j, longest.factor.exponent
    bits += capped(count) * (m.height_bits() + count.bit_length())
    if bits > _EXACT_BITS:
        return None
    each = _TERM_STEPS * timings.SCALAR_STEP + _TERM_PRODUCTS * multiply_seconds(bits)
    return lambda own: Plan("an exact sum", Cost(capped(own.steps + 1) * each, bits), own.exact)


def _by_engine(longest: _Sum, modulus: int) -> _PlanSum | None:
    """The primes of the modulus in i! j! are cancelled, by working mod a multiple of it."""
    j, last = longest.j, (longest.steps + 1) * longest.t
    losses = {q: (last + j) // (q - 1) for q, _ in Modulus.of(modulus).quick_primes(max(last, j))}
    if sum(loss * q.bit_length() for q, loss in losses.items()) > _LIFTED_BITS:
        return None
    shared = math.prod(q**loss for q, loss in losses.items())

    def plan_sum(own: _Sum) -> Plan[Scalar]:
        plan = plan_quotients(own.numerator, own.denominator, modulus, shared, AssertionError)
        return plan.then(lambda values: int(values[0, 0]))

    return plan_sum


def _falling(x: int | fmpq, count: int) -> fmpq:
    """x(x-1)...(x-count+1)."""
    p, q = int(x.numerator), int(x.denominator)
    return fmpq(product_of(range(p, p - count * q, -q)), fmpz(q) ** count)


def _summing(ratio: tuple[int, ...], below: tuple[int, ...]) -> IntegerMatrix:
    """Its state is the total so far and the last term, both times the product of `below`."""
    return IntegerMatrix(2, {(0, 0): below, (0, 1): ratio, (1, 1): ratio})


def _expanded(factors: list[list[int]], modulus: int) -> tuple[int, ...]:
    ring = polynomials_mod_multiple(modulus)

    def multiply(a: Any, b: Any) -> Any:
        report(0)
        return a * b

    product = balanced_product([ring([*factor]) for factor in factors], multiply)
    return tuple(int(c) % modulus for c in product.coeffs())


def _product(jobs: list[_Job], modulus: int, scalar: int) -> Plan[Array]:
    """`scalar` times the first entries of the states from a vector of ones, as a vector of one."""
    plans = [
        plan_prefixes(matrix.reduced(modulus), range(steps, steps + 1), modulus, [1] * matrix.size)
        for matrix, steps in jobs
    ]

    def multiplied(states: list[Array]) -> Array:
        return object_array([math.prod(int(state[0, 0, 0]) for state in states) * scalar % modulus])

    return together(plans).then(multiplied)
