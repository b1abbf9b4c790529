"""Sums of series, and their continuation."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from flint import acb
from harness import Walk
from sizes import COUNTS, FAR_INDICES, INDICES, ORDERS, cube, linear, logarithmic

import linrec_flint as lf

_gauss = partial(lf.hypergeometric, [Fraction(1, 3), Fraction(1, 5)], [Fraction(3, 7)])
_APERY = "n^3*a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3 a(n-2)", [1, 5]


def _by_digits() -> Iterator[Walk]:
    for name, make, x in [
        ("2F1", _gauss, Fraction(1, 2)),
        ("2F1 times a polynomial", lambda: _gauss() * lf.Recurrence("a(n) = 5n^2 + 1"), 0.5),
        ("2F1 near the circle", _gauss, Fraction(99, 100)),
        ("Apéry", partial(lf.Recurrence, *_APERY), Fraction(1, 100)),
        ("exp", partial(lf.hypergeometric, [], []), 0.3),
        ("on the circle", partial(lf.Recurrence, "a(n) = 1/(3n+1)^2"), 1),
        ("of zeta values", partial(lf.Recurrence, "a(n) = 1/(n^5 (n+1)^2)"), 1),
        ("Leibniz", partial(lf.Recurrence, "a(n) = 1/(2n+1)"), -1),
        ("of an equation at 1", partial(lf.Recurrence.from_ode, "y'' = x*y, y(1)=1, y'(1)=2"), 3),
    ]:
        yield Walk(
            f"series_sum {name}, by digits",
            INDICES,
            lambda digits, make=make, x=x: partial(make().series_sum, x, digits=digits),
            linear,
        )
    for name, make, x, path in [
        ("2F1 at -10", _gauss, -10, None),
        ("2F1 at 3 + 2i", _gauss, acb(3, 2), None),
        ("2F1 round 1", _gauss, Fraction(1, 2), [1 + 1j, 2, 1 - 1j]),
        ("Apéry at -1", partial(lf.Recurrence, *_APERY), -1, None),
    ]:
        yield Walk(
            f"generating_function {name}, by digits",
            INDICES,
            lambda digits, make=make, x=x, path=path: partial(
                make().generating_function, x, digits=digits, path=path
            ),
            linear,
        )


def _by_point() -> Iterator[Walk]:
    for name, point in [
        ("size of x", lambda n: -n),
        ("nearness of x to a singular point", lambda n: 1 - Fraction(1, n)),
    ]:
        yield Walk(
            f"generating_function, by {name}",
            FAR_INDICES,
            lambda n, point=point: partial(_gauss().generating_function, point(n), digits=50),
            logarithmic,
        )
    yield Walk(
        "series_sum to 3000 digits, by digits of x",
        COUNTS[:9],
        lambda d: partial(_gauss().series_sum, Fraction(10**d // 3, 10**d + 1), digits=3000),
        logarithmic,
    )
    yield Walk(
        "series_sum of exp, by size of x",
        INDICES,
        lambda x: partial(lf.hypergeometric([], []).series_sum, -x),
        linear,
    )
    for call in ("series_sum", "generating_function"):
        yield Walk(
            f"{call}, by count of points",
            COUNTS,
            lambda count, call=call: partial(
                getattr(_gauss(), call), [Fraction(-i, 2 * count) for i in range(1, count + 1)]
            ),
            linear,
        )


def _by_equation() -> Iterator[Walk]:
    for name, call, x in [("inside", "series_sum", 0.5), ("outside", "generating_function", -3)]:
        yield Walk(
            f"{call} of pFq {name} the circle, by p",
            ORDERS,
            lambda p, call=call, x=x: partial(
                getattr(lf.hypergeometric([Fraction(1, 3)] * (p + 1), [Fraction(3, 2)] * p), call),
                x,
            ),
            cube,
        )
    yield Walk(
        "series_sum of 1/(3n+1)^d, by d",
        ORDERS[1:],
        lambda d: partial(lf.Recurrence(f"a(n) = 1/(3n+1)^{d}").series_sum, 1),
        cube,
    )


def walks() -> Iterator[Walk]:
    yield from _by_digits()
    yield from _by_point()
    yield from _by_equation()
    yield Walk(
        "partial_sum 2F1 to 30 digits, by index",
        INDICES,
        lambda n: partial(_gauss().partial_sum, n, digits=30),
        linear,
    )
