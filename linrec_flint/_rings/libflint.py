"""The C routines of python-flint's own FLINT, through ctypes.

This is not python-flint's public interface. So it stays in this one file, and binds only the
FLINT versions whose headers and routines it was checked against. Every call releases the GIL.
"""

import ctypes
import functools
import sys
from contextlib import suppress
from ctypes import c_int, c_long, c_ulong, c_void_p
from typing import Any

import flint.types.nmod_poly
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly

from .._base import thread_exit_hooks

VERSIONS = ("3.3.1", "3.6.0")  # in the wheels of python-flint 0.8 and 0.9
MAX_WORDS = 16  # MPN_MOD_MAX_LIMBS

_P, _N = c_void_p, c_long
# The arguments of each routine, before the context. Each returns a status, 0 for success.
_ROUTINES = {
    "_gr_vec_add": (_P, _P, _P, _N),  # result, a, b, length
    "_gr_vec_sub": (_P, _P, _P, _N),
    "_gr_vec_mul": (_P, _P, _P, _N),
    "_gr_vec_mul_scalar": (_P, _P, _N, _P),  # result, a, length, scalar
    "_gr_poly_mullow": (_P, _P, _N, _P, _N, _N),  # result, a, length, b, length, hi
    "_gr_poly_taylor_shift": (_P, _P, _N, _P),  # result, poly, length, amount
    "_gr_poly_evaluate_vec_fast": (_P, _P, _N, _P, _N),  # result, poly, length, points, count
    "gr_mat_mul": (_P, _P, _P),  # result, a, b
}
# The number of pointers that each routine on exact numbers takes. They return nothing.
_EXACT_ROUTINES = {
    "fmpz_mul": 3,  # result, a, b
    "fmpz_mat_mul": 3,
    "fmpq_poly_mul": 3,
    "fmpq_set_fmpz_frac": 3,
    "fmpz_fdiv_qr": 4,  # quotient, remainder, a, b
    "fmpz_mat_charpoly": 2,  # result, matrix
    "nmod_mat_charpoly": 2,
    "flint_cleanup": 0,  # frees the calling thread's caches; integers made there stay valid
}
# Each of these types has one field, FLINT's struct, of so many words.
_STRUCT_WORDS = {
    fmpz: 1,
    fmpq: 2,
    fmpz_mat: 4,
    fmpq_mat: 4,
    fmpq_poly: 4,
    fmpz_poly: 3,
    nmod_mat: 7,
    nmod_poly: 6,
}


class Matrix(ctypes.Structure):
    """gr_mat_struct."""

    _fields_ = (("entries", _P), ("rows", _N), ("columns", _N), ("stride", _N))


class Library:
    """The bound routines, as attributes without a leading `_gr_` or `gr_`."""

    def __init__(self) -> None:
        """Bind them, or raise an OSError that says why not."""
        if ctypes.sizeof(c_long) != 8 or sys.byteorder != "little":
            raise OSError("FLINT's C routines are bound only on 64-bit little-endian Unix")
        try:
            self._dll = dll = ctypes.CDLL(flint.types.nmod_poly.__file__)
            version = ctypes.string_at(ctypes.addressof(ctypes.c_char.in_dll(dll, "flint_version")))
        except (OSError, ValueError) as error:
            raise OSError(f"FLINT's symbols cannot be reached ({error})") from None
        if version.decode() not in VERSIONS:
            raise OSError(f"FLINT {version.decode()} is not one of {', '.join(VERSIONS)}")
        for name, arguments in _ROUTINES.items():
            setattr(self, name.partition("gr_")[2], self._bind(name, c_int, *arguments, _P))
        for name, count in _EXACT_ROUTINES.items():
            setattr(self, name, self._bind(name, None, *[_P] * count))
        # An fmpz to and from so many words of two's complement.
        self.get_words = self._bind("fmpz_get_signed_ui_array", None, _P, _N, _P)
        self.set_words = self._bind("fmpz_set_signed_ui_array", None, _P, _P, _N)
        self.fmpz_is_prime = self._bind("fmpz_is_prime", c_int, _P)
        thread_exit_hooks["FLINT"] = self.flint_cleanup
        self.has_fft_small = hasattr(dll, "sd_fft_ctx_init_prime")
        self.context_bytes: int = self._bind("gr_ctx_sizeof_ctx", c_long)()
        # Initialisers fill a shared table on first use, so these keep the GIL. The first
        # returns void in 3.3, and cannot fail for a positive modulus.
        locked = ctypes.PyDLL(flint.types.nmod_poly.__file__)
        self.init_nmod = self._bind("gr_ctx_init_nmod", None, _P, c_ulong, dll=locked)
        self.init_mpn_mod = self._bind("_gr_ctx_init_mpn_mod", c_int, _P, _P, _N, dll=locked)
        self.clear = self._bind("gr_ctx_clear", None, _P, dll=locked)

    def mpn_address(self, name: str) -> int:
        """Where GMP's routine mpn_`name` is, for our C to call."""
        return int(ctypes.cast(self._dll[f"__gmpn_{name}"], _P).value or 0)

    def _bind(self, name: str, result: Any, *arguments: Any, dll: Any = None) -> Any:
        routine = getattr(dll or self._dll, name)
        routine.restype, routine.argtypes = result, arguments
        return routine

    def __getattr__(self, name: str) -> Any:  # tells the type checker of the names set above
        raise AttributeError(name)


