"""The linear system that a recurrence of a given shape must solve, mod a prime and over Q."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpz, fmpz_mat, nmod_mat

from .._base import Array

SPARE_EQUATIONS = (
    4  # equations beyond those that fix the coefficients; fewer let short lists fit by chance
)

_MOST_ROWS = 1024  # of the search; whatever it finds is then held against all the terms
_FIRST_PRIME = 2_038_074_743  # products of residues fit an int64, and no sequence favours it


class Shape(NamedTuple):
    order: int
    degree: int

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return (self.order + 1) * (self.degree + 1)


class ModularImage:
    """The terms mod a prime that divides neither side of a term other than 0."""

    def __init__(self, prime: int, residues: list[int]) -> None:
        self.prime, self.residues = prime, residues
        self._terms = np.array(residues, dtype=np.int64)
        self._nonzero = np.concatenate([[0], np.cumsum(self._terms != 0)])

    def indices(self, order: int) -> Array:
        """The n at which a(n-order), ..., a(n) are known and not all zero."""
        return order + np.flatnonzero(self._nonzero[order + 1 :] > self._nonzero[: -order - 1])

    def has_room(self, shape: Shape) -> bool:
        return len(self.indices(shape.order)) >= shape.size - 1 + SPARE_EQUATIONS

    def equations(self, shape: Shape) -> Array:
        """Rows of n^i a(n-j), indexed [row, j, i], for the later half of the terms or more.

        Rows beyond the number that a solution needs are folded into these, with random weights.
        """
        prime, height = self.prime, shape.size - 1 + SPARE_EQUATIONS
        indices = self.indices(shape.order)
        later = int(np.count_nonzero(indices > (indices[0] + len(self.residues)) // 2))
        indices = indices[-max(height, min(later, _MOST_ROWS)) :]
        draw = random.Random(0)
        draw.shuffle(shuffled := indices.tolist())
        weights = np.frombuffer(draw.randbytes(4 * len(indices)), dtype="<u4") >> 3 | 1
        rows = self._rows(shuffled, range(shape.order + 1), shape.degree, weights)
        folded = rows[:height]
        for begin in range(height, len(rows), height):
            more = rows[begin : begin + height]
            folded[: len(more)] += more
        return folded % prime

    def _rows(
        self, indices: Sequence[int], lags: Sequence[int], degree: int, weights: Array | int
    ) -> Array:
        n = np.array(indices)
        powers = np.empty((len(n), degree + 1), dtype=np.int64)
        powers[:, 0] = weights
        for i in range(degree):
            powers[:, i + 1] = powers[:, i] * n % self.prime
        windows = self._terms[n[:, None] - np.array(lags)]
        rows: Array = windows[:, :, None] * powers[:, None, :] % self.prime
        return rows

    def _matrix(self, rows: Array) -> nmod_mat:
        whole: Any = fmpz_mat(len(rows), rows[0].size, rows.ravel().tolist())
        return nmod_mat(whole, self.prime)  # twice as fast as from the list itself

    def are_implied(self, indices: Sequence[int], lags: Sequence[int], degree: int) -> bool:
        """Whether the last few rows, at rising indices, follow from those before them."""
        rows = self._rows(indices[-_MOST_ROWS:], lags, degree, 1)
        return bool(self._matrix(rows[:-SPARE_EQUATIONS]).rank() == self._matrix(rows).rank())

    def relation(self, rows: Array) -> list[int] | None:
        """The shortest vector that ends in 1 and that all flattened `rows` send to 0, if any."""
        width = rows[0].size
        echelon, rank = self._matrix(rows).rref()
        if rank == width:
            return None
        last = next(i for i in range(width) if not echelon[i, i])
        return [*(int(-echelon[i, last]) for i in range(last)), 1]

    def lowered(self, shape: Shape) -> Shape | None:
        """The least degree that has a solution within `shape`, with the least order for it."""
        rows = self.equations(shape)
        if (by_degree := self.relation(rows.transpose(0, 2, 1))) is None:
            return None
        degree = (len(by_degree) - 1) // (shape.order + 1)
        by_order = self.relation(rows[:, :, : degree + 1])
        assert by_order is not None
        return Shape((len(by_order) - 1) // (degree + 1), degree)

    def solution(self, shape: Shape) -> list[int] | None:
        """The coefficients of c0, then of c1, and so on, up to the last that is not 0."""
        return self.relation(self.equations(shape))


def modular_images(terms: Sequence[fmpq]) -> Iterator[ModularImage]:
    for prime in range(_FIRST_PRIME, 2, -2):
        if fmpz(prime).is_prime():
            pairs = [(int(x.p % prime), int(x.q % prime)) if x != 0 else None for x in terms]
            if all(all(pair) for pair in pairs if pair):
                yield ModularImage(
                    prime, [x[0] * pow(x[1], -1, prime) % prime if x else 0 for x in pairs]
                )


def rational_solution(terms: Sequence[fmpq], shape: Shape) -> list[fmpq] | None:
    """The solution over Q, from as many primes as it takes for one more to agree with it."""
    residues: list[int] = []
    modulus, fractions = 1, None
    for image in modular_images(terms):
        prime, solution = image.prime, image.solution(shape)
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
