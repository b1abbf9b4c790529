"""The public functions: they read their arguments into a product of powers."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from .._base import (
    InputError,
    Plan,
    UndefinedError,
    as_positions,
    bounds,
    brief,
    call_lists,
    planned,
    ready,
)
from .._inputs import Indices, Reader, is_iterable, read_indices, read_integer, read_list
from .._numbers import N, Polynomial, Quotient, Scalar, is_zero
from .._rings import plan_results
from .._types import Digits, Exponent, Integer, Integers, Moduli, Powers, RationalFunction, Value
from .choose import plan_coefficients
from .product import Factor, PowerProduct, is_invertible


@planned
def power_coefficient(
    p: RationalFunction,
    m: Exponent,
    n: Integer | Integers,
    *,
    mod: Moduli = None,
    digits: Digits = None,
) -> Plan[Value | list[Value]]:
    """The coefficient of X^n in p^m. m is any integer, or a `Fraction` if p(0) = 1.

    p may be a rational function, which is expanded at 0, or a Laurent polynomial.

    With `mod`, a p of degree d costs about d^2 sqrt(n) log n, whatever m is. It is about
    log n where the modulus has only small primes, or p^m is a short rational function.

    >>> import linrec_flint as lf
    >>> lf.power_coefficient("1 + x + x^2", 4, range(9))
    [1, 4, 10, 16, 19, 16, 10, 4, 1]
    >>> lf.power_coefficient("x/(1-x-x^2)", 1, 10)
    55
    """
    reader, indices = Reader(), read_indices(n, "n", None)
    product = _factors(reader.quotient(p, "p"), m, "p", "m")
    return _coefficients(product, indices, reader, mod, digits)


@planned
def product_coefficient(
    factors: Powers, n: Integer | Integers, *, mod: Moduli = None, digits: Digits = None
) -> Plan[Value | list[Value]]:
    """The coefficient of X^n in p1^m1 p2^m2 ..., for the pairs (p1, m1), (p2, m2), ...

    It costs what `power_coefficient` does for the sum of the degrees.

    >>> import linrec_flint as lf
    >>> lf.product_coefficient([("1 + x", 10), ("1 - x", -1)], 10)  # a row of Pascal's triangle
    1024
    """
    reader, product, indices = Reader(), [], read_indices(n, "n", None)
    for i, item in enumerate(read_list(factors, "factors")):
        pair = read_list(item, f"factors[{i}]") if is_iterable(item) else []
        if len(pair) != 2:
            raise InputError(
                f"factors[{i}] must be a pair (polynomial, exponent), not {brief(item)}"
            )
        names = f"factors[{i}][0]", f"factors[{i}][1]"
        product += _factors(reader.quotient(pair[0], names[0]), pair[1], *names)
    return _coefficients(product, indices, reader, mod, digits)


@planned
def leading_coefficients(
    p: RationalFunction, m: Integer, count: Integer, *, mod: Moduli = None, digits: Digits = None
) -> Plan[list[Value]]:
    """The coefficients of X^(md), X^(md-1), ... in p^m, `count` of them, for d = deg p and m >= 0.

    A rational function is expanded at infinity. With `mod`, they take at most about 2 log m
    products of length `count`.

    >>> import linrec_flint as lf
    >>> lf.leading_coefficients("x^2 + x + 5", 10**6, 3)
    [1, 1000000, 500004500000]
    """
    reader = Reader()
    top, bottom = reader.quotient(p, "p")
    reverse = Polynomial(top.coefficients[::-1]), fmpq_poly(bottom.coeffs()[::-1])
    product = _factors(reverse, read_integer(_finite(m, "m"), "m", 0), "p", "m")
    count, mod = read_integer(count, "count", 0), read_list(mod, "mod") if is_iterable(mod) else mod

    def plan_part(result: Any, mod: Any) -> Plan[Any]:
        return _coefficients(product, read_indices(result, "the result"), reader, mod, digits)

    call_lists().restate(count, plan_part, mod=mod)
    return plan_part(range(count), mod)


def _finite(value: Any, name: str) -> Any:
    if isinstance(value, float | np.floating) and not math.isfinite(value):
        raise InputError(f"{name} must be finite, not {value}")
    return value


def _factors(p: Quotient, m: Any, name: str, exponent_name: str) -> list[Factor]:
    """p^m as powers of X, and of polynomials that have a constant term if they need one."""
    if isinstance(m, numbers.Rational | fmpq):
        exponent = fmpq(int(m.numerator), int(m.denominator))
    elif isinstance(m, float) and not _finite(m, exponent_name).is_integer():
        raise TypeError(f"{exponent_name} must be an integer or a Fraction, not the float {m}")
    else:
        exponent = fmpq(read_integer(_finite(m, exponent_name), exponent_name))
    top, bottom = p
    pole = next(k for k in range(len(bottom)) if bottom[k])
    if pole and exponent.q != 1:
        raise InputError(
            f"{exponent_name} is the fraction {brief(exponent)}, so {name} must be 1 at 0, but it "
            "has a pole there"
        )
    if exponent.q != 1 and not bottom.is_one():
        top, bottom = top * (1 / bottom[0]), bottom / bottom[0]
    factors = [_factor(top, exponent, name, exponent_name)]
    if not (below := bottom.right_shift(pole)).is_one():
        factors.append(Factor(Polynomial(below), -exponent))
    return factors + [Factor(N, -pole * exponent)] * (pole > 0)


def _factor(base: Polynomial, exponent: fmpq, name: str, exponent_name: str) -> Factor:
    if base.rational() is None:
        base = Polynomial(_plain(c) for c in base.coefficients)
    if exponent < 0 and not is_invertible(base[0]):
        fault = "is 0" if is_zero(base[0]) else f"is {brief(base[0])}, which has no inverse"
        raise UndefinedError(
            f"{name} to the power {brief(exponent)} is not a power series: "
            f"its constant term {fault}"
        )
    if exponent.q != 1 and not is_zero(base[0] - 1):
        divisor = "it" if is_invertible(base[0]) else "its lowest term"
        raise InputError(
            f"{exponent_name} is the fraction {brief(exponent)}, so the constant term of {name} "
            f"must be 1, not {brief(base[0])}; divide {name} by {divisor}"
        )
    return Factor(base, exponent)


def _plain(x: Scalar) -> Scalar:
    """A constant of a polynomial ring as a number, since it has an inverse."""
    return x[0] if isinstance(x, fmpq_poly) and x.degree() < 1 else x


def _merged(product: PowerProduct) -> PowerProduct:
    """The same product with each base once, and no exponent 0."""
    by_degree: dict[int, list[Factor]] = {}
    for base, exponent in product:
        alike = by_degree.setdefault(base.degree, [])
        place = next((i for i, other in enumerate(alike) if other.base == base), None)
        alike.append(Factor(base, exponent + (0 if place is None else alike.pop(place).exponent)))
    return [factor for alike in by_degree.values() for factor in alike if factor.exponent != 0]


def _coefficients(
    product: PowerProduct, indices: Indices, reader: Reader, mod: Any, digits: Any
) -> Plan[Any]:
    domain = reader.domain(mod, digits, indices.length)
    if not len(indices.values):
        return ready([])
    product, wanted = _merged(product), as_positions(indices.values)
    plan = plan_results(domain, lambda inner: plan_coefficients(product, wanted, inner).then(list))
    name = f"the coefficient of X^{brief(bounds(wanted)[1])} from {plan.name}"
    return plan.then(indices.shape).named(name)
