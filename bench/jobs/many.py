"""Many indices, intervals, degree patterns and small primes in the modulus."""

import random
from collections.abc import Iterator
from functools import partial
from typing import Any

from flint import nmod_mat
from harness import P61, Job
from peers import hypellfrob_factorials

import linrec_flint as lf

_DENSE = [["3n + 1", "5n + 7"], ["n - 2", "4n + 9"]]
_INVOLUTIONS = [[1, "n - 1"], [1, 0]]


def _all_by_loop(last: int) -> list[int]:
    product, products = 1, [1]
    for i in range(1, last + 1):
        product = product * i % P61
        products.append(product)
    return products


def _companion(degrees: list[int]) -> list[list[Any]]:
    rng, size = random.Random(6), len(degrees)
    first = [[rng.randrange(1, P61) for _ in range(degree + 1)] for degree in degrees]
    return [first] + [[int(i == j) for j in range(size)] for i in range(size - 1)]


def _splits(matrix: list[list[Any]], n: int, product: list[list[int]], modulus: int = P61) -> bool:
    """Whether `product` is that of two uneven parts, whose blocks fall elsewhere."""
    parts = lf.interval_products(matrix, [(0, n // 3)], mod=modulus)
    parts += lf.interval_products(matrix, [(n // 3, n)], mod=modulus)
    return nmod_mat(parts[1], modulus) * nmod_mat(parts[0], modulus) == nmod_mat(product, modulus)


def _intervals_job() -> Job:
    rng = random.Random(4)
    pairs = [sorted(rng.randrange(10**10) for _ in range(2)) for _ in range(10**4)]
    ends = [end for pair in pairs for end in pair]

    def check(intervals: list[Any], prefixes: list[Any]) -> bool:
        triples = zip(intervals, prefixes[::2], prefixes[1::2], strict=True)
        return all(nmod_mat(c, P61) * nmod_mat(a, P61) == nmod_mat(b, P61) for c, a, b in triples)

    return Job(
        "10^4 overlapping intervals up to 10^10, 2x2",
        lambda: lf.interval_products(_DENSE, pairs, mod=P61),
        "2*10^4 prefix products",
        lambda: lf.matrix_factorial(_DENSE, ends, mod=P61),
        check=check,
    )


def jobs() -> Iterator[Job]:
    rng = random.Random(3)
    for name, count, last, modulus in [
        ("10^5 random factorials mod 998244353", 10**5, 998244353, 998244353),
        ("1000 random factorials up to 10^11, 61 bits", 1000, 10**11, P61),
    ]:
        indices = [rng.randrange(1, last) for _ in range(count)]
        ours = partial(lf.factorial, indices, mod=modulus)
        yield Job(name, ours, "hypellfrob", partial(hypellfrob_factorials, indices, modulus))
    yield Job(
        "all factorials up to 10^7, 61 bits",
        lambda: lf.factorial(range(10**7 + 1), mod=P61),
        "a Python loop",
        lambda: _all_by_loop(10**7),
    )
    yield _intervals_job()
    graded, flat = _companion([1, 2, 3, 4, 5, 6]), _companion([1] * 6)
    yield Job(
        "companion of order 6 with deg a_j = j, at 10^9",
        lambda: lf.matrix_factorial(graded, 10**9, mod=P61),
        "every degree 1",
        lambda: lf.matrix_factorial(flat, 10**9, mod=P61),
        check=lambda ours, _: _splits(graded, 10**9, ours),
    )
    yield Job(
        "a(n) = a(n-1) + (n-1)a(n-2) as a matrix, at 10^11",
        lambda: lf.matrix_factorial(_INVOLUTIONS, 10**11, mod=P61),
        "n!",
        lambda: lf.factorial(10**11, mod=P61),
        check=lambda ours, _: _splits(_INVOLUTIONS, 10**11, ours),
    )
    yield Job(
        "2x2 of degree 1 at 10^9, mod 720720 (2^61-1)",
        lambda: lf.matrix_factorial(_DENSE, 10**9, mod=720720 * P61),
        "mod 2^61-1",
        lambda: lf.matrix_factorial(_DENSE, 10**9, mod=P61),
        check=lambda ours, theirs: (
            [[x % P61 for x in row] for row in ours] == theirs
            and _splits(_DENSE, 10**9, [[x % 720720 for x in row] for row in ours], 720720)
        ),
    )
