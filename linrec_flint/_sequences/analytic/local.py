"""The solutions at an ordinary or regular singular point, by Frobenius's method.

A solution is the sum of y(n)[k] t^(λ+n) log(t)^k / k!. On it, t d/dt acts as λ + n + S, where
the shift S takes y(n)[k+1] to y(n)[k]. So the lists y(n) obey the recurrence of a power series,
with λ + n + S for n.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from ..._base import Cost, LimitError, before_work, brief, timings
from ..._numbers import Algebraic, Polynomial, Scalar, integer_roots, is_zero
from ..._rings import capped
from .equation import Equation, LocalRecurrence, falling_power
from .roots import Root, is_ball, roots_of, simplest, to_acb

Logs: TypeAlias = list[Scalar]  # y(n), without the exact zeros at its end


class Family(NamedTuple):
    """Solutions whose exponents differ by integers.

    recurrence  the coefficients cj(λ + n)
    heads       for each solution, y(n) for n in `span`, after which the recurrence alone rules
    """

    exponent: Scalar
    recurrence: list[Polynomial]
    span: range
    heads: list[list[Logs]]

    @property
    def is_exact(self) -> bool:
        scalars = [x for c in self.recurrence for x in c.coefficients]
        scalars += [y for head in self.heads for logs in head for y in logs]
        return not any(map(is_ball, scalars))


def series_at_zero(equation: Equation) -> Family:
    """The one solution whose series starts with the equation's terms."""
    local = equation.at(fmpq(0))
    span = range(max(len(equation.terms), max(local.forcing, default=0) + 1))
    known = [_trimmed([a]) for a in equation.terms]
    head = _head(local.coefficients, span, {}, local.forcing, known=known)
    return Family(fmpq(0), local.coefficients, span, [head])


def basis(local: LocalRecurrence, last: int = 0) -> list[Family]:
    """A basis of the homogeneous equation, and last of all one solution of the whole equation.

    Each of the basis has 1 for one of the y(n)[k] that are left free, and 0 for the others. The
    last family has the exponent 0, and its heads reach the index `last`. At an ordinary point,
    the basis is t^i + O(t^order) for each i.
    """
    *others, (_, integers) = exponents(local)
    families = [_family(local, exponent, roots, None) for exponent, roots in others]
    return [*families, _family(local, fmpq(0), integers, local.forcing, last)]


def exponents(local: LocalRecurrence) -> list[tuple[Scalar, dict[int, int]]]:
    """The roots of c0, as λ and the multiplicity of each λ + n. The integers come last, λ = 0."""
    evident, rest = _without_evident_roots(local.indicial)
    integers = dict.fromkeys(range(evident), 1)
    classes: list[tuple[Root, dict[int, int]]] = []
    for root in roots_of(rest):
        if isinstance(root.exact, fmpq) and root.exact.q == 1:
            n = evident + int(root.exact.p)
            integers[n] = integers.get(n, 0) + root.multiplicity
            continue
        if root.minimal is None and (root.multiplicity > 1 or root.ball.contains_integer()):
            raise _unclear_exponents()
        for other, members in classes:
            if (gap := _integer_gap(root, other)) is not None:
                members[gap] = root.multiplicity
                break
        else:
            classes.append((root, {0: root.multiplicity}))
    others = [(evident + _best_known(root), members) for root, members in classes]
    return [*others, (fmpq(0), integers)]


def _best_known(root: Root) -> Scalar:
    if root.exact is not None:
        return root.exact
    return root.ball.real if root.ball.imag == 0 else root.ball


def _without_evident_roots(indicial: Sequence[Scalar]) -> tuple[int, Polynomial]:
    """m and q with c0(n) = n(n-1)...(n-m+1) q(n-m). Balls could not show these roots."""
    count = next(i for i, c in enumerate(indicial) if not is_zero(c))
    rest = sum((falling_power(i) * c for i, c in enumerate(indicial[count:])), Polynomial())
    return count, Polynomial(map(simplest, rest.coefficients))


def _integer_gap(root: Root, other: Root) -> int | None:
    """root - other, if that is an integer."""
    if root.minimal is None or other.minimal is None:
        if (root.ball - other.ball).contains_integer():
            raise _unclear_exponents()
        return None
    degree = root.minimal.degree()
    gap = (other.minimal[degree - 1] - root.minimal[degree - 1]) / degree
    is_shift = gap.q == 1 and root.minimal(fmpq_poly([gap, 1])) == other.minimal
    return int(gap.p) if is_shift and (root.ball - other.ball).overlaps(acb(gap)) else None


def _unclear_exponents() -> LimitError:
    return LimitError(
        "the coefficients are balls, which cannot show whether the exponents at a singular point "
        "are integers or differ by integers; give the coefficients exactly"
    )


def _family(
    local: LocalRecurrence,
    exponent: Scalar,
    roots: Mapping[int, int],
    forcing: Mapping[int, Scalar] | None,
    last: int = 0,
) -> Family:
    recurrence = local.coefficients
    if not is_zero(exponent):
        recurrence = [c(Polynomial([exponent, 1])) for c in recurrence]
    events = [*roots, *(forcing or ())] or [0]
    span = range(min(events), max(*events, last, 0) + 1)

    def head(forcing: Mapping[int, Scalar], unit: tuple[int, int] | None) -> list[Logs]:
        known: list[Logs] = []
        if exponent == 0 and span.start == 0 and all(roots.get(n) == 1 for n in range(local.shift)):
            # A power series leaves no negative power of t, which balls would not show.
            known = [_trimmed([fmpq(int((n, 0) == unit))]) for n in range(local.shift)]
        return _head(recurrence, span, roots, forcing, unit, known)

    heads = [head({}, (n, k)) for n in sorted(roots) for k in range(roots[n])]
    if forcing is not None:
        heads.append(head(forcing, None))
    return Family(exponent, recurrence, span, heads)


