"""A path among the singular points of an equation, and the centres at which it is expanded.

Every choice is made with midpoints, and every fact that the proof needs is checked with balls.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from ..._base import Cost, LimitError, UndefinedError, before_work, brief, timings
from ..._numbers import Algebraic, Scalar
from ..._rings import multiply_seconds, working_precision
from .equation import Equation
from .local import is_apparent
from .roots import Root, coordinates, gaussian, is_ball, magnitude, roots_of, size_in_bits, to_acb

_LEAST_BITS, _MARGIN_BITS = 128, 64  # of the precision, and what a distance must keep of it
_LARGEST_MAGNITUDE = 1 << 20  # of the binary exponent of a corner; each few bits take a step
_STOP_OPERATIONS = 200  # on balls, to find one centre

# Shares of the distance to the nearest singular point.
_FIRST_STEP, _STEP, _LAST_STEP = 0.5, 0.42, 0.55
_ROUNDING = 0.125  # by which a centre may leave the path
_NEAR, _ENTRY = 0.25, 0.6  # how near a singular point x must be, and where its series take over
_WIDEST_ANGLE = 2.5  # that a way which becomes one chord may turn; rounding adds under 0.5
_FAR = 2  # times the modulus of every singular point

_ORIGIN = Root(acb(0), 0, None, fmpq(0))


class Stop(NamedTuple):
    """A point at which the solutions are expanded.

    centre  an exact number of few bits, near `place`
    radius  of a disc about it with no singular point, which holds the path up to the next stop
    place   the point that has been reached on the path
    ahead   the index of the corner at which the segment with `place` ends
    """

    centre: Scalar
    radius: arb
    place: acb
    ahead: int
    is_origin: bool = False


class Path:
    """The polygon from 0 through `vertices`, or one that gives the same value at its end `x`.

    A singular point on the way is an UndefinedError, with two exceptions. It may be apparent. Or
    all solutions are meromorphic there, and `is_bounded`, given the vertices up to that point,
    says that ours has no pole.

    points   the singular points
    corners  balls round the points of a polygon that meets no singular point before its end
    end      the point at which the value is a limit, or which the ball x cannot be told from
    bits     a precision that tells all these points apart
    """

    def __init__(
        self,
        equation: Equation,
        vertices: Sequence[Scalar],
        is_bounded: Callable[[Sequence[Scalar]], bool],
    ) -> None:
        self._equation, self.x, self._is_bounded = equation, vertices[-1], is_bounded
        self._vertices = _without_repeats([fmpq(0), *vertices])
        self.bits, self.points = self._locate()
        with working_precision(self.bits):
            self._cut_corners()
            self.end = self._find_end()
            self.corners = self._detours(self._numbered_corners())

    def _locate(self) -> tuple[int, list[Root]]:
        """Raise the precision while a singular point may be on the way, or merely near it."""
        lead, vertices = self._equation.lead, self._vertices
        with working_precision(_LEAST_BITS):
            if any(abs(magnitude(to_acb(v).abs_upper())) > _LARGEST_MAGNITUDE for v in vertices):
                raise LimitError("x or a point of path is too large or too small to step to")
            sizes = [
                size_in_bits(v) * (1 if is_ball(v) else lead.degree + 1)
                for v in (*vertices, *lead.coefficients)
            ]
        bits, enough = _LEAST_BITS, 2 * (_LEAST_BITS + max(sizes))
        while True:
            with working_precision(bits):
                points = roots_of(lead)
                pairs = itertools.combinations([p.ball for p in points], 2)
                if bits >= enough or (
                    all(_are_apart(*pair) for pair in pairs)
                    and all(_is_clear(p, *s) for p in points for s in itertools.pairwise(vertices))
                ):
                    return bits, points
            bits = min(4 * bits, enough)

    def _cut_corners(self) -> None:
        """Go straight to the second vertex wherever that sweeps no singular point but 0."""
        others = [point.ball for point in self.points if point.exact != 0]
        while len(self._vertices) > 2:
            triangle = list(map(to_acb, self._vertices[:3]))
            if not all(_is_outside(ball, triangle) for ball in others):
                break
            self._vertices = _without_repeats([fmpq(0), *self._vertices[2:]])

    def _find_end(self) -> Root | None:
        """The point for `end`. On a straight way 0 is none, as y is analytic there."""
        x, is_straight = to_acb(self.x), len(self._vertices) < 3
        for point in self.points:
            if point.ball.overlaps(x) and not (is_straight and point.exact == 0):
                if _is_at(point, self.x) or (
                    point.exact is not None and is_apparent(self._equation, point)
                ):
                    return point
                raise UndefinedError(
                    f"x cannot be told from the singular point {point_text(point)}; give x more "
                    "precisely, or as an exact number for the limit there"
                )
        return _ORIGIN if self.x == 0 and not is_straight else None

    def _is_passable(self, point: Root, number: int) -> bool:
        """Whether both sides of it give one value, on the way to the vertex with this number."""
        if point.exact == 0 and number == 2:  # the second segment retraces the first
            return True
        return is_apparent(self._equation, point) or (
            point.exact is not None
            and is_apparent(self._equation, point, allow_poles=True)
            and self._is_bounded([*self._vertices[1:number], point.exact])
        )

    def _numbered_corners(self) -> list[tuple[acb, int]]:
        """The vertices with their numbers; one at a passable point gives way to two near it."""
        balls = list(map(to_acb, self._vertices))
        while self.end and balls[2:] and balls[-2].overlaps(self.end.ball) and is_ball(self.x):
            del balls[-2]
        corners = [(balls[0], 0)]
        for i, (before, vertex, after) in enumerate(
            zip(balls, balls[1:], balls[2:], strict=False), 1
        ):
            point = next((p for p in self.points if p.ball.overlaps(vertex)), None)
            if point is None:
                corners.append((vertex, i))
                continue
            room = self.clearance(point.ball, point) / 4
            if not (abs(vertex - point.ball) < room and self._is_passable(point, i)):
                raise self._blocked(point, i)
            for other in (before, after):
                share = min((room / (other - vertex).abs_upper()).lower(), arb(0.25))
                corners.append((vertex + (other - vertex) * share, i))
        return [*corners, (balls[-1], len(balls) - 1)] if balls[1:] else corners * 2

    def _detours(self, corners: list[tuple[acb, int]]) -> list[acb]:
        """The corners, and three more wherever a segment passes close by a singular point."""
        result = [corners[0][0]]
        for i, ((a, _), (b, number)) in enumerate(itertools.pairwise(corners)):
            detours = []
            for point in self._by_distance(a):
                if (i == 0 and point.exact == 0) or (i + 2 == len(corners) and point is self.end):
                    continue
                if detour := self._detour(point, a, b, number):
                    detours.append(detour)
                elif not _distance(point.ball, a, b) > 0:
                    raise self._blocked(point, number)
            for detour in sorted(detours, key=lambda shares: shares[0].real):
                result += [a + (b - a) * share for share in detour]
            result.append(b)
        return result

    def _by_distance(self, z: acb) -> list[Root]:
        return sorted(self.points, key=lambda point: abs(point.ball - z).mid())

    def _detour(self, point: Root, a: acb, b: acb, number: int) -> list[acb]:
        """Three corners that lead round the point, as shares of b - a, or none.

        Their triangle holds no singular point, unless that is this one and it is passable.
        """
        if (b - a).contains(0):
            return []
        share = (point.ball - a) / (b - a)
        foot = share.real.mid()
        room = self.clearance(point.ball, point) / abs(b - a)
        size = min((room / 4).lower(), (foot / 2).lower(), ((1 - foot) / 2).lower())
        if not abs(share - foot) < size / 4:
            return []
        if share.imag.contains(0) and not self._is_passable(point, number):
            return []
        return [acb(foot - size), acb(foot, -size if share.imag > 0 else size), acb(foot + size)]

    def _blocked(self, point: Root, number: int) -> UndefinedError:
        """The error, which offers a path, for a point on the way to the vertex with this number."""
        balls = list(map(to_acb, self._vertices))
        way = (balls[number] - balls[number - 1]).mid()
        room = min((self.clearance(point.ball, point) / 2).lower(), (abs(way) / 2).lower())
        aside = point.ball + acb(0, 1) * way * room / abs(way)
        if aside.overlaps(point.ball):
            return _too_wide()
        balls.insert(number, to_acb(_rounded(aside, magnitude(room) - 3)))
        offer = [complex(z.mid()) for z in balls[1:-1] if not z.overlaps(point.ball)]
        texts = [f"{z.real!r}" if z.imag == 0 else f"{z!r}".strip("()") for z in offer]
        return UndefinedError(
            f"the way to x meets the singular point {point_text(point)} of the function's "
            f"equation; go round it, as with path=[{', '.join(texts)}]"
        )

    def clearance(self, z: acb, excepted: Root | None = None) -> arb:
        """At most the distance from z to the nearest singular point. It may be infinite."""
        with working_precision(self.bits):
            distances = ((z - p.ball).abs_lower() for p in self.points if p is not excepted)
            return min(distances, default=arb.pos_inf())

    @property
    def least_steps(self) -> int:
        """A step at most doubles the distance from 0, unless there is no singular point."""
        radius = self.origin().radius
        farthest = max(magnitude(corner.abs_upper()) for corner in self.corners)
        return max(1, farthest - magnitude(radius)) if radius.is_finite() else 1

    def origin(self) -> Stop:
        zero = next((point for point in self.points if point.exact == 0), None)
        return Stop(fmpq(0), self.clearance(acb(0), zero), acb(0), 1, True)

    def stops_after(self, stop: Stop) -> Iterator[Stop]:
        """The following stops, until x is within reach; without end if x is a singular point."""
        each = _STOP_OPERATIONS * (timings.SCALAR_STEP + multiply_seconds(self.bits))
        for count in itertools.count(self.least_steps if stop.is_origin else 1):
            before_work(f"finding about {count} centres along the path", Cost(count * each))
            with working_precision(self.bits):
                following = self._next_stop(stop)
            if following is None:
                return
            yield (stop := following)

    def _next_stop(self, stop: Stop) -> Stop | None:
        centre, place, ahead = to_acb(stop.centre), stop.place, stop.ahead
        radius = min(stop.radius, (8 * sum(map(abs, self.corners), arb(0))).upper())  # finite
        reach = radius * (_FIRST_STEP if stop.is_origin else _STEP)
        while ahead + 1 < len(self.corners) and abs(self.corners[ahead] - centre) < reach:
            place, ahead = self.corners[ahead], ahead + 1
        corner = self.corners[ahead]
        is_last = ahead + 1 == len(self.corners) and self.end is None
        if is_last and not abs(corner - centre).upper() > radius * _LAST_STEP:
            return None
        share = ((reach - abs(place - centre)).mid() / abs((corner - place).mid())).mid()
        share = max(arb(0), min(share, arb(0.5 if self.end and corner is self.corners[-1] else 1)))
        place = place * (1 - share) + corner * share
        room = min(self.clearance(place), radius) * _ROUNDING
        if not place.rad() < room / 2:
            raise _too_wide()
        candidates = (_rounded(place, magnitude(room) + extra) for extra in range(3, -3, -1))
        rounded = next(c for c in candidates if abs(to_acb(c) - place) < room)
        assert abs(to_acb(rounded) - centre) + 2 * room < radius
        return Stop(rounded, self.clearance(to_acb(rounded)), place, ahead)

    def nearby_point(self) -> Root | None:
        """An exact singular point that x is much nearer to than any other is."""
        with working_precision(self.bits):
            x = self.corners[-1]
            exact = [point for point in self.points if point.exact is not None]
            point = min(exact, key=lambda p: abs(x - p.ball).upper(), default=None)
            if point and abs(x - point.ball) < self.clearance(point.ball, point) * _NEAR:
                return point
        return None

    def enters(self, stop: Stop, point: Root) -> bool:
        """Whether the rest of the way is well inside the point's disc."""
        with working_precision(self.bits):
            reach = self.clearance(point.ball, point) * _ENTRY
            rest = [to_acb(stop.centre), *self.corners[stop.ahead :]]
            if stop.is_origin or not all(abs(z - point.ball) < reach for z in rest):
                return False
        return point is self.end or bool(self.turn(stop, point).rad() < 1)

    def turn(self, stop: Stop, point: Root) -> arb:
        """The angle by which the rest of the way turns about a point that it does not meet."""
        with working_precision(self.bits):
            rest = [to_acb(stop.centre), stop.place, *self.corners[stop.ahead :]]
            spokes = itertools.pairwise(z - point.ball for z in rest)
            return sum(((b / a).arg() for a, b in spokes), arb(0))

    def is_far(self, z: acb) -> bool:
        return all(abs(z) > _FAR * abs(point.ball) for point in self.points)

    def heads_for_infinity(self, stop: Stop, point: Scalar) -> bool:
        """Whether the rest of the way is far and outwards, and turns about a point by under π."""
        x, place = self.corners[-1], stop.place
        if stop.ahead + 1 < len(self.corners) or not self.is_far(place):
            return False
        return bool(
            (x / place).real > 1 and abs(((x - point) / (place - point)).arg()) < _WIDEST_ANGLE
        )

    def approximations(self, first_bits: int, growth: int, last_bits: int) -> list[Scalar]:
        """Exact points whose digits multiply, and then x, which is a ball if it has far more."""
        x, bits = self.x, first_bits
        points: list[Scalar] = []
        with working_precision(self.bits + ctx.prec):
            ball = to_acb(x)
            scale = min(self.clearance(ball), ball.abs_upper())
            if self.end or scale == 0:
                return [x]
            exponent = magnitude(scale) - 1
            parts = [] if is_ball(x) else coordinates(x)
            length = max((part.q.bit_length() + exponent for part in parts), default=None)
            while length is None or length > 2 * bits:
                if (points and bits > last_bits) or ball.rad() > arb(2) ** (exponent - bits):
                    return [*points, ball if ball.imag != 0 or ball.imag.rad() else ball.real]
                points.append(_rounded(ball, exponent - bits))
                bits *= growth
        return [*points, x]


