"""Proved digits of pi, from the Chudnovskys' series and from a differential equation."""

from fractions import Fraction

from flint import arb, ctx

import linrec_flint as lf

DIGITS = 10_000

# (6n)! / ((3n)! n!^3) is 1728^n times this hypergeometric term.
ratios = lf.hypergeometric([Fraction(1, 6), Fraction(1, 2), Fraction(5, 6)], [1, 1])
series = ratios * lf.Recurrence("a(n) = 13591409 + 545140134n")
total = series.series_sum(Fraction(-1728, 640320**3), digits=DIGITS + 5)

arctan = lf.Recurrence.from_ode("(1 + x^2) y' = 1", [0])
fifth, rest = (arctan.series_sum(Fraction(1, k), digits=DIGITS + 5) for k in (5, 239))

with ctx.workdps(DIGITS + 10):
    chudnovsky = 426880 * arb(10005).sqrt() / total
    machin = 16 * fifth - 4 * rest
    text = chudnovsky.str(DIGITS, radius=False)
    print(f"pi = {text[:42]}...{text[-20:]} ({DIGITS} digits)")
    for ball in (chudnovsky, machin):
        assert ball.overlaps(arb.pi())
        assert ball.rad() < arb(10) ** -DIGITS
