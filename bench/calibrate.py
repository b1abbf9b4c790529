"""Measure the constants in linrec_flint/_base/timings.py: python bench/calibrate.py [NAME ...]

Each constant has a job whose price mostly rests on it. The measured value is the one at which that
price would be the job's time. The name `rings` stands for `element_nanoseconds`.
"""

import operator
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from calibrate_rings import best_time, report_rings
from flint import arb, fmpz
from harness import P40, P61, P127, under
from sizes import primes_below, randoms

import linrec_flint as lf
from linrec_flint._base import before_work, check_limits, timings
from linrec_flint._rings import (
    Batch,
    Chain,
    long_arithmetic,
    multiply_seconds,
    residue_ring,
    ring_rates,
)

Call = Callable[[], Any]
Probe = tuple[Call, Callable[[], float]]  # a job, and its price at the constants in force
_NUDGE = 1.01  # small enough that the job keeps its route


def operations(name: str, count: float, call: Call) -> Probe:
    """For a call that is so many of these operations and nothing else."""
    return call, lambda: count * getattr(timings, name)


def job(call: Call, **options: Any) -> Probe:
    """For a public call, whose price is the most that it holds against the limits."""
    run = under(call, **options)

    def price() -> float:
        prices = [0.0]

        def watch(frame: Any, event: str, _: Any) -> None:
            if event == "call" and frame.f_code is check_limits.__code__:
                prices.append(frame.f_locals["seconds"])
            elif event == "call" and frame.f_code is before_work.__code__:
                prices.append(frame.f_locals["cost"].seconds)

        sys.setprofile(watch)
        try:
            run()
        finally:
            sys.setprofile(None)
        return max(prices)

    return run, price


def integer_product(words: int) -> Probe:
    a, b = fmpz(3) ** (40 * words), fmpz(7) ** (23 * words)
    return partial(operator.mul, a, b), partial(multiply_seconds, 64 * words)


