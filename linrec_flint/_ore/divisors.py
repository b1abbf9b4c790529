"""The greatest common right divisor of two operators in the shift, mod a prime.

Over Q the remainders of Euclid's algorithm grow far beyond its result, so only that is lifted.
"""

from functools import reduce

from flint import nmod_poly

from .stopwatch import check_work

_Residues = list[nmod_poly]


def common_divisor(first: _Residues, second: _Residues) -> _Residues:
    """The operator whose solutions are those that the two share, up to a constant."""
    while second:
        first, second = second, _remainder(first, second)
    return _primitive(first)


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
