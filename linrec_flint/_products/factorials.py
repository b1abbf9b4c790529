"""Factorials, rising factorials and matrix factorials."""

from __future__ import annotations

import operator
from functools import partial
from typing import Any, cast

from flint import fmpq

from .._base import (
    Array,
    InputError,
    Plan,
    Positions,
    UndefinedError,
    bounds,
    brief,
    call_lists,
    in_rows,
    negated,
    planned,
    together,
    unless_undefined,
)
from .._engine import System, plan_intervals, plan_row, plan_rows, short_rising, split_at
from .._inputs import Reader, plan_at_points, read_indices, read_intervals
from .._numbers import ONE, Domain, N, Scalar, as_values, integer_roots, over_one_denominator
from .._rings import plan_results
from .._types import (
    Digits,
    Elements,
    Integer,
    Integers,
    Intervals,
    Matrix,
    Moduli,
    Point,
    Points,
    Square,
    Value,
)

_Rows = list[list[Scalar]]
_FACTORIAL = System(1, {(0, 0): N})


@planned
def factorial(
    n: Integer | Integers, *, mod: Moduli = None, digits: Digits = None
) -> Plan[Value | list[Value]]:
    """n!, for one index or an iterable of them. Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.factorial(10**8, mod=998244353)
    808258749
    >>> lf.factorial(range(6))
    [1, 1, 2, 6, 24, 120]
    """
    indices = read_indices(n)
    domain = Reader().domain(mod, digits, indices.length)
    if (
        indices.single
        and domain.modulus
        and (short := short_rising(1, indices.values[0], domain.modulus))
    ):
        # The engine has this route too, but planning there takes longer than this.
        return cast("Plan[Value]", short)
    plan = plan_results(domain, partial(plan_row, _FACTORIAL, indices.values), by_engine=True)
    return plan.then(indices.shape)


@planned
def rising_factorial(
    x: Point | Points, n: Integer | Integers, *, mod: Moduli = None, digits: Digits = None
) -> Plan[Value | list[Value]]:
    """x(x+1)...(x+n-1), or 1 / (x-1)(x-2)...(x+n) if n < 0. Either argument may be a list.

    Mod m it costs about sqrt(n) log n, and is quasi-linear in n for a polynomial x.

    >>> import linrec_flint as lf
    >>> from fractions import Fraction
    >>> lf.rising_factorial(Fraction(1, 2), 3)
    Fraction(15, 8)
    >>> lf.rising_factorial("x", 4, mod=7)  # Stirling numbers of the first kind
    x^4 + 6*x^3 + 4*x^2 + 6*x
    """
    return plan_at_points(_rising, x, read_indices(n, least=None), Reader(), mod, digits)


def _rising(x: Scalar, lengths: Positions, domain: Domain) -> Plan[list[Scalar]]:
    def downwards(part: Positions, inner: Domain) -> Plan[list[Scalar]]:
        root = min((root for root in integer_roots(N - x) if root > 0), default=0)
        if 0 < root <= -bounds(part)[0]:
            call_lists().note_undefined_indices(lambda n: n <= -root)
            raise UndefinedError(
                f"the rising factorial of {brief(x)} is undefined for n <= -{brief(root)}, "
                "where it divides by 0"
            )
        return plan_row(System.dense([[-ONE]], N - x), negated(part), inner)

    return split_at(0, downwards, partial(plan_row, System.dense([[N + (x - 1)]])), lengths, domain)


