"""Count a few lattice paths, guess their recurrence, and jump to a term near 10^9."""

import linrec_flint as lf


def motzkin_paths(length):
    """The paths of steps up, down and level that end at height 0 and never go below it."""
    ways = [1]  # by height
    for _ in range(length):
        padded = [0, *ways, 0, 0]
        ways = [sum(padded[height : height + 3]) for height in range(len(ways) + 1)]
    return ways[0]


terms = [motzkin_paths(length) for length in range(20)]
motzkin = lf.guess(terms)
assert motzkin is not None
print("from", terms[:8], "and twelve more:", motzkin)
assert motzkin[200] == motzkin_paths(200)

p = 10**9 + 7
far = motzkin.term(p, mod=p)
print(f"term {p} is {far} mod {p}")
# Term n is the constant term of (1 - x^2)(1/x + 1 + x)^n, and mod p that power is x^-p + 1 + x^p.
assert far == 1
