"""How large exact products grow, and how long FLINT takes over them."""

import math

from .._base import timings

# Of a product tree's root: both halves, their product, the multiplication's scratch, the result.
TREE_COPIES = 6
_BRIEF_BITS = 1 << 22  # integers this long multiply in some hundredths of a second
_FAR = 1e100  # every job is hopeless long before this, and floats don't overflow near it


def capped(count: int | float) -> float:
    """`count` for use in an estimate: a product of three of these is still a float."""
    return float(min(count, _FAR))


def is_long(size: int, bits: float) -> bool:
    """Whether one product of matrices, with entries of that many bits, could hold up Ctrl-C."""
    return size**3 * bits > _BRIEF_BITS


def multiply_seconds(bits: float, other: float | None = None) -> float:
    """For one product of integers: by Toom and Cook's method, or by an FFT."""
    short, long = sorted((bits / 64 + 1, (bits if other is None else other) / 64 + 1))
    return timings.FFT_WORD + long * min(
        timings.TOOM_WORD * short**0.45, timings.FFT_WORD * math.log2(short + 1)
    )


def tree_seconds(size: int, steps: float, bits: float) -> float:
    """For a product tree of matrices whose root has entries of that many bits."""
    levels = max(1.0, math.log2(bits + 1) - 16) + 2  # below 2^16 bits, levels get cheaper fast
    leaves = steps * (size**2 + 1) * timings.OBJECT_CALL / 3
    return leaves + (size**3 + 1) * levels * multiply_seconds(bits / 2) / 2
