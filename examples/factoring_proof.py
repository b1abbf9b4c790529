"""Factor without chance, and prove that a number has no factor up to a bound."""

import math

import linrec_flint as lf

factors = lf.factor(2**67 - 1)
print("2^67 - 1 =", " * ".join(f"{p}^{e}" if e > 1 else str(p) for p, e in factors))
assert factors == [(193707721, 1), (761838257287, 1)]

# None is a proof. ECM would find a factor sooner, but its silence proves nothing.
fermat = 2**128 + 1
assert lf.smallest_factor(fermat, bound=10**10) is None
print("2^128 + 1 has no prime factor up to 10^10")

# A number that is out of reach still gives up what could be proved.
hard = 720 * (2**127 - 1) * (2**521 - 1)
try:
    lf.factor(hard)
except lf.LimitError as error:
    print(f"found {error.factors}; the rest has no prime factor up to {error.bound}")
    assert error.cofactor * math.prod(p**e for p, e in error.factors) == hard
else:
    raise AssertionError("a 648-bit product of two primes should be out of reach")
