"""The search among shapes of equations with polynomial coefficients."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from flint import fmpq, fmpq_poly

from ..._base import Cost, check_limits, in_rows, report, timings
from ..._ore import ModularImage, Shape, rational_solution
from .fits import Fit, confirmed

MOST_COEFFICIENTS = 400  # a search that finds nothing costs this to the power 2.5 or more
_MOST_WITH_RIGHT_SIDE = 64  # here it is the power 3, as no shape contains another
_FEW_TERMS = 2 * _MOST_WITH_RIGHT_SIDE + 4  # more show such a right side as a higher order
_GROWTH = 1.6  # of the size from one round to the next: all earlier rounds cost half the last


def search_cost(count: int, prime: int | None) -> Cost:
    """Of a search among `count` terms that finds nothing."""
    most = max(1, min(count, MOST_COEFFICIENTS))
    entries = 4 * most**2.5 + 100 * count
    if count <= _FEW_TERMS:
        entries += 4 * min(count, _MOST_WITH_RIGHT_SIDE) ** 3
    return Cost(_entry_seconds(prime) * entries, 200 * most**2)


def _entry_seconds(prime: int | None) -> float:
    words = 0 if prime is None or prime < 1 << 31 else 1 + prime.bit_length() // 65
    return timings.GUESS_ENTRY * math.pow(1 + words, 1.5)


class Search:
    """Among the terms mod a prime. If they are `rational`, a fit is lifted and confirmed over Q."""

    def __init__(self, image: ModularImage, rational: Sequence[fmpq] | None) -> None:
        self._image, self._rational = image, rational
        self._fit = functools.cache(self._fit_of_shape)

    def homogeneous(self) -> Fit | None:
        """Raise the size until a recurrence fits, then lower it for as long as one does."""
        image = self._image
        most, best = min(len(image.residues) - image.spare, MOST_COEFFICIENTS), None
        for size in _sizes(most):
            best = self._best_within(size)
            report((size / most) ** 2.5)
            if best:
                break
        while best and (smaller := self._best_within(best.size - 1)):
            best = smaller
        return self._fit(best) if best else None

    def with_right_side(self) -> Fit | None:
        """An equation with a polynomial f, for terms too few to show the one that removes it."""
        image = self._image
        if len(image.residues) > _FEW_TERMS:
            return None
        for size in _sizes(min(image.largest_size(Shape(0, 0, 1)), _MOST_WITH_RIGHT_SIDE)):
            shapes = list(self._shapes_with_f(size))
            self._check_limits(shapes)
            # Roots of c0 among the terms would let a list of few values fit by chance.
            found = filter(None, map(self._fit, shapes))
            if fits := [fit for fit in found if fit.f != 0 and fit.given <= fit.evidence[0]]:
                return min(fits, key=lambda fit: fit.shape.size)
        return None

    def _check_limits(self, shapes: list[Shape]) -> None:
        entries = sum(shape.size**2 for shape in shapes)
        check_limits("guessing", _entry_seconds(self._image.prime) * entries)

    def _best_within(self, size: int) -> Shape | None:
        corners = list(self._corners(size))
        self._check_limits(corners)
        shapes = set(filter(None, map(self._image.lowered, corners)))
        return next(filter(self._fit, sorted(shapes, key=lambda s: (s.size, s.order))), None)

    def _corners(self, size: int) -> Iterator[Shape]:
        """The shapes within `size` that the terms have room for, and that no other one contains.

        Here and below a degree stays under the prime, since n^p is n.
        """
        image, degree = self._image, -1
        for order in range(size - 1, 0, -1):
            room = min(size, image.largest_size(Shape(order, 0)))
            shape = Shape(order, min(room // (order + 1), image.prime) - 1)
            if shape.degree > degree:
                degree = shape.degree
                yield shape

    def _shapes_with_f(self, size: int) -> Iterator[Shape]:
        """Each order and degree, with the rest of `size` for f."""
        image = self._image
        for order in range(size - 1):
            room = min(size, image.largest_size(Shape(order, 0, 1)))
            for degree in range(min((room - 1) // (order + 1), image.prime)):
                yield Shape(order, degree, min(room - Shape(order, degree).size, image.prime))

    def _fit_of_shape(self, shape: Shape) -> Fit | None:
        image, terms = self._image, self._rational
        solution = image.solution(shape) if image.has_room(shape) else None
        trial = solution and self._confirmed(solution, shape, image.polynomial, image.residues)
        # Counting terms is not enough: a long dull stretch leaves coefficients free to absorb any
        # end. So every equation of this form that fits the earlier terms must fit the last ones.
        if not trial or not image.are_implied(trial.evidence, trial.lags, trial.shape):
            return None
        if terms is None:
            return trial
        lifted = rational_solution(terms, shape)
        return self._confirmed(lifted, shape, fmpq_poly, terms) if lifted else None

    def _confirmed(
        self,
        solution: list[Any],
        shape: Shape,
        polynomial: Callable[..., Any],
        terms: Sequence[Any],
    ) -> Fit | None:
        f, rest = polynomial(solution[: shape.extra]), solution[shape.extra :]
        coefficients = list(map(polynomial, in_rows(rest, shape.degree + 1)))
        return confirmed(coefficients, f, terms, self._image.spare)


def _sizes(most: int) -> Iterator[int]:
    size = 1
    while size < most:
        size = min(math.ceil(size * _GROWTH), most)
        yield size
