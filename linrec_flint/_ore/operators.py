"""Linear operators with integer polynomials as coefficients, in the shift or in d/dx."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import accumulate, zip_longest
from operator import mul

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from .._numbers import Polynomial, integer_roots
from .relations import Vector, first_relation, primitive
from .stopwatch import check_work

_X = fmpz_poly([0, 1])
_BYTES_PER_ENTRY = 200  # of a small polynomial in a list


class Operator:
    """c0(n) a(n) + c1(n) a(n-1) + ... + ck(n) a(n-k), or c0(x) y + c1(x) y' + ... + ck(x) y^(k).

    It is immutable, and ck is not zero. `p * q` applies q first. In the shift, an operator that
    stands for an equation has c0 != 0.

    >>> catalan = Operator.of([[1, 1], [2, -4]])
    >>> catalan.differential()
    Operator([(-2)*x + 1, (-4)*x^2 + x], is_differential=True)
    >>> catalan.differential().recurrence() == (catalan, 0)
    True
    """

    __slots__ = ("coefficients", "is_differential")

    def __init__(self, coefficients: Iterable[fmpz_poly], is_differential: bool = False) -> None:
        terms = list(coefficients)
        while terms and not terms[-1]:
            terms.pop()
        self.coefficients, self.is_differential = tuple(terms), is_differential

    @classmethod
    def of(
        cls,
        coefficients: Iterable[fmpq_poly | fmpz_poly | list[int] | list[fmpq]],
        is_differential: bool = False,
    ) -> "Operator":
        """The least integer multiple of the operator with these rational coefficients."""
        polynomials = [fmpq_poly(c) for c in coefficients]
        scale = reduce(fmpz.lcm, (p.denom() for p in polynomials), fmpz(1))
        return cls(((p * scale).numer() for p in polynomials), is_differential)

    @property
    def order(self) -> int:
        """k, and -1 for the zero operator."""
        return len(self.coefficients) - 1

    @property
    def degree(self) -> int:
        return max(c.degree() for c in self.coefficients)

    @property
    def lead(self) -> fmpz_poly:
        """The coefficient by which a solver divides: c0 in the shift, and ck in d/dx."""
        return self.coefficients[-1 if self.is_differential else 0]

    def singular_indices(self) -> list[int]:
        """The integer roots of `lead`, in rising order."""
        return integer_roots(Polynomial(fmpq_poly(self.lead)))

    def polynomials(self) -> list[Polynomial]:
        """The coefficients in the form that a sequence's definition takes."""
        return [Polynomial(fmpq_poly(c)) for c in self.coefficients]

    def __bool__(self) -> bool:
        return bool(self.coefficients)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Operator)
            and self.is_differential == other.is_differential
            and self.coefficients == other.coefficients
        )

    def __repr__(self) -> str:
        kind = ", is_differential=True" if self.is_differential else ""
        return f"Operator({list(self.coefficients)}{kind})"

    def primitive(self) -> "Operator":
        """Over the common factor of the coefficients, and with a `lead` whose top is positive."""
        reduced = self._with(primitive(self.coefficients))
        if reduced and reduced.lead.leading_coefficient() < 0:
            return self._with(-c for c in reduced.coefficients)
        return reduced

    def __mul__(self, other: "Operator") -> "Operator":
        total: Vector = []
        for c in self.coefficients:
            if c:
                pairs = zip_longest(total, other.coefficients, fillvalue=fmpz_poly())
                total = [t + c * p for t, p in pairs]
            other = other._stepped()
        return self._with(total)

    def remainder(self, divisor: "Operator") -> "Operator":
        """The primitive r, of lower order than `divisor`, with p self = q divisor + s r.

        p and s are polynomials, and q is an operator.
        """
        multiples = [divisor]
        while multiples[-1].order < self.order:
            multiples.append(multiples[-1]._stepped())
        rest = self
        while rest.order >= divisor.order:
            multiple = multiples[rest.order - divisor.order].coefficients
            p, q = primitive([multiple[-1], rest.coefficients[-1]])
            pairs = zip(rest.coefficients, multiple, strict=True)
            rest = self._with(primitive([p * u - q * v for u, v in pairs]))
        return rest

    def _with(self, coefficients: Iterable[fmpz_poly]) -> "Operator":
        return Operator(coefficients, self.is_differential)

    def _stepped(self) -> "Operator":
        """The shift, or d/dx, times this operator."""
        zero = fmpz_poly()
        if not self.is_differential:
            return self._with([zero, *(c(_X - 1) for c in self.coefficients)])
        pairs = zip((*self.coefficients, zero), (zero, *self.coefficients), strict=True)
        return self._with(c.derivative() + lower for c, lower in pairs)

    # From d/dx to the shift, and back.

    def recurrence(self) -> tuple["Operator", int]:
        """(R, s) such that (R a)(n) is the coefficient of x^(n-s) in this operator's image of
        the sum of a(n) x^n. That holds at every n, whole or not."""
        assert self.is_differential
        terms = [
            (i, i - power, c)
            for i, p in enumerate(self.coefficients)
            for power, c in enumerate(p.coeffs())
            if c
        ]
        drops = [drop for _, drop, _ in terms]
        shift, fallings = max(drops), [fmpz_poly([1])]
        for i in range(self.order):
            fallings.append(fallings[-1] * (_X - i))
        by_lag = [fmpz_poly() for _ in range(shift - min(drops) + 1)]
        for i, drop, c in terms:
            by_lag[shift - drop] += fallings[i] * c
        return Operator(c(_X - lag) for lag, c in enumerate(by_lag)), shift

    def differential(self) -> "Operator":
        """The operator that takes the sum of a(n) x^n to that of (self a)(n) x^n.

        So it leaves a polynomial of a series whose coefficients obey this one from some index on.
        """
        assert not self.is_differential
        rows = [[fmpz()] * (self.order + 1) for _ in range(self.degree + 1)]
        for lag, c in enumerate(self.coefficients):
            rest = c(_X + lag)
            for i, row in enumerate(rows):  # Newton's form: n(n-1)...(n-i+1) is x^i (d/dx)^i
                rest, remainder = divmod(rest, _X - i)
                row[lag] = remainder[0]
        return Operator((fmpz_poly(row).left_shift(i) for i, row in enumerate(rows)), True)

    # In the shift alone.

    def at(self, index: fmpq_poly | fmpz_poly) -> "Operator":
        """With a polynomial in place of n, and cleared of denominators."""
        return Operator.of(fmpq_poly(c)(fmpq_poly(index)) for c in self.coefficients)

    def residual(self, n: int, window: Sequence[fmpq]) -> fmpq:
        """The value at index n, for a `window` of terms that ends in a(n)."""
        return sum((window[-1 - j] * c(n) for j, c in enumerate(self.coefficients) if c), fmpq())

    @staticmethod
    def of_sum(operators: Sequence["Operator"]) -> "Operator":
        """The least common left multiple, which serves every sum of solutions."""
        count = sum(operator.order for operator in operators) + 1
        columns, scales = [], []
        for shifts in zip(*(operator._shifts(count) for operator in operators), strict=True):
            scale = reduce(lambda a, b: a * (b // a.gcd(b)), (q for _, q in shifts))
            columns.append([p * (scale // q) for vector, q in shifts for p in vector])
            scales.append(scale)
        return _relating(columns, scales)

    @staticmethod
    def of_product(left: "Operator", right: "Operator") -> "Operator":
        """The least operator that serves every termwise product of solutions."""
        longer, shorter = (left, right) if left.order >= right.order else (right, left)
        if shorter.order == 1 and left.coefficients[-1] and right.coefficients[-1]:
            return longer._times_term(*shorter.coefficients)
        count = left.order * right.order + 1
        check_entries(count**2)
        pairs = list(zip(left._shifts(count), right._shifts(count), strict=True))
        columns = [[a * b for a in u for b in v] for (u, _), (v, _) in pairs]
        return _relating(columns, [p * q for (_, p), (_, q) in pairs])

    def _times_term(self, lead: fmpz_poly, rest: fmpz_poly) -> "Operator":
        """The operator of a(n) h(n), where lead h(n) + rest h(n-1) = 0. It needs no elimination."""
        lags, one = range(self.order), fmpz_poly([1])
        # h(n) / h(n-j) is above[j] below[j], over the product of all the shifts of `lead`.
        above = accumulate((-rest(_X - j) for j in lags), mul, initial=one)
        below = [*accumulate((lead(_X - j) for j in reversed(lags)), mul, initial=one)][::-1]
        parts = zip(self.coefficients, above, below, strict=True)
        return Operator(c * p * q for c, p, q in parts).primitive()

    @staticmethod
    def forwards(weights: Vector) -> "Operator":
        """The equation w0(m) a(m) + ... + wk(m) a(m+k) = 0, at n = m + k."""
        back = _X - (len(weights) - 1)
        return Operator(w(back) for w in reversed(weights))

    def _shifts(self, count: int) -> list[tuple[Vector, fmpz_poly]]:
        """a(m), ..., a(m + count - 1) in the basis a(m), ..., a(m + k - 1), with denominators."""
        assert not self.is_differential
        check_entries(count * self.order)
        lead, *rest = (c(_X + self.order) for c in self.coefficients)
        top = [-c for c in reversed(rest)]
        shifts = [([fmpz_poly([int(j == 0)]) for j in range(self.order)], fmpz_poly([1]))]
        while len(shifts) < count:
            vector, denominator = shifts[-1]
            moved = moved_up(top, lead, [p(_X + 1) for p in vector])
            *vector, denominator = primitive([*moved, denominator(_X + 1) * lead])
            shifts.append((vector, denominator))
        return shifts


def check_entries(count: int) -> None:
    """Refuse a table of so many polynomials if it cannot fit in memory."""
    check_work(0, count * _BYTES_PER_ENTRY)


def moved_up(top: Vector, lead: fmpz_poly, vector: Vector) -> Vector:
    """lead times the image of `vector`, if e[i] goes to e[i+1] and the last one to top / lead."""
    return [vector[-1] * c + (vector[j - 1] * lead if j else 0) for j, c in enumerate(top)]


def _relating(columns: list[Vector], scales: Vector) -> Operator:
    """The operator of a sequence whose term m + i has the coordinates columns[i] / scales[i]."""
    weights = [w * scale for w, scale in zip(first_relation(columns), scales, strict=False)]
    return Operator.forwards(weights).primitive()
