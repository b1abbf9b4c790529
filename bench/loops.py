"""Plain Python loops, as a user would write them. A modulus of None gives the exact value."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any

Matrix = list[list[Any]]


def reduced(x: Any, modulus: int | None) -> Any:
    return x if modulus is None else x % modulus


def quotient(top: Any, bottom: Any, modulus: int | None) -> Any:
    if modulus is not None:
        return top * pow(bottom, -1, modulus) % modulus
    whole, rest = divmod(top, bottom)
    return Fraction(top, bottom) if rest else whole


def value(coefficients: Sequence[int], n: int) -> int:
    total = 0
    for c in reversed(coefficients):
        total = total * n + c
    return total


def rising(x: Any, n: int, modulus: int | None) -> Any:
    product = 1
    for i in range(n):
        product = product * (x + i) if modulus is None else product * (x + i) % modulus
    return product


def factorials(indices: Sequence[int], modulus: int | None) -> list[int]:
    table = [1]
    for i in range(1, max(indices) + 1):
        table.append(table[-1] * i if modulus is None else table[-1] * i % modulus)
    return [table[n] for n in indices]


def matrix_product(factors: Iterable[Matrix], size: int, modulus: int | None) -> Matrix:
    """The factors are multiplied on from the left."""
    product = [[int(i == j) for j in range(size)] for i in range(size)]
    for factor in factors:
        columns = list(zip(*product, strict=True))
        product = [[reduced(sum(map(mul, r, c)), modulus) for c in columns] for r in factor]
    return product


def matrix_factorial(matrix: Matrix, lo: int, hi: int, modulus: int | None) -> Matrix:
    steps = ([[value(p, n) for p in row] for row in matrix] for n in range(lo + 1, hi + 1))
    return matrix_product(steps, len(matrix), modulus)


def companion_product(rows: Matrix, modulus: int | None) -> Matrix:
    size = len(rows[0])
    product = [[int(i == j) for j in range(size)] for i in range(size)]
    for row in reversed(rows):
        top = [reduced(sum(map(mul, row, c)), modulus) for c in zip(*product, strict=True)]
        product = [top, *product[:-1]]
    return product


def terms(equation: Matrix, initial: list[int], count: int, modulus: int | None) -> list[Any]:
    """For c0(n)a(n) + c1(n)a(n-1) + ... = 0."""
    found = list(initial)
    for n in range(len(found), count):
        lead, *rest = (value(c, n) for c in equation)
        found.append(quotient(-sum(c * found[-j] for j, c in enumerate(rest, 1)), lead, modulus))
    return found[:count]


def constant_terms(
    row: list[int], initial: list[int], count: int, modulus: int | None
) -> list[int]:
    found, backwards = list(initial), row[::-1]
    while len(found) < count:
        found.append(reduced(sum(map(mul, backwards, found[-len(row) :])), modulus))
    return found[:count]


def power_series(p: list[int], exponent: int, count: int, modulus: int | None) -> list[Any]:
    """The first coefficients of p^exponent for p(0) = 1, by J. C. P. Miller's recurrence."""
    found = [1]
    for n in range(1, count):
        shifts = range(1, min(n + 1, len(p)))
        total = sum((exponent * j - n + j) * p[j] * found[n - j] for j in shifts)
        found.append(quotient(total, n, modulus))
    return found


def partitions(parts: Iterable[int], n: int, modulus: int | None) -> int:
    ways = [1] + [0] * n
    for part in parts:
        for i in range(part, n + 1):
            ways[i] += ways[i - part]
    return int(reduced(ways[n], modulus))


def three_term(step: Any, n: int, x: Any, modulus: int | None) -> Any:
    """`step(j)` is (q, a, b, c), where q P(j+1) = (a x + b) P(j) - c P(j-1)."""
    before, current = 0, 1
    for j in range(n):
        q, a, b, c = step(j)
        top = (a * x + b) * current - c * before
        before, current = current, top / q if isinstance(x, float) else quotient(top, q, modulus)
    return current


def binomial(n: int, k: int, modulus: int) -> int:
    return int(quotient(rising(n - k + 1, k, modulus), rising(1, k, modulus), modulus))


def smallest_factor(n: int, bound: int) -> int | None:
    return next((d for d in range(2, min(bound, math.isqrt(n)) + 1) if n % d == 0), None)
