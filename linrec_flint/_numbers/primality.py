"""FLINT's tests for primes, kept to lengths at which they are quick: Ctrl-C cannot stop them."""

from flint import fmpz

from .._base import LimitError, brief

_PROVED_BITS = 256  # FLINT proves a prime this long in milliseconds
_TESTED_BITS = 4096  # and tests one this long in a tenth of a second


def is_proved_prime(m: int) -> bool:
    return m.bit_length() <= _PROVED_BITS and bool(fmpz(m).is_prime())


def seems_prime(m: int) -> bool:
    """Whether m is a probable prime; False if it is too long to test. Below 2^64 it is a proof."""
    return m.bit_length() <= _TESTED_BITS and bool(fmpz(m).is_probable_prime())


def passes_as_prime(p: int) -> bool:
    """Whether the argument p is prime, for a job of about sqrt(p) operations.

    No such job could finish for a number too long to be proved prime, so a test will do.
    """
    if p < 1 << _PROVED_BITS:
        return p > 1 and is_proved_prime(p)
    if p.bit_length() > _TESTED_BITS:
        raise LimitError(f"p is {brief(p)}, and the work grows like its square root; lower it")
    return seems_prime(p)
