"""The syntax tree. `at` is a node's place in the text."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias


class Number(NamedTuple):
    at: int
    text: str


class Name(NamedTuple):
    at: int
    text: str


class Term(NamedTuple):
    """a(index), or a derivative. A plain `int` is a shift, or the order of the derivative."""

    at: int
    place: Node | int
    fixed: bool  # an initial value, such as a(3) or y'(0)


class Dots(NamedTuple):
    at: int


class Addition(NamedTuple):
    at: int
    parts: list[tuple[bool, Node]]  # each with whether it is subtracted


class Product(NamedTuple):
    at: int
    factors: list[Node]
    divisors: list[Node]


class Power(NamedTuple):
    at: int
    base: Node
    exponent: Node


class Binomial(NamedTuple):
    at: int
    top: Node
    bottom: Node


class Factorial(NamedTuple):
    at: int
    argument: Node


class Loop(NamedTuple):
    """A sum or product over a range."""

    at: int
    is_sum: bool
    variable: str
    first: Node
    last: Node
    body: Node


Node: TypeAlias = (
    Number | Name | Term | Dots | Addition | Product | Power | Binomial | Factorial | Loop
)
