"""The recurrence of a sum over k, with all that happens at its edges.

A telescoping relation holds only between the lines on which a factor changes its form. So the range
is cut along those lines. Each stretch between them leaves two values of the certificate, and the
few k near a line or a bound are added as they are. All of these lie on lines, so they add up to a
closed form: the right side of the recurrence, which is mostly 0.
"""

import math
from collections.abc import Iterator

from flint import fmpq, fmpq_poly

from .._ore import Eventual, Operator, in_n
from .._text import Expr
from .algebra import (
    K,
    Line,
    Linear,
    N,
    NeedsClasses,
    Tail,
    Term,
    TermReader,
    TooLarge,
    equation_along,
    univariate,
)
from .zeilberger import Telescoping, telescope

_MOST_CLASSES = 420  # of n, in each of which the lines meet whole k
_MOST_NEAR = 2000  # values of k that are added one by one

_Stretch = tuple[Line, Line]  # the first and the last k


def sum_equation(tree: Expr, index: str) -> Eventual:
    """The equation of a `sum` node, as a sequence in `index`."""
    tail = Tail()
    summands = TermReader({index: N, tree.name: K}, tail.is_positive).terms(tree.args[0])
    parts = [_Sum(tree, index, term, tail.start).equation() for term in summands]
    return Eventual.of_sum(parts) if parts else Eventual.zero(tail.start)


class _Sum:
    """The sum of one term between the bounds of `tree`, for n >= `start`."""

    def __init__(self, tree: Expr, index: str, term: Term, start: int) -> None:
        self.at, self.index, self.start = tree.at, index, start
        _, first, last = tree.args
        self.bounds = -Expr("floor", first.at, -first), Expr("floor", last.at, last)
        # The factors of the denominator that have no k go outside the sum.
        outer = (p**e for p, e in term.denominator.factor()[1] if p.degrees()[1] == 0)
        self.divisor = math.prod(outer, start=N**0)
        self.term = term._replace(denominator=term.denominator / self.divisor)

    def equation(self) -> Eventual:
        telescoping, period = telescope(self.term), 1
        while True:
            try:
                classes = [self._right_side(telescoping, Line(period, r)) for r in range(period)]
                break
            except NeedsClasses as need:
                period *= need.of_n
                TooLarge.check(self.at, "the period of the summand's edges", period, _MOST_CLASSES)
        divisor = univariate(self.divisor).numer()
        weights = [
            w * divisor(fmpq_poly([j, 1]).numer()) for j, w in enumerate(telescoping.weights)
        ]
        left = Operator.forwards(weights)
        return Eventual.interlaced(classes).moved(1 - len(weights)).after(left)

    def _right_side(self, telescoping: Telescoping, n: Line) -> Eventual:
        """The equation in m of the sum of weights[j](n) S(n+j), at n = period m + residue."""
        tail = Tail()
        tail.exceeds(n, Line(0, self.start - 1))
        ranges = [self._range(n.plus(j), tail) for j in range(len(telescoping.weights))]
        for j in range(len(ranges)):
            tail.avoid_roots(univariate(self.divisor)(fmpq_poly([n.shift + j, n.slope])))
        stretches = _stretches(telescoping, n, ranges, tail, self.at)
        certificate = telescoping.certificate
        opposite = certificate._replace(numerator=-certificate.numerator)
        pieces = [(certificate, n, last.plus(1)) for _, last in stretches]
        pieces += [(opposite, n, first) for first, _ in stretches]
        for j, weight in enumerate(telescoping.weights):
            term = self.term._replace(
                numerator=self.term.numerator * in_n(weight).compose(N - j, K)
            )
            pieces += [(term, n.plus(j), k) for k in self._outside(ranges[j], stretches, tail)]
        return equation_along(pieces, tail)

    def _range(self, n: Line, tail: Tail) -> _Stretch:
        reader = TermReader({self.index: n.slope * N + n.shift}, tail.is_positive)
        first, last = (reader.linear(bound) for bound in self.bounds)
        return Line(first.n, int(first.c.p)), Line(last.n, int(last.c.p))

    def _outside(self, whole: _Stretch, stretches: list[_Stretch], tail: Tail) -> Iterator[Line]:
        """The k of the range that lie in none of the stretches. Their number does not grow."""
        starts = [whole[0], *(last.plus(1) for _, last in stretches)]
        stops = [*(first for first, _ in stretches), whole[1].plus(1)]
        for start, stop in zip(starts, stops, strict=True):
            if tail.exceeds(stop, start):
                assert start.slope == stop.slope
                count = stop.shift - start.shift
                TooLarge.check(self.at, "the number of terms near an edge", count, _MOST_NEAR)
                yield from map(start.plus, range(count))


def _stretches(
    telescoping: Telescoping, n: Line, ranges: list[_Stretch], tail: Tail, at: int
) -> list[_Stretch]:
    """In rising order, the runs of k that lie in all the ranges and near no cut."""
    # Lines compare as tuples in the way that they do for large m.
    first, last = max(low for low, _ in ranges), min(high for _, high in ranges)
    if not tail.exceeds(last.plus(1), first):
        return []
    zones = sorted(
        filter(
            None,
            (_zone(cut, telescoping.reach, n, (first, last), tail, at) for cut in telescoping.cuts),
        )
    )
    stretches = []
    for low, high in [*zones, (last.plus(1), last.plus(1))]:
        stop = last.plus(1) if tail.exceeds(low, last) else low
        if tail.exceeds(stop, first):
            stretches.append((first, stop.plus(-1)))
        if tail.exceeds(high.plus(1), first):
            first = high.plus(1)
    return stretches


def _zone(
    cut: Linear, reach: int, n: Line, whole: _Stretch, tail: Tail, at: int
) -> _Stretch | None:
    """The k around which `cut` is both at least 1 and at most 0, if they can be in the range."""
    # Around (n, k), the cut lies between slope m + cut.k k + least and the same with most.
    slope, shift = cut.n * n.slope, cut.n * n.shift + cut.c
    least = shift + min(0, cut.n * reach) + min(0, cut.k)
    most = shift + max(0, cut.n * reach) + max(0, cut.k)
    if not cut.k:
        tail.is_positive(slope, least)
        tail.is_positive(slope, most)
        return None
    ends = (1 - most) / cut.k, -least / cut.k
    (low, high), rise = ends if cut.k > 0 else ends[::-1], fmpq(-slope, cut.k)
    first, last = whole
    if rise > last.slope:
        tail.is_positive(rise - last.slope, low - last.shift)
    elif rise < first.slope:
        tail.is_positive(first.slope - rise, first.shift - high)
    elif rise.q != 1:
        raise NeedsClasses(at, int(rise.q))
    else:
        return Line(int(rise.p), int(low.ceil())), Line(int(rise.p), int(high.floor()))
    return None
