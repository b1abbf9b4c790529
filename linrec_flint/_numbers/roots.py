"""The integer roots of a polynomial in the index."""

import itertools
import math
from collections.abc import Iterator

from flint import acb, arb, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from .domain import exact_if_possible
from .scalars import Polynomial, Scalar, coordinate_polynomial

_FACTORED_DEGREE = 32  # FLINT finds roots by factoring, which takes minutes at a high degree
_FIRST_PRIME = 1_073_741_827


def integer_roots(polynomial: Polynomial) -> list[int]:
    """The distinct integer roots in rising order, exactly, however far out. Zero has none.

    With balls for coefficients, these are the roots that are certain.
    """
    if polynomial.degree < 1:
        return []
    common = polynomial.rational()
    if common is None:
        common = fmpq_poly()
        vectors = [_coordinates(c) for c in polynomial.coefficients]
        known = [vector for vector in vectors if vector is not None]
        if len(known) < len(vectors):
            return [0] if polynomial[0] == 0 else []
        for i in range(max(map(len, known))):
            common = common.gcd(fmpq_poly([vector[i] for vector in known]))
    if common.degree() == 1:
        root = -common[0] / common[1]
        return [int(root.p)] if root.q == 1 else []
    if common.degree() > _FACTORED_DEGREE:
        return sorted(_lifted_roots(common.numer()))
    return sorted(int(root) for root, _ in common.numer().roots())


def _lifted_roots(f: fmpz_poly) -> Iterator[int]:
    """Newton's iteration lifts each root mod a prime past Fujiwara's bound on all roots."""
    f //= f.gcd(f.derivative())
    slope, (top, *rest) = f.derivative(), (c.bit_length() for c in reversed(f.coeffs()))
    bits = 2 + max(0, *((length - top) // j for j, length in enumerate(rest, 1)))
    for prime in itertools.count(_FIRST_PRIME, 2):
        if fmpz(prime).is_prime():
            image = nmod_poly(f.coeffs(), prime)
            split = linear_part(image)
            if split.gcd(image.derivative()).degree() == 0:  # each root is simple
                break
    for residue, _ in split.roots():
        root, modulus = int(residue), prime
        while modulus >> bits < 2:
            modulus *= modulus
            step = int(f(root) % modulus) * pow(int(slope(root) % modulus), -1, modulus)
            root = (root - step) % modulus
        root -= modulus * (2 * root > modulus)
        if f(root) == 0:
            yield root


def linear_part(f: nmod_poly) -> nmod_poly:
    """The product of the distinct linear factors of f, mod a prime. Its roots are soon found."""
    prime = f.modulus()
    x = nmod_poly([0, 1], prime)
    return f.gcd(x.pow_mod(prime, f) - x) if f.degree() > 1 else f


def _coordinates(x: Scalar) -> fmpq_poly | None:
    """`x` in a basis over the rationals, or None for a ball with a radius."""
    x = exact_if_possible(x)
    return None if isinstance(x, arb | acb) else coordinate_polynomial(x)


def split_linear_factors(f: fmpz_poly) -> tuple[list[tuple[int, int, int]], fmpz_poly]:
    """(a, b, e) for each factor (a n + b)^e of f that is quickly found, and what is left of f."""
    if not 0 < f.degree() <= _FACTORED_DEGREE:
        return [], f
    content, factors = f.factor()
    rest = math.prod((g**e for g, e in factors if g.degree() > 1), start=fmpz_poly([content]))
    return [(int(g[1]), int(g[0]), e) for g, e in factors if g.degree() == 1], rest
