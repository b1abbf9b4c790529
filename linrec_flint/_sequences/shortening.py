"""Definitions by equations that hold from some index on, and the shortest such for a sequence."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from .._base import LimitError, current
from .._numbers import Domain, as_scalars
from .._ore import Eventual, as_operator, least_order, stopwatch
from .terms import Definition, define, definition_terms

_LONGEST_PREFIX = 2000  # of given terms, in a definition that is shortened
_HIGHEST_ORDER = 100
_MOST_SECONDS = 10  # that shortening may take; the longer equation is as right


def eventual_definition(
    equation: Eventual, terms: Sequence[fmpq], first: int, offset: int
) -> Definition:
    """The sequence from `offset` on, with those values that the equation does not yield.

    `terms` start at the index `first`, and reach `equation.settled`.
    """
    operator = equation.operator.primitive()
    stop = max(equation.settled, offset + max(operator.order, 1))
    terms = equation.extended(terms, first, stop)[offset - first :]
    needed = {
        *range(offset, offset + max(operator.order, 1)),
        *Eventual(operator, offset).failures(terms, offset),
        *(n for n in operator.singular_indices() if n >= offset),
    }
    return define(operator.polynomials(), {n: terms[n - offset] for n in sorted(needed)}, offset)


def shortened(definition: Definition) -> Definition:
    """The same sequence by the shortest equation that is proved in good time.

    Only an endless rational sequence is shortened, and only from polynomial coefficients.
    """
    offset, order = definition.offset, definition.order
    stop = max(definition.start, offset + order)
    if definition.is_constant or definition.end is not None or definition.domain != Domain():
        return definition
    if not 1 < order <= _HIGHEST_ORDER or stop - offset > _LONGEST_PREFIX:
        return definition
    known = Eventual(as_operator(definition.coefficients), stop)
    try:
        terms = as_scalars(definition_terms(definition, range(offset, stop), Domain()).execute())
        with stopwatch(_give_up_if_long):
            shorter = least_order(known, terms, offset)
            if shorter.order == order:
                return definition
            terms = known.extended(terms, offset, shorter.settled)
    except LimitError:
        return definition
    return replace(eventual_definition(shorter, terms, offset, offset), letters=definition.letters)


def _give_up_if_long(seconds: float, memory: float) -> None:
    if seconds > min(_MOST_SECONDS, current().max_time) or memory > current().max_memory:
        raise LimitError("shortening the equation takes too long")
