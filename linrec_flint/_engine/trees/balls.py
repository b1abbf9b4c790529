"""Product trees over balls, at `working_bits`. Each rounded operation is made `precisely`."""

import math
import operator
from functools import cached_property
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly

from ..._base import Cost, Plan, brief, current, timings
from ..._numbers import Algebraic, Polynomial, Scalar, precisely, to_ball, working_bits
from ..._rings import (
    TREE_COPIES,
    ball_matrix_product,
    ball_quotient,
    capped,
    long_arithmetic,
    multiply_seconds,
    product_budget,
)
from ..job import Job
from ..lowering import step_bits, to_integers
from .integers import IntegerTree, identity_matrix
from .levels import (
    block_entries,
    can_transform,
    from_block_entries,
    integer_tree_seconds,
    matrix_seconds,
    transform_bytes,
)
from .splitting import ProductTree, Ratio

_LEAST_LEAF_BITS = 4096  # exact products up to this size are quicker than balls of any precision
_GAMMA_BITS = 1 << 13  # at a higher precision, the gamma function is slow to start
_GAMMA_SHIFT = 1 << 32  # from a larger argument, a quotient of gamma functions loses too many bits
_GAMMA_PRODUCTS = 500  # a rising factorial takes as long as this many products, or fewer
_TRANSFORMED_BITS = 1 << 17  # midpoints this long repay the way to our transform and back
_TRANSFORMED_SIZE = 8  # each of the size^3 products of midpoints is held at once
_BALL_BYTES = 100  # apart from its digits


def plan_balls(job: Job) -> Plan[list[list[Scalar]]] | None:
    if not job.domain.is_ball:
        return None
    tree = _BallTree(job)
    name = f"a product of {brief(job.steps)} steps with {working_bits()} bits of precision"
    return Plan(name, tree.cost(), lambda: tree.values(job, job.places, job.width))


def plan_gamma_quotient(job: Job) -> Plan[list[list[Scalar]]] | None:
    """A long quotient of two rising factorials, away from gamma's poles, by FLINT's routine."""
    system, count = job.system, len(job.indices)
    if not job.domain.is_ball or job.starts is not None or system.size > 1 or not system.entries:
        return None
    if max(p.degree for p in system.polynomials) != 1 or working_bits() > min(
        _GAMMA_BITS, job.last // 4
    ):
        return None
    shifts = [_shift(p) for p in system.polynomials if p.degree]
    if not all(abs(x) < _GAMMA_SHIFT and (x.real > -1 or not x.contains_integer()) for x in shifts):
        return None
    tree = _GammaTree(job)
    seconds = _GAMMA_PRODUCTS * count * tree.product_seconds
    cost = Cost(seconds, (count + TREE_COPIES) * (working_bits() / 4 + _BALL_BYTES))
    name = f"a quotient of gamma functions with {working_bits()} bits of precision"
    return Plan(name, cost, lambda: tree.values(job, job.places, 1))


