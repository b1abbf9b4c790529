"""Long quotients and remainders, as products with a reciprocal that all dividends share."""

from collections.abc import Sequence

from flint import fmpz

from .arithmetic import LongArithmetic

_SHORT_BITS = 1 << 15  # GMP is as quick if the quotient or the divisor is shorter
_GUARD_BITS = 64


class Divisor:
    """Division by one integer other than 0, by Barrett's method and Newton's reciprocal.

    Those only estimate a quotient. FLINT then divides what is left, which has a quotient of a few
    bits, so the results are exact whatever the error of the estimate.
    """

    def __init__(self, arithmetic: LongArithmetic, value: fmpz) -> None:
        self._arithmetic, self._value, self._bits = arithmetic, value, value.bit_length()
        self._precision, self._inverse = 0, fmpz(0)

    def divmod(self, dividends: Sequence[fmpz]) -> tuple[list[fmpz], list[fmpz]]:
        """The quotients and the remainders, as Python's `divmod` has them."""
        bits = max(x.bit_length() for x in dividends) - self._bits
        if min(bits, self._bits) < _SHORT_BITS:
            pairs = [divmod(x, self._value) for x in dividends]
            return [q for q, _ in pairs], [r for _, r in pairs]
        if bits > self._bits + _GUARD_BITS:  # a quotient longer than the divisor goes by halves
            half = bits // 2
            heads = [x >> half for x in dividends]
            highs, rests = self.divmod(heads)
            triples = zip(dividends, heads, rests, strict=True)
            lows, rests = self.divmod([x + ((rest - head) << half) for x, head, rest in triples])
            return [(high << half) + low for high, low in zip(highs, lows, strict=True)], rests
        guesses = self.estimates(dividends)
        taken = self._arithmetic.multiples(guesses, self._value)
        pairs = [divmod(x - part, self._value) for x, part in zip(dividends, taken, strict=True)]
        quotients = [guess + q for guess, (q, _) in zip(guesses, pairs, strict=True)]
        return quotients, [r for _, r in pairs]

    def estimates(self, dividends: Sequence[fmpz], shift: int = 0) -> list[fmpz]:
        """Each x 2^shift / value, to within 2.

        With p the precision, which passes the quotient's bits by the guard, the cut dividend and
        the reciprocal are each right to 2^(4-p) of the largest, and the rest is the last rounding.
        """
        longest = max(x.bit_length() for x in dividends)
        precision = max(0, longest + shift - self._bits) + _GUARD_BITS
        dropped = max(0, longest - precision)
        heads = [x >> dropped for x in dividends]
        products = self._arithmetic.multiples(heads, self._reciprocal(precision))
        return [x >> self._bits + precision - dropped - shift for x in products]

    def _reciprocal(self, precision: int) -> fmpz:
        """2^(bits + precision) / value, to within 4.

        Let d be the divisor, scaled to 1/2 <= |d| <= 1, and let dy = 1 - e. Then y + ye is 1/d up
        to e^2/d, which the guard keeps under 1 last place, as it does the cut in d. Cutting e and
        the correction loses less than 2 more. Dropping places from a finer result loses only 1.
        """
        if precision > self._precision:
            places = min(self._bits, precision + _GUARD_BITS)
            head = self._value >> self._bits - places
            if precision < _SHORT_BITS:
                self._inverse = (fmpz(1) << places + precision) // head
            else:
                known = precision // 2 + _GUARD_BITS
                rough, multiples = self._reciprocal(known), self._arithmetic.multiples
                error = (fmpz(1) << places + known) - multiples([head], rough)[0]
                cut = max(0, places + known - precision - _GUARD_BITS)
                correction = multiples([error >> cut], rough)[0]
                correction >>= places + 2 * known - precision - cut
                self._inverse = (rough << precision - known) + correction
            self._precision = precision
        return self._inverse >> self._precision - precision
