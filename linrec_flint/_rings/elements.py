"""The ring whose arrays hold a domain's values, for algorithms that work on ring vectors."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import flint
import numpy as np
from flint import (
    acb,
    acb_mat,
    acb_poly,
    arb,
    arb_mat,
    arb_poly,
    fmpq_mat,
    fmpq_poly,
    fmpz_mat,
    fmpz_poly,
)

from .._base import Array
from .._numbers import Algebraic, Domain, Scalar, residue, to_ball
from .backends import fastest_backend, residue_ring
from .base import Ring
from .libflint import entry_words, object_library
from .portable import ObjectRing

OBJECT_BYTES = 128  # of a python-flint object, apart from its digits
_MANY, _MOST_READ = 512, 1 << 27  # scalars; ctypes copies less than 2 GiB at once
_THIN = 4  # a matrix with a shorter side does not repay the way to FLINT's type and back


class MatrixRing(ObjectRing):
    """A ring of objects for which FLINT has matrices too."""

    def __init__(self, element: Any, polynomial: Any, matrix: Any) -> None:
        super().__init__(element, polynomial)
        self._matrix = matrix

    def matmul(self, a: Array, b: Array) -> Array:
        if min(*a.shape, *b.shape) < _THIN:
            return super().matmul(a, b)
        product = self._matrix(a.tolist()) * self._matrix(b.tolist())
        return np.fromiter(product.entries(), object).reshape(len(a), -1)


INTEGERS = MatrixRing(flint.fmpz, fmpz_poly, fmpz_mat)


class Elements(NamedTuple):
    """A ring whose elements take `size` bytes, and the ways from scalars to its plain values and
    from an array of those back."""

    ring: Ring
    size: float
    plain: Callable[[Sequence[Scalar]], Any]
    scalars: Callable[[Array], list[Scalar]] = np.ndarray.tolist


def modular_elements(domain: Domain) -> Elements:
    """For one modulus, or a finite field. A scalar with no residue is an UndefinedError."""
    modulus, field = domain.modulus, domain.context
    assert modulus is not None
    size = 8 * ((modulus.bit_length() + 63) // 64)
    if domain.ring != "fq":
        ring = residue_ring(modulus)
        size += OBJECT_BYTES * (ring.dtype == object)
        return Elements(ring, size, partial(_integers, modulus))
    minimal = fmpq_poly([int(c) for c in field.modulus().coeffs()])
    polynomials: Any = flint.fq_default_poly_ctx(field)
    return Elements(
        ObjectRing(lambda x: field.zero() + x, polynomials),
        OBJECT_BYTES + size * field.degree(),
        lambda scalars: list(map(domain.export, scalars)),
        lambda values: [Algebraic(fmpq_poly(x.to_list()), minimal) for x in values],
    )


def _integers(modulus: int, scalars: Sequence[Scalar]) -> Sequence[int] | Array:
    """Integers with the same residues. Many short ones are read with no Python object for each."""
    if (
        _MANY <= len(scalars) < _MOST_READ
        and fastest_backend()[0] != "portable"
        and object_library()
    ):
        words = np.frombuffer(entry_words(fmpq_mat(1, len(scalars), list(scalars))), np.int64)
        if (words[1::2] == 1).all() and words.max() < 1 << 62:
            return words[::2]
    return [int(x.numerator) if x.denominator == 1 else residue(x, modulus) for x in scalars]


def ball_elements(scalars: Iterable[Scalar]) -> Elements:
    """Balls at the working precision, which are complex if one of `scalars` is."""
    is_complex = any(isinstance(x, acb | Algebraic) for x in scalars)
    ring = MatrixRing(acb, acb_poly, acb_mat) if is_complex else MatrixRing(arb, arb_poly, arb_mat)
    size = (OBJECT_BYTES + flint.ctx.prec / 8) * (1 + is_complex)
    return Elements(ring, size, lambda values: list(map(to_ball, values)))
