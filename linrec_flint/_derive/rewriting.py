"""Sums in other forms, rewritten as `sum` nodes with finite bounds, or written out."""

from flint import fmpq

from .._text import Expr, number, substitute
from .algebra import (
    Evaluator,
    K,
    Linear,
    N,
    NeedsClasses,
    Refusal,
    Tail,
    Term,
    TermReader,
    TooLarge,
    not_supported,
)

_SHORT_LOOP = 12  # terms of a sum that is written out though it could be telescoped
_LONGEST_LOOP = 1000  # terms of one that could not
_MOST_NODES = 50_000


def written_out(tree: Expr, letters: frozenset[str] = frozenset()) -> Expr:
    """Without loops of a fixed length, where they are short or hold what telescoping cannot take.

    `letters` are the variables of the series that `tree` stands in.
    """
    if tree.head == "coefficient":
        letters |= {tree.name}
    if tree.head in ("sum", "product") and tree.free:
        body, first, last = tree.args
        if not (first.free or last.free) and last.head != "infinity":
            counters = Evaluator().counters(tree, {})
            if not counters[_SHORT_LOOP:] or "term" in body.heads or body.free & letters:
                TooLarge.check(tree.at, "the number of terms", len(counters), _LONGEST_LOOP)
                TooLarge.check(tree.at, "the size of this", len(counters) * body.size, _MOST_NODES)
                parts = [substitute(body, {tree.name: number(tree.at, k)}) for k in counters]
                tree = Expr("+" if tree.head == "sum" else "*", tree.at, *parts)
    if tree.heads & {"sum", "product"}:
        tree = tree.with_args(*(written_out(arg, letters) for arg in tree.args))
        TooLarge.check(tree.at, "the size of this", tree.size, _MOST_NODES)
    return tree


def with_finite_bounds(tree: Expr, index: str) -> Expr:
    """With each infinite sum cut off where a binomial or a factorial makes its terms 0."""
    if "infinity" not in tree.heads or tree.head == "coefficient":
        return tree
    if tree.head != "sum" or tree.args[2].head != "infinity" or not tree.free <= {index}:
        return tree.with_args(*(with_finite_bounds(arg, index) for arg in tree.args))
    body, first, _ = tree.args
    refusal = not_supported(tree.at, "an infinite sum whose terms are not plainly 0 in the end")
    try:
        terms = TermReader({index: N, tree.name: K}, Tail().is_positive).terms(body)
    except NeedsClasses:
        raise refusal from None
    if first.free or Evaluator().rational(first, {}) < 0 or body.heads & {"min", "max", "product"}:
        raise refusal
    n, ends = Expr("name", tree.at, name=index), [first]
    for term in terms:
        if not (forms := _vanishing_forms(term)):
            raise refusal
        lasts = ((n * form.n + number(tree.at, form.c - 1)) * fmpq(-1, form.k) for form in forms)
        ends.append(Expr("min", tree.at, *lasts))
    return tree.with_args(body, first, Expr("max", tree.at, *ends))


def _vanishing_forms(term: Term) -> list[Linear]:
    """Forms that fall with k, such that the term is 0 where one is at most 0, for n, k >= 0."""
    forms = []
    for top, bottoms, exponent in term.factors:
        if exponent < 0 and not bottoms:
            forms.append(top)
        elif exponent > 0 and len(bottoms) == 2:
            is_top_positive = top.n >= 0 and top.k >= 0 and top.c > 0
            forms += bottoms if is_top_positive else bottoms[:1]
    return [form for form in forms if form.k < 0 and form.c.q == 1]


def as_sum(tree: Expr, index: str) -> Expr:
    """A terminating `hypergeom` node as a sum, which equals it for all large indices."""
    at, reader = tree.at, TermReader({index: N}, Tail().is_positive)
    if any(side.heads & {"min", "max", "product"} for side in tree.args[:2]):
        raise not_supported(at, "a parameter that is not linear")
    n, k = Expr("name", at, name=index), Expr("name", at, name=index + "'")
    factors, ends = [tree.args[2] ** k, Expr("gamma", at, k + 1) ** -1], []
    for side, sign in zip(tree.args, (1, -1), strict=False):
        parameters = [reader.affine(parameter)[::2] for parameter in side.args]
        for slope, shift, count in _multiplied(at, parameters):
            x = n * slope + number(at, shift)
            factors.append(
                (Expr("rising", at, x, k * count) * number(at, count) ** (k * -count)) ** sign
            )
            if sign > 0 and shift.q == 1 and (slope < 0 or (slope == 0 and shift <= 0)):
                ends.append(Expr("max", at, -x, number(at, 0)) * fmpq(1, count))
    if not ends:
        raise Refusal(at, "this series does not terminate, and only one that does is supported")
    return Expr(
        "sum", at, Expr("*", at, *factors), number(at, 0), Expr("min", at, *ends), name=k.name
    )


def _multiplied(at: int, parameters: list[tuple[fmpq, fmpq]]) -> list[tuple[fmpq, fmpq, int]]:
    """(slope, shift, d) for each X that stands for the d parameters X/d, ..., (X + d - 1)/d.

    Their rising factorials of length k multiply to that of X of length d k, over d^(d k).
    """
    left, found = sorted(parameters), []
    while left:
        slope, shift = left[0]
        count = int(slope.q)
        for j in range(count):
            if (member := (slope, shift + fmpq(j, count))) not in left:
                raise NeedsClasses(at, count)
            left.remove(member)
        found.append((slope * count, shift * count, count))
    return found
