"""The linear system that a recurrence of a given shape must solve, mod a prime and over Q."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import (
    fmpq,
    fmpz,
    fmpz_mat,
    fmpz_mod_ctx,
    fmpz_mod_mat,
    fmpz_mod_poly_ctx,
    nmod_mat,
    nmod_poly,
)

from .._base import Array

# Equations beyond those that fix the coefficients; fewer let short lists fit by chance.
SPARE_EQUATIONS = 4
_SEARCH_BITS = 24  # mod a small prime there are more, so that one shape in 2^24 fits by chance

_MOST_ROWS = 1024  # of the search; whatever it finds is then held against all the terms
_FIRST_PRIME = 2_038_074_743  # products of residues fit an int64, and no sequence favours it


class Shape(NamedTuple):
    """Of c0(n) a(n) + ... + ck(n) a(n-k) + f(n) = 0, where f has `extra` coefficients."""

    order: int
    degree: int
    extra: int = 0

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return (self.order + 1) * (self.degree + 1) + self.extra


class ModularImage:
    """Terms mod a prime. A solution lists the coefficients of f, then of c0, of c1, and so on."""

    def __init__(self, prime: int, residues: list[int]) -> None:
        self.prime, self.residues = prime, residues
        self.spare = self.spare_for(_SEARCH_BITS)
        self._terms = np.array(residues, dtype=np.int64 if prime < 1 << 31 else object)
        self._nonzero = np.concatenate([[0], np.cumsum(self._terms != 0)])

    def spare_for(self, bits: int) -> int:
        """The number of spare equations that all hold by chance once in 2^bits times, or less."""
        return max(SPARE_EQUATIONS, math.ceil(bits / math.log2(self.prime)))

    @cached_property
    def _field(self) -> Any:
        return fmpz_mod_ctx(self.prime)

    @cached_property
    def polynomials(self) -> Any:
        """python-flint's ring of polynomials mod the prime."""
        return fmpz_mod_poly_ctx(self._field)

    def polynomial(self, coefficients: Sequence[int]) -> Any:
        if self.prime < 1 << 64:
            return nmod_poly(list(coefficients), self.prime)
        return self.polynomials(list(coefficients))

    def indices(self, shape: Shape) -> Array:
        """The n at which a(n-order), ..., a(n) are known, and the equation is more than 0 = 0."""
        order = shape.order
        if shape.extra:
            return np.arange(order, len(self.residues))
        return order + np.flatnonzero(self._nonzero[order + 1 :] > self._nonzero[: -order - 1])

    def largest_size(self, shape: Shape) -> int:
        """The most coefficients that the terms have room for, in shapes of this order and kind."""
        return len(self.indices(shape)) + 1 - self.spare

    def has_room(self, shape: Shape) -> bool:
        return shape.size <= self.largest_size(shape)

    def equations(self, shape: Shape) -> Array:
        """The rows that a solution must send to 0, for the later half of the terms or more.

        Rows beyond the number that a solution needs are folded into these, with random weights.
        """
        prime, height = self.prime, shape.size - 1 + self.spare
        indices = self.indices(shape)
        later = int(np.count_nonzero(indices > (indices[0] + len(self.residues)) // 2))
        indices = indices[-max(height, min(later, _MOST_ROWS)) :]
        draw = random.Random(0)
        draw.shuffle(shuffled := indices.tolist())
        weights = np.frombuffer(draw.randbytes(4 * len(indices)), dtype="<u4") >> 3
        weights = weights % min(prime - 1, 1 << 29) + 1
        rows = self._rows(shuffled, range(shape.order + 1), shape, weights)
        folded = rows[:height]
        for begin in range(height, len(rows), height):
            more = rows[begin : begin + height]
            folded[: len(more)] += more
        return folded % prime

    def _rows(
        self, indices: Sequence[int], lags: Sequence[int], shape: Shape, weights: Array | int
    ) -> Array:
        """For each index n, its weight times the n^i for f, and the n^i a(n-j) for each lag j."""
        n = np.array(indices)
        powers = np.empty((len(n), max(shape.degree + 1, shape.extra)), dtype=self._terms.dtype)
        powers[:, 0] = weights
        factors = n.astype(powers.dtype)
        for i in range(1, powers.shape[1]):
            powers[:, i] = powers[:, i - 1] * factors % self.prime
        windows = self._terms[n[:, None] - np.array(lags)]
        products = windows[:, :, None] * powers[:, None, : shape.degree + 1] % self.prime
        return np.hstack([powers[:, : shape.extra], products.reshape(len(n), -1)])

    def _matrix(self, rows: Array) -> Any:
        whole: Any = fmpz_mat(len(rows), rows[0].size, rows.ravel().tolist())
        if self.prime < 1 << 64:
            return nmod_mat(whole, self.prime)  # twice as fast as from the list itself
        return fmpz_mod_mat(whole, self._field)

    def are_implied(self, indices: Sequence[int], lags: Sequence[int], shape: Shape) -> bool:
        """Whether the last few rows, at rising indices, follow from those before them."""
        rows = self._rows(indices[-_MOST_ROWS:], lags, shape, 1)
        return bool(self._matrix(rows[: -self.spare]).rank() == self._matrix(rows).rank())

    def relation(self, rows: Array) -> list[int] | None:
        """The shortest vector that ends in 1 and that all flattened `rows` send to 0, if any."""
        width = rows[0].size
        echelon, rank = self._matrix(rows).rref()
        if rank == width:
            return None
        last = next(i for i in range(width) if echelon[i, i] == 0)
        return [*(int(-echelon[i, last]) for i in range(last)), 1]

    def lowered(self, shape: Shape) -> Shape | None:
        """The least degree that has a solution within `shape`, with the least order for it.

        There must be no f.
        """
        rows = self.equations(shape).reshape(-1, shape.order + 1, shape.degree + 1)
        if (by_degree := self.relation(rows.transpose(0, 2, 1))) is None:
            return None
        degree = (len(by_degree) - 1) // (shape.order + 1)
        by_order = self.relation(rows[:, :, : degree + 1])
        assert by_order is not None
        return Shape((len(by_order) - 1) // (degree + 1), degree)

    def solution(self, shape: Shape) -> list[int] | None:
        """The shortest solution, up to its last coefficient that is not 0."""
        return self.relation(self.equations(shape))


def modular_images(terms: Sequence[fmpq]) -> Iterator[ModularImage]:
    """The terms mod primes that divide neither side of a term other than 0."""
    for prime in range(_FIRST_PRIME, 2, -2):
        if fmpz(prime).is_prime():
            pairs = [(int(x.p % prime), int(x.q % prime)) if x != 0 else None for x in terms]
            if all(all(pair) for pair in pairs if pair):
                yield ModularImage(
                    prime, [x[0] * pow(x[1], -1, prime) % prime if x else 0 for x in pairs]
                )


def rational_solution(terms: Sequence[fmpq], shape: Shape) -> list[fmpq] | None:
    return lifted_solution(terms, lambda image: image.solution(shape))


def lifted_solution(
    terms: Sequence[fmpq], solve: Callable[[ModularImage], list[int] | None]
) -> list[fmpq] | None:
    """What `solve` gives, over Q, from as many primes as it takes for one more to agree with it."""
    residues: list[int] = []
    modulus, fractions = 1, None
    for image in modular_images(terms):
        prime, solution = image.prime, solve(image)
        if solution is None:
            return None
        if len(solution) > len(residues):  # every prime so far has divided a minor
            residues, modulus, fractions = [0] * len(solution), 1, None
        if len(solution) < len(residues):
            continue
        if fractions and all(
            (x.p - x.q * r) % prime == 0 for x, r in zip(fractions, solution, strict=True)
        ):
            return fractions
        inverse = pow(modulus, -1, prime)
        residues = [
            x + (r - x) * inverse % prime * modulus for x, r in zip(residues, solution, strict=True)
        ]
        modulus *= prime
        fractions = _reconstructed(residues, modulus)
    return None


def _reconstructed(residues: list[int], modulus: int) -> list[fmpq] | None:
    """Fractions with these residues, and a common denominator below the root of modulus/2."""
    bound, common, fractions = math.isqrt(modulus // 2), 1, []
    for residue in residues:
        before, numerator, cofactor, denominator = modulus, residue * common % modulus, 0, 1
        while numerator > bound:
            quotient, remainder = divmod(before, numerator)
            before, numerator = numerator, remainder
            cofactor, denominator = denominator, cofactor - quotient * denominator
        common *= denominator
        if abs(common) > bound:
            return None
        fractions.append(fmpq(numerator, common))
    return fractions
