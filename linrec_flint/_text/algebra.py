"""Linear forms with rational functions as coefficients. Work is charged before it is done."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from flint import fmpq, fmpq_poly

from .source import MAX_BITS, MAX_DEGREE, Source

ZERO, ONE, VARIABLE = fmpq_poly(), fmpq_poly([1]), fmpq_poly([0, 1])
_MINUS_ONE = -ONE

# Bits that one unit of work pays for.
_ADDED_BITS = 2**14
_MULTIPLIED_BITS = 2**9
_GCD_BITS = 2**4

_Key = TypeVar("_Key", int, fmpq)


class Form(NamedTuple):
    """(plain + sum of terms[s] a(n+s) + sum of powers[c] c^n) / denominator; never changed.

    The denominator is primitive, and is not cancelled: where it vanishes, the text says nothing.
    """

    plain: fmpq_poly
    terms: dict[int, fmpq_poly] = {}  # noqa: RUF012
    powers: dict[fmpq, fmpq_poly] = {}  # noqa: RUF012
    denominator: fmpq_poly = ONE

    @property
    def is_rational(self) -> bool:
        return not (self.terms or self.powers)

    @property
    def polynomial(self) -> fmpq_poly | None:
        return self.plain if self.is_rational and self.denominator.degree() == 0 else None

    @property
    def integer(self) -> int | None:
        p = self.polynomial
        return int(p[0].p) if p is not None and p.degree() < 1 and p.denom() == 1 else None


def _height(p: fmpq_poly) -> tuple[int, int]:
    """Bits of the largest coefficient of the numerator, and of the denominator (0 for 1)."""
    return p.numer().height_bits(), p.denom().bit_length() - 1


class Algebra:
    """Arithmetic within the limits of one source; `at` is the place to blame."""

    def __init__(self, source: Source, letter: str = "n") -> None:
        self.source = source
        self.letter = letter  # the variable, as messages write it

    def _charge(self, at: int, length: int, rate: int, p: fmpq_poly, q: fmpq_poly) -> None:
        (p_top, p_bottom), (q_top, q_bottom) = _height(p), _height(q)
        bottom = p_bottom + q_bottom
        bits = length * (p_top + q_top + bottom + 64)
        self.source.spend(at, 1 + bits // rate + bottom // _GCD_BITS)

    def _check_degree(self, at: int, degree: int) -> None:
        if degree > MAX_DEGREE:
            raise self.source.limit(at, f"the degree is above the limit of {MAX_DEGREE}")

    def plus(self, at: int, p: fmpq_poly, q: fmpq_poly) -> fmpq_poly:
        if not p or not q:
            return p or q
        self._charge(at, max(p.length(), q.length()), _ADDED_BITS, p, q)
        return p + q

    def times(self, at: int, p: fmpq_poly, q: fmpq_poly) -> fmpq_poly:
        if p is ONE or q is ONE:
            return q if p is ONE else p
        if not p or not q:
            return ZERO
        self._check_degree(at, p.degree() + q.degree())
        scaling = any(f.degree() == 0 and f[0].height_bits() < 1024 for f in (p, q))
        self._charge(
            at, p.degree() + q.length(), _ADDED_BITS if scaling else _MULTIPLIED_BITS, p, q
        )
        return p * q

    def raised(self, at: int, p: fmpq_poly, exponent: int) -> fmpq_poly:
        """p^exponent, for exponent >= 0."""
        if p in (ZERO, ONE, _MINUS_ONE):
            return p ** min(exponent, 2 - exponent % 2)
        degree = p.degree() * exponent
        self._check_degree(at, degree)
        if p.degree() > 0 and not p.truncate(p.degree()):
            self.source.spend(at, 64 * (degree + p.length()) // _ADDED_BITS)
            return self.raised(at, p.right_shift(p.degree()), exponent).left_shift(degree)
        norm = sum(abs(c) for c in p.numer().coeffs())
        bottom = exponent * (p.denom() - 1).bit_length()
        bits = (degree + 1) * (exponent * (norm - 1).bit_length() + 1) + bottom
        if bits > MAX_BITS:
            raise self.source.limit(at, f"this power is above the limit of {MAX_BITS} bits")
        self.source.spend(at, p.length() + degree + bits // _MULTIPLIED_BITS)
        return p**exponent

    def number_power(self, at: int, base: fmpq, exponent: int) -> fmpq:
        return self.raised(at, fmpq_poly([base if exponent >= 0 else 1 / base]), abs(exponent))[0]

    def shifted(self, at: int, p: fmpq_poly, shift: int) -> fmpq_poly:
        """p(n + shift)."""
        if shift == 0 or p.degree() < 1:
            return p
        bits = p.length() * (sum(_height(p)) + p.length() * (shift.bit_length() + 1))
        self.source.spend(at, bits * p.length().bit_length() // _MULTIPLIED_BITS)
        return fmpq_poly(p.numer()(fmpq_poly([shift, 1]).numer()), p.denom())

    def quotient(self, at: int, p: fmpq_poly, q: fmpq_poly) -> fmpq_poly:
        """p / gcd(p, q), made primitive."""
        self._charge(at, p.length() + q.length(), 4 * _GCD_BITS, p, q)
        return fmpq_poly(p.numer() // p.numer().gcd(q.numer()))

    def _merge(self, at: int, total: dict[_Key, fmpq_poly], key: _Key, p: fmpq_poly) -> None:
        if p := self.plus(at, total.pop(key, ZERO), p):
            total[key] = p

    def add(self, at: int, forms: Sequence[Form]) -> Form:
        """The sum, over the least common denominator."""
        common = ONE
        for form in forms:
            if form.denominator is not ONE and form.denominator != common:
                common = self.times(at, common, self.quotient(at, form.denominator, common))
        total = Form(ZERO, {}, {}, common)
        plain = ZERO
        for form in forms:
            if common is not ONE and form.denominator != common:
                form = self.scale(at, form, self.quotient(at, common, form.denominator))
            self.source.spend(at, len(form.terms))
            plain = self.plus(at, plain, form.plain)
            for shift, p in form.terms.items():
                self._merge(at, total.terms, shift, p)
            for base, p in form.powers.items():
                self._merge(at, total.powers, self.base(at, base), p)
        return Form(plain, total.terms, total.powers, common)

    def base(self, at: int, base: fmpq) -> fmpq:
        """Charge for using `base` as a key: hashing a fraction takes a quadratic gcd."""
        self.source.spend(at, 2 + (base.height_bits() // 256) ** 2)
        return base

    def scale(self, at: int, form: Form, p: fmpq_poly) -> Form:
        if not p:
            return Form(ZERO, denominator=form.denominator)
        return Form(
            self.times(at, form.plain, p),
            {shift: self.times(at, q, p) for shift, q in form.terms.items()},
            {self.base(at, base): self.times(at, q, p) for base, q in form.powers.items()},
            form.denominator,
        )

    def negate(self, at: int, form: Form) -> Form:
        return self.scale(at, form, _MINUS_ONE)

    def multiply(self, at: int, f: Form, g: Form) -> Form:
        if f.is_rational:
            f, g = g, f
        denominator = self.times(at, f.denominator, g.denominator)
        product = self.scale(at, f, g.plain)
        if not g.is_rational:
            if f.terms and g.terms:
                raise self.not_linear(at)
            if f.terms or g.terms:
                raise self.source.error(
                    at,
                    "a coefficient must be a polynomial or a quotient of two; "
                    f"a power such as 2^{self.letter} there (a q-recurrence) is not supported",
                )
            for c, p in g.powers.items():
                parts = [(fmpq(1), f.plain), *f.powers.items()]
                moved = [self.exponential(at, c * d, self.times(at, p, q)) for d, q in parts]
                product = self.add(at, [product._replace(denominator=ONE), *moved])
        return Form(product.plain, product.terms, product.powers, denominator)

    def exponential(self, at: int, base: fmpq, p: fmpq_poly) -> Form:
        """p(n) base^n."""
        return Form(p) if base == 1 or not p else Form(ZERO, powers={self.base(at, base): p})

    def invert(self, at: int, form: Form) -> Form:
        if form.terms:
            raise self.not_linear(at)
        if len(form.powers) + bool(form.plain) > 1:
            raise self.source.error(
                at, f"cannot divide by a sum that has a power such as 2^{self.letter} in it"
            )
        base, p = next(iter(form.powers.items()), (fmpq(1), form.plain))
        if not p:
            raise self.source.error(at, "division by zero")
        self._charge(at, p.length(), _ADDED_BITS if p.degree() == 0 else 4 * _GCD_BITS, p, ONE)
        content = fmpq(p.numer().content(), p.denom()) * (1 if p[p.degree()] > 0 else -1)
        top = self.times(at, form.denominator, fmpq_poly([1 / content]))
        bottom = p / content if p.degree() else ONE
        return self.exponential(at, 1 / base, top)._replace(denominator=bottom)

    def power(self, at: int, form: Form, exponent: int) -> Form:
        if exponent == 1:
            return form
        if form.terms:
            raise self.not_linear(at)
        if exponent < 0:
            form, exponent = self.invert(at, form), -exponent
        if form.is_rational:
            bottom = self.raised(at, form.denominator, exponent)
            top = self.raised(at, form.plain, exponent)
            return Form(top, denominator=bottom if bottom.degree() else ONE)
        self.source.foresee(at, exponent * exponent)
        result = Form(ONE)
        for _ in range(exponent):
            result = self.multiply(at, result, form)
        return result

    def not_linear(self, at: int) -> Exception:
        return self.source.error(
            at, "the equation is not linear: an unknown may only be multiplied by known factors"
        )
