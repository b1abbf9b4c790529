"""A power of a + bX^s + cX^t. Mod m it takes about sqrt(n) steps of size 2, however large t is.

The coefficient of X^n is the sum over si + tj = n of

    m(m-1)...(m-i-j+1) / (i! j!) a^(m-i-j) b^i c^j.

From one term to the next, i rises by t and j falls by s. So there are n/st terms, and their ratio
is a rational function of degree t. That way round, only factorials are divided by.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_mod_poly_ctx

from ..._base import Array, portions, report
from ..._engine import IntegerMatrix, any_modulus, distribute, scalar_matrix
from ..._numbers import Domain, Scalar, as_values, object_array, product_of, residue
from ..._rings import Cost, capped, multiply_seconds
from ..moduli import has_unit_head, lifted_quotient, quick_primes
from ..plan import Plan
from ..product import Factor, PowerProduct, entry_bits, is_zero
from ..scale import scale, scale_powers

_LEAST_DEGREE = 5  # below it, the recurrence of the coefficients is as quick
_LIFTED_BITS = 1 << 12  # a longer working modulus never wins
_EXACT_BITS = 1 << 22  # a gcd of longer numbers would hold up Ctrl-C
_TERM_SECONDS, _TERM_PRODUCTS = 5e-5, 4  # for an exact term: its overhead, and its long products
_SETUP_SECONDS = 3e-3  # to plan the four products of one index
_FACTOR_SECONDS = 1e-5  # for each degree of the ratio, beside its long products

_Job = tuple[IntegerMatrix, int]  # a matrix, and a number of its steps


def plan(product: PowerProduct, indices: Array, domain: Domain) -> Plan | None:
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
        way = _exactly(longest, entry_bits(product, top))
    else:
        way = _by_engine(longest, domain.modulus)
    if way is None:
        return None
    cost, value_of = way

    def run() -> Array:
        head, values = scale(scale_powers(product, domain), domain), []
        for n, share in zip(indices.tolist(), portions([1] * len(indices)), strict=True):
            i = n * pow(s, -1, t) % t
            with share:
                value = value_of(_Sum(factor, s, i, (n - s * i) // t)) if s * i <= n else 0
            values.append(head * value)
        return object_array(as_values(values, domain))

    held = 0 if domain.is_modular else cost.memory * len(indices)
    return Plan(Cost(capped(cost.seconds) * len(indices), cost.memory + held), run)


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

    def denominator(self, modulus: int) -> int:
        last = self.i + self.steps * self.t
        return _product([(scalar_matrix([0, 1]), last), (scalar_matrix([0, 1]), self.j)], modulus)

    def numerator(self, modulus: int) -> int:
        (base, exponent), s, i, j = self
        t, m = self.t, residue(exponent, modulus)
        b, c = (residue(base[k] / base[0], modulus) for k in (s, t))
        jobs = [(scalar_matrix([m + 1, -1]), i + j)]
        if self.steps:
            # Step k multiplies a term by these linear factors of k, and divides it by those below.
            above = [[m - i - j + r, s - t] for r in range(1, t - s + 1)]
            above += [[j + r, -s] for r in range(1, s + 1)]
            ratio = _expanded([[pow(b, t, modulus) * pow(c, -s, modulus)], *above], modulus)
            below = _expanded([[i - r, t] for r in range(t)], modulus)
            jobs.append((_summing(ratio, below), self.steps))
        return _product(jobs, modulus) * pow(b, i, modulus) * pow(c, j, modulus) % modulus


_Way = tuple[Cost, Callable[[_Sum], Scalar]]  # the cost is that of the longest sum


def _exactly(longest: _Sum, bits: float) -> _Way | None:
    """One term at a time, for values of so many bits."""
    count, m = longest.t + longest.j, longest.factor.exponent
    bits += capped(count) * (m.height_bits() + count.bit_length())
    if bits > _EXACT_BITS:
        return None
    seconds = (longest.steps + 1) * (_TERM_SECONDS + _TERM_PRODUCTS * multiply_seconds(bits))
    return Cost(seconds, bits), _Sum.exact


def _by_engine(longest: _Sum, modulus: int) -> _Way | None:
    """The primes of the modulus in i! j! are cancelled, by working mod a multiple of it."""
    t, j, steps = longest.t, longest.j, longest.steps
    last = (steps + 1) * t
    losses = {q: (last + j) // (q - 1) for q, _ in quick_primes(modulus, max(last, j))}
    if sum(loss * q.bit_length() for q, loss in losses.items()) > _LIFTED_BITS:
        return None
    common = math.prod(q**loss for q, loss in losses.items())
    working, dense = modulus * common, (1,) * (t + 1)
    jobs = [
        (_summing(dense, dense), steps),
        *((scalar_matrix([0, 1]), k) for k in (last, j, j + t)),
    ]
    costs = [any_modulus.estimate(matrix, range(k, k + 1), working, True) for matrix, k in jobs]
    ratio = t * _FACTOR_SECONDS + t.bit_length() * multiply_seconds(2 * t * working.bit_length())
    cost = Cost.of_all([Cost(_SETUP_SECONDS + ratio * bool(steps), 0), *costs])
    return cost, lambda own: lifted_quotient(own.numerator, own.denominator, modulus, common)


def _falling(x: int | fmpq, count: int) -> fmpq:
    """x(x-1)...(x-count+1)."""
    p, q = int(x.numerator), int(x.denominator)
    return fmpq(product_of(range(p, p - count * q, -q)), fmpz(q) ** count)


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
