"""Definitions, written the slow way. They share no code with the library."""

from fractions import Fraction

MODULI = [
    1,
    2,
    101,
    3**40,
    720720,
    1009**3,
    998244353,
    2**32 - 5,
    2**32,
    2**32 + 15,
    2**50 - 27,
    2**50 + 55,
    2**61 - 1,
    (2**61 - 1) * 720720,
    2**63 - 25,
    2**63 + 29,
    2**64 - 59,
    2**64 - 1,
    2**64,
    2**64 + 13,
    2**127 - 1,
    2**1024 - 105,
    2**1279 - 1,
]


def value_at(coefficients, n):
    value = 0
    for c in reversed(coefficients):
        value = value * n + c
    return value


def multiply(a, b, mod=None):
    rows = [[sum(x * b[t][j] for t, x in enumerate(row)) for j in range(len(b[0]))] for row in a]
    return rows if mod is None else [[x % mod for x in row] for row in rows]


def interval_product(matrix, a, b, mod=None):
    """matrix(b)...matrix(a+1), for entries given as coefficient lists."""
    size = len(matrix)
    result = [[int(i == j and mod != 1) for j in range(size)] for i in range(size)]
    for n in range(a + 1, b + 1):
        result = multiply([[value_at(entry, n) for entry in row] for row in matrix], result, mod)
    return result


def residue(x, mod):
    """The residue of a rational number, or None if it has none."""
    x = Fraction(x)
    try:
        return x.numerator * pow(x.denominator, -1, mod) % mod
    except ValueError:
        return None
