"""Products of companion matrices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, chain
from typing import Any

import numpy as np
from flint import ctx, fmpq, fmpq_mat, fmpq_poly

from .._base import (
    Cost,
    InputError,
    Plan,
    UndefinedError,
    call_lists,
    check_limits,
    current,
    in_rows,
    one_by_one,
    planned,
    ready,
    timings,
)
from .._engine import product_of_rows, rows_product_seconds, window_products
from .._inputs import Reader, read_integer, read_list
from .._numbers import Algebraic, Domain, Scalar, as_polynomial, as_values, coordinate_polynomial
from .._rings import (
    INTEGERS,
    OBJECT_BYTES,
    TREE_COPIES,
    Elements,
    MatrixRing,
    ObjectRing,
    Residues,
    ball_elements,
    modular_elements,
    multiply_seconds,
    plan_results,
    ring_rates,
)
from .._types import Digits, Integer, Modulus, Rows, Square, Value

# The most factors that are applied to balls one by one. Each may multiply a radius by the sum of
# the absolute values in its row, so longer products go by a tree.
_BALL_STEPS = 16
_RESULT_BYTES = 64  # of an entry of the result in its lists, apart from its digits


@planned
def companion_product(
    rows: Rows, *, window: Integer | None = None, mod: Modulus = None, digits: Digits = None
) -> Plan[Square[Value] | list[Square[Value]]]:
    """F1 F2...Fm for the companion matrices with these first rows, and ones below the diagonal.

    With `window=w`, the list of F(i)...F(i+w-1) for i = 1, ..., m-w+1. Either costs O(m k^2)
    ring operations for rows of length k, also where a factor is singular.

    >>> import linrec_flint as lf
    >>> lf.companion_product([[1, 1]] * 10)  # Fibonacci numbers
    [[89, 55], [55, 34]]
    >>> lf.companion_product([[2, 0], [3, 1], [4, 1]], window=2, mod=7)
    [[[6, 2], [3, 1]], [[6, 3], [4, 1]]]
    """
    reader = Reader()
    entries, k = _read_rows(rows, reader)
    width = None if window is None else read_integer(window, "window", 1)
    domain = reader.domain(mod, digits)
    if not entries or (width or 0) > len(entries) // k:
        return ready([])

    def shaped(values: list[Any]) -> list[Any]:
        lines = in_rows(values, k)
        return lines if width is None else in_rows(lines, k)

    def plan_windows(result: Sequence[int]) -> Plan[list[Any]]:
        def plan_one(i: int) -> Plan[list[Any]]:
            span = entries[result[i] * k : (result[i] + (width or 0)) * k]
            return plan_results(domain, partial(_products, span, k, None))

        plan = one_by_one(plan_one, result)
        return plan.then(lambda products: shaped(list(chain.from_iterable(products))))

    if width is not None:
        call_lists().restate(len(entries) // k - width + 1, plan_windows)
    return plan_results(domain, partial(_products, entries, k, width)).then(shaped)


def _read_rows(value: Any, reader: Reader) -> tuple[list[Scalar], int]:
    """All entries, row after row, and the length of a row. If all are `int`, they stay so."""
    rows = read_list(value.tolist() if hasattr(value, "tolist") else value, "rows")
    if not set(map(type, rows)) <= {list, tuple}:
        rows = [read_list(row, f"rows[{i}]") for i, row in enumerate(rows)]
    k = len(rows[0]) if rows else 1
    if not k:
        raise InputError("rows[0] is empty, but a companion matrix has at least one column")
    if len(set(map(len, rows))) > 1:
        i = next(i for i, row in enumerate(rows) if len(row) != k)
        raise InputError(
            f"rows[{i}] has length {len(rows[i])}, but rows[0] has length {k}; pad the shorter "
            "rows with zeros"
        )
    check_limits(f"rows, with {len(rows) * k} entries,", 0, len(rows) * k * _RESULT_BYTES)
    entries = list(chain.from_iterable(rows))
    if set(map(type, entries)) != {int}:
        entries = [x for i, row in enumerate(rows) for x in reader.scalars(row, f"rows[{i}]")]
    return entries, k


def _products(
    entries: list[Scalar], k: int, width: int | None, domain: Domain
) -> Plan[list[Scalar]]:
    """The entries of all products, one product after another."""
    m = len(entries) // k
    if domain.modulus is not None and domain.is_polynomial:
        elements = _polynomial_elements(entries, k, width or m, domain)
    elif domain.modulus is not None:
        elements = modular_elements(domain)
    elif domain.is_ball:
        elements = ball_elements(entries)
    else:
        elements = _exact_elements(entries, k, width or m)
    ring = elements.ring
    try:
        is_plain = type(entries[0]) is int
        rows = ring.encode(entries if is_plain else elements.plain(entries)).reshape(m, k)
    except UndefinedError:  # a product may have a residue, though a factor has none
        if domain.inputs_are_residues or domain.modulus is None:
            raise
        return _products(entries, k, width, Domain()).then(lambda exact: as_values(exact, domain))

    def run() -> list[Scalar]:
        longest = _BALL_STEPS if domain.is_ball else m
        if width is None or width == m:
            result = product_of_rows(ring, rows, longest)
        else:
            result = window_products(ring, rows, width, longest)
        return elements.scalars(ring.decode(result).ravel())

    name = f"multiplying {m} companion matrices of size {k}"
    return Plan(name, _cost(elements, m, k, width, domain), run)


def _exact_elements(entries: list[Scalar], k: int, width: int) -> Elements:
    """The least exact ring of the entries, with a bound on the size of `width` factors' product."""
    sample = next((x for x in entries if isinstance(x, Algebraic | fmpq_poly)), None)
    if sample is None and all(x.denominator == 1 for x in entries):
        numerators = np.array([int(x) for x in entries], object).reshape(-1, k)
        bits = [math.log2(total or 1) for total in np.abs(numerators).sum(1)]
        size = OBJECT_BYTES + _largest_window_sum(bits, width) / 8
        return Elements(INTEGERS, size, lambda _: numerators.ravel().tolist())
    polynomials = list(map(coordinate_polynomial, entries))
    rows = in_rows(polynomials, k)
    size = 8 + _largest_window_sum(list(map(_row_bits, rows)), width) / 8
    if sample is None:
        return Elements(MatrixRing(fmpq, None, fmpq_mat), OBJECT_BYTES + size, list)
    length = 1 + _largest_window_sum([max(0, *(p.degree() for p in row)) for row in rows], width)
    terms = sample.minimal.degree() if isinstance(sample, Algebraic) else length
    return Elements(ObjectRing(lambda x: sample * 0 + x), OBJECT_BYTES + terms * size, list)


