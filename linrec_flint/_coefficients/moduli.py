"""The parts that a modulus is split into, and joining the results on them."""

import math
from collections.abc import Sequence

from flint import fmpq, fmpq_poly, fmpz

from .._base import Array, Plan, together
from .._numbers import Domain, coprime_base, shared_part
from .._rings import chinese_remainder
from .pieces import Planner
from .product import Factor, PowerProduct, is_invertible


def head_integers(product: PowerProduct) -> list[int]:
    """The numerators and denominators of the rational constant terms, without their signs."""
    heads = [factor.head for factor in product if isinstance(factor.head, fmpq)]
    return [abs(int(x)) for head in heads for x in (head.p, head.q)]


def denominator(product: PowerProduct) -> int:
    """An integer with every prime that a coefficient of the product can have as denominator.

    Mod an integer prime to it, the result depends only on the residues of the bases.
    """
    common = fmpz(1)
    for base, exponent in product:
        rational = base.rational()
        for x in (
            exponent,
            *(base.coefficients if rational is None else [fmpq(1, rational.denom())]),
        ):
            if isinstance(x, fmpq) and x.q != 1:
                common = common.lcm(x.q)
            elif isinstance(x, fmpq_poly):
                common = common.lcm(x.denom())
        if exponent < 0 and isinstance(base[0], fmpq):
            common = common.lcm(base[0].p)
    return abs(int(common))


def is_integral(product: PowerProduct, domain: Domain) -> bool:
    """Whether the modulus, if there is one, is prime to the `denominator`."""
    return domain.modulus is None or math.gcd(denominator(product), domain.modulus) == 1


def has_unit_head(factor: Factor, domain: Domain) -> bool:
    integers = head_integers([factor])
    return is_invertible(factor.head) and math.gcd(math.prod(integers), domain.modulus or 1) == 1


def uniform_parts(product: PowerProduct, modulus: int) -> list[int]:
    """Coprime parts of the modulus, in each of which all primes behave alike.

    Within a part, what the constant terms and `denominator` share with it are powers of one
    number. So each of them is a unit there, or nilpotent.
    """
    shared = {shared_part(x, modulus) for x in (*head_integers(product), denominator(product))}
    if shared <= {1}:
        return [modulus] * (modulus > 1)
    parts = [
        shared_part(modulus, b)
        for b in coprime_base([modulus, *shared])
        if any(math.gcd(b, x) > 1 for x in shared)
    ]
    rest = modulus // math.prod(parts)
    return parts + [rest] * (rest > 1)


def by_parts(
    product: PowerProduct, indices: Array, domain: Domain, parts: Sequence[int], planner: Planner
) -> Plan[Array]:
    """One plan for each coprime part of the modulus, joined by the Chinese remainder theorem."""
    plans = [
        planner(
            product, indices, Domain("int", part, inputs_are_residues=domain.inputs_are_residues)
        )
        for part in parts
    ]
    return together(plans).then(
        lambda rows: chinese_remainder(list(zip(parts, rows, strict=True))).astype(object)
    )
