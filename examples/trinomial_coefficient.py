"""The middle coefficient of (1 + X + X^2)^n, a polynomial of degree 2 * 10^10, mod a prime."""

import linrec_flint as lf

N, MOD = 10**10, 2**61 - 1

middle = lf.power_coefficient("1 + x + x^2", N, N, mod=MOD)
print(f"the coefficient of X^{N} is {middle} mod 2^61 - 1")

# The middle coefficients of all the powers obey a recurrence of their own.
central = lf.Recurrence("n a(n) = (2n - 1) a(n-1) + 3(n - 1) a(n-2)", [1, 1])
assert middle == central.term(N, mod=MOD)
print("the recurrence of the central trinomial coefficients agrees")
