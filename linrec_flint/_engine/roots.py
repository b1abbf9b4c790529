"""The integer roots of a polynomial in the index."""

from flint import acb, arb, fmpq_poly

from .._scalars import Algebraic, Polynomial, Scalar
from .lowering import sharpened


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
    return sorted(int(root) for root, _ in common.numer().roots())


def _coordinates(x: Scalar) -> fmpq_poly | None:
    """`x` in a basis over the rationals, or None for a ball with a radius."""
    x = sharpened(x)
    if isinstance(x, arb | acb):
        return None
    if isinstance(x, Algebraic):
        return x.value
    return x if isinstance(x, fmpq_poly) else fmpq_poly([x])
