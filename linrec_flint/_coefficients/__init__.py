"""Coefficients of y = p1^m1 p2^m2 ...

`calls` reads the arguments, `shape` simplifies the question, and `choose` takes the cheapest of
the methods `recurrence`, `series`, `rational`, `digits`, `numerator` and `trinomial`. Each method
returns a `Plan`, so that nothing long runs before the whole cost is known.
"""