def _head(
    recurrence: Sequence[Polynomial],
    span: range,
    roots: Mapping[int, int],
    forcing: Mapping[int, Scalar],
    unit: tuple[int, int] | None = None,
    known: Sequence[Logs] = (),
) -> list[Logs]:
    """y(n) for n in `span`, starting with the `known` ones. `roots` are c0's, with multiplicities.

    The free y(n)[k] are 0, except for a 1 where (n, k) is `unit`.

    At a root of multiplicity m, c0(n + S) is S^m times a unit, so the first m entries are free.
    """
    count = capped(span.stop - span.start - len(known))
    bits = count * recurrence[0].degree * (span.stop - span.start).bit_length()
    each = len(recurrence) * (5 * timings.SCALAR_STEP + 2 * timings.WORD_PASS * bits)
    name = f"finding the first {brief(span.stop - span.start)} terms of a local solution"
    before_work(name, Cost(count * each, count * bits / 8))
    terms = list(known)
    if not count:
        return terms
    lead, *lags = map(taylor_polynomials, recurrence)
    for n in span[len(terms) :]:
        rest = [forcing[n]] if n in forcing else []
        for taylor, earlier in zip(lags, reversed(terms), strict=False):
            rest += [fmpq(0)] * (len(earlier) - len(rest))
            for i, c in enumerate(taylor[: len(earlier)]):
                value = c(n)
                for k, y in enumerate(earlier[i:]):
                    rest[k] -= value * y
        free = roots.get(n, 0)
        divisor = [c(n) for c in lead[free : free + len(rest)]]
        for k in reversed(range(len(rest))):
            higher = sum(c * y for c, y in zip(divisor[1:], rest[k + 1 :], strict=False))
            rest[k] = (rest[k] - higher) / divisor[0]
        terms.append(_trimmed([*(fmpq(int((n, k) == unit)) for k in range(free)), *rest]))
    return terms


def taylor_polynomials(p: Polynomial) -> list[Polynomial]:
    """The coefficients of p(n + S) as a polynomial in S."""
    parts = []
    while p:
        parts.append(p)
        if (rational := p.rational()) is not None:
            p = Polynomial(rational.derivative() / len(parts))
        else:
            p = Polynomial(c * fmpq(i, len(parts)) for i, c in enumerate(p.coefficients) if i)
    return parts


def _trimmed(logs: Logs) -> Logs:
    while logs and logs[-1] == 0:
        logs.pop()
    return logs


def _recurrence_at(equation: Equation, point: Root) -> LocalRecurrence | None:
    """The recurrence at a singular point, if exact arithmetic can find it.

    Unless the point is a Gaussian rational, its coefficients lie in the point's number field.
    """
    if point.exact is not None:
        return equation.at(point.exact)
    if point.minimal is None or not equation.is_rational:
        return None
    return equation.at(Algebraic(fmpq_poly([0, 1]), point.minimal))


def is_apparent(equation: Equation, point: Root, allow_poles: bool = False) -> bool:
    """Whether every solution is proved to be analytic at this singular point, or meromorphic."""
    local = _recurrence_at(equation, point)
    if local is None or not local.is_regular:
        return False
    roots = integer_roots(local.coefficients[0])
    if len(roots) < equation.order or (min([0, *roots, *local.forcing]) < 0 and not allow_poles):
        return False
    family = _family(local, fmpq(0), dict.fromkeys(roots, 1), local.forcing)
    return all(len(logs) < 2 for head in family.heads for logs in head)


def limit_rows(
    families: Sequence[Family], power: int = 0
) -> tuple[list[Scalar], list[list[Scalar]]]:
    """The constant term of t^power times each solution, as a row; and the rows of other terms.

    Those are the terms that may have no limit at t = 0: the t^e log(t)^k, other than 1, whose e
    is not shown to have a positive real part.
    """
    solutions = [(place, f, head) for place, f in enumerate(families) for head in f.heads]
    rows: dict[tuple[int, int, int], list[Scalar]] = defaultdict(lambda: [0] * len(solutions))
    for column, (place, family, head) in enumerate(solutions):
        for n, logs in zip(family.span, head, strict=True):
            if _real_part(family.exponent) + n + power > 0:
                break
            for k, value in enumerate(logs):
                if not is_zero(value):
                    rows[place, n + power, k][column] = value
    return rows.pop((len(families) - 1, 0, 0), [0] * len(solutions)), list(rows.values())


def exponents_exceed(equation: Equation, point: Root, bound: int) -> bool:
    """Whether the point is proved regular, and every exponent's real part above `bound` < 0."""
    local = _recurrence_at(equation, point)
    if local is None or not local.is_regular or min(local.forcing, default=0) <= bound:
        return False
    evident, rest = _without_evident_roots(local.indicial)
    if point.exact is None:
        rest = Polynomial(
            acb_poly(c.value)(point.ball) if isinstance(c, Algebraic) else c
            for c in rest.coefficients
        )
    return all(root.ball.real + evident > bound for root in roots_of(rest))


def _real_part(x: Scalar) -> fmpq | arb:
    if isinstance(x, Algebraic):
        return x.coordinates()[0]
    return to_acb(x).real if is_ball(x) else fmpq(x)
