"""Files of terms: lists, b-files, tables from spreadsheets, and OEIS entries.

A term that is dropped or split would shift the whole sequence, so whatever may be one is either
read or an error that names its line.
"""

from .reading import read_terms

__all__ = ["read_terms"]
