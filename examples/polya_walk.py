"""Pólya's probability that a random walk on the cubic lattice comes back to its start."""

import math
from fractions import Fraction

from flint import arb, ctx

import linrec_flint as lf

DIGITS = 100

# The walks of 2n steps that end where they began. A guess from 20 terms finds the same recurrence.
walks = lf.Recurrence("a(n) = C(2n,n) Sum_{k=0..n} C(n,k)^2 C(2k,k)")
print(walks)
assert lf.guess(walks[0:20]) == walks

# The mean number of visits is a sum on the circle of convergence, so the point must be exact.
visits = walks.series_sum(Fraction(1, 36), digits=DIGITS + 5)

with ctx.workdps(DIGITS + 10):
    print(f"the walk returns with probability {(1 - 1 / visits).str(DIGITS, radius=False)}")
    gammas = math.prod((arb(k) / 24).gamma() for k in (1, 5, 7, 11))
    assert visits.overlaps(arb(6).sqrt() * gammas / (32 * arb.pi() ** 3))  # the closed form
