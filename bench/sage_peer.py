"""Answers one request of peers.py, in a Python that has hypellfrob."""

import importlib.util
import json
import sys
import time
from itertools import pairwise

importlib.import_module(
    "passagemath_schemes" if importlib.util.find_spec("passagemath_schemes") else "sage.all"
)
from sage.matrix.constructor import matrix  # noqa: E402
from sage.rings.finite_rings.integer_mod_ring import Zmod  # noqa: E402
from sage.rings.integer_ring import ZZ  # noqa: E402
from sage.schemes.hyperelliptic_curves.hypellfrob import hypellfrob, interval_products  # noqa: E402


def products(constant, linear, indices, modulus):
    # hypellfrob multiplies in the opposite order, so it gets the transposes.
    m0, m1 = (matrix(Zmod(modulus), rows).transpose() for rows in (constant, linear))
    ends = [end for pair in pairwise([0, *indices]) for end in pair]
    start = time.perf_counter()
    pieces = interval_products(m0, m1, ends)
    seconds = time.perf_counter() - start
    total, result = m0**0, []
    for piece in pieces:
        total *= piece
        result.append([[int(x) for x in column] for column in total.columns()])
    return seconds, result


def frobenius(p, f, precision):
    polynomial = ZZ["x"](f)
    start = time.perf_counter()
    result = hypellfrob(ZZ(p), precision, polynomial)
    return time.perf_counter() - start, [[int(x.lift()) for x in row] for row in result.rows()]


if __name__ == "__main__":
    name, *arguments = json.load(sys.stdin)
    json.dump({"products": products, "frobenius": frobenius}[name](*arguments), sys.stdout)
