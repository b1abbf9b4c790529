"""The supersingular j-invariants in characteristic p: python supersingular_polynomial.py [PRIME]

They are the roots of a polynomial of degree about p/12. The prime is at least 5.
"""

import sys
from fractions import Fraction

from flint import nmod_poly

import linrec_flint as lf

p = int(sys.argv[1]) if sys.argv[1:] else 10_007

# Apart from j = 0 and 1728, it is j^m 2F1(a, b; 1; 1728/j), cut off after m = floor(p/12).
a, b = (Fraction(k, 12) for k in ((1, 5) if p % 4 == 1 else (7, 11)))
truncated = lf.hypergeometric([a, b], [1]).partial_sum(p // 12 + 1, "1728x", mod=p)
j = nmod_poly([0, 1], p)
supersingular = truncated.reverse() * j ** (p % 3 == 2) * (j - 1728) ** (p % 4 == 3)

rational = sorted(int(root) for root, _ in supersingular.roots())
print(f"p = {p}: {supersingular.degree()} invariants, of which {len(rational)} lie in GF(p)")

# A curve with such an invariant has p + 1 points.
for root in [root for root in rational if root not in (0, 1728 % p)][:5]:
    k = Fraction(root, 1728 - root)
    trace = lf.frobenius_trace([2 * k, 3 * k, 0, 1], p)
    print(f"the curve with j = {root} has {p + 1 - trace} points")
    assert trace == 0
