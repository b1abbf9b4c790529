"""The complex roots of a polynomial, in balls, and exactly where they are Gaussian rationals."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

from ..._base import Cost, UndefinedError, before_work, timings
from ..._numbers import GAUSSIAN, Algebraic, Polynomial, Scalar, exact_if_possible, is_zero, to_ball
from ..._rings import multiply_seconds, working_precision

_SEPARATION = 1024  # the least distance of two roots, over the largest radius
_ROOT_ITERATIONS = 50  # of FLINT's root finder, apart from two for each root


class Root(NamedTuple):
    """`minimal` is the monic minimal polynomial over Q, if the coefficients were exact."""

    ball: acb
    multiplicity: int
    minimal: fmpq_poly | None = None
    exact: Scalar | None = None


def simplest(x: Scalar) -> Scalar:
    """`x` as a rational, or else as a Gaussian rational, if it is one."""
    x = exact_if_possible(x)
    return x.value[0] if isinstance(x, Algebraic) and x.value.degree() < 1 else x


def gaussian(real: fmpq, imaginary: fmpq) -> Scalar:
    return Algebraic.of([real, imaginary], GAUSSIAN) if imaginary else real


def coordinates(x: Scalar) -> list[fmpq]:
    """The real and the imaginary part of an exact number."""
    return x.coordinates() if isinstance(x, Algebraic) else [fmpq(x), fmpq(0)]


def is_ball(x: Scalar) -> bool:
    return isinstance(x, arb | acb)


def to_acb(x: Scalar) -> acb:
    return acb(to_ball(x))


def roots_of(p: Polynomial) -> list[Root]:
    """The distinct roots. Those of an exact polynomial are much further apart than they are wide.

    If p has balls for coefficients, all its roots lie in the union of these balls, and a ball
    that meets no other holds as many as its multiplicity says.
    """
    zeros = next(i for i, c in enumerate(p.coefficients) if not is_zero(c))
    found = [Root(acb(0), zeros, fmpq_poly([0, 1]), fmpq(0))] if zeros else []
    rest = p.coefficients[zeros:]
    if len(rest) == 1:
        return found
    return found + (_roots_for_balls(rest) if any(map(is_ball, rest)) else _exact_roots(rest))


def _exact_roots(coefficients: Sequence[Scalar]) -> list[Root]:
    parts = map(coordinates, coefficients)
    real, imaginary = (fmpq_poly(list(part)) for part in zip(*parts, strict=True))
    norm = real**2 + imaginary**2 if imaginary else real
    bits, degree = ctx.prec, norm.degree()
    products = (_ROOT_ITERATIONS + 2 * degree) * degree**2
    seconds = products * (timings.OBJECT_CALL + multiply_seconds(bits))
    before_work(f"finding the roots of a polynomial of degree {degree}", Cost(seconds))
    factors = [(f / f.leading_coefficient(), power) for f, power in norm.factor()[1]]
    while True:
        with working_precision(bits):
            roots = [root for f, power in factors for root in _roots_of_irreducible(f, power)]
            if _are_separated([root.ball for root in roots]):
                if not imaginary:
                    return roots
                if own := _without_conjugates(roots, acb_poly(list(map(to_acb, coefficients)))):
                    return own
        bits *= 2


def _roots_of_irreducible(f: fmpq_poly, power: int) -> list[Root]:
    exact = [-f[0]] if f.degree() == 1 else []
    if f.degree() == 2 and (square := f[0] - f[1] ** 2 / 4) > 0:
        height = fmpq(square.p.isqrt(), square.q.isqrt())
        exact = [gaussian(-f[1] / 2, y) for y in (height, -height) if y * y == square]
    if exact:
        return [Root(to_acb(x), power, f, x) for x in exact]
    isolated: Any = f.numer().complex_roots()
    return [Root(ball, power, f) for ball, _ in isolated]


def _are_separated(balls: Sequence[acb]) -> bool:
    width = _SEPARATION * max(ball.rad() for ball in balls)
    return all(abs(a - b) > width for a, b in itertools.combinations(balls, 2))


def _without_conjugates(roots: Sequence[Root], p: acb_poly) -> list[Root]:
    """The roots of p among those of its product with its conjugate; none if that is unclear.

    Balls bound the multiplicities in the two factors from above, and their sum is known.
    """

    def bound(z: acb) -> int:
        q, count = p, 0
        while q.degree() > 0 and q(z).contains(0):
            q, count = q.derivative(), count + 1
        return count

    pairs = [(root, bound(root.ball)) for root in roots]
    if any(own + bound(root.ball.conjugate()) != root.multiplicity for root, own in pairs):
        return []
    return [root._replace(multiplicity=own) for root, own in pairs if own]


def _roots_for_balls(coefficients: Sequence[Scalar]) -> list[Root]:
    """The roots z[i] of the midpoints, widened.

    At a root z of the monic p, the product of the |z - z[i]| is the change that the radii
    make in p(z), and the least of these factors is at most their geometric mean.
    """
    top = to_acb(coefficients[-1])
    if top.contains(0):
        raise UndefinedError("a top coefficient cannot be told from 0; give it more precisely")
    monic, degree = [to_acb(c) / top for c in coefficients[:-1]], len(coefficients) - 1
    if degree == 1:
        return [Root(-monic[0], 1)]
    sizes = [(i, size) for i, c in enumerate(monic) if (size := c.abs_upper()) > 0]
    reach = 2 * max(size.root(degree - i).upper() for i, size in sizes)  # bounds every root
    change = sum((c.rad() * reach**i for i, c in enumerate(monic)), arb(0))
    width = arb(0, change.upper().root(degree).upper() if change.upper() > 0 else 0)
    middles = [simplest(c.mid()) for c in monic]
    if any(map(is_ball, middles)):
        raise UndefinedError("a coefficient is a ball too large or too small to find the roots")
    roots = roots_of(Polynomial([*middles, 1]))
    return [Root(root.ball + acb(width, width), root.multiplicity) for root in roots]


def size_in_bits(x: Scalar) -> int:
    """The length of an exact number, or of the part of a ball that is known."""
    if isinstance(x, Algebraic):
        return max(map(size_in_bits, x.coordinates()))
    if not is_ball(x):
        return int(max(x.p.bit_length(), x.q.bit_length()))
    return int(x.bits()) + abs(magnitude(x.abs_upper()))


def magnitude(x: arb) -> int:
    """The e with 2^(e-1) <= |midpoint| < 2^e, or 0 for 0."""
    mantissa, exponent = x.mid().man_exp()
    return int(mantissa.bit_length() + exponent)
