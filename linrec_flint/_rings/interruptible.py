"""Arithmetic on huge exact numbers that Ctrl-C can interrupt.

One product or gcd may take minutes, and python-flint holds the GIL all that time. So FLINT's
routine runs on a thread of its own, on the structs inside python-flint's objects, while the
caller waits. An interrupted call ends in the background. Where FLINT's routines cannot be
bound, python-flint does the work.
"""

import functools
import threading
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly

from .libflint import Library, object_library, struct_address

_WAKE_SECONDS = 0.1  # the signal may reach the other thread, and so not end the wait
_PRODUCTS = {fmpz: "fmpz_mul", fmpz_mat: "fmpz_mat_mul", fmpq_poly: "fmpq_poly_mul"}


def interruptible_product(a: Any, b: Any) -> Any:
    """a * b, for two of `fmpz`, of `fmpz_mat` or of `fmpq_poly`."""
    if (library := object_library()) is None:
        return a * b
    result = fmpz_mat(a.nrows(), b.ncols()) if isinstance(a, fmpz_mat) else type(a)()
    _run(library, _PRODUCTS[type(a)], result, a, b)
    return result


def interruptible_quotient(a: fmpz, b: fmpz) -> fmpq:
    """a / b in lowest terms, for b other than 0. If it is whole, that costs one division."""
    if (library := object_library()) is None:
        return fmpq(a, b)
    whole, rest, result = fmpz(), fmpz(), fmpq()
    _run(library, "fmpz_fdiv_qr", whole, rest, a, b)
    if rest == 0:
        return fmpq(whole)
    _run(library, "fmpq_set_fmpz_frac", result, a, b)
    return result


def interruptible_is_prime(n: fmpz) -> bool:
    """By FLINT's proof."""
    library = object_library()
    return bool(n.is_prime() if library is None else _run(library, "fmpz_is_prime", n) == 1)


def interruptible_charpoly(matrix: fmpz_mat | nmod_mat) -> Any:
    if (library := object_library()) is None:
        return matrix.charpoly()
    result = nmod_poly([], matrix.modulus()) if isinstance(matrix, nmod_mat) else fmpz_poly()
    _run(library, f"{type(matrix).__name__}_charpoly", result, matrix)
    return result


def _run(library: Library, name: str, *operands: Any) -> Any:
    # Whatever can raise comes before the thread, whose end would else be awaited for ever.
    call = functools.partial(getattr(library, name), *map(struct_address, operands))
    done, returned = threading.Event(), []

    def work(*_held: Any) -> None:  # the operands must live on, even when the caller has gone
        returned.append(call())
        library.flint_cleanup()
        done.set()

    try:
        threading.Thread(target=work, args=operands, daemon=True).start()
    except RuntimeError:  # no thread is to be had, as when the interpreter is exiting
        return call()
    while not done.wait(_WAKE_SECONDS):
        pass
    return returned[0]
