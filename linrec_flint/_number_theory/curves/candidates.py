"""From an L-polynomial mod m to the polynomial itself, by ruling out all other candidates.

The Weil bounds leave finitely many. L(1) is the order of the Jacobian, and L(-1) that of its twist,
so a candidate is false if that multiple of some point is not zero, or if a subgroup is too large
for it. Random points only ever rule out: the result is the one candidate that is left, and there
is none if several stay.
"""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpz, fmpz_poly

from ..._base import Cost, report, timings
from ..._numbers import split_power
from ..._rings import capped
from .jacobian import Jacobian, Multiples, Point, is_identity, sum_seconds
from .job import over_field

_POINTS = 8  # of the Jacobian and its twist in turn, before giving up
_LISTED = 12  # up to so many candidates are tried one by one, with no search
_WALK = 6  # steps of a random walk for each distinct point that it is to meet
_MOST_MET = 1 << 8  # points that a walk is to meet, unless the prime itself is larger
_REPORTED = 1 << 10  # steps
_BABY_BYTES = 250


class _Family(NamedTuple):
    """The candidates with `head` for a_0, ..., a_(g-1), and any of `middles` for a_g."""

    head: list[int]
    middles: range


def can_rule_out(genus: int, p: int) -> bool:
    """Whether p is so large that the curve and its twist have points, and a_1 mod p fixes a_1."""
    return p > 16 * genus**2


def from_first_half(half: Sequence[int], p: int) -> fmpz_poly:
    """The L-polynomial with these a_0, ..., a_g, by its functional equation."""
    return fmpz_poly([*half, *(a * p**i for i, a in enumerate(half[-2::-1], 1))])


