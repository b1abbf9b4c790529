"""The parts that a modulus is split into, and joining the results on them."""

import math
from collections.abc import Callable, Iterator, Sequence

from flint import fmpq, fmpz

from .._base import Array, portion
from .._engine import divisors
from .._numbers import Domain, coprime_base, lowest_root, seems_prime, shared_part
from .._rings import chinese_remainder
from .plan import Plan, Planner, combined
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
        for x in (exponent, *base.coefficients):
            if isinstance(x, fmpq) and x.q != 1:
                common = common.lcm(x.q)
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
    parts = [
        shared_part(modulus, b)
        for b in coprime_base([modulus, *shared])
        if any(math.gcd(b, x) > 1 for x in shared)
    ]
    rest = modulus // math.prod(parts)
    return parts + [rest] * (rest > 1)


def small_primes(modulus: int, bound: int) -> Iterator[tuple[int, int]]:
    """Pairs (q, e) with q^e || modulus and q <= bound."""
    return _primes(modulus, bound, bound)


def quick_primes(modulus: int, bound: int) -> Iterator[tuple[int, int]]:
    """Those of the `small_primes` that a short search finds, and the last one."""
    return _primes(modulus, bound, divisors.quick_bound(modulus, bound))


def _primes(modulus: int, bound: int, reach: int) -> Iterator[tuple[int, int]]:
    search = divisors.prime_powers(modulus, 1, reach)
    while modulus > 1:
        base, exponent = lowest_root(modulus, 1)
        if seems_prime(base):
            if base <= min(bound, 1 << 64):
                yield base, exponent
            return
        if (found := next(search, None)) is None:
            return
        yield found
        modulus //= found[0] ** found[1]


def lifted_quotient(
    above: Callable[[int], int], below: Callable[[int], int], modulus: int, common: int = 1
) -> int | None:
    """The residue of a/b, or None if it has none. The callables give a and b != 0 mod any number.

    `common` is a first guess at the part of b that has primes of the modulus.
    """
    while True:
        working = modulus * common
        with portion(0, 0.3):
            divisor = below(working)
        common = math.gcd(divisor, working)
        if working % (modulus * common) == 0:
            break
        common *= common
    with portion(0.3, 1):
        value, remainder = divmod(above(modulus * common), common)
    return None if remainder else value * pow(divisor // common, -1, modulus) % modulus


def by_parts(
    product: PowerProduct, indices: Array, domain: Domain, parts: Sequence[int], planner: Planner
) -> Plan:
    """One plan for each coprime part of the modulus, joined by the Chinese remainder theorem."""
    plans = [
        planner(
            product, indices, Domain("int", part, inputs_are_residues=domain.inputs_are_residues)
        )
        for part in parts
    ]
    return combined(
        plans, lambda rows: chinese_remainder(list(zip(parts, rows, strict=True))).astype(object)
    )
