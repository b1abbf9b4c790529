"""Vectors of ring elements: add, multiply, reduce to a product, convolve.

`base` is the interface, `backends` picks an implementation for a modulus, and `rates` and `sizes`
say what the operations cost. All calls into FLINT's C routines are in `libflint`.
"""

from .backends import backend_for, fastest_backend, residue_ring
from .base import Residues, Ring
from .costs import CALL, FRESH_BYTE, GATHER, HUGE, Cost, rates
from .crt import chinese_remainder
from .elements import INTEGERS, OBJECT_BYTES, Elements, MatrixRing, ball_elements, modular_elements
from .interruptible import interruptible_product, interruptible_quotient
from .ntt import instruction_set
from .portable import ObjectRing
from .rounding import solve, working_precision
from .sizes import (
    CALL_SECONDS,
    SECONDS_PER_STEP,
    TREE_COPIES,
    capped,
    is_long,
    multiply_seconds,
    tree_seconds,
)

__all__ = [
    "CALL",
    "CALL_SECONDS",
    "FRESH_BYTE",
    "GATHER",
    "HUGE",
    "INTEGERS",
    "OBJECT_BYTES",
    "SECONDS_PER_STEP",
    "TREE_COPIES",
    "Cost",
    "Elements",
    "MatrixRing",
    "ObjectRing",
    "Residues",
    "Ring",
    "backend_for",
    "ball_elements",
    "capped",
    "chinese_remainder",
    "fastest_backend",
    "instruction_set",
    "interruptible_product",
    "interruptible_quotient",
    "is_long",
    "modular_elements",
    "multiply_seconds",
    "rates",
    "residue_ring",
    "solve",
    "tree_seconds",
    "working_precision",
]