def convolution(backend: str, modulus: int, length: int) -> Probe:
    with lf.options(backend=backend):
        ring, rates = residue_ring(modulus), ring_rates(modulus)
    half = np.resize(ring.encode(randoms(1000, modulus)), length // 2)

    def run() -> Any:
        convolver = ring.convolver(length, length // 2)
        return convolver.backward(
            [(convolver.forward(half), convolver.forward(half))], 0, length - 1
        )

    return run, partial(rates.convolution, length)


def _sweep(bound: int, index_of: Callable[[int], int], backend: str) -> Probe:
    primes = primes_below(bound)
    return job(
        partial(lf.factorial, list(map(index_of, primes)), mod=[p * p for p in primes]),
        backend=backend,
    )


def _short_products() -> Probe:
    """2000 squares of 24 words, which the extension leaves to GMP."""
    batch = Batch.of_integers(np.full((2000, 1), 3**960, object))
    return operations("WORD_PRODUCT", 2000 * 24**2, _with_longs("product", batch, batch._replace()))


def _leaves() -> Probe:
    chain = Chain(2, {divmod(i, 2): randoms(3, seed=i) for i in range(4)}, 10**5)
    call = _with_longs("chain_products", chain, np.arange(0, 10**5, 32))
    return operations("CHAINED_ENTRY", 4 * 10**5, call)


def _with_longs(method: str, *arguments: Any) -> Call:
    def call() -> Any:
        with long_arithmetic() as arithmetic:
            return getattr(arithmetic, method)(*arguments)

    return call


def _short_power(order: int, modulus: int) -> Probe:
    sequence = lf.Recurrence.constant(randoms(order, modulus), randoms(order))
    return job(partial(sequence.term, 3**5000, mod=modulus))


def _equation_of_product(order: int, degree: int) -> Probe:
    def sequence(seed: int) -> lf.Recurrence:
        rows = [randoms(degree + 1, 9, seed + j) for j in range(order + 1)]
        return lf.Recurrence.from_coefficients(rows, randoms(order))

    return job(lambda: (sequence(0) * sequence(99)).order)


def probes() -> dict[str, Callable[[], Probe]]:
    ring, words, x, ball = residue_ring(P127), np.arange(1 << 14), fmpz(10**9), arb(2).sqrt()
    one, batch = ring.encode([5]), np.zeros((4, 1 << 14), np.uint64)
    places, loop = np.array(randoms(10**4, 1 << 14)), range(10**4)
    catalan = partial(lf.Recurrence, "(n+1) a(n) = (4n-2) a(n-1)", [1])
    short = residue_ring(P40)
    vec, out = short.encode(randoms(1 << 14, P40)), short.empty(1 << 14)
    counted: dict[str, tuple[float, Call]] = {
        "ARRAY_CALL": (100, lambda: [ring.add(one, one) for _ in range(100)]),
        "INTEGER_STEP": (len(loop), lambda: [(P61 - 5 + n * 10**18) % P61 for n in loop]),
        "OBJECT_CALL": (len(loop), lambda: [x * n for n in loop]),
        "SCALAR_STEP": (len(loop), lambda: [ball * n + ball for n in loop]),
        "PLANNING": (1, lambda: lf.matrix_factorial([[1, [0, 1]], [1, 0]], 2)),
        "WORD_PASS": (len(words), lambda: words * words),
        "GATHER": (len(places), lambda: batch.__setitem__((..., places), batch[:, places])),
        "VECTOR_PRODUCT": (len(vec), lambda: short.mul(vec, vec, out)),
        "VECTOR_SUM": (len(vec), lambda: short.add(vec, vec, out)),
        "FRESH_BYTE": (1 << 26, lambda: bytearray(1 << 26)),
    }
    return {
        **{name: partial(operations, name, *pair) for name, pair in counted.items()},
        "TOOM_WORD": lambda: integer_product(1000),
        "FFT_WORD": lambda: integer_product(10**6),
        "BUTTERFLY": lambda: convolution("ntt", P61, 1 << 18),
        "CONVERSION": lambda: convolution("ntt", 2**1024 - 105, 1 << 12),
        "IFMA_SHARE": lambda: convolution("ntt", P61, 1 << 16),
        "PACKED_TOOM_BIT": lambda: convolution("flint", P61, 1 << 10),
        "PACKED_FFT_BIT": lambda: convolution("flint", P61, 1 << 18),
        "SWEEP_BIT": lambda: _sweep(3 * 10**4, lambda p: 10 * p, "flint"),
        "SWEEP_NODE": lambda: _sweep(10**5, lambda p: p // 50, "flint"),
        "SWEEP_ENTRY": lambda: _sweep(10**5, lambda p: p // 50, "ntt"),
        "WORD_PRODUCT": _short_products,
        "CHAINED_ENTRY": _leaves,
        "LONG_BUTTERFLY": lambda: job(partial(lf.factorial, 10**6)),
        "SIEVED_BIT": lambda: job(partial(lf.factorial, 3 * 10**5), backend="flint"),
        "QUOTIENT_WORD": lambda: job(lambda: lf.Recurrence.constant([1, 1, 1], [0, 0, 1])[10**7]),
        "SHORT_POWER_TERM": lambda: _short_power(24, P61),
        "LONG_POWER_TERM": lambda: _short_power(3, 2**127 - 1),
        "COUNTED_STEP": lambda: job(lambda: catalan().term(range(10**6), mod=8)),
        "TRIAL_DIVISION": lambda: job(
            partial(lf.smallest_factor, P61, bound=10**7), method="naive"
        ),
        "ELIMINATION_BIT": lambda: _equation_of_product(4, 3),
        "NEWTON_BIT": lambda: _equation_of_product(20, 0),
        "GUESS_ENTRY": lambda: job(partial(lf.guess, randoms(200, 10**9))),
    }


def measure(name: str, probe: Probe) -> str:
    (run, price), believed = probe, getattr(timings, name)
    whole = price()
    setattr(timings, name, believed * _NUDGE)
    try:
        own = (price() - whole) / (_NUDGE - 1)
    finally:
        setattr(timings, name, believed)
    if own <= 0:
        return f"{name}: {believed:.3g} has no part in its job's price on this machine"
    measured = believed * (best_time(run) - (whole - own)) / own
    return f"{name}: {measured:.3g}, believed {believed:.3g} ({own / whole:.0%} of the price)"


def main(*names: str) -> None:
    makers = probes()
    with lf.options(threads=1):
        for name in names or [*filter(str.isupper, vars(timings)), "rings"]:
            if name == "rings":
                report_rings()
            else:
                print(measure(name, makers[name]()), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
