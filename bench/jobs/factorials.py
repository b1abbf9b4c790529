"""One factorial or matrix factorial, against the peers and a loop."""

import random
from collections.abc import Iterator
from functools import partial

from harness import P40, P61, P127, Job, Timed, power_text, under
from peers import flint_factorial, hypellfrob_factorials, hypellfrob_products

import linrec_flint as lf


def loop(n: int, modulus: int) -> int:
    product = 1
    for i in range(2, n + 1):
        product = product * i % modulus
    return product


def hypellfrob_factorial(n: int, modulus: int) -> Timed:
    seconds, (value,) = hypellfrob_factorials([n], modulus)
    return Timed(seconds, value)


def _matrix_job(size: int, modulus: int, backend: str) -> Job:
    rng, n = random.Random(size), 10**10
    constant, linear = (
        [[rng.randrange(modulus) for _ in range(size)] for _ in range(size)] for _ in range(2)
    )
    matrix = [list(zip(*rows, strict=True)) for rows in zip(constant, linear, strict=True)]
    return Job(
        f"{size}x{size} of degree 1 at 10^10, {modulus.bit_length()} bits, `{backend}`",
        lambda: lf.matrix_factorial(matrix, [n], mod=modulus),
        "hypellfrob",
        lambda: hypellfrob_products(constant, linear, [n], modulus),
        options={"backend": backend},
    )


def jobs() -> Iterator[Job]:
    for backend in ("ntt", "flint"):
        options = {"backend": backend}
        for n, modulus in [(10**10, P61), (10**12, P61), (10**11, P40), (10**10, P127)]:
            name = f"{power_text(n)}!, {modulus.bit_length()} bits, `{backend}`"
            ours = partial(lf.factorial, n, mod=modulus)
            rival = partial(hypellfrob_factorial, n, modulus)
            yield Job(name, ours, "hypellfrob", rival, options=options)
            if modulus != P127:
                rival = partial(flint_factorial, n, modulus)
                yield Job(name, ours, "FLINT's factorial", rival, options=options)
        yield _matrix_job(2, P61, backend)
        yield _matrix_job(4, P40, backend)
        main = partial(lf.factorial, 10**12, mod=P61)
        name = f"10^12! on two threads, `{backend}`"
        yield Job(name, under(main, threads=2), "one thread", main, options=options)
    for n in (10**3, 10**4, 10**5, 10**7):
        ours = partial(lf.factorial, n, mod=P61)
        yield Job(f"{power_text(n)}!, 61 bits", ours, "a Python loop", partial(loop, n, P61))
    for n in (10**6, 10**9):
        ours = partial(lf.factorial, n, mod=P61)
        strassen, naive = under(ours, method="strassen"), under(ours, method="naive")
        yield Job(f"{power_text(n)}!, 61 bits, `strassen`", strassen, "`naive`", naive)
