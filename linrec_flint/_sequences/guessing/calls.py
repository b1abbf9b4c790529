"""`guess`: it reads the terms, tries each way to find their equation, and builds the sequence."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from dataclasses import replace
from itertools import islice
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_mod_ctx

from ..._base import FREE, Cost, InputError, LimitError, Plan, brief, planned
from ..._inputs import Reader, is_iterable, read_integer
from ..._numbers import Domain, Polynomial, residue, seems_prime
from ..._ore import ModularImage, Operator, modular_images
from ..._types import Elements, Integer, Modulus
from ..recurrence import Recurrence, wrap
from ..terms import define
from . import search
from .constants import constant_fit, constants_cost
from .fits import Fit

_MOST_DRAWN = 5000  # from an iterator, since the terms of an endless one soon fill the memory
_MOST_PRIME_BITS = 4096


@planned
def guess(terms: Elements, *, offset: Integer = 0, mod: Modulus = None) -> Plan[Recurrence | None]:
    """The smallest recurrence that fits `terms` with terms to spare, else None.

    Smallest means the least (order + 1)(degree + 1), which is searched up to 400, at about size^3
    operations for each order. Failing that, it has constant coefficients of any order, or a
    polynomial right side. The equation holds exactly on at least the later half of the terms, and
    the last four play no part in fixing it; the terms before it holds become initial values.
    `offset` is the index of the first term.

    With a prime `mod`, or terms in `nmod` or `fmpz_mod`, it is a sequence in that field, and
    constant coefficients come first.

    >>> import linrec_flint as lf
    >>> catalan = lf.guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862])
    >>> catalan.order, catalan.degree, catalan[15]
    (1, 1, 9694845)
    >>> lf.guess([0, 0, 1, 0, 1, 1, 1] * 2, mod=2).order
    3
    """
    reader, offset = Reader(), read_integer(offset, "offset")
    if is_iterable(terms) and not isinstance(terms, Sized):
        terms = list(islice(terms, _MOST_DRAWN + 1))
        if len(terms) > _MOST_DRAWN:
            raise LimitError(
                f"terms has more than {_MOST_DRAWN} items; if it is not endless, pass a list"
            )
    values = reader.scalars(terms, "terms")
    field = _field(reader, mod)
    values, count, prime = list(map(field.reduce, values)), len(values), field.modulus
    cost = Cost.of_all([search.search_cost(count, prime), constants_cost(count, prime)])
    name = f"a search for a recurrence among {count} terms"
    return Plan(name, cost, lambda: _guessed(values, offset, field), FREE)


def equation_over_integers(guessed: Recurrence) -> str:
    """A guess mod a prime, as the text of an integer sequence with those residues."""
    definition = guessed._source.stated
    return str(wrap(replace(definition, domain=Domain())))


def _field(reader: Reader, mod: Any) -> Domain:
    """The field that the sequence lies in."""
    given = reader.domain()
    if given.ring not in ("rational", "float", "nmod", "fmpz_mod"):
        raise InputError(
            f"terms must be integers, fractions or residues mod a prime, not in {given.describe()}"
        )
    prime = given.modulus if mod is None else reader.domain(read_integer(mod, "mod", 1)).modulus
    if prime is None:
        return Domain()
    name = "the modulus of terms" if mod is None else "mod"
    if prime.bit_length() > _MOST_PRIME_BITS:
        raise LimitError(f"{name} has more than {_MOST_PRIME_BITS} bits; guess mod a shorter prime")
    if not seems_prime(prime):
        raise InputError(
            f"{name} must be a prime, not {brief(prime)}; pass one of its prime factors as mod"
        )
    if prime == given.modulus:
        return given
    if prime < 1 << 64:
        return Domain("nmod", prime, inputs_are_residues=True)
    return Domain("fmpz_mod", prime, context=fmpz_mod_ctx(prime), inputs_are_residues=True)


def _guessed(values: list[fmpq], offset: int, field: Domain) -> Recurrence | None:
    if (prime := field.modulus) is None:
        image = next(modular_images(values))
        shapes = search.Search(image, values)
        fit = _ending(image) or shapes.homogeneous() or constant_fit(image, values)
    else:
        image = ModularImage(prime, [residue(x, prime) for x in values])
        shapes = search.Search(image, None)
        fit = _ending(image) or constant_fit(image, None) or shapes.homogeneous()
    if (fit := fit or shapes.with_right_side()) is None:
        return None
    right, *left = _over_integers([-fit.f, *fit.coefficients], offset, prime)
    given = dict(enumerate(values[: fit.given], offset))
    return wrap(define(left, given, offset, field, ((fmpq(1), right),) if right else ()))


def _ending(image: ModularImage) -> Fit | None:
    """The equation a(n) = 0, if the later half of the terms confirms it."""
    terms = image.residues
    given = next((n + 1 for n in reversed(range(len(terms))) if terms[n]), 0)
    is_confirmed = len(terms) - given >= max(given, image.spare)
    return Fit([fmpq_poly([1])], fmpq_poly(), given) if is_confirmed else None


def _over_integers(polynomials: Sequence[Any], offset: int, prime: int | None) -> list[Polynomial]:
    """The polynomials at n - offset, with denominators cleared, or with the residues nearest 0."""
    if prime is None:
        whole = Operator.of(polynomials).at(fmpq_poly([-offset, 1])).polynomials()
        return whole + [Polynomial()] * (len(polynomials) - len(whole))
    half = (prime - 1) // 2
    lifts = (Polynomial(map(int, p.coeffs())).shifted(-offset % prime) for p in polynomials)
    return [Polynomial((int(c) + half) % prime - half for c in p.coefficients) for p in lifts]
