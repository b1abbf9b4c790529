"""Jacobi polynomials with alpha + beta = -m, where the three-term recurrence divides by 0.

The value is a polynomial in the parameters, and this finite sum divides only by integers:

    n! P(n) = the sum over k of  C(n, k) (n+alpha+beta+1)_k (alpha+k+1)_(n-k) ((x-1)/2)^k

It gives the two values from which the recurrence starts again after each root of q.
"""

import math

from flint import acb, arb, fmpq

from .._base import Plan, together
from .._engine import System, plan_row
from .._numbers import Domain, N, Polynomial, Scalar, integer_roots

_REACH = 2**64  # no product of balls gets to a degree past it


def possible_integers(x: Scalar) -> range:
    """The integers that `x` may be equal to. A ball may hold several."""
    if not isinstance(x, arb | acb):
        roots = integer_roots(N - x)
        return range(roots[0], roots[0] + 1) if roots else range(0)
    least, most = max(x.real.lower(), arb(-_REACH)), min(x.real.upper(), arb(_REACH))
    if not x.imag.contains(0) or least > most:
        return range(0)
    return range(int(least.ceil().fmpz()), int(most.floor().fmpz()) + 1)


def restarts(alpha: Scalar, beta: Scalar, monic: bool) -> list[int] | None:
    """The degrees past 1 that the recurrence cannot reach, or None if a ball leaves them open.

    The monic form has none from m/2 to m - 1, so it starts again at m alone.
    """
    totals = possible_integers(alpha + beta)
    if not totals or totals[0] > -2:
        return []
    if totals[-1] > totals[0]:
        return None
    m = -totals[0]
    return [m] if monic or m % 2 or m == 2 else [m // 2 + 1, m]


def by_sum(
    alpha: Scalar, beta: Scalar, x: Scalar, n: int, monic: bool, domain: Domain
) -> Plan[Scalar]:
    """P(n), by Horner's rule on the sum: the state is the total so far and the next term."""
    rising = N + (alpha + beta + n)
    ratio = (n + 1 - N) * rising * ((x - 1) / 2)
    # The leading coefficient is (n+alpha+beta+1)_n / (2^n n!).
    divisor = N * (rising * fmpq(1, 2) if monic else N)
    system = System.dense([[N * (N + alpha), ratio], [Polynomial(), ratio]], divisor)
    plan = plan_row(system, range(n, n + 1), domain, [fmpq(1), fmpq(1)])
    return plan.then(lambda values: values[0])


def monic_state(
    alpha: Scalar, beta: Scalar, x: Scalar, m: int, domain: Domain
) -> Plan[list[Scalar]]:
    """P(m) and P(m-1) over the leading coefficient of P(m), for alpha + beta near -m."""
    system = System.dense([[2 * N]], N + (alpha + beta + m))
    scale = plan_row(system, range(m, m + 1), domain, [fmpq(1)]).then(lambda values: values[0])
    plan = together([scale, *(by_sum(alpha, beta, x, n, False, domain) for n in (m, m - 1))])
    return plan.then(lambda found: [value * found[0] for value in found[1:]])


def are_sums_cheaper(count: int, last: int, restart: int) -> bool:
    """Mod m: a sum for each of `count` degrees up to `last`, against exact ones at `restart`."""
    return count * math.isqrt(last) <= 8 * restart
