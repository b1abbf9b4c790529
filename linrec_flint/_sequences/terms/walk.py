"""The way along a sequence, through runs of given terms and the stretches between them."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import fmpq

from ..._base import Positions, UndefinedError, as_integers
from ..._engine import by_modulus, piecewise
from ..._numbers import Domain, Scalar, as_scalars, as_values
from .definition import Definition
from .powers import scalar_powers
from .stepping import forcing_powers, run_equation

NEAR_STEPS = 2000  # steps or exponents whose exact result costs no more than a few milliseconds
_SPARE_BITS = 64  # with _SPARE_POWERS of the modulus, the precision that one stretch may lose
_SPARE_POWERS = 4


def walk_along(
    definition: Definition, x: Scalar, indices: Positions, domain: Domain
) -> list[Scalar]:
    """a(n) if x is None, else the sum of a(j) x^j over offset <= j <= n, for n >= offset.

    The indices fall into pieces: even ones are ruled by the equation, and odd ones are given.
    """
    edges = [edge for given in definition.runs for edge in (given.start, given.stop)]
    return piecewise(indices, domain, edges, _Walk(definition, x, edges).piece)


class _Walk:
    """Computes a piece from the last results before it, which are held in a domain `carry`."""

    def __init__(self, definition: Definition, x: Scalar, edges: list[int]) -> None:
        self.definition, self.x, self.summing = definition, x, x is not None
        self.count = definition.order + self.summing
        self.starts = [definition.offset, *edges]
        self.latest: tuple[int, Domain | None, list[Scalar]] = (0, None, [])

    def piece(self, piece: int, indices: Positions, domain: Domain) -> list[Scalar]:
        if piece % 2 and not self.summing:
            return as_values(map(self.definition.values.__getitem__, as_integers(indices)), domain)
        if not domain.is_modular:
            return self._through(domain, piece, indices, domain)
        if not domain.inputs_are_residues and self._is_near(piece):
            return self._through(domain.without_rounding(), piece, indices, domain)
        if domain.modulus is None:
            return by_modulus(indices, domain, partial(self.piece, piece))
        if domain.inputs_are_residues:
            return self._through(domain, piece, indices, domain)
        # Residues suffice if no step divides by a non-unit; else more digits, or else all of them.
        strict = domain._replace(inputs_are_residues=True)
        with suppress(UndefinedError):
            return self._through(strict, piece, indices, strict)
        spare = domain.modulus ** (_SPARE_POWERS + _SPARE_BITS // domain.modulus.bit_length())
        finer = domain._replace(
            modulus=domain.modulus * spare ** (1 + (piece - self._restart(piece) + 1) // 2)
        )
        with suppress(UndefinedError):
            return self._through(finer, piece, indices, domain, spare)
        return self._through(domain.without_rounding(), piece, indices, domain)

    def _restart(self, piece: int) -> int:
        """The last piece from which `piece` can be reached with no earlier results."""
        if not self.summing:
            for given in range(piece - 1 - piece % 2, 0, -2):
                if self.starts[given + 1] - self.starts[given] >= self.count:
                    return given
        return 0

    def _is_near(self, piece: int) -> bool:
        """Whether the exact results before `piece` are cheap."""
        starts, first = self.starts, self._restart(piece)
        steps = sum(starts[i + 1] - starts[i] for i in range(first + first % 2, piece, 2))
        bases = [base for base, _ in self.definition.forcing] + [self.x] * self.summing
        reach = max(abs(starts[first]), abs(starts[piece + piece % 2]), self.count)
        return steps <= NEAR_STEPS and (
            reach <= NEAR_STEPS or all(base in (1, -1) for base in bases)
        )

    def _through(
        self, carry: Domain, piece: int, indices: Positions, domain: Domain, spare: int = 0
    ) -> list[Scalar]:
        first = self._restart(piece)
        reached, held, last = self.latest
        if held != carry or spare or not first < reached <= piece:
            reached, last = first, [fmpq(0)] * self.count
        for i in range(reached, piece):
            stretch = range(self.starts[i], self.starts[i + 1])
            tail = stretch[max(0, stretch.stop - stretch.start - self.count) :]
            if i % 2 and not self.summing:
                new = list(map(self.definition.values.__getitem__, tail))
            else:
                new = as_scalars(self._results(carry, i, last, tail, carry, spare)) if tail else []
            last = last[len(new) :] + new
        self.latest = (piece, carry, last)
        return self._results(carry, piece, last, indices, domain, spare)

    def _results(
        self,
        carry: Domain,
        piece: int,
        last: list[Scalar],
        indices: Positions,
        domain: Domain,
        spare: int,
    ) -> list[Scalar]:
        """The results in `piece`, from the `last` ones before it."""
        start = self.starts[piece]
        if piece % 2:
            totals = self._totals(range(start, self.starts[piece + 1]), last[-1], carry)
            return as_values([totals[n - start] for n in as_integers(indices)], domain)
        equation = self._twisted(carry.without_rounding())
        state = last + forcing_powers(equation, start - 1, carry)
        step = partial(run_equation, equation, self.summing, start - 1)
        if spare:
            # An error in the state grows by at most `spare`, or one of these has no residue.
            for i in range(len(state)):
                step([fmpq(spare * (i == j)) for j in range(len(state))], indices, domain)
        return step(state, indices, domain)

    def _totals(self, given: range, total: Scalar, carry: Domain) -> list[Scalar]:
        totals = []
        for n, power in zip(given, scalar_powers(self.x, given, carry), strict=True):
            total = carry.reduce(total + carry.reduce(self.definition.values[n]) * power)
            totals.append(total)
        return totals

    def _twisted(self, domain: Domain) -> Definition:
        """The equation of a(n) x^n."""
        definition, x = self.definition, self.x
        if x is None or x == 1:
            return definition
        scales = scalar_powers(x, range(1, definition.order + 1), domain)
        return replace(
            definition,
            row=[c * scale for c, scale in zip(definition.row, scales, strict=True)],
            forcing=tuple((base * x, p) for base, p in definition.forcing),
        )
