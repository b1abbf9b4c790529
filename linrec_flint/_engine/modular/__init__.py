"""Products of an integer matrix mod any m, or mod a modulus for each index.

`products` lists the routes for one modulus, and `sweeps` those for many. `Modulus` keeps what is
known of a modulus, and `divisors` searches it for small primes.
"""

from . import any_modulus, distribute, divisors, sweeps

__all__ = ["any_modulus", "distribute", "divisors", "sweeps"]
