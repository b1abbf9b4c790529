"""The public call: it reduces every question to pairs with 0 <= 2k <= n."""

from typing import Any

from ..._base import InputError, portions, reported
from ..._inputs import Reader, read_indices
from .exact import Pair, exact_values
from .residues import residues


@reported
def binomial(n: Any, k: Any, *, mod: Any = None) -> Any:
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

    groups: dict[int | None, list[tuple[int, int, Pair]]] = {}
    for place, (top, bottom) in enumerate(zip(*columns, strict=True)):
        sign = 1
        if top < 0:
            sign, top = -1 if bottom % 2 else 1, bottom - top - 1
        if 0 <= bottom <= top:
            modulus = domain.modulus if domain.moduli is None else domain.moduli[place]
            groups.setdefault(modulus, []).append((place, sign, (top, min(bottom, top - bottom))))

    results = [0] * count
    shares = portions([len(group) for group in groups.values()])
    for (modulus, group), share in zip(groups.items(), shares, strict=True):
        pairs = [pair for _, _, pair in group]
        with share:
            values = exact_values(pairs) if modulus is None else residues(pairs, modulus)
        for (place, sign, _), value in zip(group, values, strict=True):
            results[place] = int(sign * value if modulus is None else sign * value % modulus)
    return shaped.shape(results)
