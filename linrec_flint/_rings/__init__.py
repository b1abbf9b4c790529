"""Vectors of ring elements: add, multiply, reduce to a product, convolve."""

from .backends import backend_for, residues
from .base import Array, Residues, Ring
from .portable import ObjectRing

__all__ = ["Array", "ObjectRing", "Residues", "Ring", "backend_for", "residues"]
