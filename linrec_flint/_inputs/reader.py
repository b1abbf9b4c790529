"""Users' numbers, polynomials and matrices, read into scalars and the domain that they select."""

import gc
import math
import numbers
import operator
from collections.abc import Collection, Iterable, Iterator, Mapping, Set, Sized
from decimal import Decimal
from typing import Any

import flint
import numpy as np
from flint import fmpq, fmpq_poly

from .. import _text
from .._base import InputError, LimitError, brief, call_lists, check_limits, current
from .._numbers import (
    GAUSSIAN,
    Algebraic,
    Domain,
    Polynomial,
    Quotient,
    Scalar,
    as_polynomial,
    cancelled,
    exact_if_possible,
)

_RATIONAL, _ONE = Domain(), fmpq_poly([1])
_MANY = 32
_FLINT_POLYNOMIALS = (
    flint.fmpz_poly,
    flint.fmpq_poly,
    flint.nmod_poly,
    flint.fmpz_mod_poly,
    flint.fq_default_poly,
    flint.arb_poly,
    flint.acb_poly,
)
_LONGEST_SHIFT = 1 << 24  # the largest power of 2 in a float that is written out
_BYTES_PER_ITEM = 64  # of a number in a list, apart from its digits
_MOST_DRAWN = 1 << 28  # bytes; an iterable that goes on past this is most likely endless


def read_integer(value: Any, name: str, least: int | None = None) -> int:
    """`value` as a Python integer, which must be at least `least`."""
    if type(value) is not int:
        value = _whole(value, name)
    if least is not None and value < least:
        raise InputError(f"{name} must be at least {least}, not {brief(value)}")
    return value  # type: ignore[no-any-return]


