"""The ring that a call's inputs and options select, and the way back to users' types."""

import functools
import itertools
import math
import numbers
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_mod_poly_ctx, fmpz_poly, nmod, nmod_poly

from .._base import Array, InputError, UndefinedError, brief
from .precision import precisely
from .scalars import GAUSSIAN, Algebraic, Scalar, as_polynomial, coordinate_polynomial

# Rings that embed in one another; a mixture within a line gives the later one.
_TOWERS = (
    ("rational", "float", "complex", "acb"),
    ("rational", "float", "arb", "acb"),
    ("rational", "fmpz_poly", "fmpq_poly"),
    ("rational", "nmod", "fmpz_mod", "fq"),
)
_POLYNOMIALS = ("fmpz_poly", "fmpq_poly", "nmod_poly", "fmpz_mod_poly")

_LARGEST_EXPONENT = 1 << 16  # an exact ball with a larger power of 2 stays a ball


class Domain(NamedTuple):
    """Where results live.

    ring      "rational", "float", "complex", "arb", "acb", "fmpz_poly", "fmpq_poly",
              "int" (residues as Python integers, from `mod=`), "nmod", "fmpz_mod", "fq",
              "nmod_poly" (which stands for the next if the modulus is long) or "fmpz_mod_poly"
    modulus   of the last six rings (the characteristic of "fq"), else None
    moduli    one modulus per index, in place of `modulus`
    context   python-flint's, for "fmpz_mod" and "fq"
    digits    the accuracy asked of "arb" or "acb"; None works at `flint.ctx.prec`
    input_bits  the best accuracy among input balls with a radius: 0 if none, None if unknown

    If `inputs_are_residues`, they are known only mod `modulus`, and no step may divide by a
    non-unit.
    """

    ring: str = "rational"
    modulus: int | None = None
    moduli: tuple[int, ...] | None = None
    context: Any = None
    digits: int | None = None
    inputs_are_residues: bool = False
    input_bits: int | None = None

    @property
    def is_modular(self) -> bool:
        return self.modulus is not None or self.moduli is not None

    @property
    def is_ball(self) -> bool:
        return self.ring in ("arb", "acb")

    @property
    def is_polynomial(self) -> bool:
        return self.ring in _POLYNOMIALS

    def with_modulus(self, modulus: int) -> "Domain":
        """This domain, with one modulus for all indices."""
        return self._replace(modulus=modulus, moduli=None)

    def modulus_for_each(self, count: int) -> Sequence[int]:
        """The modulus of each of `count` indices, in a modular domain."""
        return self.moduli or [self.modulus or 1] * count

    def at_place(self, place: int) -> "Domain":
        """The domain of the index at this place in its list, with at most one modulus."""
        return self.with_modulus(self.moduli[place]) if self.moduli else self

    def at_places(self, places: Array) -> "Domain":
        """The domain of the indices at these places in their list."""
        if self.moduli is None:
            return self
        return self._replace(moduli=tuple(map(self.moduli.__getitem__, places.tolist())))

    def relaxed(self) -> "Domain":
        """This domain, for a result that does not depend on how the inputs were lifted."""
        return self._replace(inputs_are_residues=False)

    def relaxed_unless(self, inputs: "Domain") -> "Domain":
        """This domain, for a value that depends only on input from the domain `inputs`."""
        return self if inputs.inputs_are_residues or self.ring == "fq" else self.relaxed()

    def without_rounding(self) -> "Domain":
        """The rationals if the input is exact, and only results are rounded or reduced.

        For residues, and for balls with a radius, it is this domain.
        """
        is_reduced = self.is_modular and not self.inputs_are_residues
        is_exact = self.ring in ("float", "complex") or self.input_bits == 0
        return Domain() if is_reduced or is_exact else self

    def for_initial_values(self) -> "Domain":
        """One domain in which the first few terms can be held, for results in this one."""
        if self.inputs_are_residues and self.moduli is not None:
            return self._replace(modulus=math.lcm(*self.moduli), moduli=None)
        return self.without_rounding()

    def join(self, other: "Domain", name: str) -> "Domain":
        """The domain that holds both. `name` is the argument that brings `other`."""
        joined = self._larger(other, name)
        if not joined.is_ball:
            return joined
        bits = [domain.input_bits for domain in (self, other) if domain.is_ball]
        return joined._replace(
            input_bits=None if None in bits else max(filter(None, bits), default=0)
        )

    def _larger(self, other: "Domain", name: str) -> "Domain":
        if other.ring == "rational" or self == other:
            return self
        if self.ring == "rational":
            return other
        if (self.is_modular or other.is_modular) and (self.is_polynomial or other.is_polynomial):
            rings, moduli = {self.ring, other.ring}, {self.modulus, other.modulus} - {None}
            if rings <= {"nmod", "fmpz_mod", *_POLYNOMIALS} and len(moduli) == 1:
                ring = "fmpz_mod_poly" if rings & {"fmpz_mod", "fmpz_mod_poly"} else "nmod_poly"
                return Domain(ring, moduli.pop(), inputs_are_residues=True)
        elif self.modulus == other.modulus and not self.ring == other.ring == "fq":
            if {self.ring, other.ring} == {"arb", "complex"}:
                return Domain("acb")
            for tower in _TOWERS:
                if self.ring in tower and other.ring in tower:
                    return max(self, other, key=lambda domain: tower.index(domain.ring))
        raise InputError(
            f"mixed rings: {name} is in {other.describe()}, and other input is in "
            f"{self.describe()}; convert them to one ring"
        )

    def describe(self) -> str:
        if self.ring == "fq":
            return brief(self.context)
        return self.ring if self.modulus is None else f"{self.ring} mod {brief(self.modulus)}"

    def reduce(self, x: Scalar) -> Scalar:
        """`x` with its rational numbers replaced by their residues, if there is a modulus."""
        if self.modulus is None:
            return x
        if isinstance(x, Algebraic):
            return Algebraic(
                fmpq_poly([residue(c, self.modulus) for c in x.coordinates()]), x.minimal
            )
        if isinstance(x, fmpq_poly):
            numerators = _times_inverse_denominator(x, self.modulus).coeffs()
            return fmpq_poly(fmpz_poly([c % self.modulus for c in numerators]))
        return fmpq(residue(x, self.modulus))

    def export_all(self, values: Sequence[Scalar]) -> list[Any]:
        """`export` of the values of each index in turn. All indices have equally many."""
        if self.ring == "rational" and len(values) > 1:  # a repeated index is converted once
            distinct = {id(x): x for x in values}
            exported = {key: self.export(x) for key, x in distinct.items()}
            return [exported[id(x)] for x in values]
        if self.moduli is None:
            return list(map(self.export, values))
        moduli = (m for m in self.moduli for _ in range(len(values) // len(self.moduli)))
        return [self.with_modulus(m).export(x) for x, m in zip(values, moduli, strict=True)]

    def export(self, x: Scalar) -> Any:
        """`x` as the type that users get. Floats must come here exact, or already rounded."""
        ring = self.ring
        if ring == "rational":
            return x if isinstance(x, int) else to_fraction(fmpq(x))
        if ring == "fq":
            assert self.modulus is not None
            coordinates = x.coordinates() if isinstance(x, Algebraic) else [x]
            return self.context([residue(c, self.modulus) for c in coordinates])
        if self.modulus is not None and self.is_polynomial:
            whole = _times_inverse_denominator(as_polynomial(x), self.modulus)
            if self.modulus == 1 or (ring == "nmod_poly" and self.modulus < 1 << 64):
                return nmod_poly(whole, self.modulus)
            return _polynomials_mod(self.modulus)(whole)
        if self.modulus is not None:
            value = residue(x, self.modulus)
            if ring == "int":
                return value
            return nmod(value, self.modulus) if ring == "nmod" else self.context(value)
        if ring in ("fmpz_poly", "fmpq_poly"):
            poly = as_polynomial(x)
            return poly.numer() if ring == "fmpz_poly" and poly.denom() == 1 else poly
        if ring == "arb":
            return to_ball(x)
        if ring == "acb":
            return x if isinstance(x, acb) else acb(to_ball(x))
        if isinstance(x, Algebraic):
            return complex(*map(_to_float, x.coordinates()))
        rounded = x if isinstance(x, float | complex) else _to_float(fmpq(x))
        return complex(rounded) if ring == "complex" else rounded


def residue(x: int | fmpz | fmpq, modulus: int) -> int:
    """The residue of a rational number, in [0, modulus)."""
    if isinstance(x, int):
        return x % modulus
    if x.denominator == 1:
        return int(x.numerator % modulus)
    denominator = int(x.denominator % modulus)
    if math.gcd(denominator, modulus) != 1:
        raise UndefinedError(
            f"{brief(x)} has no residue mod {brief(modulus)}: its denominator shares a factor "
            "with the modulus"
        )
    return int(x.numerator % modulus) * pow(denominator, -1, modulus) % modulus


def _times_inverse_denominator(x: fmpq_poly, modulus: int) -> fmpz_poly:
    """A polynomial over the integers with the residue of `x`."""
    if x.denom() == 1:
        return x.numer()
    if x.denom().gcd(modulus) != 1:
        raise UndefinedError(
            f"the polynomial has no residue mod {brief(modulus)}: the denominator of a coefficient "
            "shares a factor with that modulus"
        )
    return x.numer() * residue(fmpq(1, x.denom()), modulus)


@functools.lru_cache(maxsize=16)
def _polynomials_mod(modulus: int) -> Any:
    """Making this context tests the modulus for primality, which is slow if it is long."""
    return fmpz_mod_poly_ctx(modulus)


def to_ball(x: Scalar) -> arb | acb:
    """A ball around `x`, at the working precision. An `Algebraic` is a complex number here."""
    if isinstance(x, Algebraic):
        return x.ball()
    return x if isinstance(x, arb | acb) else precisely(arb, x)


@numbers.Rational.register
class _Reduced:
    """Lowest terms, which `Fraction` copies without its quadratic gcd."""

    def __init__(self, x: fmpq) -> None:
        self.numerator, self.denominator = int(x.p), int(x.q)


def to_fraction(x: fmpq) -> int | Fraction:
    reduced: Any = _Reduced(x)
    return int(reduced.numerator) if reduced.denominator == 1 else Fraction(reduced)


def _to_float(x: fmpq) -> float:
    try:
        return int(x.p) / int(x.q)
    except OverflowError:
        raise OverflowError(
            "the result is too large for a float; ask for a ball, from a call with digits="
        ) from None


def exact_if_possible(x: Scalar) -> Scalar:
    """The exact number that a ball of radius 0 stands for. Any other scalar stays as it is."""
    if not isinstance(x, arb | acb) or not x.is_exact() or not x.is_finite():
        return x
    parts = (x.real.man_exp(), x.imag.man_exp())
    if any(abs(exponent) > _LARGEST_EXPONENT for _, exponent in parts):
        return x
    real, imaginary = (mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in parts)
    return Algebraic.of([real, imaginary], GAUSSIAN) if imaginary else real


def as_values(scalars: Iterable[Scalar], domain: Domain) -> list[Scalar]:
    """`scalars` in the form that the engine returns for `domain`."""
    if domain.is_polynomial and domain.is_modular:
        moduli = domain.moduli or itertools.repeat(domain.modulus or 1)
        return [
            domain.with_modulus(m).reduce(x) if isinstance(x, fmpq_poly) else residue(x, m)
            for x, m in zip(scalars, moduli, strict=False)
        ]
    if domain.moduli is not None:
        return list(map(residue, scalars, domain.moduli))
    if domain.ring == "fq":
        return list(map(domain.reduce, scalars))
    if (modulus := domain.modulus) is not None:
        return [residue(x, modulus) for x in scalars]
    return list(map(to_ball, scalars) if domain.is_ball else scalars)


def as_scalars(values: Iterable[Scalar]) -> list[Scalar]:
    """The engine's values as input for further work: a residue, an `int`, becomes an `fmpq`."""
    return [fmpq(x) if isinstance(x, int) else x for x in values]


def may_vanish(x: Scalar, domain: Domain) -> bool:
    """Whether `x` is 0 in `domain`, or is a ball that holds 0."""
    if isinstance(x, arb | acb):
        return bool(x.contains(0))
    with suppress(UndefinedError):
        return bool(domain.reduce(x) == 0)
    return False


def scalar_power(x: Scalar, exponent: int) -> Scalar:
    """x^exponent. FLINT's own power of a real ball that holds 0 is not finite."""
    if isinstance(x, arb) and x.contains(0):
        return (acb(x) ** exponent).real
    return x**exponent


def check_multipliers(tops: Iterable[Scalar], bottom: Iterable[Scalar], domain: Domain) -> None:
    """Refuse `tops` that may not multiply a residue, in a step with these coefficients below.

    A denominator that is no unit could cancel against the integer that stands for the residue.
    """
    if domain.inputs_are_residues:
        ring = domain.with_modulus(domain.modulus or math.lcm(*domain.moduli or ()))
        scale = math.lcm(*(int(coordinate_polynomial(c).denom()) for c in bottom))
        for c in tops:
            ring.reduce(c * scale)


def scalar_inverse(x: Scalar, domain: Domain) -> Scalar:
    """1/x. If the inputs are residues, x must be a unit mod the modulus."""
    if (
        x == 0
        or (isinstance(x, fmpq_poly) and x.degree() > 0)
        or (isinstance(x, arb | acb) and x.contains(0))
    ):
        raise UndefinedError(f"the result needs a division by {brief(x)}, which has no inverse")
    result = 1 / x
    return domain.reduce(result) if domain.inputs_are_residues else result
