"""The greatest common right divisor of two operators in the shift.

Over Q the remainders of Euclid's algorithm grow far beyond its result, so it runs mod primes.
"""

from functools import reduce

from flint import nmod_poly

from .ansatz import ModularImage, lifted_solution
from .operators import Operator
from .stopwatch import check_work

_Residues = list[nmod_poly]


def common_divisor(first: Operator, second: Operator) -> Operator | None:
    """The operator whose solutions are those that the two share, or None after an unlucky prime.

    It is proved to divide `first`.
    """
    widths = []

    def flattened(image: ModularImage) -> list[int]:
        a, b = ([nmod_poly(c, image.prime) for c in op.coefficients] for op in (first, second))
        while b:
            a, b = b, _remainder(a, b)
        a = _primitive(a)
        scale = 1 / a[-1].leading_coefficient()
        widths.append(max(c.length() for c in a))
        return [int(c[i] * scale) for c in a for i in range(widths[-1])]

    flat, width = lifted_solution([], flattened) or [], widths[-1]
    found = Operator.of(flat[i : i + width] for i in range(0, len(flat), width)).primitive()
    return found if found and not first.remainder(found) else None


def _remainder(a: _Residues, b: _Residues) -> _Residues:
    while len(a) >= len(b):
        check_work()
        lag = len(a) - len(b)
        moved = [c.compose(nmod_poly([-lag, 1], c.modulus())) for c in b]
        p, q = _primitive([moved[-1], a[-1]])
        a = [p * u for u in a[:lag]] + [p * u - q * v for u, v in zip(a[lag:], moved, strict=True)]
        while a and not a[-1]:
            a.pop()
    return _primitive(a) if a else a


def _primitive(polynomials: _Residues) -> _Residues:
    common = reduce(nmod_poly.gcd, polynomials)
    return [p // common for p in polynomials]
