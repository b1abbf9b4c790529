"""A sweep by exact values, for near indices whose moduli divide the denominator very often."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from ..._base import Array, Plan, UndefinedError
from ..._numbers import residue
from ..lowering import IntegerSystem
from ..trees import plan_walk
from .ratios import no_residue


def plan_exact_sweep(
    system: IntegerSystem, indices: Sequence[int], moduli: Sequence[int], origin: int
) -> Plan[Array]:
    """Column i is the value at indices[i], mod moduli[i]. One walk serves all moduli."""
    columns_at: dict[int, list[int]] = {index: [] for index in sorted(indices)}
    for i, index in enumerate(indices):
        columns_at[index].append(i)

    def reduced(values: Iterator[list[fmpq]]) -> Array:
        result = np.empty((len(system.places), len(indices)), object)
        for (index, columns), value in zip(columns_at.items(), values, strict=True):
            for i in columns:
                try:
                    result[:, i] = [residue(x, moduli[i]) for x in value]
                except UndefinedError:
                    raise no_residue(index + origin, moduli[i]) from None
        return result

    return plan_walk(system, list(columns_at), keep=False).then(reduced)
