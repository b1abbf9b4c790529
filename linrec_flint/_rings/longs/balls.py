"""Products and quotients of balls with long midpoints, at `flint.ctx.prec`."""

from collections.abc import Mapping
from typing import Any

from flint import acb, arb, ctx, fmpz

from .arithmetic import LongArithmetic
from .batches import Batch, Place
from .division import Divisor

_GUARD_BITS = 8


def ball_matrix_product(
    arithmetic: LongArithmetic, left: Mapping[Place, Any], right: Mapping[Place, Any]
) -> dict[Place, Any]:
    """The product of two matrices of finite `arb` or `acb`, given by their entries.

    Entries differ in their exponents, so each product of two midpoints is a result of its own.
    They are the outer products of a column of `left` and a row of `right`, side by side.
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
                term = _exact(mantissas.get((u, v), fmpz(0)), x.exponent + y.exponent)
                term += x.error * y.rough + x.rough * y.error
                turns = x_turns + y_turns
                sums.setdefault((i, j), [arb(0), arb(0)])[turns % 2] += (
                    -term if turns == 2 else term
                )
    return {
        place: real if imag.is_zero() else acb(real, imag) for place, (real, imag) in sums.items()
    }


def ball_quotient(divisor: Divisor, denominator: arb, numerator: arb) -> arb:
    """numerator / denominator, for finite balls. `divisor` holds the denominator's mantissa.

    For midpoints a and b, (a + s)/(b + t) - a/b = (s - t a/b) / (b + t).
    """
    x, y = _Ball(numerator), _Ball(denominator)
    shift = ctx.prec + _GUARD_BITS + y.mantissa.bit_length() - x.mantissa.bit_length()
    [mantissa], exponent = divisor.estimates([x.mantissa], shift), x.exponent - y.exponent - shift
    error = (x.error - y.error * x.rough / y.rough) / y.rough
    if x.mantissa:
        error += arb(0, _exact(fmpz(2), exponent))
    return _exact(mantissa, exponent) + error


class _Ball:
    """mantissa 2^exponent + error, where `error` is a ball round 0.

    `rough` is a short ball that holds all of it.
    """

    def __init__(self, x: arb) -> None:
        self.mantissa, self.exponent = x.mid().man_exp()
        self.error = arb(0, x.rad())
        dropped = max(0, self.mantissa.bit_length() - 64)
        head = _exact(self.mantissa >> dropped, self.exponent + dropped)
        self.rough = head + arb(0, _exact(fmpz(dropped > 0), self.exponent + dropped)) + self.error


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
