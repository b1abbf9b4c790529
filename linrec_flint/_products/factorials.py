"""Factorials, rising factorials and matrix factorials."""

from functools import partial
from typing import Any

from .._base import InputError, Plan, brief, planned
from .._engine import System, plan_intervals, plan_row, plan_rows, short_rising
from .._inputs import Reader, read_indices, read_intervals
from .._numbers import N, Polynomial, Scalar
from .._rings import plan_results

_FACTORIAL = System(1, {(0, 0): N})


@planned
def factorial(n: Any, *, mod: Any = None) -> Plan[Any]:
    """n!, for one index or an iterable of them. Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> lf.factorial(10**8, mod=998244353)
    808258749
    >>> lf.factorial(range(6))
    [1, 1, 2, 6, 24, 120]
    """
    indices = read_indices(n)
    domain = Reader().domain(mod, None, indices.length)
    if (
        indices.single
        and domain.modulus
        and (short := short_rising(1, indices.values[0], domain.modulus))
    ):
        return short  # the engine has this route too, but its door would take longer than the work
    return plan_results(domain, partial(plan_row, _FACTORIAL, indices.values)).then(indices.shape)


@planned
def rising_factorial(x: Any, n: Any, *, mod: Any = None) -> Plan[Any]:
    """x(x+1)...(x+n-1), for one n or an iterable of them. Mod m it costs about sqrt(n) log n.

    >>> import linrec_flint as lf
    >>> from fractions import Fraction
    >>> lf.rising_factorial(Fraction(1, 2), 3)
    Fraction(15, 8)
    """
    indices, reader = read_indices(n), Reader()
    system = System.dense([[Polynomial([reader.scalar(x, "x") - 1, 1])]])
    domain = reader.domain(mod, None, indices.length)
    return plan_results(domain, partial(plan_row, system, indices.values)).then(indices.shape)


@planned
def matrix_factorial(A: Any, n: Any, *, vector: Any = None, mod: Any = None) -> Plan[Any]:
    """A(n)...A(2)A(1) for a square matrix of polynomials, times the column `vector` if given.

    Mod m, a k x k matrix of degree d costs about k^2 sqrt(nd) (k + log n). A constant one
    costs log n products of polynomials, and about 2 sqrt(k) products of matrices.

    >>> import linrec_flint as lf
    >>> lf.matrix_factorial([[1, "n - 1"], [1, 0]], 10, vector=[1, 0])  # involutions
    [9496, 2620]
    """
    reader = Reader()
    system, indices = System.dense(reader.matrix(A, "A")), read_indices(n)
    column = None if vector is None else reader.scalars(vector, "vector")
    if column is not None and len(column) != system.size:
        raise InputError(
            f"vector has length {brief(len(column))}, but A has {system.size} columns; "
            "they must agree"
        )
    domain = reader.domain(mod, None, indices.length)

    def shaped(values: list[Any]) -> Any:
        rows = _grouped(values, system.size)
        return indices.shape(_grouped(rows, system.size) if column is None else rows)

    plan = plan_results(
        domain, lambda inner: plan_rows(system, indices.values, inner, column).then(_flat)
    )
    return plan.then(shaped)


@planned
def interval_products(A: Any, intervals: Any, *, mod: Any = None) -> Plan[list[Any]]:
    """A(b)...A(a+1) for each pair (a, b) with a <= b. Pairs may overlap or nest.

    Mod m, up to about sqrt(n) pairs cost a few times one `matrix_factorial` over their span n.

    >>> import linrec_flint as lf
    >>> lf.interval_products([["n"]], [(0, 5), (3, 6), (4, 4)])
    [[[120]], [[120]], [[1]]]
    """
    reader = Reader()
    system, (lo, hi) = System.dense(reader.matrix(A, "A")), read_intervals(intervals)
    domain = reader.domain(mod, None, len(lo))
    plan = plan_results(domain, lambda inner: plan_intervals(system, lo, hi, inner).then(_flat))
    return plan.then(lambda values: _grouped(_grouped(values, system.size), system.size))


def _flat(entries: list[list[Scalar]]) -> list[Scalar]:
    """The entries of the first result, then those of the second, and so on."""
    flat: list[Scalar] = [None] * (len(entries) * len(entries[0]))
    for place, values in enumerate(entries):
        flat[place :: len(entries)] = values
    return flat


def _grouped(items: list[Any], size: int) -> list[Any]:
    return [items[start : start + size] for start in range(0, len(items), size)]
