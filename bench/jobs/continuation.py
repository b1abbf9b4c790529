"""Values near, on and outside the circle of convergence."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import flint
from flint import acb, arb
from harness import Job

import linrec_flint as lf

DIGITS = 10**4


def gauss(x: Any, digits: int) -> Any:
    series = lf.hypergeometric([Fraction(1, 3), Fraction(1, 5)], [Fraction(3, 7)])
    return series.generating_function(x, digits=digits)


def gauss_by_arb(x: Any, digits: int) -> acb:
    with flint.ctx.workdps(digits + digits // 50 + 10):  # it loses some on the way
        point = acb(flint.fmpq(*x.as_integer_ratio()) if isinstance(x, Fraction) else x)
        return point.hypgeom_2f1(arb(1) / 3, arb(1) / 5, arb(3) / 7)


def hurwitz_by_arb() -> arb:
    with flint.ctx.workdps(DIGITS // 10 + 20):
        return arb(3).zeta(arb(1) / 3) / 27


def agreeing(digits: int) -> Callable[[Any, Any], bool]:
    def check(ours: Any, theirs: Any) -> bool:
        accuracy = min(ours.rel_accuracy_bits(), theirs.rel_accuracy_bits())
        return bool(acb(ours).overlaps(acb(theirs)) and accuracy > 3.32 * digits)

    return check


def jobs() -> Iterator[Job]:
    with flint.ctx.workdps(DIGITS + DIGITS // 50):
        eighth = arb.pi() / 8
    for name, x, digits in [
        ("-10", -10, DIGITS),
        ("99/100", Fraction(99, 100), DIGITS),
        ("pi/8", eighth, DIGITS),
        ("3 + 2i", 3 + 2j, DIGITS),
        ("-10", -10, 15),
    ]:
        yield Job(
            f"2F1(1/3, 1/5; 3/7; {name}) to {'10^4' if digits == DIGITS else digits} digits",
            partial(gauss, x, digits),
            "python-flint's `hypgeom_2f1`",
            partial(gauss_by_arb, x, digits),
            check=agreeing(digits),
        )
    yield Job(
        "the sum of 1/(3n+1)^3 to 1000 digits",
        lambda: lf.Recurrence("a(n) = 1/(3n+1)^3").series_sum(1, digits=DIGITS // 10),
        "python-flint's `zeta`",
        hurwitz_by_arb,
        check=agreeing(DIGITS // 10),
    )
