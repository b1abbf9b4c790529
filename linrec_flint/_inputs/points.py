"""Calls that give a function of x at one point, or at each of a list of points."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from .._base import (
    ANY_METHOD,
    Cost,
    InputError,
    LimitError,
    Plan,
    Positions,
    Route,
    UndefinedError,
    as_integers,
    brief,
    call_lists,
    choose,
    one_by_one,
    ready,
    timings,
    unless_undefined,
)
from .._numbers import Domain, Scalar, as_polynomial, residue
from .._polys import multipoint_values
from .._rings import capped, multiply_seconds, plan_results, residue_ring, ring_rates
from .indices import Indices
from .reader import Reader, is_iterable, read_list

PlanAtPoint: TypeAlias = Callable[[Scalar, Positions, Domain], Plan[list[Scalar]]]

_MANY_POINTS = 4  # fewer do not repay the whole polynomial
_HIGHEST_DEGREE = 1 << 24


def plan_at_points(
    plan_at: PlanAtPoint,
    x: Any,
    indices: Indices,
    reader: Reader,
    mod: Any,
    digits: Any,
    names: tuple[str, str] = ("n", "x"),
    by_engine: bool = True,
) -> Plan[Any]:
    """The users' results, for the arguments with these `names`. `reader` has read all the others.

    For many points, `plan_at` may be given the variable itself as x. It must then plan a polynomial
    of degree about n, or raise an UndefinedError.
    `by_engine` is as in `plan_results`.
    """
    index_name, name = names
    if not is_iterable(x):
        point = reader.element(x, name)
        domain = reader.domain(mod, digits, indices.length)
        plan = plan_results(domain, partial(plan_at, point, indices.values), by_engine)
        return plan.then(indices.shape)
    others = reader.domain()
    items = call_lists().items[name] = read_list(x, name)
    points = [reader.element(item, f"{name}[{i}]") for i, item in enumerate(items)]
    if indices.length not in (None, len(points)):
        raise InputError(
            f"{name} has {len(points)} values and {index_name} has {indices.length}; they must "
            "pair up"
        )
    domain = reader.domain(mod, digits, len(points))
    if not points:
        return ready([])
    return plan_results(
        domain,
        lambda inner: choose(ROUTES, _Points(plan_at, points, indices, inner, others)),
        by_engine,
    )


def for_each_point(plan_one: Callable[[Any], Plan[Any]], x: Any) -> Plan[Any]:
    """The plan for the argument x, or if that is a list, one for each of its items."""
    if not is_iterable(x):
        return plan_one(x)
    items = call_lists().items["x"] = read_list(x, "x")
    Reader().scalars(items, "x")  # so that a faulty one is refused before any work
    return one_by_one(lambda i: plan_one(items[i]), [0] * len(items))


class _Points(NamedTuple):
    """`others` is the domain of the input apart from the points."""

    plan_at: PlanAtPoint
    points: list[Scalar]
    indices: Indices
    domain: Domain
    others: Domain


def _each_alone(job: _Points) -> Plan[list[Scalar]]:
    plan_at, points, indices, domain, _ = job
    degrees = list(as_integers(indices.values)) * (len(points) if indices.single else 1)

    def plan_one(i: int) -> Plan[Scalar]:
        single = domain.at_place(i)
        plan = plan_at(points[i], range(degrees[i], degrees[i] + 1), single)
        return plan.then(lambda values: values[0])

    return one_by_one(plan_one, list(map(abs, degrees)))


def _by_polynomial(job: _Points) -> Plan[list[Scalar]] | None:
    """The polynomial once, and then its values, which are exact if there is no modulus."""
    plan_at, points, indices, domain, others = job
    if not indices.single or len(points) < _MANY_POINTS or domain.moduli is not None:
        return None
    degree, modulus = abs(int(indices.values[0])), domain.modulus
    if degree > _HIGHEST_DEGREE or others.ring not in ("rational", "float", "nmod", "fmpz_mod"):
        return None
    if domain.ring == "fq" or not all(isinstance(x, fmpq) for x in points):
        return None
    ring = Domain("fmpq_poly") if modulus is None else domain._replace(ring="nmod_poly")
    if modulus is None:
        bits = capped(degree) * (degree.bit_length() + max(x.height_bits() for x in points))
        each = degree * timings.OBJECT_CALL + 4 * degree.bit_length() * multiply_seconds(bits / 2)
        cost = Cost(len(points) * (each + timings.SCALAR_STEP), len(points) * bits / 4)
    else:
        rates = ring_rates(modulus)
        seconds = rates.tree_values(degree + 1, len(points)) + degree * timings.OBJECT_CALL
        cost = Cost(seconds + len(points) * timings.SCALAR_STEP, 32 * degree * rates.size)

    def values(found: list[Scalar]) -> list[Scalar]:
        polynomial = as_polynomial(found[0])
        if modulus is not None:
            return _residues_at(polynomial, points, modulus)
        return [polynomial(x) for x in points]  # `map` would not hear Ctrl-C

    with suppress(UndefinedError, LimitError):
        plan = plan_at(fmpq_poly([0, 1]), indices.values, ring).then(values, cost)
        name = f"the values at {brief(len(points))} points of {plan.name}"
        return unless_undefined(lambda: plan.named(name), partial(_each_alone, job))
    return None


def _residues_at(polynomial: fmpq_poly, points: list[Scalar], modulus: int) -> list[Scalar]:
    ring = residue_ring(modulus)
    coefficients = ring.encode([residue(c, modulus) for c in polynomial.coeffs()] or [0])[None]
    residues = ring.encode([residue(x, modulus) for x in points])
    return list(ring.decode(multipoint_values(ring, coefficients, residues)[0]).tolist())


ROUTES = (Route(_each_alone, ANY_METHOD), Route(_by_polynomial))
