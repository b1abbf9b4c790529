"""The job that all work mod one modulus comes down to."""

from collections.abc import Sequence
from typing import NamedTuple

from .._base import Positions, brief
from .integer_matrix import IntegerMatrix


class PrefixJob(NamedTuple):
    """A(n)...A(1) mod m for distinct rising n, times `vector` if given.

    The result has the axes row, column, index.
    """

    matrix: IntegerMatrix
    indices: Positions
    modulus: int
    vector: Sequence[int] | None = None

    @property
    def last(self) -> int:
        return int(self.indices[-1])

    @property
    def width(self) -> int:
        return self.matrix.size if self.vector is None else 1


def product_name(steps: int, modulus: int, way: str) -> str:
    return f"a product of {brief(steps)} steps mod {brief(modulus)}, {way}"
