"""Truncated polynomials in any domain, as ring vectors, and what their products cost."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial, reduce

import flint
from flint import acb, fmpq, fmpq_poly, fmpz

from .._base import MAX_UNINTERRUPTIBLE_SECONDS, Array, Cost, report, thread_pool, timings
from .._numbers import Domain, Scalar, binary_power, object_array
from .._rings import (
    OBJECT_BYTES,
    Elements,
    ObjectRing,
    Residues,
    Ring,
    ball_elements,
    capped,
    modular_elements,
    multiply_seconds,
    ring_rates,
)
from .power_series import series_inverse, series_product

_SHORT = 16  # a factor with no more terms is not worth a transform
_COPIES = 6  # of a vector, as operands, partial results and the output


class TruncatedPolynomials:
    """Polynomial arithmetic in one domain. A modulus must not meet a denominator."""

    def __init__(self, domain: Domain, exact_bits: float = 0, is_rational: bool = True) -> None:
        """Exact coefficients have about `exact_bits` bits, and may be other than rationals."""
        self.domain = domain
        self._rates = None
        if domain.modulus is not None and domain.ring != "fq":
            self._rates = ring_rates(domain.modulus)
        if domain.modulus is not None:
            degree = domain.context.degree() if domain.ring == "fq" else 1
            self._bits = 2.0 * degree * (domain.modulus.bit_length() + 16)
        elif domain.is_ball:
            self._bits = 4.0 * flint.ctx.prec * (1 + 3 * (domain.ring == "acb"))
        else:
            self._bits = exact_bits
        self._is_schoolbook = not (domain.is_modular or domain.is_ball or is_rational)

    @cached_property
    def _elements(self) -> Elements:
        if self.domain.is_modular:
            return modular_elements(self.domain)
        if self.domain.is_ball:
            return ball_elements([acb()] if self.domain.ring == "acb" else [])
        polynomial = None if self._is_schoolbook else rational_polynomial
        ring = ObjectRing(lambda x: fmpq(x) if isinstance(x, int) else x, polynomial)
        return Elements(ring, OBJECT_BYTES + self._bits / 8, list)

    @property
    def ring(self) -> Ring:
        return self._elements.ring

    def encode(self, scalars: Sequence[Scalar] | Array) -> Array:
        return self.ring.encode(self._elements.plain(list(scalars)))

    def decode(self, vec: Array) -> Array:
        """An object array of scalars, or of integers for residues."""
        return object_array(self._elements.scalars(self.ring.decode(vec)))

    def reciprocals(self, vec: Array) -> Array:
        """The inverses of units."""
        if isinstance(self.ring, Residues):
            return self.ring.invert(vec)
        return object_array([1 / x for x in vec])

    def middle(self, a: Array, b: Array, lo: int, hi: int) -> Array:
        """Coefficients lo to hi-1 of a*b."""
        if 0 < min(len(a), len(b)) <= _SHORT and lo < hi:
            return self.ring.polymul(a, b, lo, hi)
        return self._run_interruptibly(
            partial(series_product, self.ring, a, b, lo, hi), len(a) + len(b)
        )

    def multiply(self, a: Array, b: Array, length: float = math.inf) -> Array:
        """a*b mod X^length."""
        return self.middle(a, b, 0, int(min(length, len(a) + len(b) - 1)))

    def product(self, vectors: Sequence[Array], length: int) -> Array:
        if not vectors:
            return self.ring.encode([1])
        return reduce(partial(self.multiply, length=length), vectors)[:length]

    def power(self, a: Array, exponent: int, length: int) -> Array:
        """a^exponent mod X^length, for an exponent of at least 0."""
        steps, done = exponent.bit_length() + exponent.bit_count(), 0

        def multiply(x: Array, y: Array) -> Array:
            nonlocal done
            done += 1
            report(done / steps * len(x) / length)
            return self.multiply(x, y, length)

        return binary_power(a[:length], exponent, multiply) if exponent else self.ring.encode([1])

    def inverse(self, a: Array, length: int) -> Array:
        """1/a mod X^length, for a(0) = 1."""
        return self._run_interruptibly(partial(series_inverse, self.ring, a, length), 3 * length)

    def _run_interruptibly(self, work: Callable[[], Array], length: int) -> Array:
        if self.ring.dtype == object or self.product_seconds(length) < MAX_UNINTERRUPTIBLE_SECONDS:
            return work()
        with thread_pool(1, interruptible=True) as pool:
            [result] = pool.map(lambda job: job(), [work])
        return result  # type: ignore[no-any-return]

    def product_seconds(self, length: float) -> float:
        """For a product of polynomials whose lengths add up to this."""
        length = capped(length)
        if self._rates is None:
            if self._is_schoolbook:
                return length * (timings.ARRAY_CALL + length / 4 * self.element_seconds)
            return (
                5 * timings.ARRAY_CALL
                + length * timings.SCALAR_STEP
                + multiply_seconds(length * self._bits / 2)
            )
        return self._rates.convolution(int(length))

    def power_seconds(self, degree: int, exponent: int, length: int) -> float:
        """For `binary_power`. The first squares are short, and each is half as long as the next."""
        if exponent < 2:
            return 0
        last = min(length, degree * exponent + 1)
        full = max(0, exponent.bit_length() - (last // max(degree, 1)).bit_length())
        if not (self.domain.is_modular or self.domain.is_ball):
            # Exact coefficients double in length with each square, until the exponent is `length`.
            full = min(full, 1 + max(0, exponent.bit_length() - length.bit_length()))
        products = 2 * self.product_seconds(last) + full * self.product_seconds(2 * last)
        share = exponent.bit_count() / exponent.bit_length() * (0.6 if degree > _SHORT else 0.1)
        return products * (1 + share) + exponent.bit_length() * 2 * self.product_seconds(1)

    @property
    def element_seconds(self) -> float:
        """For one product and one sum in a vector operation."""
        if self._rates is None:
            return timings.SCALAR_STEP + multiply_seconds(self._bits / 2)
        return self._rates.mul + self._rates.add

    def cost(self, seconds: float, length: float) -> Cost:
        """That time, with the memory for products of vectors of this length."""
        length = capped(length)
        if self._rates is None:
            return Cost(seconds, length * _COPIES * (OBJECT_BYTES + self._bits / 8))
        size = self._rates.cyclic_size(2 * int(length))
        spectra = 2 * self._rates.spectrum(size) + self._rates.scratch(size)
        return Cost(seconds, length * _COPIES * self._rates.size + spectra)


def rational_polynomial(coefficients: list[fmpq]) -> fmpq_poly:
    """`fmpq_poly` itself would rescale every earlier coefficient for each new one."""
    common = reduce(fmpz.lcm, (c.q for c in coefficients), fmpz(1))
    return fmpq_poly([c.p * (common // c.q) for c in coefficients], common)