class _BallTree(ProductTree):
    """Where the scalars are exact, so are the leaves, until their entries pass the precision."""

    def __init__(self, job: Job) -> None:
        self.job, self.system, self.size = job, job.system, job.system.size
        scalars = [c for p in job.system.polynomials for c in p.coefficients]
        self.is_complex = any(
            isinstance(c, acb | Algebraic) for c in (*scalars, *(job.vector or ()))
        )
        self.is_constant, self.is_stepwise = job.system.is_constant, current().method == "naive"
        self.lowered = to_integers(job.system, None, None)
        self.step_bits = step_bits(self.lowered, job.reach) if self.lowered else math.inf
        self.span = max(1, int(max(working_bits(), _LEAST_LEAF_BITS) / self.step_bits))

    @property
    def product_seconds(self) -> float:
        size, bits = self.size, working_bits()
        real = matrix_seconds(size, bits) if self._is_long else size**3 * multiply_seconds(bits)
        return float(10 * timings.OBJECT_CALL + 4**self.is_complex * real)

    def cost(self) -> Cost:
        job, each = self.job, self.product_seconds
        products, count = capped(job.steps) / self.span, len(job.indices)
        count *= 2 if job.starts is None else count.bit_length()
        if self.is_stepwise:
            products = capped(job.steps)
        elif self.is_constant:
            products = job.steps.bit_length() * (1 + count / 2)
        elif self.lowered:
            span = min(self.span, job.steps // len(job.indices) + 1)
            products = capped(job.steps) / span
            each += integer_tree_seconds(self.lowered.matrix.size, span, span * self.step_bits)
        else:
            each += 5 * len(self.system.polynomials) * timings.OBJECT_CALL
        stored = count * len(job.places) + self.size**2 * (
            TREE_COPIES + math.log2(products + count)
        )
        seconds = each * products + count * (self.product_seconds + 5 * timings.SCALAR_STEP)
        bits, held = working_bits(), working_bits() / 4 + _BALL_BYTES
        spectra = transform_bytes(self.size, 2 * (1 + self.is_complex) * bits)
        spectra += self._is_long * self._midpoint_products_bytes
        return Cost(seconds, stored * held + max(0, spectra - TREE_COPIES * self.size**2 * held))

    def matrix(self, *arguments: Any) -> Any:
        return precisely(acb_mat if self.is_complex else arb_mat, *arguments)

    def start(self) -> Ratio:
        if self.job.vector is None:
            return self.matrix(identity_matrix(self.size)), arb(1)
        return self.matrix([[to_ball(x)] for x in self.job.vector]), arb(1)

    def divide(self, numerator: Any, divisor: Any) -> Scalar:
        is_real = isinstance(numerator, arb) and isinstance(divisor, arb)
        if is_real and self._transforms([numerator], [divisor]) and not divisor.contains(0):
            with long_arithmetic() as arithmetic:
                return ball_quotient(arithmetic, numerator, divisor)
        return precisely(operator.truediv, numerator, divisor)

    def times(self, later: Ratio, earlier: Ratio, steps: float = math.inf) -> Ratio:
        if self._is_long:
            factors = block_entries(later), block_entries(earlier)
            if self._transforms(*(list(side.values()) for side in factors)):
                with long_arithmetic() as arithmetic:
                    entries = ball_matrix_product(arithmetic, *factors)
                return from_block_entries(
                    entries, self.size, earlier[0].ncols(), self.matrix, arb(0)
                )
        matrix, divisor = precisely(list, map(operator.mul, later, earlier))
        return matrix, divisor

    @cached_property
    def _is_long(self) -> bool:
        """Whether the precision is high enough for our transform, and that can serve."""
        return (
            working_bits() >= _TRANSFORMED_BITS
            and self.size <= _TRANSFORMED_SIZE
            and can_transform(self.size)
            and self._midpoint_products_bytes <= 2 * product_budget()
        )

    @property
    def _midpoint_products_bytes(self) -> float:
        """All are held at once, as words and as `fmpz`."""
        return float(4**self.is_complex * self.size**3 * working_bits() / 2)

    def _transforms(self, *sides: list[Any]) -> bool:
        """Whether all of these balls are finite, and each side has a long one."""
        return self._is_long and all(
            all(x.is_finite() for x in side)
            and 2 * max(x.bits() for x in side) >= _TRANSFORMED_BITS
            for side in sides
        )

    def leaf(self, lo: int, hi: int) -> Ratio:
        if self.lowered is None:
            denominator, *entries = self._ball_polynomials
            matrix, n = self.matrix(self.size, self.size), arb(hi)
            for place, entry in zip(self.system.entries, entries, strict=True):
                matrix[place] = precisely(entry, n)
            return matrix, precisely(denominator, n)
        matrix, divisor = self._exact_tree.product(lo, hi)
        if self.lowered.minimal is None:
            return self.matrix(matrix), arb(divisor)
        parts = [matrix[divmod(place, self.lowered.width)] for place in self.lowered.places]
        return acb_mat(self.size, self.size, list(map(acb, parts[::2], parts[1::2]))), arb(divisor)

    @cached_property
    def _exact_tree(self) -> IntegerTree:
        assert self.lowered is not None
        tree = IntegerTree(self.lowered, self.job.steps, self.job.reach)
        tree.last = self.last
        return tree

    @cached_property
    def _ball_polynomials(self) -> list[Any]:
        kind: Any = acb_poly if self.is_complex else arb_poly
        return [kind(list(map(to_ball, p.coefficients))) for p in self.system.polynomials]


class _GammaTree(_BallTree):
    def product(self, lo: int, hi: int) -> Ratio:
        below, above = (_product_of_values(p, lo, hi) for p in self.system.polynomials)
        return self.matrix([[above]]), below


def _product_of_values(p: Polynomial, lo: int, hi: int) -> Any:
    """p(lo+1)...p(hi), for p of degree 0 or 1."""
    power = precisely(pow, to_ball(p[p.degree]), hi - lo)
    if not p.degree:
        return power
    first = precisely(operator.add, _shift(p), lo + 1)
    return precisely(operator.mul, power, precisely(first.rising, hi - lo))


def _shift(p: Polynomial) -> Any:
    """The x with p(n) = c (n + x)."""
    return precisely(operator.truediv, to_ball(p[0]), to_ball(p[1]))
