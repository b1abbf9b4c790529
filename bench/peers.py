"""The optional peers. Each call times only the peer's own work.

hypellfrob is Harvey's C++ code in SageMath: set LINREC_BENCH_SAGE to a Python that has it.
PARI/GP is found on the PATH. FLINT's own factorial is in python-flint's library.
"""

import ctypes
import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import flint.types.nmod_poly
from harness import Timed, Unavailable


def _sage(*request: Any) -> Timed:
    python = os.environ.get("LINREC_BENCH_SAGE")
    if not python:
        raise Unavailable("LINREC_BENCH_SAGE is not set")
    script = Path(__file__).with_name("sage_peer.py")
    done = subprocess.run(
        [python, script], input=json.dumps(request), stdout=subprocess.PIPE, text=True, check=True
    )
    return Timed(*json.loads(done.stdout))


def hypellfrob_products(
    constant: list[list[int]], linear: list[list[int]], indices: list[int], modulus: int
) -> Timed:
    """A(n)...A(1) at distinct rising indices, for A(n) = constant + n linear.

    The time is that of the products between the indices; joining them is not counted.
    """
    return _sage("products", constant, linear, indices, modulus)


def hypellfrob_factorials(indices: list[int], modulus: int) -> Timed:
    rising = sorted(set(indices))
    seconds, products = hypellfrob_products([[0]], [[1]], rising, modulus)
    found = dict(zip(rising, products, strict=True))
    return Timed(seconds, [found[n][0][0] for n in indices])


def hypellfrob_frobenius(p: int, f: list[int], precision: int = 1) -> Timed:
    """The matrix of Frobenius mod p^precision on y^2 = f(x), for a monic f of odd degree."""
    return _sage("frobenius", p, f, precision)


def gp(expression: str) -> Timed:
    """The printed value of a GP expression."""
    if not shutil.which("gp"):
        raise Unavailable("PARI/GP is not installed")
    script = f"t = getwalltime(); v = {expression}; print(getwalltime() - t); print(v)"
    done = subprocess.run(
        ["gp", "-qf", "-s", "2G"], input=script, stdout=subprocess.PIPE, text=True, check=True
    )
    milliseconds, value = done.stdout.split("\n", 1)
    return Timed(int(milliseconds) / 1000, value.strip())


def flint_factorial(n: int, modulus: int) -> int:
    """n! mod a one-word modulus, by FLINT's n_factorial_fast_mod2_preinv."""
    library, word = ctypes.CDLL(flint.types.nmod_poly.__file__), ctypes.c_ulong
    routine = library.n_factorial_fast_mod2_preinv
    routine.restype, routine.argtypes = word, [word] * 3
    inverse = (2**128 - 1) // (modulus << 64 - modulus.bit_length()) - 2**64  # n_preinvert_limb
    return int(routine(n, modulus, inverse))
