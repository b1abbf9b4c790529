"""Search for Wolstenholme primes: python wolstenholme_primes.py [BOUND]

They are the p with C(2p-1, p-1) = 1 mod p^4. A bound of 2200000 finds both that are known.
"""

import sys

from flint import fmpz

import linrec_flint as lf

bound = int(sys.argv[1]) if sys.argv[1:] else 20_000
primes = [n for n in range(5, bound) if fmpz(n).is_prime()]

# Each index has its own modulus, and one remainder tree serves them all.
tops, bottoms = [2 * p - 1 for p in primes], [p - 1 for p in primes]
binomials = lf.binomial(tops, bottoms, mod=[p**4 for p in primes])
found = [p for p, residue in zip(primes, binomials, strict=True) if residue == 1]
print(f"Wolstenholme primes below {bound}: {found}")

# They are also the p whose cube divides 1 + 1/2 + ... + 1/(p-1).
sums = lf.Recurrence("sum_{k=1}^{p-1} 1/k").term(primes, mod=[p**3 for p in primes])
assert found == [p for p, residue in zip(primes, sums, strict=True) if residue == 0]
print("the harmonic sums agree")
