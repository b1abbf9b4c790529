"""Arithmetic on huge exact numbers that Ctrl-C can interrupt.

One product or gcd may take minutes, and python-flint holds the GIL all that time. So FLINT's
routine runs on a thread of its own, on the structs inside python-flint's objects, while the
caller waits. An interrupted call ends in the background. Where FLINT's routines cannot be
bound, python-flint does the work.
"""

import ctypes
import functools
import threading
from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat

from .libflint import Library

_WAKE_SECONDS = 0.1  # the signal may reach the other thread, and so not end the wait
# Each of these types has one field, FLINT's struct, of so many words.
_WORDS = {fmpz: 1, fmpq: 2, fmpz_mat: 4, fmpq_poly: 4}
_PRODUCTS = {fmpz: "fmpz_mul", fmpz_mat: "fmpz_mat_mul", fmpq_poly: "fmpq_poly_mul"}
_POINTERS = dict.fromkeys(_PRODUCTS.values(), 3)  # how many each routine takes
_POINTERS |= {"fmpq_set_fmpz_frac": 3, "fmpz_fdiv_qr": 4, "flint_cleanup": 0}


def multiply(a: Any, b: Any) -> Any:
    """a * b, for two of `fmpz`, of `fmpz_mat` or of `fmpq_poly`."""
    if (routines := _routines()) is None:
        return a * b
    result = fmpz_mat(a.nrows(), b.ncols()) if isinstance(a, fmpz_mat) else type(a)()
    _run(routines, _PRODUCTS[type(a)], result, a, b)
    return result


def divide(a: fmpz, b: fmpz) -> fmpq:
    """a / b in lowest terms, for b other than 0. If it is whole, that costs one division."""
    if (routines := _routines()) is None:
        return fmpq(a, b)
    whole, rest, result = fmpz(), fmpz(), fmpq()
    _run(routines, "fmpz_fdiv_qr", whole, rest, a, b)
    if rest == 0:
        return fmpq(whole)
    _run(routines, "fmpq_set_fmpz_frac", result, a, b)
    return result


def _address(x: Any) -> int:
    return id(x) + type(x).__basicsize__ - 8 * _WORDS[type(x)]


def _run(routines: dict[str, Callable[..., None]], name: str, *operands: Any) -> None:
    done = threading.Event()

    def work() -> None:  # it holds the operands, even when the caller has gone
        routines[name](*map(_address, operands))
        routines["flint_cleanup"]()  # this thread's cache of integers
        done.set()

    threading.Thread(target=work, daemon=True).start()
    while not done.wait(_WAKE_SECONDS):
        pass


@functools.cache
def _routines() -> dict[str, Callable[..., None]] | None:
    """None unless FLINT's version is known, and the structs lie where `_address` says."""
    try:
        bind = Library()._bind
    except (OSError, AttributeError):
        return None
    known: list[tuple[Any, int, list[int]]] = [
        (fmpz(7), 0, [7]),
        (fmpq(7, 3), 0, [7, 3]),
        (fmpz_mat(7, 3), 1, [7, 3]),  # rows and columns
        (fmpq_poly([1, 1], 3), 2, [2, 3]),  # length and denominator
    ]
    for x, skipped, words in known:
        if list((ctypes.c_long * len(words)).from_address(_address(x) + 8 * skipped)) != words:
            return None
    return {name: bind(name, None, *[ctypes.c_void_p] * count) for name, count in _POINTERS.items()}
