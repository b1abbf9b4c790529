"""Hasse-Witt matrices."""

from collections.abc import Iterator
from functools import partial

from flint import nmod_mat, nmod_poly
from harness import Job
from peers import hypellfrob_frobenius

import linrec_flint as lf

P = 10**10 + 19
CURVES = {2: [7, 1, 0, 3, 0, 1], 3: [11, 1, 4, 0, 2, 0, 1, 1]}


def _agree(hasse_witt: list[list[int]], frobenius: list[list[int]]) -> bool:
    """Mod p, Frobenius has the characteristic polynomial of the Hasse-Witt matrix, times X^g."""
    ours, theirs = (nmod_mat(rows, P).charpoly() for rows in (hasse_witt, frobenius))
    return bool(ours * nmod_poly([0, 1], P) ** len(hasse_witt) == theirs)


def jobs() -> Iterator[Job]:
    for genus, f in CURVES.items():
        yield Job(
            f"Hasse-Witt matrix, genus {genus}, p = 10^10+19",
            partial(lf.hasse_witt_matrix, f, P),
            "hypellfrob(p, 1, f)",
            partial(hypellfrob_frobenius, P, f),
            check=_agree,
        )
