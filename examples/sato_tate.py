"""The Sato-Tate histogram of a curve of genus 2: python sato_tate.py [BOUND [PICTURE.png]]

For a curve with no extra symmetry, a_p / sqrt(p) is distributed like the trace of a random matrix
in USp(4). The histogram is printed, and also drawn by matplotlib if a file is named.
"""

import sys

import numpy as np
from flint import fmpz

import linrec_flint as lf

CURVE = "y^2 = x^5 - x + 1"
bound = int(sys.argv[1]) if sys.argv[1:] else 50_000

primes = [n for n in range(bound) if fmpz(n).is_prime()]
traces = lf.frobenius_trace(CURVE, primes)  # one sweep serves them all
scaled = np.array([a / p**0.5 for p, a in zip(primes, traces, strict=True) if a is not None])

# Weyl's measure on the two angles of the eigenvalues
s, t = np.meshgrid(*[np.linspace(0, np.pi, 1000)] * 2)
weights = ((np.cos(s) - np.cos(t)) * np.sin(s) * np.sin(t)) ** 2
edges = np.linspace(-4, 4, 26)
centres = (edges[1:] + edges[:-1]) / 2
expected = np.histogram(2 * np.cos(s) + 2 * np.cos(t), edges, weights=weights, density=True)[0]
found = np.histogram(scaled, edges, density=True)[0]

print(f"a_p / sqrt(p) for {CURVE} at {len(scaled)} primes; | marks USp(4)")
for centre, height, limit in zip(centres, found, expected, strict=True):
    bar, mark = ("#" * round(140 * height)).ljust(70), round(140 * limit)
    print(f"{centre:5.2f} {bar[:mark]}|{bar[mark + 1 :]}".rstrip())
print("even moments, which tend to 1, 3, 14:", *(f"{np.mean(scaled**k):.2f}" for k in (2, 4, 6)))

if sys.argv[2:]:
    import matplotlib.pyplot as plt

    plt.stairs(found, edges, fill=True, label=f"{CURVE}, p < {bound}")
    plt.plot(centres, expected, label="USp(4)")
    plt.xlabel("a_p / sqrt(p)")
    plt.legend()
    plt.savefig(sys.argv[2])
