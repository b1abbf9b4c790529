"""The number of points of y^2 = x^3 + 3x + 7 over GF(p), from its Hasse invariant."""

from flint import nmod

import linrec_flint as lf

A, B, P = 3, 7, 10**11 + 3

# The invariant is a_p mod p, and |a_p| <= 2 sqrt(p) leaves one choice.
[[invariant]] = lf.hasse_witt_matrix([B, A, 0, 1], P)
trace = invariant - P if 2 * invariant > P else invariant
order = P + 1 - trace
print(f"p = {P}: a_p = {trace}, and the curve has {order} points")
assert trace**2 <= 4 * P


def add(u, v):
    """The group law. None is the point at infinity."""
    if u is None or v is None:
        return u or v
    if u[0] == v[0] and u[1] == -v[1]:
        return None
    slope = (3 * u[0] ** 2 + A) / (2 * u[1]) if u == v else (v[1] - u[1]) / (v[0] - u[0])
    x = slope**2 - u[0] - v[0]
    return x, slope * (u[0] - x) - u[1]


def multiple(k, point):
    total = None
    for bit in f"{k:b}":
        total = add(add(total, total), point if bit == "1" else None)
    return total


values = [(nmod(x, P), nmod(x**3 + A * x + B, P)) for x in range(20)]
points = [(x, square.sqrt()) for x, square in values if square ** (P // 2) == 1]
assert points and all(multiple(order, point) is None for point in points)
print(f"that many times each of {len(points)} points is the point at infinity")
