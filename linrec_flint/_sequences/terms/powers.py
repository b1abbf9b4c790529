"""Powers of a scalar, in any domain."""

from flint import fmpq

from ..._base import Plan, Positions, as_integers, bounds, negated, ready
from ..._engine import piecewise, plan_constant_terms
from ..._numbers import Domain, Scalar, as_scalars, scalar_inverse, scalar_power

_SMALL_EXPONENT = 64  # up to here an exact power costs less than a call to the engine


def scalar_powers(x: Scalar, exponents: range, domain: Domain) -> list[Scalar]:
    """x^n in `domain`, for each n of a rising range."""

    def plan_piece(piece: int, part: Positions, _: Domain) -> Plan[list[Scalar]]:
        base, part = (x, part) if piece else (scalar_inverse(x, domain), negated(part))
        if bounds(part)[1] <= _SMALL_EXPONENT:
            return ready(
                [domain.reduce(scalar_power(base, n)) if n else fmpq(1) for n in as_integers(part)]
            )
        return plan_constant_terms([base], [fmpq(1)], part, domain).then(as_scalars)

    return (
        [fmpq(1)] * len(exponents)
        if x == 1
        else piecewise(exponents, domain, [0], plan_piece).execute()
    )
