"""Apéry's numbers obey A(p) = 5 mod p^3 for each prime p > 3. Test that up to a bound."""

from flint import fmpz

import linrec_flint as lf

BOUND = 20_000

apery = lf.Recurrence("n^3 a(n) = (34n^3 - 51n^2 + 27n - 5) a(n-1) - (n-1)^3 a(n-2)", [1, 5])
primes = [n for n in range(5, BOUND) if fmpz(n).is_prime()]

# Each index has its own modulus. The last step divides by p^3, and the residue is still exact.
residues = apery.term(primes, mod=[p**4 for p in primes])
pairs = list(zip(primes, residues, strict=True))
failures = [p for p, residue in pairs if residue % p**3 != 5]
print(f"A(p) = 5 mod p^3 fails at {len(failures)} of the {len(primes)} primes from 5 to {BOUND}")
assert not failures
print(f"it also holds mod p^4 at {[p for p, residue in pairs if residue == 5]}")
