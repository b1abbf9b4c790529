"""Short products mod m, by a loop on Python's integers: quicker than setting up vectors."""

import math
from collections.abc import Sequence
from typing import Any

from .._base import Cost, Plan, as_integers, current, timings
from .job import Job
from .lowering import IntegerSystem
from .prefix_job import product_name

_MOST_STEPS = 2000


def plan_plain_loop(job: Job) -> Plan[list[list[Any]]] | None:
    """It applies if the denominators are units, and no backend is forced."""
    modulus, last = job.domain.modulus, job.last
    if not modulus or job.starts is not None or last > _MOST_STEPS or current().backend != "auto":
        return None
    if (system := job.lowered) is None:
        return None
    seconds = last * _step_seconds(system, modulus)
    if seconds > _vector_seconds(system, len(job.indices)):
        return None
    denominators = _values(system.denominator, last, modulus)
    product = system.divisor
    for q in denominators:
        product = product * q % modulus
    if math.gcd(product, modulus) > 1:
        return None

    def run() -> list[list[Any]]:
        inverses = [pow(product, -1, modulus)]
        for q in reversed(denominators):
            inverses.append(inverses[-1] * q % modulus)
        inverses.reverse()
        columns, indices = _columns(system, last, modulus), as_integers(job.indices)
        places = (divmod(place, system.width) for place in system.places)
        return system.lifted(
            [[columns[j][n][i] * inverses[n] % modulus for n in indices] for i, j in places]
        )

    return Plan(product_name(last, modulus, "in a plain loop"), Cost(seconds), run)


def _step_seconds(system: IntegerSystem, modulus: int) -> float:
    entries, size = system.matrix.entries, system.matrix.size
    operations = sum(map(len, entries.values())) + 3 * len(system.denominator)
    operations += system.width * (len(entries) + size + 4)
    return operations * timings.INTEGER_STEP * (1 + (modulus.bit_length() / 256) ** 2)


def _vector_seconds(system: IntegerSystem, count: int) -> float:
    """The least that the other routes take: for each product, and more for many indices."""
    return 2 * timings.PLANNING * (1 if system.is_integral else 1.5) * min(count, 2)


def _values(coefficients: Sequence[int], last: int, modulus: int) -> list[int]:
    """Integers congruent to a polynomial's values at 1, ..., `last`."""
    values = [coefficients[-1] % modulus] * last
    for c in coefficients[-2::-1]:
        values = [(value * n + c) % modulus for n, value in enumerate(values, 1)]
    return values


def _columns(system: IntegerSystem, last: int, modulus: int) -> list[list[list[int]]]:
    """For each column of u(0), that column of A(n)...A(1) u(0) at every n up to `last`."""
    size = system.matrix.size
    entries = [(i, j, _values(p, last, modulus)) for (i, j), p in system.matrix.entries.items()]
    identity = ([int(i == j) for i in range(size)] for j in range(size))
    columns = [[start] for start in (identity if system.vector is None else [system.vector])]
    for states in columns:
        for n in range(last):
            before, after = states[-1], [0] * size
            for i, j, values in entries:
                after[i] = (after[i] + values[n] * before[j]) % modulus
            states.append(after)
    return columns