def point_text(point: Root) -> str:
    if isinstance(point.exact, Algebraic):
        real, imaginary = point.exact.coordinates()
        sign, size = "-" if imaginary < 0 else "+", abs(imaginary)
        part = "i" if size == 1 else f"{brief(size)} i"
        return f"{brief(real)} {sign} {part}" if real else f"{sign.strip('+')}{part}"
    return brief(point.exact) if point.exact is not None else point.ball.str(15, radius=False)


def _too_wide() -> UndefinedError:
    return UndefinedError(
        "x, a point of path or a coefficient is a ball too wide to step past the singular points; "
        "give it more precisely"
    )


def _without_repeats(vertices: Sequence[Scalar]) -> list[Scalar]:
    return [v for i, v in enumerate(vertices) if not (i and v == vertices[i - 1])]


def _is_at(point: Root, vertex: Scalar) -> bool:
    return point.exact is not None and not is_ball(vertex) and bool(point.exact == vertex)


def _margin(*balls: acb) -> arb:
    return sum(map(abs, balls), arb(0)) * arb(2) ** (_MARGIN_BITS - ctx.prec)


def _are_apart(a: acb, b: acb) -> bool:
    return bool(abs(a - b) > _margin(a, b))


def _is_clear(point: Root, start: Scalar, end: Scalar) -> bool:
    """Whether this precision shows how the point lies to the segment."""
    z, a, b = point.ball, to_acb(start), to_acb(end)
    if _is_at(point, start) or _is_at(point, end):
        return _are_apart(a, b)
    if _distance(z, a, b) > _margin(z, a, b):
        return True
    return bool(((z - a) / (b - a)).imag == 0) and min(abs(z - a), abs(z - b)) > _margin(z, a, b)


