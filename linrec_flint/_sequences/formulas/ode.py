"""The Taylor coefficients of a solution of a linear differential equation."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from ... import _text
from ..._base import Cost, InputError, before_work, brief, timings
from ..._inputs import Reader, read_integer
from ..._numbers import Domain, Polynomial, Scalar, input_precision, integer_roots, may_vanish
from ..._ore import Operator
from ..terms import Definition, define


def ode_definition(equation: Any, initial: Any, x0: Any = None) -> Definition:
    """The sequence a(n) = y^(n)(x0)/n!, for `initial` = y(x0), y'(x0), ... or a mapping of orders.

    Comparing coefficients gives c0(n) a(n) + ... + ck(n) a(n-k) = f(n) at every integer n, where
    f is zero but for the right-hand side's coefficients. So a(n) is free at the roots of c0, and
    there the equation is a condition on the earlier terms.
    """
    ode = _text.parse_ode(equation, None if x0 is None else _read_point(x0))
    for doubt in ode.doubts:
        warnings.warn(doubt, stacklevel=3)
    moved = fmpq_poly([ode.point, 1])
    derivatives, domain = _read_derivatives(initial, ode)
    shift, recurrence = _recurrence([c(moved) for c in ode.coefficients])
    forcing = {power + shift: c for power, c in _monomials(ode.rhs(moved))}
    if forcing and min(forcing) < 0:
        x, sign = ode.letters[0], "-" if ode.point > 0 else "+"
        base = f"({x} {sign} {brief(abs(ode.point))})" if ode.point else x
        raise InputError(
            f"equation has no power series solution at {brief(ode.point)}: no term on the left "
            f"can match {base}^{min(forcing) - shift} on the right"
        )
    free = sorted(n for n in integer_roots(recurrence[0]) if n >= 0)
    if missing := [n for n in free if n not in derivatives]:
        raise InputError(
            f"too few initial values: the equation leaves {ode.label(missing[0])} free; give "
            f"the values from {ode.label(0)} to {ode.label(free[-1])}, "
            "or map the free orders to values"
        )
    count = max(len(recurrence) - 2, *derivatives, *forcing, -1) + 1
    with input_precision(domain.input_bits):
        terms = _first_terms(ode, recurrence, forcing, derivatives, count, domain)
    return define(recurrence, dict(enumerate(terms)), 0, domain)


def _read_point(x0: Any) -> fmpq:
    reader = Reader()
    point = reader.scalar(x0, "x0")
    if reader.domain().ring not in ("rational", "float"):
        raise InputError(f"x0 must be a rational number, not {brief(x0)}")
    return fmpq(point)


def _read_derivatives(initial: Any, ode: _text.Ode) -> tuple[dict[int, Scalar], Domain]:
    """The derivatives by their order, from the argument and from the equation's text."""
    reader = Reader()
    if isinstance(initial, Mapping):
        given = {
            read_integer(n, "each order in initial", 0): reader.scalar(x, f"initial[{brief(n)}]")
            for n, x in initial.items()
        }
    else:
        given = dict(enumerate(reader.scalars(() if initial is None else initial, "initial")))
    domain = reader.domain()
    for n, value in ode.values.items():
        if not may_vanish(given.setdefault(n, fmpq(value)) - value, domain):
            raise InputError(
                f"initial has {ode.label(n)} = {brief(given[n])}, but the equation's text has "
                f"{brief(value)}; give it once"
            )
    return given, domain


def _recurrence(coefficients: Sequence[fmpq_poly]) -> tuple[int, list[Polynomial]]:
    """s and c0, ..., ck such that the sum of the cj(n) a(n-j) is the coefficient of x^(n-s)."""
    operator = Operator.of(coefficients, is_differential=True)
    if not operator:
        raise InputError("equation must contain y or one of its derivatives")
    scale = coefficients[operator.order].leading_coefficient() / operator.lead.leading_coefficient()
    recurrence, shift = operator.recurrence()
    return shift, [c * scale for c in recurrence.polynomials()]


def _monomials(polynomial: fmpq_poly) -> list[tuple[int, fmpq]]:
    return [(power, c) for power, c in enumerate(polynomial.coeffs()) if c != 0]


def _first_terms(
    ode: _text.Ode,
    recurrence: Sequence[Polynomial],
    forcing: Mapping[int, fmpq],
    derivatives: Mapping[int, Scalar],
    count: int,
    domain: Domain,
) -> list[Scalar]:
    """a(0), ..., a(count-1), with every given derivative held against the equation."""
    lags = [(lag, c) for lag, c in enumerate(recurrence) if lag and c]
    steps, bits = float(min(count, 1 << 100)), float(min(count, 1 << 100)) * count.bit_length()
    each = 5 * timings.SCALAR_STEP + 2 * timings.WORD_PASS * bits  # on rationals of n log n bits
    cost = Cost(steps * (len(lags) + 1) * each, steps * bits / 8)
    before_work(f"finding the first {brief(count)} Taylor coefficients", cost)
    terms: list[Scalar] = []
    for n in range(count):
        lead = recurrence[0](n)
        rest = forcing.get(n, fmpq(0)) - sum(c(n) * terms[n - lag] for lag, c in lags if lag <= n)
        if n not in derivatives:
            terms.append(rest / lead)
            continue
        factorial = fmpz.fac_ui(fmpz(n))
        if not may_vanish(lead * derivatives[n] - rest * factorial, domain):
            raise _contradiction(ode, n, lead, rest * factorial, derivatives[n])
        terms.append(derivatives[n] / fmpq(factorial))
    return terms


def _contradiction(ode: _text.Ode, n: int, lead: fmpq, rest: Scalar, given: Scalar) -> InputError:
    if lead == 0:
        return InputError(
            f"no power series solves the equation with these initial values: it fails at order {n}"
            f", whatever {ode.label(n)} is; check the right-hand side and the lower derivatives"
        )
    return InputError(
        f"initial contradicts the equation: {ode.label(n)} must be {brief(rest / lead)}, not "
        f"{brief(given)}; the values are derivatives, not Taylor coefficients"
    )
