"""Which backend serves a modulus, and why a faster one does not."""

import functools
import math
from collections.abc import Callable

from .._base import LimitError, current, warn_if_long
from .base import Residues
from .libflint import MAX_WORDS, Library
from .native import NativeResidues, transform_residues
from .ntt import unavailable
from .portable import PortableResidues


def residue_ring(modulus: int) -> Residues:
    """Z/m, on the backend that the options select."""
    name = backend_for(modulus)
    library = _library()
    if name == "portable" or isinstance(library, str):
        return PortableResidues(modulus)
    return (transform_residues if name == "ntt" else NativeResidues)(library, modulus)


def backend_for(modulus: int) -> str:
    if modulus.bit_length() > 64 * MAX_WORDS:
        return "portable"
    name: str = current().backend
    if name == "auto":
        name, reason = fastest_backend()
        if name == "portable":
            warn_if_long(
                f"the backend 'portable' is in use, which is many times slower: {reason}; install "
                "python-flint 0.8 or 0.9, or choose options(backend='portable') to silence this"
            )
        return name
    if reason := obstacle(name):
        raise LimitError(f"the backend {name!r} cannot run here: {reason}; use backend='auto'")
    return name


@functools.cache
def fastest_backend() -> tuple[str, str | None]:
    """The backend that "auto" means, and why it is not `ntt`, if it is not."""
    library = _library()
    if isinstance(library, str):
        return "portable", library
    if library.has_fft_small:
        return "flint", "this FLINT has a vectorised transform of its own"
    reason = obstacle("ntt")
    return "flint" if reason else "ntt", reason


@functools.cache
def obstacle(name: str) -> str | None:
    """Why this backend cannot run, or None if it can."""
    library = _library()
    if name != "portable" and isinstance(library, str):
        return library
    if name != "ntt" or isinstance(library, str):
        return None
    return unavailable() or _self_check(transform_residues, library)


@functools.cache
def _library() -> Library | str:
    """FLINT's C routines, or why they cannot be used."""
    try:
        library = Library()
    except (OSError, AttributeError) as error:
        return str(error)
    return _self_check(NativeResidues, library) or library


def _self_check(kind: Callable[[Library, int], Residues], library: Library) -> str | None:
    """Compare each routine with Python's integers, once. None means that they agree."""
    for modulus in (2**64 - 59, 2**127 - 1):
        ring = kind(library, modulus)
        x = [pow(3, 100 + i, modulus) for i in range(20)]
        a = ring.encode(x)
        pairs = [
            (ring.sub(ring.add(a, a), ring.mul(a, a)), [2 * c - c * c for c in x]),
            (ring.scale(a, -5), [-5 * c for c in x]),
            (ring.scan(a), [math.prod(x[:i]) for i in range(21)]),
            (ring.convolve(a, a[:2], 1, 20), [x[i] * x[1] + x[i + 1] * x[0] for i in range(19)]),
            (ring.matmul(a[:2, None], a[None, :3]), [c * d for c in x[:2] for d in x[:3]]),
            (ring.shift(a[:2], 7), [x[0] + 7 * x[1], x[1]]),
            (ring.evaluate(a[:3], a[:4]), [x[0] + x[1] * c + x[2] * c * c for c in x[:4]]),
        ]
        if any(
            ring.decode(got).ravel().tolist() != [c % modulus for c in want] for got, want in pairs
        ):
            return f"the backend {ring.backend!r} failed its self-check"
    return None
