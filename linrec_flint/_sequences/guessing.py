"""The smallest recurrence that a list of terms confirms."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence, Sized
from itertools import islice
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, nmod_poly

from .._base import FREE, Cost, InputError, LimitError, Plan, check_limits, planned, report, timings
from .._inputs import Reader, is_iterable, read_integer
from .._numbers import Polynomial
from .._ore import SPARE_EQUATIONS, ModularImage, Shape, modular_images, rational_solution
from .recurrence import Recurrence, wrap
from .terms import define

_MOST_COEFFICIENTS = 400  # a search that finds nothing costs this to the power 2.5 or more
_MOST_DRAWN = 5000  # from an iterator, since the terms of an endless one soon fill the memory
_GROWTH = 1.6  # of the size from one round to the next: all earlier rounds cost half the last


class _Fit(NamedTuple):
    """c0, ..., ck, the number of leading terms that they do not fix, and where they are tested."""

    coefficients: list[Any]
    given: int
    evidence: Sequence[int] = ()


@planned
def guess(terms: Any, *, offset: Any = 0) -> Plan[Recurrence | None]:
    """The smallest recurrence that fits `terms` with terms to spare, else None.

    Smallest means the least (order + 1)(degree + 1), which is searched up to 400. The equation
    holds exactly on at least the later half of the terms, and the last four play no part in
    fixing its coefficients; the terms before it holds become initial values. `offset` is the
    index of the first term. It costs about size^3 operations for each order tried.

    >>> import linrec_flint as lf
    >>> catalan = lf.guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862])
    >>> catalan.order, catalan.degree, catalan[15]
    (1, 1, 9694845)
    """
    reader, offset = Reader(), read_integer(offset, "offset")
    if is_iterable(terms) and not isinstance(terms, Sized):
        terms = list(islice(terms, _MOST_DRAWN + 1))
        if len(terms) > _MOST_DRAWN:
            raise LimitError(
                f"terms has more than {_MOST_DRAWN} items; if it is not endless, pass a list"
            )
    values = reader.scalars(terms, "terms")
    if (domain := reader.domain()).ring not in ("rational", "float"):
        raise InputError(f"terms must be integers or fractions, not in {domain.describe()}")
    most = max(1, min(len(values), _MOST_COEFFICIENTS))
    seconds = timings.GUESS_ENTRY * (4 * most**2.5 + 100 * len(values))
    name = f"a search for a recurrence with up to {most} coefficients"
    return Plan(name, Cost(seconds, 200 * most**2), lambda: _guessed(values, offset), FREE)


def _guessed(values: list[fmpq], offset: int) -> Recurrence | None:
    fit = _ending(values) or _smallest(values)
    if fit is None:
        return None
    scale = math.lcm(*(int(c.denom()) for c in fit.coefficients))
    whole = [Polynomial((c * scale).coeffs()).shifted(-offset) for c in fit.coefficients]
    return wrap(define(whole, dict(enumerate(values[: fit.given], offset)), offset))


def _ending(terms: list[fmpq]) -> _Fit | None:
    """The equation a(n) = 0, if the later half of the terms confirms it."""
    given = next((n + 1 for n in reversed(range(len(terms))) if terms[n] != 0), 0)
    return (
        _Fit([fmpq_poly([1])], given) if len(terms) - given >= max(given, SPARE_EQUATIONS) else None
    )


def _smallest(terms: list[fmpq]) -> _Fit | None:
    """Raise the size until a recurrence fits, then lower it for as long as one does."""
    image = next(modular_images(terms))

    @functools.cache
    def fit(shape: Shape) -> _Fit | None:
        solution = image.solution(shape) if image.has_room(shape) else None
        modular = functools.partial(nmod_poly, mod=image.prime)
        trial = solution and _confirmed(_split(solution, shape, modular), image.residues)
        if not trial or not _foretells(image, trial):
            return None
        lifted = rational_solution(terms, shape)
        return _confirmed(_split(lifted, shape, fmpq_poly), terms) if lifted else None

    def best_within(size: int) -> Shape | None:
        corners = list(_corners(image, size))
        check_limits("guessing", timings.GUESS_ENTRY * sum(c.size**2 for c in corners))
        shapes = set(filter(None, map(image.lowered, corners)))
        return next(filter(fit, sorted(shapes, key=lambda s: (s.size, s.order))), None)

    most, size, best = min(len(terms) - SPARE_EQUATIONS, _MOST_COEFFICIENTS), 1, None
    while best is None and size < most:
        size = min(math.ceil(size * _GROWTH), most)
        best = best_within(size)
        report((size / most) ** 2.5)
    while best and (smaller := best_within(best.size - 1)):
        best = smaller
    return fit(best) if best else None


def _corners(image: ModularImage, size: int) -> Iterator[Shape]:
    """The shapes within `size` that the terms have room for, and that no other one contains."""
    degree = -1
    for order in range(size - 1, 0, -1):
        rows = len(image.indices(order))
        shape = Shape(order, min(size, rows + 1 - SPARE_EQUATIONS) // (order + 1) - 1)
        if shape.degree > degree:
            degree = shape.degree
            yield shape


def _foretells(image: ModularImage, fit: _Fit) -> bool:
    """Whether every equation of this form that fits the earlier terms fits the last ones too.

    Counting terms is not enough: a long dull stretch leaves coefficients free to absorb any end.
    """
    lags = [lag for lag, c in enumerate(fit.coefficients) if c != 0]
    return image.are_implied(fit.evidence, lags, max(c.degree() for c in fit.coefficients))


def _split(solution: Sequence[Any], shape: Shape, polynomial: Callable[..., Any]) -> list[Any]:
    width = shape.degree + 1
    return [polynomial(solution[i : i + width]) for i in range(0, len(solution), width)]


def _confirmed(coefficients: list[Any], terms: Sequence[Any]) -> _Fit | None:
    """The fit of these polynomials, over Q or mod a prime, if the terms bear it out.

    A common factor would only excuse the terms at its roots, so it is removed. An index counts
    as evidence if the equation fixes the term there and does not read 0 = 0.
    """
    if coefficients[0] == 0 or len(coefficients) == 1:
        return None
    common = functools.reduce(lambda a, b: a.gcd(b), coefficients)
    common *= coefficients[0].leading_coefficient()
    coefficients = [c // common for c in coefficients]
    lags = [(lag, c) for lag, c in enumerate(coefficients) if c != 0]
    holds, given, evidence = len(terms), 0, []
    for n in range(len(terms) - 1, len(coefficients) - 2, -1):
        parts = [c(n) * terms[n - lag] for lag, c in lags]
        if sum(parts) != 0:
            break
        holds = n
        if coefficients[0](n) != 0:
            if any(part != 0 for part in parts):
                evidence.append(n)
        elif evidence:
            given = max(given, n + 1)
        else:
            return None  # nothing bears out a term that the equation leaves free
    first = next(n for n, term in enumerate(terms) if term != 0)
    unknowns = len(lags) * (max(c.degree() for c in coefficients) + 1) - 1
    if len(evidence) < unknowns + SPARE_EQUATIONS or holds - first > len(terms) - holds:
        return None
    return _Fit(coefficients, max(given, holds), evidence[::-1])