def _whole(value: Any, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        pass
    if isinstance(value, numbers.Rational | fmpq):
        if value.denominator == 1:
            return int(value.numerator)
    elif isinstance(value, float | np.floating) and float(value).is_integer():
        if abs(int(value)) <= 2**53:
            return int(value)
        raise TypeError(
            f"{name} is a float past 2^53, {value}; write it as an integer, like 10**18"
        )
    raise TypeError(f"{name} must be an integer, not {brief(value)} ({type(value).__name__})")


def is_iterable(value: Any) -> bool:
    """Whether `value` is a collection of values, rather than one value or text."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, *_FLINT_POLYNOMIALS))


def is_formula(value: Any) -> bool:
    """Whether `value` is text, or an expression of SymPy's in some variable."""
    return isinstance(value, str) or bool(getattr(value, "free_symbols", None))


def read_list(values: Any, name: str) -> list[Any]:
    """The items of an ordered iterable, refused before they fill memory."""
    if type(values) is list:
        return values
    if not is_iterable(values) or isinstance(values, Mapping | Set):
        raise InputError(f"{name} must be a list, not {brief(values)}")
    if isinstance(values, Collection):
        check_count(values, name, _BYTES_PER_ITEM)
        return list(values)
    items, room = [], min(current().max_memory // 4, _MOST_DRAWN)
    for item in values:
        items.append(item)
        if (room := room - _BYTES_PER_ITEM - _digit_bytes(item)) < 0:
            raise LimitError(
                f"{name} has more than {len(items) - 1} items; if it is not endless, pass a list"
            )
    if isinstance(values, Iterator):
        call_lists().drawn[id(values)] = values, items  # held, so that no other takes its id
    return items


def check_count(values: Sized, name: str, bytes_each: int) -> None:
    """Refuse a collection whose items would not fit in memory, before it is expanded."""
    if isinstance(values, range):  # which may be too long for `len`
        count = max(0, -((values.start - values.stop) // values.step))
    else:
        count = len(values)
    check_limits(f"holding the {brief(count)} items of {name}", 0, count * bytes_each)


def _digit_bytes(item: Any) -> int:
    if isinstance(item, numbers.Rational | flint.fmpz | fmpq):
        return (int(item.numerator).bit_length() + int(item.denominator).bit_length()) // 8
    return 0


class Reader:
    """Reads the arguments of one call, and collects the ring that they share."""

    def __init__(self, domain: Domain = _RATIONAL) -> None:
        self._domain = domain

    def scalar(self, value: Any, name: str) -> Scalar:
        if type(value) is int:
            return fmpq(value)
        scalar, domain = _read_scalar(value, name)
        self._domain = self._domain.join(domain, name)
        return scalar

    def element(self, value: Any, name: str) -> Scalar:
        """A scalar, which may also be a number or a polynomial as text or SymPy's."""
        if is_formula(value):
            value = _text.parse_polynomial(value, name)
            value = value if value.degree() > 0 else value[0]
        return self.scalar(value, name)

    def scalars(self, values: Any, name: str) -> list[Scalar]:
        values = read_list(values, name)
        if len(values) > _MANY and set(map(type, values)) == {int}:  # FLINT's loop is quicker
            return fmpq_poly(flint.fmpz_poly([*values, 1])).coeffs()[:-1]
        return [
            fmpq(value) if type(value) is int else self.scalar(value, f"{name}[{i}]")
            for i, value in enumerate(values)
        ]

    def polynomial(self, value: Any, name: str) -> Polynomial:
        if type(value) is int:
            return Polynomial([value])
        if isinstance(value, _FLINT_POLYNOMIALS):
            self.scalar(value[0], name)  # a zero polynomial has a ring too
            return Polynomial(self.scalars(value.coeffs(), name))
        if is_formula(value):
            return Polynomial(_text.parse_polynomial(value, name))
        if type(value) is list and set(map(type, value)) == {int}:
            return Polynomial(fmpq_poly(value))
        if is_iterable(value):
            return Polynomial(self.scalars(value, name))
        return Polynomial([self.scalar(value, name)])

    def quotient(self, value: Any, name: str) -> Quotient:
        """A polynomial in any form, or a rational function as text or SymPy's."""
        try:
            return self.polynomial(value, name), _ONE
        except InputError:  # polynomials come first, since only in them is 1/2x not ambiguous
            if not is_formula(value):
                raise
        return cancelled(*_text.parse_rational_function(value, name))

    def matrix(self, value: Any, name: str) -> list[list[Quotient]]:
        """A square matrix of rational functions."""
        listed = value.tolist() if hasattr(value, "tolist") else value
        rows = [read_list(row, f"{name}[{i}]") for i, row in enumerate(read_list(listed, name))]
        if not rows:
            raise InputError(f"{name} must have at least one row")
        for i, row in enumerate(rows):
            if len(row) != len(rows):
                raise InputError(
                    f"{name} must be square: it has {len(rows)} rows, but row {i} has length "
                    f"{len(row)}"
                )
        return [
            [self.quotient(entry, f"{name}[{i}][{j}]") for j, entry in enumerate(row)]
            for i, row in enumerate(rows)
        ]

    def domain(self, mod: Any = None, digits: Any = None, count: int | None = None) -> Domain:
        """The domain of what has been read. `count` is the length of a list of indices."""
        domain = self._domain
        if digits is not None:
            if mod is not None:
                raise InputError("mod and digits exclude each other; give one of them")
            if domain.ring not in ("rational", "float", "complex", "arb", "acb"):
                raise InputError(f"digits needs real or complex input, not {domain.describe()}")
            ring = "acb" if domain.ring in ("complex", "acb") else "arb"
            bits = domain.input_bits if domain.is_ball else 0
            return Domain(ring, digits=read_integer(digits, "digits", 1), input_bits=bits)
        if mod is None:
            return domain
        ring = "int"
        if domain.is_polynomial:
            ring = domain.ring if domain.is_modular else "nmod_poly"
        if type(mod) is int or not is_iterable(mod):
            modulus = read_integer(mod, "mod", 1)
            self._check_reducible(modulus)
            return Domain(ring, modulus, inputs_are_residues=domain.inputs_are_residues)
        moduli = tuple(read_list(mod, "mod"))
        if set(map(type, moduli)) != {int} or min(moduli) < 1:
            moduli = tuple(read_integer(m, "each modulus in mod", 1) for m in moduli)
        if count is None:
            raise InputError("mod is a list, which needs a list of indices of the same length")
        if len(moduli) != count:
            raise InputError(f"mod has {len(moduli)} moduli for {count} indices; give one for each")
        call_lists().items["mod"] = moduli
        self._check_reducible(math.lcm(*moduli) if domain.inputs_are_residues else 1)
        return Domain(ring, moduli=moduli, inputs_are_residues=domain.inputs_are_residues)

    def _check_reducible(self, modulus: int) -> None:
        domain = self._domain
        if domain.ring in ("rational", "float", "fmpz_poly", "fmpq_poly"):
            return
        if domain.ring == "fq" or domain.modulus is None or domain.modulus % modulus:
            raise InputError(
                f"mixed rings: input in {domain.describe()} cannot be reduced by mod; leave mod out"
            )


def _read_scalar(value: Any, name: str) -> tuple[Scalar, Domain]:
    if isinstance(value, fmpq | flint.fmpz):
        return fmpq(value), _RATIONAL
    if isinstance(value, numbers.Integral):
        return fmpq(int(value)), _RATIONAL
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator)), _RATIONAL
    if isinstance(value, flint.nmod):
        return fmpq(int(value)), Domain("nmod", value.modulus(), inputs_are_residues=True)
    if isinstance(value, flint.fmpz_mod):
        context = _context(value, flint.fmpz_mod_ctx)
        return fmpq(int(value)), Domain(
            "fmpz_mod", int(context.modulus()), None, context, inputs_are_residues=True
        )
    if isinstance(value, flint.fq_default):
        context = _context(value, flint.fq_default_ctx)
        lift = Algebraic.of(value.to_list(), map(int, context.modulus().coeffs()))
        return lift, Domain(
            "fq", int(context.characteristic()), None, context, inputs_are_residues=True
        )
    if isinstance(value, flint.fmpz_poly | fmpq_poly):
        return fmpq_poly(value), Domain(type(value).__name__)
    if isinstance(value, flint.nmod_poly | flint.fmpz_mod_poly):
        ring, modulus = type(value).__name__, int(value.modulus())
        return as_polynomial(value), Domain(ring, modulus, inputs_are_residues=True)
    if isinstance(value, flint.arb | flint.acb):
        if not value.is_finite():
            raise InputError(f"{name} must be finite, not {brief(value)}")
        scalar = exact_if_possible(value)
        bits = max(1, value.bits() if value.is_exact() else value.rel_accuracy_bits())
        return scalar, Domain(type(value).__name__, input_bits=bits if scalar is value else 0)
    if hasattr(value, "as_integer_ratio") or hasattr(value, "_mpf_"):
        return _binary_value(value, name), Domain("float")
    if getattr(value, "is_number", False):  # SymPy's other constants
        parts = value.as_real_imag()
    else:
        parts = (value.real, value.imag) if isinstance(value, numbers.Complex) else ()
    if parts and parts[0] is not value and parts[1] is not value and _are_numbers(parts):
        return Algebraic.of([_read_scalar(x, name)[0] for x in parts], GAUSSIAN), Domain("complex")
    if parts:
        raise InputError(f"{name} must be finite and rational or a float, not {brief(value)}")
    raise TypeError(f"{name} must be a number, not {brief(value)} ({type(value).__name__})")


def _are_numbers(parts: Iterable[Any]) -> bool:
    return all(isinstance(x, numbers.Real) or hasattr(x, "_mpf_") for x in parts)


def _binary_value(value: Any, name: str) -> fmpq:
    """The exact value of a float of Python, NumPy, gmpy2, mpmath or SymPy."""
    if abs(_binary_exponent(value)) >= _LONGEST_SHIFT:
        raise LimitError(f"{name} has too large an exponent to be written out; give it as an arb")
    if hasattr(value, "as_integer_ratio"):
        try:
            return fmpq(*map(int, value.as_integer_ratio()))
        except (ValueError, OverflowError):
            pass
    else:
        sign, mantissa, exponent, _ = map(int, value._mpf_)
        if mantissa or not exponent:
            return fmpq(-mantissa if sign else mantissa) * fmpq(2) ** exponent
    raise InputError(f"{name} must be finite, not {brief(value)}")


def _binary_exponent(value: Any) -> int:
    """Roughly, for the floats whose range has no bound to speak of, and else 0."""
    if isinstance(value, Decimal):
        return 3 * value.adjusted() if value else 0
    return int(value._mpf_[2]) if hasattr(value, "_mpf_") and value._mpf_[1] else 0


def _context(element: Any, kind: type) -> Any:
    """The context of a python-flint element, which holds it but has no attribute for it."""
    return next(held for held in gc.get_referents(element) if isinstance(held, kind))
