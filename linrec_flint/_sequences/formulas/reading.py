"""Definitions, from the arguments of the constructors."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from flint import fmpq

from ... import _text
from ..._base import InputError, brief
from ..._inputs import Reader, is_iterable, read_integer, read_list
from ..._numbers import (
    ONE,
    Domain,
    Polynomial,
    Scalar,
    as_scalars,
    input_precision,
    over_one_denominator,
)
from ..shortening import eventual_definition
from ..terms import Definition, checked, contradictions, define, definition_terms

_EXCEPTIONS = 2  # published recurrences often fail at a term or two; more suggest a slip
_CALLER = 4  # stack frames from a warning up to the user's call


def definition_from_equation(equation: Any, initial: Any, offset: Any) -> Definition:
    """A typed recurrence, or else a formula from which one is derived.

    If both fail, the error is the formula's where the text is plainly one and is no recurrence.
    """
    if offset is not None:
        offset = read_integer(offset, "offset")
    parsed = typed = None
    if isinstance(initial, Iterator):  # it may be read twice
        initial = read_list(initial, "initial")
    try:
        parsed = _text.parse_recurrence(equation)
        says_more = (parsed.closed_forms or parsed.has_example) and parsed.coefficients[1:]
        if says_more and not _all_values(parsed.values, initial, offset)[0]:
            return _from_closed_form(parsed, offset)
        typed = _typed(parsed, initial, offset)
    except InputError as error:
        refusal = error
    if typed and parsed and not parsed.is_loose:
        return typed
    text = _text.formula_text(equation)
    try:
        if _text.is_surely_formula(text) or (_text.may_be_formula(text) and not parsed):
            derived = _derived(_text.parse_formula(text), initial, offset)
            return typed if typed and typed.offset != derived.offset else derived
    except InputError:
        if _text.is_surely_formula(text) and not parsed:
            raise
    if typed:
        return typed
    raise refusal


def _from_closed_form(parsed: _text.Equation, offset: int | None) -> Definition:
    """With no values, the recurrence in a(n) = n a(n-1) = n! would start itself, from 0."""
    for text in parsed.closed_forms:
        with suppress(InputError):
            return definition_from_equation(text, None, offset)
    raise InputError(
        f"too few initial values: give the first terms of {parsed.letters[1]}, as neither an "
        "example nor the rest of a chain of equalities supplies them"
    )


def _all_values(
    stated: Mapping[int, fmpq], initial: Any, offset: int | None
) -> tuple[dict[int, Scalar], Domain]:
    """The values of the text and of `initial`, and their ring."""
    reader = Reader()
    values = _read_values(reader, initial, min(stated, default=0) if offset is None else offset)
    domain = reader.domain()
    for n, value in stated.items():
        if not _agree(values.setdefault(n, value), value, domain.export):
            raise InputError(
                f"conflicting initial values at index {brief(n)}: the equation's text has "
                f"{brief(value)}, and initial has {brief(domain.export(values[n]))}; "
                "correct one of them, or set offset= to the index of the first value"
            )
    return values, domain


def _derived(formula: _text.Formula, initial: Any, offset: int | None) -> Definition:
    from ..._derive import derive, stated_values  # long to import, and few calls need it

    values, domain = _all_values(stated_values(formula), initial, offset)
    if domain.ring not in ("rational", "float"):
        raise InputError(
            f"initial must be rational for a formula, not in {domain.describe()}; "
            "pass mod= when you ask for terms"
        )
    equation, terms, first = derive(formula, values, offset)
    definition = eventual_definition(equation, terms, first, first if offset is None else offset)
    for doubt in formula.source.doubts:
        warnings.warn(doubt, stacklevel=_CALLER)
    letters = formula.variable if formula.kind == "terms" else "n", formula.unknown
    return replace(definition, domain=domain, letters=letters)


def _typed(parsed: _text.Equation, initial: Any, offset: int | None) -> Definition:
    values, domain = _all_values(parsed.values, initial, offset)
    if offset is None:
        offset = min(values, default=max(0, parsed.start or 0))
        while not values and not parsed.coefficients[1:] and parsed.coefficients[0](offset) == 0:
            offset += 1  # a closed form such as 1/n^2 starts where it first has a value
    definition = define(
        [Polynomial(c) for c in parsed.coefficients],
        values,
        _least(values, offset),
        domain,
        tuple((base, Polynomial(p)) for base, p in parsed.extra.items()),
        parsed.letters,
    )
    for doubt in parsed.doubts:
        warnings.warn(doubt, stacklevel=_CALLER)
    return _reviewed(definition, offset, parsed.start, _CALLER + 1)


def definition_from_coefficients(coefficients: Any, initial: Any, offset: Any) -> Definition:
    reader, offset = Reader(), read_integer(offset, "offset")
    quotients = [
        reader.quotient(c, f"coefficients[{i}]")
        for i, c in enumerate(read_list(coefficients, "coefficients"))
    ]
    operator, _ = over_one_denominator(quotients)
    values = _read_values(reader, initial, offset)
    return _reviewed(define(operator, values, _least(values, offset), reader.domain()), offset)


def definition_from_constants(coefficients: Any, initial: Any, offset: Any) -> Definition:
    reader, offset = Reader(), read_integer(offset, "offset")
    row = reader.scalars(coefficients, "coefficients")
    values = _read_values(reader, initial, offset)
    definition = Definition(ONE, row, values, _least(values, offset), reader.domain())
    return _reviewed(checked(definition), offset)


def _least(values: dict[int, Scalar], offset: int) -> int:
    return min(offset, min(values, default=offset))


def _read_values(reader: Reader, initial: Any, first: int) -> dict[int, Scalar]:
    if initial is None:
        return {}
    if isinstance(initial, Mapping):
        return {_read_key(n): reader.scalar(x, f"initial[{brief(n)}]") for n, x in initial.items()}
    if not is_iterable(initial):
        raise InputError(
            f"initial must be a list of values or a map from indices to them, not {brief(initial)}"
        )
    return dict(enumerate(reader.scalars(initial, "initial"), first))


def _read_key(key: Any) -> int:
    """An index, or the term a(0) or a[0] of SymPy."""
    if getattr(key, "is_Indexed", False) and len(key.indices) == 1:
        key = key.indices[0]
    elif getattr(key, "is_Function", False) and hasattr(key, "name") and len(key.args) == 1:
        key = key.args[0]
    return read_integer(key, "each index in initial")


def _agree(given: Scalar, typed: fmpq, export: Callable[[Scalar], Any]) -> bool:
    if hasattr(given, "contains"):
        return bool(given.overlaps(export(typed)))
    return bool(given == typed or export(given) == export(typed))


def _reviewed(
    definition: Definition, offset: int, start: int | None = None, caller: int = _CALLER
) -> Definition:
    """`definition` from `offset` on, after warning of signs that the values are not those meant.

    The equation is claimed from `start`.
    """
    start = definition.offset if start is None else start
    if (ruled := definition.first_ruled) < start:
        warnings.warn(
            f"the equation is stated from index {brief(start)} on, but no value is given for "
            f"index {brief(ruled)}, so it is used there too; give the terms before "
            f"{brief(start)}, or set offset= to the index of the first value",
            stacklevel=caller,
        )
    wrong = list(islice(contradictions(definition, start), _EXCEPTIONS + 1))
    if len(wrong) > _EXCEPTIONS:
        warnings.warn(
            f"the initial values contradict the equation, first at indices "
            f"{', '.join(map(brief, wrong))}; they are taken as given, so check the equation "
            "and the offset",
            stacklevel=caller,
        )
    return definition if offset == definition.offset else _later(definition, offset)


def _later(definition: Definition, offset: int) -> Definition:
    """The sequence from a later offset, as when a(-1) = 0 only serves to start the equation."""
    definition.require(offset - 1)
    stop = offset + definition.order
    first = range(offset, stop if definition.end is None else min(stop, definition.end))
    domain = definition.domain
    with input_precision(domain.input_bits):
        found = as_scalars(definition_terms(definition, first, domain.without_rounding()).execute())
    given = {n: x for n, x in definition.values.items() if n >= offset}
    return replace(definition, values=dict(zip(first, found, strict=True)) | given, offset=offset)