def _polynomial_elements(entries: list[Scalar], k: int, width: int, domain: Domain) -> Elements:
    """Polynomials mod m, with a bound on the size of `width` factors' product."""
    degrees = [as_polynomial(x).degree() for x in entries]
    length = 1 + _largest_window_sum([max(0, *row) for row in in_rows(degrees, k)], width)
    zero, words = domain.export(0), ((domain.modulus or 1).bit_length() + 63) // 64
    return Elements(
        ObjectRing(lambda x: zero + x),
        OBJECT_BYTES + 8 * length * (words if words == 1 else words + 5),
        domain.export_all,
        lambda values: list(map(as_polynomial, values)),
    )


def _row_bits(row: list[fmpq_poly]) -> float:
    """The most that a factor adds to a numerator and a denominator of a product."""
    common = math.lcm(*(int(p.denom()) for p in row))
    norm = sum(abs(c) for p in row for c in (p * common).numer().coeffs())
    return math.log2(max(int(norm), common) * common)


def _largest_window_sum(weights: list[float], width: int) -> float:
    """The greatest sum of `width` neighbours."""
    sums = np.fromiter(accumulate(weights, initial=0.0), float)
    return float((sums[width:] - sums[:-width]).max())


def _cost(elements: Elements, m: int, k: int, width: int | None, domain: Domain) -> Cost:
    ring, size = elements.ring, elements.size
    results = k * k * (1 if width is None else m - width + 1)
    steps, bits = m * k * k + 4 * results, 8 * (size - OBJECT_BYTES)
    is_short = domain.is_ball or (domain.is_modular and not domain.is_polynomial)
    if isinstance(ring, Residues):
        rate = ring_rates(ring.modulus)
        seconds = rows_product_seconds(rate, m, k) + (width is not None) * 4 * results * rate.mul
    elif is_short:
        seconds = steps * (
            timings.OBJECT_CALL + multiply_seconds(ctx.prec if domain.is_ball else bits)
        )
    else:  # only the results are as long as `size`, and a step multiplies one by a short number
        span = width or m
        long_steps = steps if current().method == "naive" else 4 * results
        seconds = steps * timings.OBJECT_CALL + long_steps * multiply_seconds(bits, bits / span)
        levels = math.log2(1 + span / k) / 2  # of a tree whose leaves are runs of k factors
        seconds += k**3 * m / span * levels * multiply_seconds(bits / 2) / 2
    working = 4 * m * k * (size if is_short else OBJECT_BYTES)
    return Cost(
        seconds + results * timings.OBJECT_CALL / 2,
        working + (TREE_COPIES * k * k + 2 * results) * size + results * _RESULT_BYTES,
    )
