"""The way along a sequence, through runs of given terms and the stretches between them."""

from dataclasses import replace
from functools import partial

from flint import fmpq

from ..._base import Plan, Positions, as_integers, ready, together, unless_undefined
from ..._engine import by_modulus, piecewise
from ..._numbers import Domain, Scalar, as_scalars, as_values
from .definition import Definition
from .powers import scalar_powers
from .stepping import forcing_powers, plan_equation

NEAR_STEPS = 2000  # steps or exponents whose exact result costs no more than a few milliseconds
_SPARE_BITS = 64  # with _SPARE_POWERS of the modulus, the precision that one stretch may lose
_SPARE_POWERS = 4


def walk_along(
    definition: Definition, x: Scalar, indices: Positions, domain: Domain
) -> Plan[list[Scalar]]:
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

    def piece(self, piece: int, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        if piece % 2 and not self.summing:
            return ready(
                as_values(map(self.definition.values.__getitem__, as_integers(indices)), domain)
            )
        if not domain.is_modular:
            return self._through(domain, piece, indices, domain)
        if not domain.inputs_are_residues and self._is_near(piece):
            return self._through(domain.without_rounding(), piece, indices, domain)
        if domain.modulus is None:
            return by_modulus(indices, domain, partial(self.piece, piece))
        if domain.inputs_are_residues:
            return self._through(domain, piece, indices, domain)
        # Residues suffice if no step divides by a non-unit; else more digits, or else all of them.
        residues = domain._replace(inputs_are_residues=True)
        spare = domain.modulus ** (_SPARE_POWERS + _SPARE_BITS // domain.modulus.bit_length())
        stretches = (piece - self._restart(piece) + 1) // 2
        finer = domain.with_modulus(domain.modulus * spare ** (1 + stretches))
        return unless_undefined(
            partial(self._through, residues, piece, indices, residues),
            lambda: unless_undefined(
                partial(self._through, finer, piece, indices, domain, spare),
                partial(self._through, domain.without_rounding(), piece, indices, domain),
            ),
        )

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
    ) -> Plan[list[Scalar]]:
        def from_last(last: list[Scalar]) -> Plan[list[Scalar]]:
            return self._results(carry, piece, last, indices, domain, spare)

        reached, last = self._advance(carry, piece, spare, only_short=True)
        if reached == piece:
            return from_last(last)
        ones = [fmpq(1)] * self.count
        stages = [self._across(carry, i, ones, spare) for i in range(reached, piece)]
        before = together(stages).running(lambda: self._advance(carry, piece, spare, False)[1])
        return before.followed_by(from_last, ones)

    def _advance(
        self, carry: Domain, piece: int, spare: int, only_short: bool
    ) -> tuple[int, list[Scalar]]:
        """Go on towards `piece`, and give the piece that is reached and the results before it."""
        first = self._restart(piece)
        reached, held, last = self.latest
        if held != carry or spare or not first < reached <= piece:
            reached, last = first, [fmpq(0)] * self.count
        while reached < piece:
            stage = self._across(carry, reached, last, spare)
            if only_short and not stage.is_short:
                break
            reached, last = reached + 1, stage.execute()
        self.latest = (reached, carry, last)
        return reached, last

    def _across(
        self, carry: Domain, piece: int, last: list[Scalar], spare: int
    ) -> Plan[list[Scalar]]:
        """The last results of `piece`, from those before it."""
        stretch = range(self.starts[piece], self.starts[piece + 1])
        tail = stretch[max(0, stretch.stop - stretch.start - self.count) :]
        if piece % 2 and not self.summing:
            plan = ready(list(map(self.definition.values.__getitem__, tail)))
        else:
            plan = self._results(carry, piece, last, tail, carry, spare) if tail else ready([])
        return plan.then(lambda new: last[len(new) :] + as_scalars(new))

    def _results(
        self,
        carry: Domain,
        piece: int,
        last: list[Scalar],
        indices: Positions,
        domain: Domain,
        spare: int,
    ) -> Plan[list[Scalar]]:
        """The results in `piece`, from the `last` ones before it."""
        start = self.starts[piece]
        if piece % 2:
            totals = self._totals(range(start, self.starts[piece + 1]), last[-1], carry)
            return ready(as_values([totals[n - start] for n in as_integers(indices)], domain))
        equation = self._twisted(carry.without_rounding())
        state = last + forcing_powers(equation, start - 1, carry)
        step = partial(plan_equation, equation, self.summing, start - 1)
        # An error in the state grows by at most `spare`, or one of these has no residue.
        errors = [
            [fmpq(spare * (i == j)) for j in range(len(state))]
            for i in range(len(state) * bool(spare))
        ]
        plans = [step(start_state, indices, domain) for start_state in (*errors, state)]
        return together(plans).then(lambda results: results[-1])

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
        if domain.is_modular and not definition.is_constant:
            domain = Domain()  # a power reduced to 0 would let factors of `lead` cancel
        scales = scalar_powers(x, range(1, definition.order + 1), domain)
        return replace(
            definition,
            row=[c * scale for c, scale in zip(definition.row, scales, strict=True)],
            forcing=tuple((base * x, p) for base, p in definition.forcing),
        )
