"""Vectors of ring elements: add, multiply, reduce to a product, convolve."""

from . import ntt
from .backends import backend_for, fastest_backend, residue_ring
from .base import Residues, Ring
from .crew import SERIAL, Pool, thread_pool
from .detached import interruptible_product, interruptible_quotient
from .portable import ObjectRing

__all__ = [
    "SERIAL",
    "ObjectRing",
    "Pool",
    "Residues",
    "Ring",
    "backend_for",
    "fastest_backend",
    "interruptible_product",
    "interruptible_quotient",
    "ntt",
    "residue_ring",
    "thread_pool",
]
