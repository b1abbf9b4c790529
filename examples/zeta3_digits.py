"""Proved digits of zeta(3), from three series: python zeta3_digits.py [DIGITS]"""

import sys

from flint import arb, ctx

import linrec_flint as lf

digits = int(sys.argv[1]) if sys.argv[1:] else 10_000

# The terms of Apéry's series fall by 4 each, and those of Amdeberhan and Zeilberger's by 1024.
apery = lf.Recurrence("a(n) = 5/2 * (-1)^(n-1) / (n^3 C(2n,n))")
quicker = lf.Recurrence("a(n) = (-1)^n n!^10 (205n^2 + 250n + 77) / (64 (2n+1)!^5)")
first, second = (series.series_sum(1, digits=digits + 5) for series in (apery, quicker))

# The definition is known for a value of zeta, which FLINT computes.
plain = lf.Recurrence("a(n) = 1/n^3").series_sum(1, digits=digits + 5)

text = second.str(digits, radius=False)
print(f"zeta(3) = {text[:42]}...{text[-20:]} ({digits} digits)")
with ctx.workdps(digits + 10):
    assert first.overlaps(second) and plain.overlaps(second)
    assert max(first.rad(), second.rad()) < arb(10) ** -digits
