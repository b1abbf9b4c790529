"""A classical polynomial, from the equation of order 1 that its coefficients obey.

That takes about n products for any modulus, where a product tree takes n log^2 n, at a precision
that grows with each multiple of a prime of m. An exact product tree works on numbers as long as n!.
"""

from functools import partial

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from .._base import Cost, Plan, bounds, brief, timings, unless_undefined
from .._engine import Modulus, System, for_each_index, plan_row
from .._numbers import Domain, Scalar, as_polynomial
from .._polys import rational_polynomial
from .._rings import capped, multiply_seconds, ring_rates
from .families import Member, MemberJob

_X = fmpq_poly([0, 1])
_HIGHEST_DEGREE = 1 << 40
_COEFFICIENT_BYTES = 200  # as a Python integer, and in the lists and polynomials that it passes


def by_expansion(job: MemberJob) -> Plan[list[Scalar]] | None:
    """An UndefinedError from it, at degenerate parameters, leaves the question open."""
    member, degrees, domain = job
    family = member.family
    if domain.is_ball or domain.inputs_are_residues or not family.expansion:
        return None
    if not isinstance(member.x, fmpq_poly) or member.x.degree() < 1:
        return None
    if any(p.rational() is None for p in family.later) or bounds(degrees)[1] > _HIGHEST_DEGREE:
        return None
    plan_one = _residues if domain.is_modular else _exact
    plan = for_each_index(degrees, domain, partial(plan_one, member))
    return plan.named(f"the polynomial of degree {brief(bounds(degrees)[1])}, term by term")


def _exact(member: Member, n: int, _: Domain) -> Plan[Scalar]:
    assert member.family.expansion is not None
    top, bottom, stride, centre = member.family.expansion(n)
    inner, steps = member.x - centre, range(n // stride + 1)

    def joined(divisor: fmpz, falling: list[Scalar]) -> Scalar:
        rising = [fmpq(0)] * (n + 1)
        rising[n % stride :: stride] = falling[::-1]
        outer = rational_polynomial(rising) / divisor
        return outer if inner == _X else outer(inner)

    each = capped(n) * (2 + inner.numer().height_bits() + inner.denom().bit_length())
    length = capped(n) * inner.degree()
    seconds = length * (5 * timings.OBJECT_CALL + multiply_seconds(each) / 3)
    if inner != _X:
        seconds += n.bit_length() * multiply_seconds(length * each) / 10
    memory = length * (_COEFFICIENT_BYTES + each / (stride if inner == _X else 1) ** 2)

    def from_lead(lead: Scalar) -> Plan[Scalar]:
        """From its numerator, the coefficients are mostly integers, and need no long gcds."""
        falling = plan_row(System.dense([[top]], bottom), steps, Domain(), [fmpq(lead.p)])
        return falling.then(partial(joined, lead.q), Cost(seconds, memory))

    return _lead(member, n, Domain()).followed_by(from_lead, fmpq(1))


def _residues(member: Member, n: int, domain: Domain) -> Plan[Scalar]:
    assert member.family.expansion is not None
    top, bottom, stride, centre = member.family.expansion(n)
    inner, modulus = member.x - centre, domain.modulus or 1
    steps, rates = range(n // stride + 1), ring_rates(modulus)

    def from_lead(lead: Scalar, ring: Domain) -> Scalar:
        rising = [0] * (n + 1)
        falling = plan_row(System.dense([[top]], bottom), steps, ring, [lead]).execute()
        rising[n % stride :: stride] = falling[::-1]
        outer = fmpq_poly(fmpz_poly(rising))
        if inner == _X or modulus == 1:
            return outer
        return as_polynomial(domain.export(outer).compose(domain.export(inner)))

    length = capped(n) * inner.degree()
    seconds = 2 * timings.PLANNING + length * (2 * timings.OBJECT_CALL + rates.export)
    seconds += 8 * capped(n) / stride * rates.scan
    if inner != _X:  # a linear one is a Taylor shift, which FLINT does sooner
        seconds += (2 if inner.degree() > 1 else 0.5) * n.bit_length() * rates.product(int(length))
    cost = Cost(seconds, length * (_COEFFICIENT_BYTES + modulus.bit_length()))

    def by_exact_lead() -> Plan[Scalar]:
        """Later coefficients divide by primes of m, so no residue of the first will do."""
        ring = Domain("int", modulus)
        return _lead(member, n, Domain()).then(partial(from_lead, ring=ring), cost)

    def by_residues() -> Plan[Scalar]:
        ring = Domain("int", modulus, inputs_are_residues=True)
        return _lead(member, n, ring).then(partial(from_lead, ring=ring), cost)

    if Modulus.of(modulus).quick_primes(n // stride):
        return by_exact_lead()
    return unless_undefined(by_residues, by_exact_lead)


def _lead(member: Member, n: int, domain: Domain) -> Plan[Scalar]:
    """The leading coefficient."""
    (first, later, *_), steps = member.family, 0 if member.monic else n - 1
    start = fmpq(1) if member.monic else first.a(1) / first.q(1)
    system = System.dense([[later.a]], later.q).shifted(1)
    plan = plan_row(system, range(steps, steps + 1), domain, [start])
    return plan.then(lambda found: fmpq(found[0]))
