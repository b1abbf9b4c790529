"""Counting points on hyperelliptic curves y^2 = f(x), at one prime or at many.

`calls` reads the arguments and sets the bad primes aside. `hasse_witt`, `traces` and
`l_polynomials` each list the routes to one kind of result, for the `Job` of `job`.
"""

from .calls import frobenius_trace, hasse_witt_matrix, l_polynomial

__all__ = ["frobenius_trace", "hasse_witt_matrix", "l_polynomial"]
