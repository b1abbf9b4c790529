"""Orthogonal polynomials: `families` is the table of recurrences, and `values` runs one."""
