"""The linear algebra of creative telescoping, for polynomials in an index n and a variable k."""

from collections.abc import Callable, Sequence
from functools import reduce

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_poly

from .relations import Vector, primitive, probable_rank
from .stopwatch import check_work

BIVARIATE = fmpq_mpoly_ctx.get(("n", "k"), "lex")

_K = BIVARIATE.gen(1)


def telescoper(
    difference: Callable[[fmpq_mpoly], fmpq_mpoly], targets: Sequence[fmpq_mpoly]
) -> tuple[Vector, fmpq_mpoly] | None:
    """Polynomials w[j](n), not all 0, and X with difference(X) = the sum of w[j] targets[j].

    `difference` is linear over Q(n), and raises the degrees of nearly all k^i by the same amount.
    X is looked for up to the degree that this suggests.
    """
    raised = max(difference(_K**i).degrees()[1] - i for i in range(3))
    count = max(max(target.degrees()[1] for target in targets) - raised + 1, 0)
    sources = [*(difference(_K**i) for i in range(count)), *targets]
    height = max(max(p.degrees()[1] for p in sources), 0) + 1
    rows, scales = zip(*(_by_powers(p, height) for p in sources), strict=True)
    if probable_rank(rows) == probable_rank(rows[:count]) + len(targets):
        return None
    # After its coefficients, a row says which combination of the sources it is.
    pivots: dict[int, Vector] = {}
    for i, row in enumerate(rows):
        row = row + [fmpz_poly([scales[i] * (i == j)]) for j in range(len(rows))]
        while (top := next((d for d in reversed(range(height)) if row[d]), None)) in pivots:
            p, q = primitive([pivots[top][top], row[top]])
            row = primitive([p * u - q * v for u, v in zip(row, pivots[top], strict=True)])
        if top is not None:
            pivots[top] = row
        elif i >= count:
            terms = enumerate(row[height : height + count])
            certificate = sum((in_n(-c) * _K**power for power, c in terms), 0 * _K)
            return row[height + count : height + i + 1], certificate
    return None


def in_n(polynomial: fmpz_poly) -> fmpq_mpoly:
    return BIVARIATE.from_dict({(i, 0): c for i, c in enumerate(polynomial.coeffs())})


def _by_powers(polynomial: fmpq_mpoly, height: int) -> tuple[Vector, fmpz]:
    """The coefficients of 1, k, k^2, ... in an integer multiple of it, and the multiplier."""
    check_work()
    scale = reduce(fmpz.lcm, (c.q for c in polynomial.coeffs()), fmpz(1))
    table = [[fmpz()] * (polynomial.degrees()[0] + 1) for _ in range(height)]
    for (i, j), c in (polynomial * scale).terms():
        table[j][i] = c.p
    return [fmpz_poly(row) for row in table], scale
