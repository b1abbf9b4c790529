"""The pickled form of a sequence: tuples, lists, integers and strings, and nothing else.

Every later release must read each version, so add a new one and leave the old as it is.

Version 1
  sequence  ("equation", ring, offset, lead, row, indices, values, forcing), for
                lead(n) a(n) = row[0](n) a(n-1) + ... + the sum of p(n) c^n over (c, p) in forcing,
                where an entry of row is a polynomial, or a number if all are constant
            ("sum", ring, [(number, sequence), ...])
            ("product", ring, sequence, sequence), ("square", ring, sequence)
            ("convolution", ring, sequence, sequence), ("accumulation", sequence)
  ring      (name,), ("nmod", m), ("fmpz_mod", m) or ("fq", p, modulus, variable, type)
  polynomial  a list of numbers, constant term first
  number    an integer, ("fraction", p, q), ("polynomial", polynomial),
            ("algebraic", polynomial, minimal polynomial), ("acb", number, number), or
            ("arb", m, e, r, f) for m 2^e +/- r 2^f
"""

from typing import Any

import flint
from flint import acb, arb, fmpq, fmpq_poly

from .._base import InputError, brief
from .._numbers import Algebraic, Domain, Polynomial, Scalar
from .closure import Accumulation, Combination, TermwiseProduct
from .convolution import Convolution
from .nodes import EquationNode, SequenceNode
from .terms import Definition

VERSION = 1


def encode(source: SequenceNode) -> tuple[Any, ...]:
    ring = _encode_ring(source.domain)
    match source:
        case Combination(weights=weights):
            return "sum", ring, [(_encode(w), encode(part)) for part, w in weights.items()]
        case TermwiseProduct(left=left, right=right) if left is right:
            return "square", ring, encode(left)
        case TermwiseProduct(left=left, right=right):
            return "product", ring, encode(left), encode(right)
        case Convolution(left=left, right=right):
            return "convolution", ring, encode(left), encode(right)
        case Accumulation(operand=operand):
            return "accumulation", encode(operand)
    given = source.stated
    return (
        "equation",
        ring,
        given.offset,
        _encode(given.lead),
        list(map(_encode, given.row)),
        list(given.values),
        list(map(_encode, given.values.values())),
        [(_encode(base), _encode(p)) for base, p in given.forcing],
    )


def decode(version: int, data: Any) -> SequenceNode:
    if version != VERSION:
        raise InputError(
            f"this pickled Recurrence has format version {brief(version)}, and this release reads "
            f"up to version {VERSION}; upgrade linrec_flint"
        )
    return _decode_sequence(data)


def _decode_sequence(data: Any) -> SequenceNode:
    match data:
        case "equation", ring, offset, lead, row, indices, values, forcing:
            return EquationNode(
                Definition(
                    _decode(lead),
                    list(map(_decode, row)),
                    dict(zip(indices, map(_decode, values), strict=True)),
                    offset,
                    _decode_ring(ring, data),
                    tuple((_decode(base), _decode(p)) for base, p in forcing),
                )
            )
        case "sum", ring, parts:
            weighted = [(_decode(weight), _decode_sequence(part)) for weight, part in parts]
            return Combination(weighted, _decode_ring(ring, data))
        case "square", ring, factor:
            factor = _decode_sequence(factor)
            return TermwiseProduct(factor, factor, _decode_ring(ring, data))
        case "product" | "convolution" as kind, ring, left, right:
            operation = TermwiseProduct if kind == "product" else Convolution
            return operation(
                _decode_sequence(left), _decode_sequence(right), _decode_ring(ring, data)
            )
        case "accumulation", operand:
            return Accumulation(_decode_sequence(operand))
    raise InputError(f"this pickled Recurrence is damaged, at {brief(data)}")


def _encode_ring(domain: Domain) -> tuple[Any, ...]:
    if domain.ring == "fq":
        field = domain.context
        modulus = [int(c) for c in field.modulus().coeffs()]
        variable = repr(field).split("'")[1]  # the context has no attribute for it
        return "fq", domain.modulus, modulus, variable, field.fq_type.name
    return (domain.ring,) if domain.modulus is None else (domain.ring, domain.modulus)


def _ball_bits(data: Any) -> int:
    """The length of the longest midpoint among the balls in `data`, or 0 if there is no ball."""
    match data:
        case "arb", int(mantissa), _, _, _:
            return max(1, mantissa.bit_length())
        case [*parts]:
            return max(map(_ball_bits, parts), default=0)
    return 0


def _decode_ring(data: tuple[Any, ...], sequence: Any) -> Domain:
    if data[0] in ("arb", "acb"):
        return Domain(data[0], input_bits=_ball_bits(sequence))
    name, modulus = data[0], data[1] if data[1:] else None
    context: Any = None
    if name == "fmpz_mod":
        context = flint.fmpz_mod_ctx(data[1])
    elif name == "fq":
        polynomial = flint.fmpz_mod_poly_ctx(data[1])(data[2])
        context = flint.fq_default_ctx(modulus=polynomial, var=data[3], fq_type=data[4])
    return Domain(name, modulus, context=context, inputs_are_residues=modulus is not None)


def _encode(x: Polynomial | Scalar) -> Any:
    if isinstance(x, fmpq):
        return int(x.p) if x.q == 1 else ("fraction", int(x.p), int(x.q))
    if isinstance(x, Polynomial):
        return list(map(_encode, x.coefficients))
    if isinstance(x, fmpq_poly):
        return "polynomial", list(map(_encode, x.coeffs()))
    if isinstance(x, Algebraic):
        return "algebraic", _encode(x.value)[1], _encode(x.minimal)[1]
    if isinstance(x, acb):
        return "acb", _encode(x.real), _encode(x.imag)
    if isinstance(x, arb):
        return "arb", *map(int, (*x.mid().man_exp(), *x.rad().man_exp()))
    return int(x)


def _decode(data: Any) -> Any:
    match data:
        case int():
            return fmpq(data)
        case list():
            return Polynomial(map(_decode, data))
        case "fraction", p, q:
            return fmpq(p, q)
        case "polynomial", coefficients:
            return fmpq_poly(list(map(_decode, coefficients)))
        case "algebraic", value, minimal:
            return Algebraic.of(map(_decode, value), minimal)
        case "acb", real, imaginary:
            return acb(_decode(real), _decode(imaginary))
        case "arb", m, e, r, f:
            return arb((m, e), (r, f))
    raise InputError(f"this pickled Recurrence is damaged, at {brief(data)}")
