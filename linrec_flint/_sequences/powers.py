"""Powers of a sequence, and the reciprocal of one of order 1."""

from itertools import chain

from flint import fmpq

from .._base import InputError, LimitError, UndefinedError, as_positions, brief
from .._numbers import (
    ONE,
    Domain,
    N,
    Polynomial,
    Scalar,
    as_scalars,
    binary_power,
    integer_roots,
    scalar_inverse,
)
from .closure import TermwiseProduct
from .nodes import EquationNode, SequenceNode
from .terms import define

_HIGHEST_POWER = 1000


def raised(base: SequenceNode, exponent: int) -> SequenceNode:
    """The termwise power, by repeated squaring. The power 0 is 1 wherever `base` has a term."""
    if abs(exponent) > _HIGHEST_POWER:
        raise LimitError(
            f"the exponent {brief(exponent)} is past the limit of {_HIGHEST_POWER}; "
            "raise the terms themselves, as in pow(r.term(n, mod=m), k, m)"
        )
    if exponent == 0:
        return _up_to(base.end, [ONE, -ONE], {base.offset: fmpq(1)}, base.offset, base.domain)
    base = base if exponent > 0 else reciprocal(base, base.offset)
    return binary_power(base, abs(exponent), lambda a, b: TermwiseProduct(a, b, base.domain))


def reciprocal(divisor: SequenceNode, offset: int) -> SequenceNode:
    """1/a(n), from `offset` or the divisor's own on. It ends at the first term that is 0."""
    if (ratio := divisor.term_ratio) is None:
        raise InputError(
            f"a divisor must have order 1, and this has order {divisor.definition.order}; in "
            "general no linear recurrence describes such a quotient"
        )
    offset, (lead, lag), domain = max(offset, divisor.offset), ratio, divisor.domain
    doubtful = {offset, *chain.from_iterable(divisor.doubtful_ratios)}
    zeros = integer_roots(lag) if lag else [max(doubtful) + 1]
    ends = [n for n in zeros if n > offset and n not in doubtful]
    end = min(ends + ([] if divisor.end is None else [max(divisor.end, offset)]), default=None)
    indices = sorted(n for n in doubtful if offset <= n and (end is None or n < end))
    terms = divisor.terms(as_positions(indices), domain.without_rounding()).execute()
    values = {}
    for n, term in zip(indices, as_scalars(terms), strict=True):
        if term == 0 and n == offset:
            raise UndefinedError(f"the divisor is 0 at its first index, {brief(n)}; start it later")
        if term == 0:
            end = n
            break
        values[n] = scalar_inverse(term, domain)
    return _up_to(end, [lag or ONE, lead], values, offset, domain)


def _up_to(
    end: int | None, ratio: list[Polynomial], values: dict[int, Scalar], offset: int, domain: Domain
) -> SequenceNode:
    """The sequence with this equation of order 1, which is made to stop at `end`."""
    if end is not None and ratio[0](end) != 0:
        ratio = [c * (N - end) for c in ratio]
    if end == offset:
        ratio, values = ratio[:1], {}
    return EquationNode(define(ratio, values, offset, domain))
