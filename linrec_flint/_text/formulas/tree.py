"""The tree of a formula. These are its heads, with their arguments:

number, name, pi, infinity            none; a number has a `value`, and a name a `name`
+, *, min, max                        any number
^, binomial, rising                   two
gamma, double_factorial, floor        one
exp, log                              one
hypergeom                             a list, a list and the point, where `list` is a head too
sum, product                          body, first and last, with the counter as `name`
coefficient                           body and exponent, with the series' letter as `name`
reversion                             body and the point, with the body's letter as `name`
term                                  the index of a term of the unknown sequence
root                                  the point at which the implicit function `name` is taken
integral, derivative                  one, in the series' letter; an integral starts from 0
vanishing                             one, which it equals, and which must be 0 at 0
call                                  any number, for a function `name` that is not yet looked up
"""

from collections.abc import Iterator, Mapping

from flint import fmpq

BINDERS = frozenset({"sum", "product", "coefficient", "reversion"})  # `name` is bound in args[0]

_ZERO = fmpq()


class Expr:
    """An immutable node. `at` is its place in the text, and `free` its unbound names."""

    __slots__ = ("args", "at", "depth", "free", "head", "heads", "name", "size", "value")

    def __init__(
        self, head: str, at: int, *args: "Expr", name: str = "", value: fmpq = _ZERO
    ) -> None:
        self.head, self.at, self.args, self.name, self.value = head, at, args, name, value
        names = [arg.free for arg in args]
        if head in BINDERS:
            names[0] -= {name}
        self.free: frozenset[str] = frozenset([name] if head == "name" else ()).union(*names)
        self.heads: frozenset[str] = frozenset([head]).union(*(arg.heads for arg in args))
        self.size: int = 1 + sum(arg.size for arg in args)
        self.depth: int = 1 + max((arg.depth for arg in args), default=0)

    def with_args(self, *args: "Expr") -> "Expr":
        return Expr(self.head, self.at, *args, name=self.name, value=self.value)

    def nodes(self) -> Iterator["Expr"]:
        """This node and all below it, in the order of the text."""
        yield self
        for arg in self.args:
            yield from arg.nodes()

    def factors(self) -> list["Expr"]:
        """The factors, with products of products flattened."""
        return [f for arg in self.args for f in arg.factors()] if self.head == "*" else [self]

    @property
    def integer(self) -> int | None:
        """The value, if this is a whole number as it stands."""
        return int(self.value.p) if self.head == "number" and self.value.q == 1 else None

    def __add__(self, other: "Expr | int") -> "Expr":
        return Expr("+", self.at, self, self._node(other))

    def __sub__(self, other: "Expr | int") -> "Expr":
        return self + -self._node(other)

    def __mul__(self, other: "Expr | int | fmpq") -> "Expr":
        return Expr("*", self.at, self, self._node(other))

    def __pow__(self, other: "Expr | int | fmpq") -> "Expr":
        return Expr("^", self.at, self, self._node(other))

    def __neg__(self) -> "Expr":
        return number(self.at, -self.value) if self.head == "number" else self * -1

    def _node(self, other: "Expr | int | fmpq") -> "Expr":
        return other if isinstance(other, Expr) else number(self.at, other)


def number(at: int, value: int | fmpq) -> Expr:
    return Expr("number", at, value=fmpq(value))


def substitute(tree: Expr, values: Mapping[str, Expr]) -> Expr:
    """`tree` with these values for its free names. A counter that would capture one is renamed."""
    values = {name: value for name, value in values.items() if name in tree.free}
    if not values:
        return tree
    if tree.head == "name":
        return values[tree.name]
    if tree.head not in BINDERS:
        return tree.with_args(*(substitute(arg, values) for arg in tree.args))
    body, *others = tree.args
    counter = tree.name
    while any(counter in part.free for part in (tree, *values.values())):
        counter += "'"
    body = substitute(body, {**values, tree.name: Expr("name", tree.at, name=counter)})
    return Expr(tree.head, tree.at, body, *(substitute(x, values) for x in others), name=counter)
