"""The rings that a call can work in. Each draws exact elements, gives them to the library in its
own type, and holds a result against the exact value.
"""

import math
from fractions import Fraction
from functools import cache

import flint
from oracles import residue

import linrec_flint as lf

from .exact import Polynomial


class Ring:
    """`keywords` go to the call. `longest` caps the steps of an oracle whose elements are slow."""

    longest = 10**9
    can_divide = True  # whether the oracle can divide by an element
    is_rational = False  # whether the input is given as plain rationals

    def __init__(self, draw):
        self.draw, self.keywords = draw, {}

    def elements(self, count):
        return [self.element() for _ in range(count)]

    def scalar(self):
        """A rational that can be given beside the elements."""
        return self.draw.number()

    def given(self, x):
        return [self.given(item) for item in x] if isinstance(x, list) else self.convert(x)

    def expected(self, x):
        """What `matches` takes, or None if x has no value here."""
        return x

    def is_zero(self, x):
        return not x

    def may_refuse(self, divisors):
        return False

    def check(self, call, exact, divisors=1):
        """`call(**keywords)` gives `exact`, a value or nested lists, or raises if it has a None.

        `divisors` is a multiple of all that the call may divide by.
        """
        expected = _mapped(self.expected, exact)
        try:
            got = call(**self.keywords)
        except lf.UndefinedError:
            if None in _leaves(expected) or self.may_refuse(divisors):
                return
            raise
        assert None not in _leaves(expected), f"{got} came back for {exact} in {self}"
        assert self.all_match(got, expected), f"{got} is not {expected} in {self}"

    def check_each(self, call, indices, exact, divisors=1):
        """The same for `call(indices, **keywords)`, where one index is also given alone."""
        if len(indices) == 1 and self.draw.chance(0.7):
            indices, exact = self.draw.spelled(indices[0]), exact[0]
        self.check(lambda **keywords: call(indices, **keywords), exact, divisors)

    def all_match(self, got, expected):
        if not isinstance(expected, list):
            return self.matches(got, expected)
        return len(got) == len(expected) and all(map(self.all_match, got, expected))

    def __repr__(self):
        return f"{type(self).__name__} {self.keywords} {getattr(self, 'modulus', '')}"


def _mapped(function, x):
    if isinstance(x, list):
        return [_mapped(function, item) for item in x]
    return None if x is None else function(x)


def _leaves(x):
    return [leaf for item in x for leaf in _leaves(item)] if isinstance(x, list) else [x]


def _residues(x, modulus):
    """The coefficients of x mod m as a tuple without high zeros, or None."""
    found = [residue(c, modulus) for c in Polynomial.coefficients(x)]
    while found and found[-1] == 0:
        found.pop()
    return None if None in found else tuple(found)


def _fmpq(x):
    return flint.fmpq(x.numerator, x.denominator)


def _dyadic(x):
    mantissa, exponent = map(int, x.man_exp())
    return mantissa * Fraction(2) ** exponent


def holds(ball, parts, digits=None, slack=0):
    """Whether the ball holds the number with these real and imaginary parts, known to `slack`."""
    if not isinstance(ball, flint.arb | flint.acb) or not ball.is_finite():
        return False
    pairs = [(_dyadic(part.mid()), _dyadic(part.rad())) for part in (ball.real, ball.imag)]
    if any(abs(mid - x) > radius + slack for (mid, radius), x in zip(pairs, parts, strict=True)):
        return False
    is_near_zero = all(abs(mid) <= radius for mid, radius in pairs)
    size = 1 if is_near_zero else sum(map(abs, parts)) + slack
    return digits is None or max(radius for _, radius in pairs) * 10**digits <= size


class Rationals(Ring):
    is_rational = True

    def element(self):
        return self.draw.number()

    def convert(self, x):
        return self.draw.spelled(x)

    def matches(self, got, x):
        return type(got) in (int, Fraction) and got == x


