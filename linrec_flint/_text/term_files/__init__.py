"""Files of terms: lists, b-files, tables from spreadsheets, and OEIS entries."""

from .reading import read_terms

__all__ = ["read_terms"]
