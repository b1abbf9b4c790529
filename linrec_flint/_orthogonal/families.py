"""The table of three-term recurrences."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from .._base import Positions
from .._numbers import ONE, Domain, N, Polynomial, Quotient, Scalar, over_one_denominator


class Step(NamedTuple):
    """q(n) P(n) = (a(n) x + b(n)) P(n-1) - c(n) P(n-2)."""

    q: Polynomial
    a: Polynomial
    b: Polynomial
    c: Polynomial


class Expansion(NamedTuple):
    """P(n) as a sum of c(j) (x - centre)^(n - stride j), with c(j) = c(j-1) top(j) / bottom(j)."""

    top: Polynomial
    bottom: Polynomial
    stride: int = 1
    centre: int = 0


class Family(NamedTuple):
    """Polynomials with P(0) = 1.

    first        the step to P(1)
    later        the steps from P(2) on
    denominator  with those of the parameters, it has every prime that divides the denominator
                 of a coefficient; 0 if any prime may
    jacobi       (alpha, beta), for the one family that goes on past the roots of q
    lam          the parameter, if this is one of Gegenbauer's families
    ends         triples (x, top, bottom): at this x, P(n) = P(n-1) top(n) / bottom(n)
    expansion    for a classical family, a function of the degree n
    """

    first: Step
    later: Step
    denominator: int
    jacobi: tuple[Scalar, Scalar] | None = None
    lam: Scalar = None
    ends: Sequence[tuple[int, Polynomial, Polynomial]] = ()
    expansion: Callable[[int], Expansion] | None = None


def _step(q: Scalar, a: Scalar, b: Scalar, c: Scalar) -> Step:
    return Step(*(p if isinstance(p, Polynomial) else Polynomial([p]) for p in (q, a, b, c)))


def _symmetric(bottom: Callable[[int], Polynomial]) -> Callable[[int], Expansion]:
    return lambda n: Expansion((2 * N - n - 2) * (n + 1 - 2 * N), bottom(n), 2)


def _ultraspherical(lam: Scalar) -> Callable[[int], Expansion]:
    return _symmetric(lambda n: 4 * N * (n - N + lam))


def _gegenbauer(step: Step, denominator: int, lam: Scalar) -> Family:
    ends = [(x, x * (N - 1 + 2 * lam), N) for x in (1, -1)]
    return Family(step, step, denominator, lam=lam, ends=ends, expansion=_ultraspherical(lam))


def _hermite(scale: int) -> Family:
    step = _step(1, scale, 0, scale * (N - 1))
    return Family(step, step, 1, expansion=_symmetric(lambda _: 2 * scale * N))


LEGENDRE = _gegenbauer(_step(N, 2 * N - 1, 0, N - 1), 2, fmpq(1, 2))
CHEBYSHEV_T = Family(_step(1, 1, 0, 0), _step(1, 2, 0, 1), 1, expansion=_ultraspherical(0))
CHEBYSHEV_U = CHEBYSHEV_T._replace(first=CHEBYSHEV_T.later, expansion=_ultraspherical(1))
HERMITE, HERMITE_E = _hermite(2), _hermite(1)
BESSEL = Family(
    _step(1, 1, 1, 0),
    _step(1, 2 * N - 1, 0, -1),
    1,
    ends=[(0, ONE, ONE)],
    expansion=lambda n: Expansion(2 * (n + 1 - N), N * (2 * n + 1 - N)),
)


def laguerre(alpha: Scalar) -> Family:
    step = _step(N, -1, 2 * N - 1 + alpha, N - 1 + alpha)

    def expansion(n: int) -> Expansion:
        return Expansion((N - n - 1) * (n + 1 - N + alpha), N)

    return Family(step, step, 0, ends=[(0, N + alpha, N)], expansion=expansion)


def gegenbauer(lam: Scalar) -> Family:
    return _gegenbauer(_step(N, 2 * (N - 1 + lam), 0, N - 2 + 2 * lam), 1, lam)


def jacobi(alpha: Scalar, beta: Scalar) -> Family:
    total = alpha + beta
    t = 2 * N + total
    later = _step(
        2 * N * (N + total) * (t - 2),
        t * (t - 1) * (t - 2),
        (t - 1) * (total * (alpha - beta)),
        2 * (N - 1 + alpha) * (N - 1 + beta) * t,
    )
    ends = [(1, N + alpha, N), (-1, -(N + beta), N)]

    def expansion(n: int) -> Expansion:
        k = n + 1 - N
        return Expansion(2 * k * (k + alpha), N * (k + n + total), centre=1)

    first = _step(2, total + 2, alpha - beta, 0)
    return Family(first, later, 2, (alpha, beta), ends=ends, expansion=expansion)


def monic_gegenbauer(lam: Scalar) -> Family:
    """A family with the same monic form, which stays finite where Gegenbauer's own vanishes."""
    return jacobi(lam - fmpq(1, 2), lam - fmpq(1, 2))


def three_term(a: Quotient, b: Quotient, c: Quotient) -> Family:
    """P(n+1) = (A(n) x + B(n)) P(n) - C(n) P(n-1), from A, B and C in lowest terms."""
    unused = Polynomial(), fmpq_poly([1])  # C(0) meets P(-1) = 0, so it may be a pole
    return Family(_cleared(a, b, unused), _cleared(a, b, c), 0)


def _cleared(*quotients: Quotient) -> Step:
    """The step n, from A, B and C at n - 1 over their least common denominator."""
    tops, q = over_one_denominator(quotients)
    return Step(*(p.shifted(-1) for p in (q, *tops)))


class Member(NamedTuple):
    """A family at the point x, as it stands or divided by its leading coefficients.

    The leading coefficient of P(n) is the product of a/q. So the monic form has the same
    matrix, and divides by a(n) in place of q(n).
    """

    family: Family
    x: Scalar
    monic: bool


class MemberJob(NamedTuple):
    """The values of a member at degrees of at least 1."""

    member: Member
    degrees: Positions
    domain: Domain
