"""Search for Wilson primes: those p for which p^2 divides (p-1)! + 1."""

from flint import fmpz

import linrec_flint as lf

BOUND = 200_000

primes = [n for n in range(BOUND) if fmpz(n).is_prime()]
quotients = lf.wilson_quotient(primes)  # one remainder tree serves them all
found = [p for p, quotient in zip(primes, quotients, strict=True) if quotient == 0]
print(f"Wilson primes among the {len(primes)} primes below {BOUND}: {found}")
assert found == [5, 13, 563]

# One far prime takes about sqrt(p) steps. This one misses by 1.
p = 11774118061
quotient = lf.wilson_quotient(p)
print(f"the Wilson quotient of {p} is {quotient - p} mod p")
assert quotient == p - 1