def _distance(z: acb, a: acb, b: acb) -> arb:
    """At most the distance from z to the segment from a to b."""
    if (b - a).contains(0):
        return (abs(z - a) - abs(b - a)).lower()
    share = (z - a) / (b - a)
    along = max(arb(0), (-share.real).lower(), (share.real - 1).lower())
    return (abs(acb(along, share.imag.abs_lower())) * abs(b - a)).lower()


def _is_outside(z: acb, corners: Sequence[acb]) -> bool:
    sides = list(itertools.pairwise([*corners, corners[0]]))
    if not all(_distance(z, a, b) > 0 for a, b in sides):
        return False
    return bool(abs(sum((((b - z) / (a - z)).arg() for a, b in sides), arb(0))) < 1)


def _rounded(z: acb, exponent: int) -> Scalar:
    """The multiple of 2^exponent that is nearest to the midpoint."""

    def rounded(x: arb) -> fmpq:
        mantissa, own = x.mid().man_exp()
        excess = exponent - int(own)
        if excess <= 0:
            return mantissa * fmpq(2) ** int(own)
        return (((mantissa >> min(excess - 1, mantissa.bit_length() + 1)) + 1) >> 1) * fmpq(
            2
        ) ** exponent

    return gaussian(rounded(z.real), rounded(z.imag))
