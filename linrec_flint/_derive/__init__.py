"""The recurrence of a closed form, a sum or a generating function, with a proof of where it holds.

Every formula is taken in two ways that share only their constants. One gives an `Eventual`
equation by symbolic work: `sequences` for a formula in n, and `series` for one in x. The other
evaluates it as it is written: `algebra.evaluation`, and `series.expansion`. `derivation` takes the
initial values from the second, holds the first against it, and shortens the equation.

In a formula in n, `sums` takes a sum by `zeilberger`, and `coefficients` a term [x^n] F(n, x).
"""

from .derivation import derive, stated_values

__all__ = ["derive", "stated_values"]
