"""Lists in which some entries have no value: the error names the first, and carries the others.

This serves every public call. The readers note which arguments are lists with one item for each
result. If the call then raises an UndefinedError, it is repeated on parts of those lists, which
shrink around an entry that fails and grow again after it. Only the first such entry is looked for
at once. The rest is done when the error's `values` are read, since it may be long work.
"""

import copy
import inspect
import numbers
import re
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from .errors import LimitError, LinrecError, UndefinedError, brief
from .plans import Plan
from .positions import Array
from .settings import current, resumed_options

_GROWTH = 4  # after a part with all its values, the next is so many times as long
_FAILURES_BEFORE_EXACT = 16  # undefined entries, after which one exact job may be quicker
_ENGINE_INDEX = re.compile("(?<=index ).*?(?= has no residue| divides by a non-unit)")


class ListArguments:
    """What the readers of one call have seen.

    items         the lists that have one item for each result, by the name of their parameter
    drawn         each iterator among the arguments and the items that it gave, by its id
    is_undefined  if set, a quick test: true for an item of the first list that surely has no value
    restated      if set, a function and its keywords that plan the same results from a list
    """

    def __init__(self) -> None:
        self.items: dict[str, Sequence[Any] | Array] = {}
        self.drawn: dict[int, tuple[Any, list[Any]]] = {}
        self.is_undefined: Callable[[Any], bool] | None = None
        self.restated: tuple[Callable[..., Plan[Any]], dict[str, Any]] | None = None

    def restate(self, count: int, plan_part: Callable[..., Plan[Any]], **others: Any) -> None:
        """For a call with no list among its arguments: `plan_part(result, **others)` plans
        the results at the places in the list `result`."""
        self.items = {"result": range(count)}
        self.restated = plan_part, {"result": range(count), **others}

    def note_undefined_indices(self, is_undefined: Callable[[int], bool]) -> None:
        """Set `is_undefined` for the indices n, unless each has a point of its own."""
        if self.items.keys() - {"mod"} == {"n"}:
            self.is_undefined = is_undefined

    def repeatable(self, arguments: inspect.BoundArguments) -> inspect.BoundArguments:
        """The call's arguments in a form that can be read again."""
        given = {
            name: self._snapshot(self.items.get(name, value))
            for name, value in arguments.arguments.items()
        }
        return inspect.BoundArguments(arguments.signature, given)

    def _snapshot(self, value: Any) -> Any:
        """A copy of an argument that can be read again, whatever its owner does with it."""
        if id(value) in self.drawn:
            value = self.drawn[id(value)][1]
        if type(value) in (list, tuple):
            return type(value)(map(self._snapshot, value))
        if not hasattr(value, "__setitem__"):
            return value
        if type(value).__module__.startswith("flint."):
            return value * 1  # `copy` refuses python-flint's polynomials and matrices
        return value.copy() if hasattr(value, "copy") else copy.copy(value)


def explain_undefined(
    error: UndefinedError,
    make_plan: Callable[..., Plan[Any]],
    args: tuple[Any, ...],
    kwargs: dict[str, Any],
    seen: ListArguments,
) -> list[Any]:
    """Raise `error` again, with the user's name for the first undefined entry and with `values`.

    If every part of the list has its values after all, return them.
    """
    if seen.restated:
        args, (make_plan, kwargs) = (), seen.restated
    arguments = seen.repeatable(inspect.signature(make_plan).bind(*args, **kwargs))
    given = arguments.arguments
    lists = {name: items for name, items in seen.items.items() if name in given}
    if len(set(map(len, lists.values()))) != 1:
        raise _with_index(error, given)
    search = _Search(make_plan, arguments, list(lists), seen.is_undefined)
    try:
        if (first := search.first_undefined()) is None:
            return search.finish()
        error = search.error_at(first) or error
    except LimitError:
        pass  # an entry before it is out of reach, and `values` will say so
    error._find_values = search.finish
    raise error from None


def _with_index(error: UndefinedError, given: dict[str, Any]) -> UndefinedError:
    """`error`, with the user's index in place of the engine's, which counts steps."""
    index = given.get("n", given.get("result"))
    if isinstance(index, numbers.Integral):
        error.args = (_ENGINE_INDEX.sub(brief(index), str(error), count=1),)
    return error