@planned
def matrix_factorial(
    A: Matrix,
    n: Integer | Integers,
    *,
    vector: Elements | None = None,
    mod: Moduli = None,
    digits: Digits = None,
) -> Plan[list[Value]]:
    """A(n)...A(2)A(1) for a square matrix of rational functions, times the column `vector`.

    Mod m, a k x k matrix of degree d costs about k^2 sqrt(nd) (k + log n). A constant one
    costs log n products of polynomials, and about 2 sqrt(k) products of matrices.

    >>> import linrec_flint as lf
    >>> lf.matrix_factorial([[1, "n - 1"], [1, 0]], 10, vector=[1, 0])  # involutions
    [9496, 2620]
    """
    reader = Reader()
    (system, poles), indices = _read_system(reader, A), read_indices(n)
    column = None if vector is None else reader.scalars(vector, "vector")
    if column is not None and len(column) != system.size:
        raise InputError(
            f"vector has length {brief(len(column))}, but A has {system.size} columns; "
            "they must agree"
        )
    domain = reader.domain(mod, digits, indices.length)
    if pole := min((pole for pole in poles if pole > 0), default=None):
        indices.note_end(pole)
        if len(indices.values) and pole <= bounds(indices.values)[1]:
            raise _undefined_at(pole, poles)

    def shaped(values: list[Any]) -> Any:
        rows = in_rows(values, system.size)
        return indices.shape(in_rows(rows, system.size) if column is None else rows)

    plan = plan_results(
        domain,
        lambda inner: plan_rows(system, indices.values, inner, column).then(_flat),
        by_engine=True,
    )
    return plan.then(shaped)


@planned
def interval_products(
    A: Matrix, intervals: Intervals, *, mod: Moduli = None, digits: Digits = None
) -> Plan[list[Square[Value]]]:
    """A(b)...A(a+1) for each pair (a, b) with a <= b. Pairs may overlap or nest.

    Mod m, up to about sqrt(n) pairs cost a few times one `matrix_factorial` over their span n.

    >>> import linrec_flint as lf
    >>> lf.interval_products([["n"]], [(0, 5), (3, 6), (4, 4)])
    [[[120]], [[120]], [[1]]]
    """
    reader = Reader()
    (system, poles), (lo, hi) = _read_system(reader, A), read_intervals(intervals)
    domain = reader.domain(mod, digits, len(lo))
    for pole in poles:
        if ((lo < pole) & (pole <= hi)).any():
            call_lists().is_undefined = lambda pair: any(pair[0] < n <= pair[1] for n in poles)
            raise _undefined_at(pole, poles)
    plan = plan_results(
        domain, lambda inner: _over_intervals(system, lo, hi, inner).then(_flat), by_engine=True
    )
    return plan.then(lambda values: in_rows(in_rows(values, system.size), system.size))


def _over_intervals(system: System, lo: Array, hi: Array, domain: Domain) -> Plan[_Rows]:
    """Mod m, numerators and denominators go apart as long as the latter are units."""
    whole, q = partial(plan_intervals, system, lo, hi, domain), system.denominator
    if q.degree < 1 or not domain.is_modular or domain.is_polynomial or domain.ring == "fq":
        return whole()

    def divided(parts: list[_Rows]) -> _Rows:
        [divisors], rows = parts
        if not all(divisors):
            raise UndefinedError("a denominator is not a unit")
        inverses = as_values([fmpq(1, d) for d in divisors], domain)
        return [as_values(map(operator.mul, row, inverses), domain) for row in rows]

    def apart() -> Plan[_Rows]:
        sides = System.dense([[q]]), system._replace(denominator=ONE)
        return together([plan_intervals(side, lo, hi, domain) for side in sides]).then(divided)

    return unless_undefined(apart, whole)


def _read_system(reader: Reader, A: Any) -> tuple[System, dict[int, str]]:
    """The steps, and for each integer at which they have a pole, the name of such an entry."""
    rows = reader.matrix(A, "A")
    tops, denominator = over_one_denominator([entry for row in rows for entry in row])
    poles = {
        pole: next(
            f"A[{i}][{j}]"
            for i, row in enumerate(rows)
            for j, (_, bottom) in enumerate(row)
            if bottom(pole) == 0
        )
        for pole in integer_roots(denominator)
    }
    return System.dense(in_rows(tops, len(rows)), denominator), poles


def _undefined_at(pole: int, poles: dict[int, str]) -> UndefinedError:
    return UndefinedError(
        f"{poles[pole]} has a pole at n = {brief(pole)}, so a product with that factor is undefined"
    )


def _flat(entries: list[list[Scalar]]) -> list[Scalar]:
    """The entries of the first result, then those of the second, and so on."""
    flat: list[Scalar] = [None] * (len(entries) * len(entries[0]))
    for place, values in enumerate(entries):
        flat[place :: len(entries)] = values
    return flat
