"""The part of calibrate.py that measures the operations on vectors of residues.

Each figure is in nanoseconds for one element, as measured / as the planner believes.
"""

import random
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import linrec_flint as lf
from linrec_flint._base import timings
from linrec_flint._polys import multipoint_values
from linrec_flint._rings import residue_ring, ring_rates

_SECONDS = 0.01  # of repeats, for one figure


def best_time(call: Callable[[], Any]) -> float:
    times = []
    while len(times) < 2 or sum(times) < _SECONDS:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def _figure(name: str, call: Callable[[], Any], count: float, believed: float) -> str:
    return f"{name} {best_time(call) / count * 1e9:.3g}/{believed * 1e9:.3g}"


def _report(backend: str, bits: int) -> None:
    modulus, rng = 2**bits - 1, random.Random(bits)
    ring, rate = residue_ring(modulus), ring_rates(modulus)
    a = ring.encode([rng.randrange(modulus) for _ in range(4096)])
    out, square, one = a.copy(), a[:1024].reshape(32, 32), a[:1].copy()
    figures = [
        _figure("call", lambda: ring.add(one, one), 1, timings.ARRAY_CALL),
        _figure("mul", lambda: ring.mul(a, a, out), len(a), rate.mul),
        _figure("add", lambda: ring.add(a, a, out), len(a), rate.add),
        _figure("dot", lambda: ring.matmul(square, square), 32**3, rate.dot),
        _figure(
            "horner", lambda: multipoint_values(ring, a[None, :64], a[:256]), 64 * 256, rate.horner
        ),
        _figure("scan", lambda: ring.scan(a), len(a), rate.scan),
        _figure("export", lambda: ring.decode(a).tolist(), len(a), rate.export),
        _figure(
            "tree", lambda: ring.evaluate(a[:512], a[:512]), 512, rate.tree_values(512, 512) / 512
        ),
    ]
    print(f"{backend}, {bits} bits:", ", ".join(figures))
    figures, longest = [], (1 << (26 if backend == "ntt" else 23)) // bits
    for size in (1 << log for log in range(8, longest.bit_length(), 2)):
        convolver, vector = ring.convolver(size, size // 2), np.resize(a, size)
        kernel, spectrum = convolver.forward(vector), convolver.forward(vector[: size // 2])

        def extend(c: Any = convolver, v: Any = vector, k: Any = kernel, s: Any = spectrum) -> None:
            c.backward([(c.forward(v[: len(v) // 2], s), k)], len(v) // 2, len(v))

        figures.append(_figure(f"{size}:", extend, 2 * size, rate.transform(size) / size))
    print("    transform", ", ".join(figures))


def report_rings() -> None:
    for backend, sizes in [
        ("ntt", [30, 61, 127, 256, 1024]),
        ("flint", [30, 61, 127, 1024]),
        ("portable", [61, 127, 2048]),
    ]:
        with lf.options(backend=backend):
            for bits in sizes:
                _report(backend, bits)
