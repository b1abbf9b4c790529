"""Coefficients of huge powers."""

import random
from collections.abc import Iterator

from flint import nmod_poly
from harness import P61, Job, Unavailable

import linrec_flint as lf

TRINOMIAL = [1, 1, 1]


def _pow_trunc(p: list[int], n: int) -> int:
    if not hasattr(nmod_poly, "pow_trunc"):
        raise Unavailable("nmod_poly.pow_trunc needs python-flint 0.9")
    return int(nmod_poly(p, P61).pow_trunc(n, n + 1)[n])


def _central(n: int) -> int:
    """X^n in (1 + X + X^2)^n, from a recurrence along the diagonal instead of along the row."""
    return lf.Recurrence("n a(n) = (2n - 1) a(n-1) + 3(n - 1) a(n-2)", [1, 1]).term(n, mod=P61)


def jobs() -> Iterator[Job]:
    rng = random.Random(0)
    yield Job(
        "X^n in (1+X+X^2)^n, n = 10^6, 61 bits",
        lambda: lf.power_coefficient(TRINOMIAL, 10**6, 10**6, mod=P61),
        "nmod_poly.pow_trunc",
        lambda: _pow_trunc(TRINOMIAL, 10**6),
    )
    yield Job(
        "the same at n = 10^11",
        lambda: lf.power_coefficient(TRINOMIAL, 10**11, 10**11, mod=P61),
        "our n!",
        lambda: lf.factorial(10**11, mod=P61),
        check=lambda ours, _: ours == _central(10**11),
    )
    n = 10**10
    indices = [n] + [rng.randrange(2 * n) for _ in range(999)]
    yield Job(
        "1000 random coefficients of it, n = 10^10",
        lambda: lf.power_coefficient(TRINOMIAL, n, indices, mod=P61),
        "one of them",
        lambda: lf.power_coefficient(TRINOMIAL, n, n, mod=P61),
        check=lambda ours, one: (
            ours[:4]
            == [one, *(lf.power_coefficient(TRINOMIAL, n, i, mod=P61) for i in indices[1:4])]
        ),
    )
    p = [rng.randrange(1, P61) for _ in range(1001)]
    yield Job(
        "X^n in p^n, p of degree 1000, n = 10^5",
        lambda: lf.power_coefficient(p, 10**5, 10**5, mod=P61),
        "nmod_poly.pow_trunc",
        lambda: _pow_trunc(p, 10**5),
    )
