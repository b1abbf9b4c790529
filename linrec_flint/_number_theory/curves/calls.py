"""The public calls: they read a curve and its primes, and set the bad ones aside."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from flint import fmpq_poly, fmpz_poly

from ... import _text
from ..._base import InputError, Plan, UndefinedError, brief, planned, ready
from ..._inputs import Indices, Reader, read_indices
from ..._numbers import passes_as_prime, residue
from ..._types import Integer, Integers, Polynomial, Square
from .hasse_witt import plan_hasse_witt
from .job import Job, PlanJob, over_field
from .l_polynomials import plan_l_polynomials
from .traces import plan_traces


@planned
def hasse_witt_matrix(
    f: Polynomial, p: Integer | Integers
) -> Plan[Square[int] | list[Square[int] | None]]:
    """For y^2 = f(x) of genus g over GF(p): the coefficients of x^(ip-j) in f^((p-1)/2).

    Row i and column j run from 1 to g. The curve has 1 - trace points, mod p. One prime costs
    about g^2 sqrt(p) (g + log p) operations mod p, and f is reduced first, which may lower g.
    A list of primes takes time quasi-linear in the largest, and a bad prime gives None.

    >>> import linrec_flint as lf
    >>> lf.hasse_witt_matrix("x^5 + 3x^3 + x + 7", 100003)
    [[69010, 26566], [38789, 31162]]
    >>> lf.hasse_witt_matrix("x^3 + x + 1", [5, 7, 31])
    [[[2]], [[3]], None]
    """
    given = read_indices(p, "p", None)
    if not given.single:
        return _at_primes(f, given, plan_hasse_witt, copy.deepcopy)
    p = given.values[0]
    if p < 3 or not passes_as_prime(p):
        raise InputError(f"p must be an odd prime, not {brief(p)}")
    reduced = fmpz_poly([residue(c, p) for c in _read_curve(f, [p]).coeffs()])
    if reduced.degree() < 1:
        raise InputError(f"f is constant mod {brief(p)}, so y^2 = f(x) is no curve")
    if _Curve(reduced, 1).why_bad(p):
        raise InputError(f"f has a repeated root mod {brief(p)}; choose a prime of good reduction")
    return plan_hasse_witt(Job(reduced, [p])).then(lambda matrices: matrices[0])


@planned
def frobenius_trace(f: Polynomial, p: Integer | Integers) -> Plan[int | list[int | None]]:
    """p + 1 minus the number of points over GF(p) of the smooth projective curve y^2 = f(x).

    `f` may also be an equation y^2 + h(x)*y = f(x), as text. The cost is at most that of
    `hasse_witt_matrix`. A bad prime is an UndefinedError, and in a list it gives None.

    >>> import linrec_flint as lf
    >>> lf.frobenius_trace("y^2 + y = x^3 - x^2", [2, 3, 5, 7, 11, 13])
    [None, -1, 1, -2, None, 4]
    """
    return _at_primes(f, read_indices(p, "p", None), plan_traces, int)


@planned
def l_polynomial(f: Polynomial, p: Integer | Integers) -> Plan[fmpz_poly | list[fmpz_poly | None]]:
    """The numerator 1 + a1 T + ... + p^g T^(2g) of the zeta function of y^2 = f(x) over GF(p).

    It is an `fmpz_poly`, and its value at 1 is the order of the Jacobian. The arguments are those
    of `frobenius_trace`. The result is proved, and takes about sqrt(p) operations for a fixed g.

    >>> import linrec_flint as lf
    >>> lf.l_polynomial("y^2 + (x^3+1)*y = x^2+x", 101)
    10201*x^4 + 1212*x^3 + 110*x^2 + 12*x + 1
    """
    return _at_primes(f, read_indices(p, "p", None), plan_l_polynomials, fmpz_poly)


class _Curve(NamedTuple):
    """The user's f times the square of its `denominator`, which is the same curve."""

    f: fmpz_poly
    denominator: int

    def why_bad(self, p: int) -> str | None:
        """The reason in words, or None for a good prime."""
        if p == 2:
            return "points are counted only in odd characteristic"
        if self.denominator % p == 0:
            return "it divides a denominator of f"
        reduced = over_field(self.f, p)
        if (reduced.degree() - 1) // 2 < (self.f.degree() - 1) // 2:
            return "mod p the degree of f drops, and the genus with it"
        if reduced.gcd(reduced.derivative()).degree() > 0:
            return "mod p the curve is singular, as f has a repeated root"
        return None


def _at_primes(
    f: Any, given: Indices, plan_job: PlanJob, copied: Callable[[Any], Any]
) -> Plan[Any]:
    """`copied` makes the result for a prime that is repeated."""
    primes = [int(p) for p in given.values]
    places = {p: place for place, p in enumerate(primes)}
    for p in places:
        if not passes_as_prime(p):
            raise InputError(f"p must be prime, and {brief(p)} is not")
    rational = _read_curve(f, primes)
    if rational.degree() < 1:
        raise InputError("f is constant, so y^2 = f(x) is no curve")
    curve = _Curve(rational.numer() * rational.denom(), int(rational.denom()))
    good = [p for p in places if not curve.why_bad(p)]
    if given.single and not good:
        raise UndefinedError(f"{brief(primes[0])} is a bad prime: {curve.why_bad(primes[0])}")
    if not good:
        return ready([None] * len(primes))

    def in_order(results: list[Any]) -> Any:
        found = dict(zip(good, results, strict=True))
        return given.shape(
            [
                copied(found[p]) if p in found and places[p] != place else found.get(p)
                for place, p in enumerate(primes)
            ]
        )

    job = Job(curve.f, good)
    return plan_job(job.at(job.p) if job.is_single else job).then(in_order)


def _read_curve(f: Any, primes: list[int]) -> fmpq_poly:
    """The right side of y^2 = f(x). Its coefficients must have a meaning mod all these primes."""
    if getattr(f, "is_Equality", False):  # SymPy's
        f = f"{f.lhs} = {f.rhs}"
    if isinstance(f, str) and "=" in f:
        return _text.parse_curve(f, "f")
    if isinstance(f, str) and {"x", "y"} <= set(re.findall("[A-Za-z]+", f)):
        raise InputError(
            "f has both x and y, so it must be an equation, such as y^2 + y = x^3; "
            'add "= 0" if that is meant'
        )
    reader = Reader()
    given = reader.polynomial(f, "f")
    domain = reader.domain()
    if domain.ring in ("nmod", "fmpz_mod"):
        if other := next((p for p in primes if (domain.modulus or 1) % p), None):
            raise InputError(
                f"mixed rings: f is in {domain.describe()}, which says nothing of it mod "
                f"{brief(other)}; give integer coefficients"
            )
    elif domain.ring not in ("rational", "float"):
        raise InputError(
            f"f has coefficients in {domain.describe()}, and points are counted only for a curve "
            "over the rationals or a prime field; give integers, rationals, nmod or fmpz_mod"
        )
    return fmpq_poly(list(given.coefficients))
