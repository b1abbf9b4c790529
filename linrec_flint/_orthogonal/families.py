"""The table of three-term recurrences."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from .._base import Positions
from .._numbers import ONE, Domain, N, Polynomial, Scalar

Quotient: TypeAlias = tuple[Polynomial, fmpq_poly]  # a rational function of n


class Step(NamedTuple):
    """q(n) P(n) = (a(n) x + b(n)) P(n-1) - c(n) P(n-2)."""

    q: Polynomial
    a: Polynomial
    b: Polynomial
    c: Polynomial


class Family(NamedTuple):
    """Polynomials with P(0) = 1.

    first        the step to P(1)
    later        the steps from P(2) on
    denominator  with those of the parameters, it has every prime that divides the denominator
                 of a coefficient; 0 if any prime may
    jacobi       (alpha, beta), for the one family that goes on past the roots of q
    lam          the parameter, if this is one of Gegenbauer's families
    ends         triples (x, top, bottom): at this x, P(n) = P(n-1) top(n) / bottom(n)
    """

    first: Step
    later: Step
    denominator: int
    jacobi: tuple[Scalar, Scalar] | None = None
    lam: Scalar = None
    ends: Sequence[tuple[int, Polynomial, Polynomial]] = ()


def _step(q: Scalar, a: Scalar, b: Scalar, c: Scalar) -> Step:
    return Step(*(p if isinstance(p, Polynomial) else Polynomial([p]) for p in (q, a, b, c)))


def _uniform(step: Step, denominator: int, lam: Scalar = None) -> Family:
    ends = [] if lam is None else [(x, x * (N - 1 + 2 * lam), N) for x in (1, -1)]
    return Family(step, step, denominator, lam=lam, ends=ends)


LEGENDRE = _uniform(_step(N, 2 * N - 1, 0, N - 1), 2, fmpq(1, 2))
CHEBYSHEV_T = Family(_step(1, 1, 0, 0), _step(1, 2, 0, 1), 1)
CHEBYSHEV_U = _uniform(_step(1, 2, 0, 1), 1)
HERMITE = _uniform(_step(1, 2, 0, 2 * N - 2), 1)
HERMITE_E = _uniform(_step(1, 1, 0, N - 1), 1)
BESSEL = Family(_step(1, 1, 1, 0), _step(1, 2 * N - 1, 0, -1), 1, ends=[(0, ONE, ONE)])


def laguerre(alpha: Scalar) -> Family:
    step = _step(N, -1, 2 * N - 1 + alpha, N - 1 + alpha)
    return Family(step, step, 0, ends=[(0, N + alpha, N)])


def gegenbauer(lam: Scalar) -> Family:
    return _uniform(_step(N, 2 * (N - 1 + lam), 0, N - 2 + 2 * lam), 1, lam)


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
    return Family(_step(2, total + 2, alpha - beta, 0), later, 2, (alpha, beta), ends=ends)


def monic_gegenbauer(lam: Scalar) -> Family:
    """A family with the same monic form, which stays finite where Gegenbauer's own vanishes."""
    return jacobi(lam - fmpq(1, 2), lam - fmpq(1, 2))


def three_term(a: Quotient, b: Quotient, c: Quotient) -> Family:
    """P(n+1) = (A(n) x + B(n)) P(n) - C(n) P(n-1), from A, B and C in lowest terms."""
    unused = Polynomial(), fmpq_poly([1])  # C(0) meets P(-1) = 0, so it may be a pole
    return Family(_cleared(a, b, unused), _cleared(a, b, c), 0)


def _cleared(*quotients: Quotient) -> Step:
    """The step n, from A, B and C at n - 1 over their least common denominator."""
    q = fmpq_poly([1])
    for _, bottom in quotients:
        q *= bottom // bottom.gcd(q)
    tops = (top * Polynomial((q // bottom).coeffs()) for top, bottom in quotients)
    return Step(*(p.shifted(-1) for p in (Polynomial(q.coeffs()), *tops)))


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