@functools.cache
def object_library() -> Library | None:
    """The routines, for use on python-flint's objects. None unless those are as expected."""
    try:
        library = Library()
    except (OSError, AttributeError):
        return None
    return library if _has_known_layout() else None


def forget_thread_pool() -> None:
    """In a forked child: FLINT's pool has lost its threads, and would wait for them for ever.

    These two symbols are the same in every FLINT 3. Setting `ctx.threads` starts a new pool.
    """
    with suppress(OSError, AttributeError, ValueError):
        dll = ctypes.PyDLL(flint.types.nmod_poly.__file__)
        dll.flint_reset_num_workers(0)
        c_int.in_dll(dll, "global_thread_pool_initialized").value = 0


def struct_address(x: Any) -> int:
    """Where FLINT's struct lies inside a python-flint object, if there is an `object_library`."""
    return id(x) + type(x).__basicsize__ - 8 * _STRUCT_WORDS[type(x)]


def _has_known_layout() -> bool:
    known: list[tuple[Any, int, list[int]]] = [
        (fmpz(7), 0, [7]),
        (fmpq(7, 3), 0, [7, 3]),
        (fmpz_mat(7, 3), 1, [7, 3]),  # rows and columns
        (fmpq_mat(7, 3), 1, [7, 3]),
        (fmpq_poly([1, 1], 3), 2, [2, 3]),  # length and denominator
        (fmpz_poly([1, 1, 1]), 2, [3]),  # length
        (nmod_mat(7, 3, 11), 1, [7, 3, 3, 11]),  # rows, columns, stride and modulus
        (nmod_poly([1, 1], 11), 2, [2, 11]),  # length and modulus
    ]
    return all(
        list((c_long * len(words)).from_address(struct_address(x) + 8 * skipped)) == words
        for x, skipped, words in known
    )


def entry_words(row: fmpq_mat) -> bytes:
    """Two words for each entry of a matrix of one row, if there is an `object_library`.

    They are its numerator and denominator if those are under 2^62 in size, and else 2^62 or more.
    """
    return ctypes.string_at(c_ulong.from_address(struct_address(row)).value, 16 * row.ncols())


class Context:
    """A gr_ctx_t for Z/m, with m of 1 to MAX_WORDS words. It lives as long as this object."""

    def __init__(self, library: Library, modulus: int) -> None:
        self.words = (modulus.bit_length() + 63) // 64
        self._library: Library | None = None
        self._struct = (c_ulong * (library.context_bytes // 8 + 1))()
        self.address = ctypes.addressof(self._struct)
        if self.words == 1:
            library.init_nmod(self.address, modulus)
            return
        limbs = (c_ulong * self.words).from_buffer_copy(modulus.to_bytes(8 * self.words, "little"))
        if library.init_mpn_mod(self.address, limbs, self.words):
            raise ValueError(f"FLINT has no vectors for a modulus of {self.words} words")
        self._library = library

    def __del__(self) -> None:
        if self._library:
            self._library.clear(self.address)