def search_cost(genus: int, p: int, modulus: int) -> Cost:
    """Of `sole_candidate`, for a modulus that leaves much choice only in a_g."""
    root, bits = math.isqrt(p**genus), genus * p.bit_length()
    count = (1 + 2 * root // modulus) * (2 if genus > 1 else 1)
    steps = capped(math.isqrt(count // 2))
    sums = bits * (1 if count <= _LISTED else 2) + 3 * steps
    seconds = sums * sum_seconds(genus, p) + 60 * timings.SCALAR_STEP
    return Cost(seconds, steps * (_BABY_BYTES + 40 * genus))


def sole_candidate(f: fmpz_poly, p: int, known: Sequence[int], modulus: int) -> fmpz_poly | None:
    """The L-polynomial whose a_0, ..., a_g are `known` mod an odd modulus, if it can be told."""
    parities = _mod_two(f, p)
    residues = [a + (a + int(parities[i])) % 2 * modulus for i, a in enumerate(known)]
    families = list(_families(residues, 2 * modulus, p, [1], []))
    left = None
    if sum(len(family.middles) for family in families) <= _LISTED:
        left = [from_first_half([*head, a], p) for head, middles in families for a in middles]
        if len(left) == 1:
            return left[0]
    rng = random.Random(p)
    for tried, sign in enumerate(itertools.islice(itertools.cycle([1, -1]), _POINTS)):
        group = Jacobian(f, p, twisted=sign < 0)
        multiples = Multiples(group, group.random_point(rng))
        if left is None and (left := _searched(families, multiples, sign)) is None:
            continue
        if len(left) > 1:
            left = _passing(left, multiples, sign)
        if len(left) > 1 and tried:  # one point of each group settles most curves
            left = _with_room_for_subgroups(left, group, sign, rng)
        if len(left) == 1:
            return left[0]
    return None


def _mod_two(f: fmpz_poly, p: int) -> fmpz_poly:
    """A polynomial that is L mod 2: the points of order 2 are even sets of branch points."""
    product = fmpz_poly([1])
    for factor, _ in over_field(f, p).factor()[1]:
        product -= product.left_shift(factor.degree())
    return product // fmpz_poly([1, -1]) ** (2 - f.degree() % 2)


def _families(
    residues: list[int], modulus: int, p: int, head: list[int], sums: list[int]
) -> Iterator[_Family]:
    """All that go on from `head`, whose 2g inverse roots have these first power `sums`.

    Those roots have the absolute value sqrt(p), which bounds the next sum s_r, and by Newton's
    identities r a_r = -s_r - a_1 s_(r-1) - ... - a_(r-1) s_1.
    """
    genus, r = len(residues) - 1, len(head)
    most = math.isqrt(4 * genus**2 * p**r)
    least = -most + (sums[0] ** 2 // genus if r == 2 else 0)  # by Cauchy and Schwarz
    rest = sum(a * s for a, s in zip(head[1:], sums[::-1], strict=True))
    lo, hi = -((most + rest) // r), (-least - rest) // r
    if r == genus == 2:  # L is not negative at +-1/sqrt(p)
        lo = max(lo, math.isqrt(4 * p * head[1] ** 2) - 2 * p)
    choices = range(lo + (residues[r] - lo) % modulus, hi + 1, modulus)
    if r < genus:
        for a in choices:
            yield from _families(residues, modulus, p, [*head, a], [*sums, -r * a - rest])
    elif choices:
        yield _Family(head, choices)


def _passing(candidates: list[fmpz_poly], multiples: Multiples, sign: int) -> list[fmpz_poly]:
    """Those whose order takes the point to zero."""
    passing, order, total = [], 0, multiples[0]
    for candidate in candidates:  # the orders are close, so their differences are short
        previous, order = order, int(candidate(sign))
        total = multiples.group.add(total, multiples[order - previous])
        if is_identity(total):
            passing.append(candidate)
    return passing


def _with_room_for_subgroups(
    candidates: list[fmpz_poly], group: Jacobian, sign: int, rng: random.Random
) -> list[fmpz_poly]:
    """Those whose order holds each small prime q often enough for the q-subgroup that is found.

    If the Jacobian is a power of one elliptic curve, the order of a point divides that curve's,
    and so do the differences of several candidates. Only the number of points tells them apart.
    """
    orders = {int(candidate(sign)) for candidate in candidates}
    common = math.gcd(*orders)
    largest = 64 + math.isqrt(group.p) // 8  # to meet more points costs what another digit does
    for q in (int(q) for q, _ in fmpz(common).factor_smooth(16) if q <= largest and q.is_prime()):
        powers = sorted({q ** split_power(order, q)[0] for order in orders})
        if len(powers) < 2:
            continue
        # If k times a q-group is not trivial, for a power k of q, it is at least k times smaller.
        shrink = 1
        while powers[-2] // shrink > max(q, _MOST_MET):
            shrink *= q
        factor, count = split_power(common, q)[1] * shrink, candidates[0].degree() + 2
        points = [Multiples(group, group.random_point(rng))[factor] for _ in range(count)]
        generators = [x for x in points if is_identity(Multiples(group, x)[powers[-1] // shrink])]
        if (met := _points_met(group, generators, powers[-2] // shrink + 1, rng)) > 1:
            orders = {n for n in orders if q ** split_power(n, q)[0] >= met * shrink}
    return [candidate for candidate in candidates if int(candidate(sign)) in orders]


def _points_met(group: Jacobian, generators: list[Point], enough: int, rng: random.Random) -> int:
    """A lower bound on the order of the subgroup that they generate, from a random walk in it."""
    point, keys = group.zero, {group.key(group.zero)}
    for step in range(_WALK * enough * bool(generators)):
        point = group.add(point, rng.choice(generators))
        keys.add(group.key(point))
        if len(keys) >= enough:
            break
        if step % _REPORTED == 0:
            report(len(keys) / enough)
    return len(keys)


def _searched(families: list[_Family], multiples: Multiples, sign: int) -> list[fmpz_poly] | None:
    """A short list that holds every candidate whose order takes the point to zero.

    It comes from baby and giant steps. It is None if the point's order is too small for those.
    """
    group, stride = multiples.group, families[0].middles.step * sign ** len(families[0].head)
    count = sum(len(family.middles) for family in families)
    reach, step, point = math.isqrt(count // 2), multiples[stride], group.zero
    babies = {}
    for j in range(reach + 1):
        babies[group.key(point)] = j
        if len(babies) <= j:
            return None
        point = group.add(point, step)
        if j % _REPORTED == 0:
            report(j / reach / 2)
    found, giant, done = [], multiples[stride * (2 * reach + 1)], 0
    for head, middles in families:
        point = multiples[int(from_first_half([*head, middles[0]], group.p)(sign)) + stride * reach]
        for centre in range(reach, len(middles) + reach, 2 * reach + 1):
            if (distance := babies.get(group.key(point))) is not None:
                places = {k for k in (centre - distance, centre + distance) if k < len(middles)}
                found += [from_first_half([*head, middles[k]], group.p) for k in sorted(places)]
            point, done = group.add(point, giant), done + 1
            if done % _REPORTED == 0:
                report(0.5 + done * reach / count)
    return found
