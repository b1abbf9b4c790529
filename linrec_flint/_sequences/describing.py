"""A sequence as text and as Python data, and whether two sequences are the same."""

from contextlib import suppress
from typing import Any

from flint import fmpq, fmpq_poly

from .. import _text
from .._base import LimitError, LinrecError, UndefinedError
from .._numbers import (
    Algebraic,
    Domain,
    Scalar,
    as_scalars,
    private_precision,
    to_fraction,
    working_bits,
)
from .closure import Combination
from .nodes import SequenceNode
from .pickling import encode
from .terms import Definition, contradictions

_SAMPLE = 8  # first terms, which tell most sequences apart
_HASH_RING = Domain("int", 2**61 - 1)


def coefficients(source: SequenceNode) -> list[list[Any]]:
    return [
        [_coefficient(x, source.domain) for x in c.coefficients] or [0]
        for c in source.definition.coefficients
    ]


def initial(source: SequenceNode) -> list[Any] | dict[int, Any]:
    values = {n: _value(x, source.domain) for n, x in _values(source, source.definition).items()}
    consecutive = not values or max(values) - source.offset < len(values)
    return list(values.values()) if consecutive else values


def text(source: SequenceNode) -> str:
    """The equation and the given values. Outside Q it is text that the parser refuses."""
    definition, domain = source.stated, source.domain
    values = _values(source, definition)
    polynomials = [p for c in definition.coefficients if (p := c.rational()) is not None]
    extra = [(base, fmpq_poly(list(p.coefficients))) for base, p in definition.forcing]
    if domain.ring in ("rational", "float"):
        # With a condition, a prefix that breaks the equation reads back without a warning.
        wrong = next(contradictions(definition, source.offset), None)
        start = definition.first_ruled if wrong is not None or not values else None
        return _text.format_recurrence(polynomials, values, start, extra)
    if len(polynomials) > definition.order:
        equation = _text.format_recurrence(polynomials, {}, None, extra)
    else:
        equation = f"coefficients {coefficients(source)}"
    given = "".join(f", a({n}) = {domain.export(x)}" for n, x in values.items())
    return f"<{equation}{given}, in {domain.describe()}>"


def are_equal(a: SequenceNode, b: SequenceNode) -> bool:
    """Whether the ring, the range of indices and all terms agree; for balls, the descriptions."""
    first, second = ((x.offset, x.end, x.domain._replace(input_bits=None)) for x in (a, b))
    if first != second:
        return False
    if a is b or encode(a) == encode(b):
        return True
    if a.domain.is_ball:
        return False
    difference = Combination([(fmpq(1), a), (fmpq(-1), b)], a.domain)
    with suppress(LimitError, UndefinedError):
        if any(x != 0 for x in difference.terms(_first(a), a.domain.without_rounding()).execute()):
            return False
    return all(x == 0 for x in difference.definition.values.values())


def fingerprint(source: SequenceNode) -> int:
    """A hash of what equal sequences share."""
    sample = []
    if source.domain.ring in ("rational", "float"):
        with suppress(LinrecError):
            sample = source.terms(_first(source), _HASH_RING).execute()
    return hash((source.offset, source.end, *sample))


def _first(source: SequenceNode) -> range:
    stop = source.offset + _SAMPLE
    return range(source.offset, stop if source.end is None else min(stop, source.end))


def _values(source: SequenceNode, definition: Definition) -> dict[int, Scalar]:
    """The given values in rising order, with the first term, which shows the offset."""
    values = dict(definition.values)
    if source.offset not in values and source.offset != source.end:
        first = source.terms(
            range(source.offset, source.offset + 1), source.domain.without_rounding()
        ).execute()
        values[source.offset] = as_scalars(first)[0]
    return {n: values[n] for n in sorted(values)}


def _coefficient(x: Scalar, domain: Domain) -> Any:
    """Integers stay integers in every ring, so that c0 keeps its roots."""
    is_binary = isinstance(x, fmpq) and domain.is_ball and not x.q & (x.q - 1)  # a ball of radius 0
    if isinstance(x, fmpq) and (x.q == 1 or not (domain.ring == "float" or is_binary)):
        return to_fraction(x)
    return _value(x, domain)


def _value(x: Scalar, domain: Domain) -> Any:
    """`x` in its ring, but as a fraction where a float would round it."""
    if domain.ring in ("float", "complex") and isinstance(x, fmpq):
        with suppress(OverflowError):
            rounded = domain.export(x)
            if rounded == to_fraction(x):
                return rounded
        return to_fraction(x)
    if domain.is_ball and isinstance(x, fmpq | Algebraic):  # a ball of radius 0 comes back whole
        parts = [x] if isinstance(x, fmpq) else x.coordinates()
        with private_precision(max(working_bits(), *(part.height_bits() for part in parts))):
            return domain.export(x)
    return domain.export(x)
