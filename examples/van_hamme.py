"""Test a supercongruence, pasted from LaTeX, at every prime: python van_hamme.py [BOUND]"""

import sys

from flint import fmpz

import linrec_flint as lf

bound = int(sys.argv[1]) if sys.argv[1:] else 20_000
primes = [n for n in range(3, bound) if fmpz(n).is_prime()]

# Van Hamme's congruence says that this is p (-1)^((p-1)/2) mod p^3.
left = lf.Recurrence(r"\sum_{k=0}^{(p-1)/2} (4k+1)(-1)^k \frac{(\frac12)_k^3}{k!^3}")
residues = left.term(primes, mod=[p**4 for p in primes])
errors = {p: x - p * (-1) ** ((p - 1) // 2) for p, x in zip(primes, residues, strict=True)}

failures = [p for p, error in errors.items() if error % p**3]
print(f"mod p^3 it fails at {len(failures)} of the {len(primes)} odd primes below {bound}")
print(f"it also holds mod p^4 at {[p for p, error in errors.items() if error % p**4 == 0]}")
assert not failures

# One far prime takes about sqrt(p) steps.
p = 10**9 + 7
assert left.term(p, mod=p**3) == p**3 - p
print(f"it holds at p = {p}")