class _Search:
    """The results of a list call, found part by part in the order of the list."""

    def __init__(
        self,
        make_plan: Callable[..., Plan[Any]],
        arguments: inspect.BoundArguments,
        names: list[str],
        is_undefined: Callable[[Any], bool] | None,
    ) -> None:
        self.make_plan, self.signature = make_plan, arguments.signature
        self.given, self.names = arguments.arguments, names
        self.options, self.precision = current(), flint.ctx.prec
        items = self.given[names[0]]
        self.results: list[Any] = [None] * len(items)
        self.pending: Sequence[int] = range(len(items))  # the places that are still open
        self.first = len(items)  # the least place that is known to have no value
        # A part of this length, starting at pending[done], has failed and is being halved.
        self.suspects = len(items)
        self.size, self.failures, self.seconds = len(items), 0, 0.0
        if self._values([]) is None:  # the fault is in another argument
            self.pending, self.first = (), 0
        elif is_undefined and any(known := list(map(is_undefined, items))):
            self.pending = [place for place in self.pending if not known[place]]
            self.first, self.suspects = known.index(True), 0
        self.count, self.done = len(self.pending), 0

    def first_undefined(self) -> int | None:
        while self.done < self.count and self.pending[self.done] < self.first:
            self._try_next_part()
        return self.first if self.first < len(self.results) else None

    def finish(self) -> list[Any]:
        exact_after = max(_FAILURES_BEFORE_EXACT, self.failures)
        is_same = flint.ctx.prec == self.precision
        precision = nullcontext() if is_same else flint.ctx.workprec(self.precision)
        with resumed_options(self.options), precision:
            while self.done < self.count:
                if self.failures >= exact_after and not self._reduce_exact_values():
                    exact_after *= 8
                self._try_next_part()
        return self.results

    def error_at(self, place: int) -> UndefinedError | None:
        """The error of this entry alone, under the name that the user gave it."""
        entry = {name: self.given[name][place] for name in self.names}
        try:
            self._plan({name: [item] for name, item in entry.items()}).execute()
        except UndefinedError as error:
            shown = ", ".join(f"{name}[{place}] = {_shown(item)}" for name, item in entry.items())
            return UndefinedError(
                f"{_with_index(error, self.given | entry)}. The first entry with no value is "
                f"{shown}; this error's .values has all results, with None for such entries"
            )
        return None

    def _try_next_part(self) -> None:
        size = (self.suspects + 1) // 2 if self.suspects else self.size
        places, start = self.pending[self.done : self.done + size], time.perf_counter()
        values = self._values(places) if len(places) else []
        self.seconds += time.perf_counter() - start
        if values is not None:
            for place, value in zip(places, values, strict=True):
                self.results[place] = value
            self.done += len(places)
            self.suspects, self.size = max(0, self.suspects - size), _GROWTH * size
        elif len(places) > 1:
            self.suspects = len(places)
        else:
            self.first = min(self.first, places[0])
            self.done, self.failures = self.done + 1, self.failures + 1
            self.suspects, self.size = 0, 1

    def _plan(self, changes: dict[str, Any]) -> Plan[Any]:
        call = inspect.BoundArguments(self.signature, self.given | changes)
        return self.make_plan(*call.args, **call.kwargs)

    def _part(self, places: Sequence[int]) -> dict[str, Any]:
        lists = {name: self.given[name] for name in self.names}
        if places and places[-1] - places[0] < len(places):  # so that a range stays one
            return {name: items[places[0] : places[-1] + 1] for name, items in lists.items()}
        return {name: [items[place] for place in places] for name, items in lists.items()}

    def _values(self, places: Sequence[int]) -> Any:
        with suppress(UndefinedError):
            return self._plan(self._part(places)).execute()
        return None

    def _reduce_exact_values(self) -> bool:
        """Settle all open places by one exact job, if that is quicker than going on."""
        if self.given.get("mod") is None:
            return False
        places = self.pending[self.done :]
        part = self._part(places)
        moduli = part["mod"] if "mod" in part else [self.given["mod"]] * len(places)
        with suppress(LinrecError, TypeError):
            plan = self._plan(part | {"mod": None})
            if plan.cost.seconds < self.seconds / self.done * len(places):
                residues = list(map(_reduced, plan.execute(), map(int, moduli)))
                for place, value in zip(places, residues, strict=True):
                    self.results[place] = value
                self.done = self.count
        return self.done == self.count


def _shown(item: Any) -> str:
    return brief(tuple(item.tolist()) if isinstance(item, np.ndarray) else item)


def _reduced(value: Any, modulus: int) -> Any:
    """The residue of a rational number or of a matrix of them, or None."""
    if isinstance(value, list):
        items = [_reduced(item, modulus) for item in value]
        return None if None in items else items
    if not isinstance(value, int | Fraction):
        raise TypeError("only a rational value tells its residue")
    with suppress(ValueError):
        return value.numerator % modulus * pow(value.denominator % modulus, -1, modulus) % modulus
    return None
