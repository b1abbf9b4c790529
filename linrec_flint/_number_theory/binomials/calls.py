"""The public call: it reduces every question to pairs with 0 <= 2k <= n."""

from typing import Any

from ..._base import InputError, Plan, as_positions, planned, ready
from ..._engine import scattered
from ..._inputs import Reader, read_indices
from ..._numbers import as_values
from .residues import plan_binomials


@planned
def binomial(n: Any, k: Any, *, mod: Any = None) -> Plan[Any]:
    """C(n, k) = n(n-1)...(n-k+1) / k! for any integer n, and 0 for k < 0.

    Either of n and k may be an iterable, or both, of one length. Mod m it takes about sqrt(k)
    operations at most, and about sqrt(p) log(n) if no prime factor of m is above p.

    >>> binomial(-4, 3), binomial(4, range(5)), binomial(10**18, 2**18, mod=2**4)
    (-20, [1, 4, 6, 4, 1], 9)
    """
    tops, bottoms = read_indices(n, "n", None), read_indices(k, "k", None)
    shaped = bottoms if tops.single else tops
    count = len(shaped.values)
    if not bottoms.single and len(bottoms.values) != count:
        raise InputError(f"n has {count} values and k has {len(bottoms.values)}; they must pair up")
    domain = Reader().domain(mod, None, shaped.length)
    columns = [[int(x) for x in i.values] * (count if i.single else 1) for i in (tops, bottoms)]

    places, pairs, negated = [], [], []
    for place, (top, bottom) in enumerate(zip(*columns, strict=True)):
        upper = top if top >= 0 else bottom - top - 1
        if 0 <= bottom <= upper:
            places.append(place)
            pairs.append((upper, min(bottom, upper - bottom)))
            if top < 0 and bottom % 2:
                negated.append(place)

    def results(values: list[Any]) -> Any:
        signed = scattered(count, [as_positions(places)], [list(map(int, values))])
        for place in negated:
            signed[place] = -signed[place]
        return shaped.shape(as_values(signed, domain) if negated else signed)

    if not pairs:
        return ready(results([]))
    return plan_binomials(pairs, domain.at_places(as_positions(places))).then(results)
