"""Sequences that a linear recurrence defines: their terms, sums and combinations."""