class Reduced(Rationals):
    """Rationals with `mod=`, which may be a list if the indices are."""

    def __init__(self, draw, modulus=None):
        super().__init__(draw)
        self.keywords = {"mod": modulus or draw.modulus()}

    def expected(self, x):
        return residue(x, self.keywords["mod"])

    def matches(self, got, x):
        return type(got) is int and got == x

    def check_each(self, call, indices, exact, divisors=1):
        if self.draw.chance(0.25):
            check_sweep(call, indices, exact, [self.draw.modulus() for _ in indices])
        elif len(indices) > 1:
            check_sweep(call, indices, exact, self.keywords["mod"])
        else:
            super().check_each(call, indices, exact)


def check_sweep(call, indices, exact, mod):
    """A list of residues, where the error for an undefined entry must carry all the others."""
    moduli = mod if isinstance(mod, list) else [mod] * len(exact)
    expected = [
        _mapped(lambda x, m=m: residue(x, m), e) for e, m in zip(exact, moduli, strict=True)
    ]
    expected = [None if None in _leaves(entry) else entry for entry in expected]
    try:
        got = call(indices, mod=mod)
        assert None not in got
    except lf.UndefinedError as error:
        if None not in expected:
            raise
        got = error.values
    assert got == expected, f"{got} is not {expected} at {indices} mod {mod}"


class Digits(Rationals):
    def __init__(self, draw):
        super().__init__(draw)
        self.keywords = {"digits": draw.choice([1, 5, 15, 40, 300])}

    def matches(self, got, x):
        return isinstance(got, flint.arb) and holds(got, (x, 0), self.keywords["digits"])


class Residues(Ring):
    """`nmod` or `fmpz_mod`. The oracle works on a lift to the integers."""

    def __init__(self, draw):
        super().__init__(draw)
        self.modulus = max(2, draw.modulus() if draw.chance(0.5) else draw.choice(LARGE_PRIMES))
        self.is_word = self.modulus < 2**64 and draw.chance(0.7)

    def element(self):
        return self.draw.integer()

    scalar = element

    def convert(self, x):
        if self.is_word:
            return flint.nmod(x % self.modulus, self.modulus)
        return _residue_ring(self.modulus)(x)

    def expected(self, x):
        return residue(x, self.modulus)

    def is_zero(self, x):
        return _residues(x, self.modulus) == ()

    def may_refuse(self, divisors):
        return math.gcd(int(divisors), self.modulus) > 1

    def matches(self, got, x):
        return type(got) is type(self.convert(0)) and got == self.convert(x)


class ResiduesBesideFractions(Residues):
    """A value that comes back must be that of any lift, whatever the fractions divide by."""

    def __init__(self, draw):
        Ring.__init__(self, draw)
        self.modulus, self.is_word = draw.choice([2, 3, 4, 6, 8, 9, 12]), draw.chance(0.7)

    def element(self):
        return self.draw.randint(-30, 30)

    def scalar(self):
        return self.draw.fraction()

    def may_refuse(self, divisors):
        return True


LARGE_PRIMES = [998244353, 2**61 - 1, 2**64 - 59, 2**64 + 13, 2**127 - 1]
_residue_ring = cache(flint.fmpz_mod_ctx)
_polynomial_ring = cache(flint.fmpz_mod_poly_ctx)
_field = cache(flint.fq_default_ctx)


class FiniteField(Residues):
    longest, can_divide = 30, False

    def __init__(self, draw):
        Ring.__init__(self, draw)
        self.modulus = draw.choice([2, 3, 7, 101, 65537, *LARGE_PRIMES[:4]])
        self.field = _field(self.modulus, draw.randint(1, 3))
        self.relation = tuple(map(int, self.field.modulus().coeffs()))

    def element(self):
        return Polynomial(self.draw.integers(len(self.relation) - 1), 1, self.relation)

    def convert(self, x):
        return self.field(list(_residues(x, self.modulus)))

    def expected(self, x):
        return _residues(x, self.modulus)

    def matches(self, got, x):
        return isinstance(got, flint.fq_default) and got == self.field(list(x))


