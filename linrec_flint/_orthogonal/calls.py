"""The public calls: each reads its arguments and picks a row of the table."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .. import _text
from .._base import InputError, Plan, Positions, brief, planned
from .._engine import split_at
from .._inputs import Reader, is_formula, plan_at_points, read_indices
from .._numbers import Domain, Quotient, Scalar, cancelled
from .._types import Digits, Integer, Integers, Moduli, Point, Points, RationalFunction, Value
from . import families
from .degenerate import possible_integers
from .families import Family, Member
from .values import plan_member, reflected, relaxed_if_possible


def _evaluate(
    family: Callable[..., Family],
    n: Any,
    x: Any,
    mod: Any,
    digits: Any,
    monic: Any,
    reader: Reader | None = None,
    least: int | None = 0,
    **given: Any,
) -> Plan[Any]:
    """The family with the `given` parameters, at the degrees n and the point x.

    `reader` has read the other arguments, if there are any. `least` is the lowest degree.
    """
    if monic not in (True, False):
        raise InputError(f"monic must be True or False, not {brief(monic)}")
    degrees, reader = read_indices(n, least=least), reader or Reader()
    parameters = [reader.element(value, name) for name, value in given.items()]
    has_residue_parameter = reader.domain().inputs_are_residues

    def plan_at(point: Scalar, wanted: Positions, domain: Domain) -> Plan[list[Scalar]]:
        member = Member(family(*parameters), point, bool(monic))

        def plan_from_zero(part: Positions, inner: Domain) -> Plan[list[Scalar]]:
            inner = relaxed_if_possible(member, parameters, has_residue_parameter, part, inner)
            return plan_member(member, part, inner)

        return split_at(
            0, partial(reflected, member, plan_from_zero), plan_from_zero, wanted, domain
        )

    return plan_at_points(plan_at, x, degrees, reader, mod, digits)


def _quotient(reader: Reader, value: Any, name: str) -> Quotient:
    """Here even a polynomial is read as a rational function, in which 1/2n is ambiguous."""
    if is_formula(value):
        return cancelled(*_text.parse_rational_function(value, name))
    return reader.quotient(value, name)


@planned
def legendre(
    n: Integer | Integers,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """P_n(x), the coefficient of t^n in (1 - 2xt + t^2)^(-1/2).

    Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.legendre(range(5), 3)  # central Delannoy numbers
    [1, 3, 13, 63, 321]
    >>> lf.legendre(80, 0.8)
    0.08408730337702919
    """
    return _evaluate(lambda: families.LEGENDRE, n, x, mod, digits, monic)


@planned
def chebyshev_t(
    n: Integer | Integers,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """T_n(x), with T_n(cos t) = cos nt, for any integer n.

    It costs about log n products.

    >>> import linrec_flint as lf
    >>> lf.chebyshev_t(10**18, 3, mod=998244353)
    77919668
    """
    return _evaluate(lambda: families.CHEBYSHEV_T, n, x, mod, digits, monic, least=None)


@planned
def chebyshev_u(
    n: Integer | Integers,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """U_n(x), with U_n(cos t) = sin (n+1)t / sin t, for any integer n.

    It costs about log n products.

    >>> import linrec_flint as lf
    >>> lf.chebyshev_u(10**18, 1)
    1000000000000000001
    """
    return _evaluate(lambda: families.CHEBYSHEV_U, n, x, mod, digits, monic, least=None)


@planned
def hermite(
    n: Integer | Integers,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """H_n(x), the coefficient of t^n/n! in exp(2xt - t^2).

    Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.hermite(3, "x")
    8*x^3 + (-12)*x
    """
    return _evaluate(lambda: families.HERMITE, n, x, mod, digits, monic)


@planned
def hermite_e(
    n: Integer | Integers,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """He_n(x), the coefficient of t^n/n! in exp(xt - t^2/2).

    Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.hermite_e(8, 0)  # the ways to pair off 8 things
    105
    """
    return _evaluate(lambda: families.HERMITE_E, n, x, mod, digits, monic)


@planned
def laguerre(
    n: Integer | Integers,
    alpha: Point,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """L_n^(alpha)(x), the sum of C(n+alpha, n-k) (-x)^k / k! over k.

    Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.laguerre(3, -2, 5)
    Fraction(-25, 3)
    """
    return _evaluate(families.laguerre, n, x, mod, digits, monic, alpha=alpha)


@planned
def gegenbauer(
    n: Integer | Integers,
    lam: Point,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """C_n^(lam)(x), the coefficient of t^n in (1 - 2xt + t^2)^-lam.

    Mod m it costs about sqrt(n) log n. Where C_n is 0 for lam = 0, -1, ..., the monic form is
    the limit in lam.

    >>> import linrec_flint as lf
    >>> lf.gegenbauer(range(4), -1, 5)
    [1, -10, 1, 0]
    """

    def family(lam: Scalar) -> Family:
        integers = possible_integers(lam)
        vanishing = monic and integers and integers[0] <= 0
        return families.monic_gegenbauer(lam) if vanishing else families.gegenbauer(lam)

    return _evaluate(family, n, x, mod, digits, monic, lam=lam)


@planned
def jacobi(
    n: Integer | Integers,
    alpha: Point,
    beta: Point,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """P_n^(alpha, beta)(x), for any parameters, with P_n(1) = C(n+alpha, n).

    Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> from fractions import Fraction
    >>> lf.jacobi(5, -2, -2, Fraction(1, 2))
    Fraction(27, 512)
    """
    return _evaluate(families.jacobi, n, x, mod, digits, monic, alpha=alpha, beta=beta)


@planned
def bessel_polynomial(
    n: Integer | Integers,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """y_n(x), the sum of (n+k)! / ((n-k)! k!) (x/2)^k over k.

    Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.bessel_polynomial(range(5), 1)
    [1, 2, 7, 37, 266]
    """
    return _evaluate(lambda: families.BESSEL, n, x, mod, digits, monic)


@planned
def three_term(
    n: Integer | Integers,
    A: RationalFunction,
    B: RationalFunction,
    C: RationalFunction,
    x: Point | Points,
    *,
    mod: Moduli = None,
    digits: Digits = None,
    monic: bool = False,
) -> Plan[Value | list[Value]]:
    """P(n) for P(n+1) = (A(n) x + B(n)) P(n) - C(n) P(n-1), P(0) = 1 and P(-1) = 0.

    A, B and C are rational functions of n. Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.three_term(4, "(2n+1)/(n+1)", 0, "n/(n+1)", 3)  # Legendre's
    321
    """
    reader = Reader()
    quotients = list(map(_quotient, [reader] * 3, (A, B, C), "ABC"))
    return _evaluate(lambda: families.three_term(*quotients), n, x, mod, digits, monic, reader)
