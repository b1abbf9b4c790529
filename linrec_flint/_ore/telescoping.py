"""The linear algebra of creative telescoping, for polynomials in an index n and a variable k."""

from collections.abc import Callable, Sequence
from functools import reduce

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_poly

from .relations import Vector, first_relation, primitive, probable_rank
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
    # After its coefficients, a row has its multiple of a target, and then those of the images.
    zero, one = fmpz_poly(), fmpz_poly([1])
    pivots: dict[int, Vector] = {}
    for i in range(count):
        row = [*rows[i], zero, *(one * scales[i] if i == j else zero for j in range(count))]
        while (top := next((d for d in reversed(range(height)) if row[d]), None)) in pivots:
            row = _eliminated(row, pivots[top], top)
        if top is not None:
            pivots[top] = row

    def reduced(row: Vector) -> Vector:
        for degree in sorted(pivots, reverse=True):
            row = _eliminated(row, pivots[degree], degree) if row[degree] else row
        return row

    # The weights need no images' multiples, which are long; those are found for one row at the end.
    rests = [reduced([*rows[i], one * scales[i]]) for i in range(count, len(rows))]
    if not (relation := first_relation([rest[:height] for rest in rests])):
        return None
    weights = primitive([w * rest[height] for w, rest in zip(relation, rests, strict=False)])
    total = sum((in_n(w) * target for w, target in zip(weights, targets, strict=False)), 0 * _K)
    row, scale = _by_powers(total, height)
    multiple, *images = reduced([*row, one * scale, *[zero] * count])[height:]
    certificate = sum((in_n(-c) * _K**power for power, c in enumerate(images)), 0 * _K)
    return [w * multiple for w in weights], certificate


def _eliminated(row: Vector, pivot: Vector, place: int) -> Vector:
    """The combination that is 0 at this place, as long as `row`."""
    p, q = primitive([pivot[place], row[place]])
    return primitive([p * u - q * v for u, v in zip(row, pivot, strict=False)])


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
