"""A basis in which a p-adic block has no needless denominators.

The block [[1, 0], [1/p^k, 1]] has products that are no larger than it is. Held as p^-k times an
integral matrix, each product would cancel k digits, and lose them. In the basis (1, p^k) it is
integral, and nothing is lost. In general the basis depends on the index t, and the new block is
S(t) H(t) S(t-1)^-1, which leaves products unchanged but for their two ends.

Products cancel at every step just if the leading digits of H are nilpotent. Then row operations
over GF(p)[t] clear some rows of those digits, and these rows are divided by p. At most size - 1
such shears take a factor p out of H, if any basis does. This is Moser's reduction, with p in
place of a local parameter.
"""

from typing import NamedTuple

from flint import fmpz_poly, nmod_poly

from .padic_numbers import PadicContext, PadicMatrix, PrecisionExhausted


class Basis(NamedTuple):
    """`into(t)` takes a state at index t to this basis, and `back(t)` is its inverse."""

    into: PadicMatrix
    back: PadicMatrix


def rebased(adic: PadicContext, block: PadicMatrix) -> tuple[PadicMatrix, Basis | None]:
    """The block in the best basis that shears reach, and that basis unless it is the old one."""
    best: tuple[PadicMatrix, Basis | None] = block, None
    basis, fruitless = None, 0
    while fruitless < len(block.rows) - 1 and block.precision > 2 and _is_nilpotent(adic, block):
        into, back = shear = _shear(adic, block)
        block = adic.times(adic.times(into, block), adic.at(back, -1, 1))
        basis = (
            Basis(adic.times(into, basis.into), adic.times(basis.back, back)) if basis else shear
        )
        fruitless += 1
        if block.valuation > best[0].valuation:
            best, fruitless = (block, basis), 0
    return best


def _is_nilpotent(adic: PadicContext, block: PadicMatrix) -> bool:
    """Whether the leading digits of some consecutive blocks multiply to zero."""
    try:
        adic.product(block._replace(precision=1), 0, len(block.rows), 1)
    except PrecisionExhausted:
        return True
    return False


def _shear(adic: PadicContext, block: PadicMatrix) -> Basis:
    """Reduce the rows of the leading digits until no two have their highest degree in one column.

    Those that are left are independent, and the others have become zero.
    """
    p, size = adic.p, range(len(block.rows))
    digits = [[nmod_poly(x, p) for x in row] for row in block.rows]
    into, back = ([[fmpz_poly([int(i == j)]) for j in size] for i in size] for _ in range(2))
    owners: dict[int, int] = {}  # for a column, the row that has its highest degree there
    for i in size:
        while any(digits[i]):
            degrees = [x.degree() for x in digits[i]]
            column = degrees.index(max(degrees))
            if (other := owners.setdefault(column, i)) == i:
                break
            if digits[i][column].degree() < digits[other][column].degree():
                owners[column], i, other = i, other, i
            quotient = digits[i][column] // digits[other][column]
            lifted = fmpz_poly(list(map(int, quotient.coeffs())))
            for j in size:
                digits[i][j] -= quotient * digits[other][j]
                into[i][j] -= lifted * into[other][j]
                back[j][other] += lifted * back[j][i]
    for i in owners.values():  # with the valuation -1 below, this divides the other rows by p
        for j in size:
            into[i][j] *= p
    for i in set(size) - set(owners.values()):
        for j in size:
            back[j][i] *= p
    return Basis(
        PadicMatrix(into, -1, adic.precision + 1), PadicMatrix(back, 0, adic.precision + 1)
    )
