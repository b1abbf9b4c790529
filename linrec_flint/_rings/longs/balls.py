"""Products and quotients of finite balls with long midpoints, at `working_bits`."""

import operator
from collections.abc import Mapping
from functools import partial
from typing import Any

from flint import acb, arb, fmpz

from ..._numbers import precisely, working_bits
from .arithmetic import LongArithmetic
from .batches import Batch, Place
from .division import Divisor

_GUARD_BITS = 8
_ROUGH_BITS = 64

_add, _mul, _div = (partial(precisely, f) for f in (operator.add, operator.mul, operator.truediv))


def ball_matrix_product(
    arithmetic: LongArithmetic, left: Mapping[Place, Any], right: Mapping[Place, Any]
) -> dict[Place, Any]:
    """The product of two matrices of `arb` or `acb`, given by their entries.

    Entries differ in their exponents, so each product of two midpoints is a result of its own.
    Those results are the outer products of a column of `left` and a row of `right`, side by side.
    """
    lefts, rights = _real_parts(left), _real_parts(right)
    mantissas = arithmetic.product(
        Batch.of_matrix({(u, t): x.mantissa for u, ((_, t), _, x) in enumerate(lefts)}),
        Batch.of_matrix({(t, v): y.mantissa for v, ((t, _), _, y) in enumerate(rights)}),
    ).matrix()
    sums: dict[Place, list[arb]] = {}
    for u, ((i, inner), x_turns, x) in enumerate(lefts):
        for v, ((t, j), y_turns, y) in enumerate(rights):
            if t == inner:
                mantissa, turns = mantissas.get((u, v), fmpz(0)), x_turns + y_turns
                term = _exact(-mantissa if turns == 2 else mantissa, x.exponent + y.exponent)
                error = _add(_mul(x.error, y.rough), _mul(x.rough, y.error))
                parts = sums.setdefault((i, j), [arb(0), arb(0)])
                parts[turns % 2] = _add(_add(parts[turns % 2], error), term)
    return {place: re if im.is_zero() else acb(re, im) for place, (re, im) in sums.items()}


def ball_quotient(arithmetic: LongArithmetic, numerator: arb, denominator: arb) -> arb:
    """numerator / denominator, for a denominator that does not hold 0.

    For the midpoints a and b, (a + s)/(b + t) - a/b = (s - t a/b) / (b + t).
    """
    x, y = _Ball(numerator), _Ball(denominator)
    shift = working_bits() + _GUARD_BITS + y.mantissa.bit_length() - x.mantissa.bit_length()
    [mantissa] = Divisor(arithmetic, y.mantissa).estimates([x.mantissa], shift)
    exponent = x.exponent - y.exponent - shift
    error = _div(_add(x.error, _div(_mul(y.error, x.rough), y.rough)), y.rough)
    if x.mantissa:
        error = _add(error, arb(0, _exact(fmpz(2), exponent)))
    quotient: arb = _add(_exact(mantissa, exponent), error)
    return quotient


class _Ball:
    """mantissa 2^exponent + error, where `error` is a ball round 0.

    `rough` is a ball with a short midpoint that holds all of it.
    """

    def __init__(self, x: arb) -> None:
        self.mantissa, self.exponent = x.mid().man_exp()
        self.error = arb(0, x.rad())
        dropped = max(0, self.mantissa.bit_length() - _ROUGH_BITS)
        head = _exact(self.mantissa >> dropped, self.exponent + dropped)
        cut = arb(0, _exact(fmpz(int(dropped > 0)), self.exponent + dropped))
        self.rough = _add(head, _add(cut, self.error))


def _exact(mantissa: fmpz, exponent: Any) -> arb:
    pair: Any = mantissa, exponent
    return arb(pair)


def _real_parts(entries: Mapping[Place, Any]) -> list[tuple[Place, int, _Ball]]:
    """(place, k, x) for each term i^k x that is not exactly 0."""
    return [
        (place, turns, _Ball(part))
        for place, z in entries.items()
        for turns, part in enumerate([z.real, z.imag] if isinstance(z, acb) else [z])
        if not part.is_zero()
    ]