class Polynomials(Ring):
    longest, can_divide = 12, False

    def element(self):
        return Polynomial.of([self.scalar() for _ in range(self.draw.randint(0, 3))])

    def convert(self, x):
        coefficients = Polynomial.coefficients(x)
        if all(c.denominator == 1 for c in coefficients) and self.draw.chance(0.7):
            return flint.fmpz_poly(list(map(int, coefficients)))
        return flint.fmpq_poly(list(map(_fmpq, coefficients)))

    def matches(self, got, x):
        is_polynomial = isinstance(got, flint.fmpz_poly | flint.fmpq_poly)
        return is_polynomial and got.coeffs() == list(map(_fmpq, Polynomial.coefficients(x)))


class ReducedPolynomials(Polynomials):
    """Rational polynomials with `mod=`."""

    def __init__(self, draw):
        super().__init__(draw)
        self.modulus = draw.modulus()
        self.keywords, self.is_word = {"mod": self.modulus}, self.modulus < 2**64

    def expected(self, x):
        return _residues(x, self.modulus)

    def matches(self, got, x):
        kind = flint.nmod_poly if self.is_word else flint.fmpz_mod_poly
        is_in_ring = isinstance(got, kind) and got.modulus() == self.modulus
        return is_in_ring and tuple(map(int, got.coeffs())) == x


class ResiduePolynomials(Residues):
    """`nmod_poly` or `fmpz_mod_poly`."""

    longest, can_divide = 12, False
    element = Polynomials.element
    expected, matches = ReducedPolynomials.expected, ReducedPolynomials.matches

    def convert(self, x):
        coefficients = list(_residues(x, self.modulus))
        if self.is_word:
            return flint.nmod_poly(coefficients, self.modulus)
        return _polynomial_ring(self.modulus)(coefficients)


class Floats(Ring):
    """`float` or `complex`, which give the nearest one, or a ball with `digits=`."""

    longest = 25

    def __init__(self, draw):
        super().__init__(draw)
        self.is_complex = draw.chance(0.4)
        if draw.chance(0.3):
            self.keywords = {"digits": draw.choice([3, 15, 60])}

    def part(self):
        draw = self.draw
        return Fraction(draw.uniform(-3, 3) if draw.chance(0.4) else draw.randint(-12, 12) / 4)

    def element(self):
        if self.is_complex:
            return Polynomial.of([self.part(), self.part()], Polynomial.GAUSSIAN)
        return self.part()

    def scalar(self):
        return self.draw.randint(-5, 5)

    def convert(self, x):
        return complex(*Polynomial.coefficients(x, 2)) if self.is_complex else float(x)

    def check(self, call, exact, divisors=1):
        try:
            super().check(call, exact, divisors)
        except OverflowError:
            parts = [c for x in _leaves(exact) if x for c in Polynomial.coefficients(x)]
            if self.keywords or max(map(abs, parts), default=0) < 2**1023:
                raise

    def matches(self, got, x):
        if self.keywords:
            return holds(got, Polynomial.coefficients(x, 2), self.keywords["digits"])
        return type(got) is type(self.convert(0)) and got == self.convert(x)


class Balls(Floats):
    """`arb` or `acb`, exact or with the oracle's element somewhere inside."""

    def __init__(self, draw):
        super().__init__(draw)
        self.radius = draw.choice([0, 2.0**-40])
        if self.radius:
            self.keywords = {}

    def convert(self, x):
        parts = [
            flint.arb(float(c) + self.radius * self.draw.uniform(-0.9, 0.9), self.radius)
            for c in Polynomial.coefficients(x, 2)
        ]
        return flint.acb(*parts) if self.is_complex else parts[0]

    def matches(self, got, x):
        return holds(got, Polynomial.coefficients(x, 2), self.keywords.get("digits"))


RATIONAL = [Rationals, Reduced, Reduced, Reduced, Digits]
NUMBERS = [
    *RATIONAL,
    Reduced,
    Residues,
    Residues,
    ResiduesBesideFractions,
    FiniteField,
    Floats,
    Balls,
]
ALL = [*NUMBERS, Polynomials, ReducedPolynomials, ResiduePolynomials]


def any_ring(draw, kinds=ALL):
    return draw.choice(kinds)(draw)
