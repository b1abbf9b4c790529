"""y(0), the product of the powers of the constant terms. The exponents may be of any size."""

import math
import operator
from collections.abc import Sequence

from flint import fmpq

from .._numbers import (
    Domain,
    Scalar,
    binary_power,
    coprime_base,
    split_power,
    to_ball,
    working_bits,
    working_precision,
)
from .._rings import capped
from .moduli import head_integers
from .product import PowerProduct, height_bits, norm_bits, scalar_degree

Powers = Sequence[tuple[Scalar, int]]

_CANCEL_BITS = 1 << 16  # below this size, it is not worth finding what cancels in advance


def scale_powers(product: PowerProduct, domain: Domain, top: int = 0) -> Powers:
    """y(0) as pairs of a scalar and its exponent, with powers that cancel taken out.

    A modulus must be a single one of the `uniform_parts`, or prime to the constant terms. An
    exponent of a non-unit is then cut down to where it decides every coefficient to X^top: they
    are 0 beyond that in one direction, and have no residue unless they are 0 in the other.
    """
    powers = [(factor.head, factor.whole) for factor in product if factor.exponent.q == 1]
    modulus = domain.modulus or 1
    if any(math.gcd(x, modulus) > 1 for x in head_integers(product)):
        most = 4 * int(height_bits(product, top)) + modulus.bit_length() + 1
        return [
            (x, max(-most, min(e, most)) if _is_non_unit(x, domain) else e)
            for x, e in _cancelled(product, powers, modulus)
        ]
    if len(powers) > 1 and scale_bits(powers, domain) > _CANCEL_BITS:
        return _cancelled(product, powers, 1)
    return powers


def _cancelled(product: PowerProduct, powers: Powers, modulus: int) -> Powers:
    rational = [(x, e) for x, e in powers if isinstance(x, fmpq)]
    result = [(x, e) for x, e in powers if not isinstance(x, fmpq)]
    result.append((fmpq(-1), sum(e for x, e in rational if x < 0) % 2))
    for b in coprime_base([modulus, *head_integers(product)]):
        exponent = sum(
            e * (split_power(int(x.p), b)[0] - split_power(int(x.q), b)[0]) for x, e in rational
        )
        result.append((fmpq(b), exponent))
    return result


def _is_non_unit(x: Scalar, domain: Domain) -> bool:
    return isinstance(x, fmpq) and math.gcd(int(x.p), domain.modulus or 1) > 1


def scale_bits(powers: Powers, domain: Domain) -> float:
    """The size of the part of `scale` that is computed exactly."""
    if domain.is_ball:
        return 0
    exact = [(x, e) for x, e in powers if not domain.is_modular or _is_non_unit(x, domain)]
    sizes = [(capped(abs(e)), norm_bits([x]), scalar_degree(x)) for x, e in exact]
    return sum(e * bits + e * degree * (64 + e * bits) for e, bits, degree in sizes)


def scale(powers: Powers, domain: Domain) -> Scalar:
    """The product of the powers. Those of units are reduced, if there is a modulus."""
    result: Scalar = fmpq(1)
    for x, exponent in powers:
        if exponent:
            result = result * _power(x if exponent > 0 else 1 / x, abs(exponent), domain)
    return result


def _power(x: Scalar, exponent: int, domain: Domain) -> Scalar:
    if domain.is_ball:
        with working_precision(working_bits() + exponent.bit_length()):
            return binary_power(to_ball(x), exponent, operator.mul)
    if domain.modulus is None or _is_non_unit(x, domain) or _is_non_unit(1 / x, domain):
        return binary_power(x, exponent, operator.mul)
    if isinstance(x, fmpq):
        return fmpq(pow(int(domain.reduce(x).p), exponent, domain.modulus))
    return binary_power(domain.reduce(x), exponent, lambda a, b: domain.reduce(a * b))
