"""The `Recurrence` class: it reads arguments, and leaves the work to its source."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from numbers import Real
from typing import Any, NoReturn, overload

from flint import fmpq

from .._base import InputError, LinrecError, Plan, brief, planned
from .._inputs import Reader, for_each_point, plan_at_points, read_indices, read_integer, read_list
from .._numbers import Domain, scalar_inverse
from .._rings import plan_results
from .._types import (
    Ball,
    Digits,
    Element,
    Elements,
    Formula,
    InitialValues,
    Integer,
    Integers,
    Moduli,
    Modulus,
    Point,
    Points,
    RationalFunctions,
    RealNumber,
    Value,
)
from . import describing, pickling
from .closure import Accumulation, Combination, TermwiseProduct
from .convolution import Convolution
from .formulas import (
    definition_from_coefficients,
    definition_from_constants,
    definition_from_equation,
    ode_definition,
)
from .nodes import EquationNode, SequenceNode
from .powers import raised, reciprocal
from .terms import Definition
from .truncations import plan_partial_sums

_FIRST_CHUNK = 16  # terms that an iterator computes at once; it doubles them up to the next
_LARGEST_CHUNK = 4096
_DEEPEST = 24  # nested operations, beyond which an operand stands for its own equation


class Recurrence:
    """The sequence that a linear recurrence with polynomial coefficients defines.

    `equation` is text or a SymPy equation: the recurrence, or a closed form, a sum or a generating
    function, from which it is derived. `initial` lists consecutive values from `offset` (by default
    the least index with a value, else 0), or maps indices to values; values in the text count too.
    Values beyond the order of a recurrence are taken as given, but must agree with a formula. Where
    the leading coefficient is 0, the term must be given, or it and all after it are undefined.

    It is immutable. `+`, `-`, `*`, `/` and `**` act termwise, from the later of the two offsets; a
    divisor must have order 1. Two are equal if they have the same ring, offset and terms.

    >>> import linrec_flint as lf
    >>> derangements = lf.Recurrence("a(n) = n*a(n-1) + (-1)^n, a(0) = 1")
    >>> derangements[0:7]
    [1, 0, 1, 2, 9, 44, 265]
    >>> derangements == lf.Recurrence("E.g.f.: exp(-x)/(1-x)")
    True
    """

    __slots__ = ("_source",)
    _source: SequenceNode

    __array_ufunc__ = None  # so that a NumPy number leaves its product with this to __rmul__
    __contains__ = None  # a search of the terms might never end

    def __init__(
        self,
        equation: Formula,
        initial: InitialValues | None = None,
        *,
        offset: Integer | None = None,
    ) -> None:
        object.__setattr__(
            self, "_source", EquationNode(definition_from_equation(equation, initial, offset))
        )

    @classmethod
    def from_coefficients(
        cls, coefficients: RationalFunctions, initial: InitialValues, *, offset: Integer = 0
    ) -> Recurrence:
        """The sequence with c0(n) a(n) + c1(n) a(n-1) + ... + ck(n) a(n-k) = 0.

        >>> Recurrence.from_coefficients(["n + 1", [2, -4]], [1])[0:6]
        [1, 1, 2, 5, 14, 42]
        """
        return wrap(definition_from_coefficients(coefficients, initial, offset))

    @classmethod
    def constant(
        cls, coefficients: Elements, initial: InitialValues, *, offset: Integer = 0
    ) -> Recurrence:
        """The sequence with a(n) = a1 a(n-1) + ... + ak a(n-k).

        >>> Recurrence.constant([1, 1], [0, 1]).term(10**100, mod=1000)
        875
        """
        return wrap(definition_from_constants(coefficients, initial, offset))

    @classmethod
    def from_ode(
        cls,
        equation: Formula,
        initial: InitialValues | None = None,
        *,
        x0: RealNumber | None = None,
    ) -> Recurrence:
        """The coefficients, in powers of x - x0, of the solution with these y(x0), y'(x0), ...

        Values in the text count too, as in "y' = y, y(1) = 2". Their point is x0, by default 0.

        >>> Recurrence.from_ode("(1+x^2)*y'' + 2x*y' = 0", [0, 1])[0:4]
        [0, 1, 0, Fraction(-1, 3)]
        >>> Recurrence.from_ode("x*y' = 1, y(1) = 0")[0:4]  # log x
        [0, 1, Fraction(-1, 2), Fraction(1, 3)]
        """
        return wrap(ode_definition(equation, initial, x0))

    @property
    def order(self) -> int:
        """The k of `coefficients`."""
        return self._source.definition.order

    @property
    def degree(self) -> int:
        """The greatest degree among `coefficients`."""
        definition = self._source.definition
        return 0 if definition.is_constant else max(c.degree for c in definition.coefficients)

    @property
    def coefficients(self) -> list[list[Value]]:
        """c0, ..., ck of c0(n) a(n) + ... + ck(n) a(n-k) = 0, each with its constant term first."""
        return describing.coefficients(self._source)

    @property
    def initial(self) -> list[Value] | dict[int, Value]:
        """The given values: a list from `offset` on, or a map by index if they leave gaps."""
        return describing.initial(self._source)

    @property
    def offset(self) -> int:
        """The index of the first term."""
        return self._source.offset

    @overload
    def term(self, n: Integer, *, digits: Integer) -> Ball: ...
    @overload
    def term(self, n: Integer, *, mod: Modulus = None, digits: Digits = None) -> Value: ...
    @overload
    def term(self, n: Integers, *, digits: Integer) -> list[Ball]: ...
    @overload
    def term(self, n: Integers, *, mod: Moduli = None, digits: Digits = None) -> list[Value]: ...
    @planned
    def term(
        self, n: Integer | Integers, *, mod: Moduli = None, digits: Digits = None
    ) -> Plan[Value | list[Value]]:
        """a(n), for one index or many. One below `offset` runs the recurrence backwards.

        Mod m it takes about sqrt(n) steps, and log(n) if the coefficients are constant.

        >>> apery = Recurrence("n^3*a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3 a(n-2)", [1, 5])
        >>> apery.term(10007, mod=10007**3)
        5
        """
        indices, source = read_indices(n, least=None), self._source
        indices.note_end(source.end)
        domain = Reader(source.domain).domain(mod, digits, indices.length)
        plan = plan_results(
            domain, partial(source.terms, indices.values), by_engine=not source.depth
        )
        return plan.then(indices.shape)

    @overload
    def __getitem__(self, key: Integer) -> Value: ...
    @overload
    def __getitem__(self, key: Integers | slice) -> list[Value]: ...
    def __getitem__(self, key: Integer | Integers | slice) -> Value | list[Value]:
        if not isinstance(key, slice):
            return self.term(key)
        start, stop, step = (
            None if x is None else read_integer(x, "each part of a slice")
            for x in (key.start, key.stop, key.step)
        )
        if step == 0:
            raise InputError("the step of a slice must not be 0")
        if (step := step or 1) > 0:
            start = self.offset if start is None else start
        elif stop is None:
            stop = self.offset - 1
        if start is None or stop is None:
            raise InputError("the sequence has no last term; give the slice an upper end")
        return self.term(range(start, stop, step))

    def __iter__(self) -> Iterator[Value]:
        start, count = self.offset, _FIRST_CHUNK
        while True:
            try:
                chunk = self.term(range(start, start + count))
            except (LinrecError, OverflowError):
                if count == 1:
                    raise
                count //= 2  # the terms before the faulty one come first
            else:
                yield from chunk
                start, count = start + count, min(2 * count, _LARGEST_CHUNK)

    @overload
    def partial_sum(  # type: ignore[overload-overlap]  # text is one point, though iterable
        self, n: Integer, x: Point = 1, *, digits: Integer
    ) -> Ball: ...
    @overload
    def partial_sum(
        self, n: Integer, x: Point = 1, *, mod: Modulus = None, digits: Digits = None
    ) -> Value: ...
    @overload
    def partial_sum(self, n: Integers, x: Point = 1, *, digits: Integer) -> list[Ball]: ...
    @overload
    def partial_sum(
        self, n: Integers, x: Point = 1, *, mod: Moduli = None, digits: Digits = None
    ) -> list[Value]: ...
    @overload
    def partial_sum(
        self, n: Integer | Integers, x: Points, *, mod: Moduli = None, digits: Digits = None
    ) -> list[Value]: ...
    @planned
    def partial_sum(
        self,
        n: Integer | Integers,
        x: Point | Points = 1,
        *,
        mod: Moduli = None,
        digits: Digits = None,
    ) -> Plan[Value | list[Value]]:
        """The sum of a(j) x^j over offset <= j < n, at about twice the cost of the term.

        >>> central = Recurrence("n*a(n) = (4n-2)*a(n-1)", [1])
        >>> central.partial_sum([7, 13, 19], mod=[7**2, 13**2, 19**2])
        [1, 1, 1]
        """
        indices, source = read_indices(n, least=None), self._source
        if source.end is not None and isinstance(x, Real) and x:  # at 0, only a(0) counts
            indices.note_end(source.end + 1)
        plan_at, reader = partial(plan_partial_sums, source), Reader(source.domain)
        return plan_at_points(plan_at, x, indices, reader, mod, digits, by_engine=not source.depth)

    @overload
    def series_sum(self, x: Element, *, digits: Integer = 15) -> Ball: ...
    @overload
    def series_sum(self, x: Elements, *, digits: Integer = 15) -> list[Ball]: ...
    @planned
    def series_sum(self, x: Element | Elements, *, digits: Integer = 15) -> Plan[Ball | list[Ball]]:
        """The sum of all a(j) x^j, as a ball that is proved to hold it.

        x is inside the disc of convergence, or on its circle if the series converges there. For
        a sequence from `from_ode`, the sum is y(x0 + x).

        >>> Recurrence("n*a(n) = a(n-1)", [1]).series_sum(1).str(10, radius=False)
        '2.718281828'
        """
        from .analytic import plan_series_sum  # long to import, and most programs never need it

        return for_each_point(partial(plan_series_sum, self._source, digits=digits), x)

    @overload
    def generating_function(
        self, x: Element, *, digits: Integer = 15, path: Elements | None = None
    ) -> Ball: ...
    @overload
    def generating_function(
        self, x: Elements, *, digits: Integer = 15, path: Elements | None = None
    ) -> list[Ball]: ...
    @planned
    def generating_function(
        self, x: Element | Elements, *, digits: Integer = 15, path: Elements | None = None
    ) -> Plan[Ball | list[Ball]]:
        """The sum of all a(j) z^j, continued from 0 through the points of `path` to z = x.

        It is a ball that is proved to hold the value, or the limit at a regular singular point.

        >>> log = Recurrence("a(n) = -(-1)^n/n for n >= 1")
        >>> log.generating_function(9).str(10, radius=False)
        '2.302585093'
        >>> log.generating_function(-2, path=[1j]).imag.str(10, radius=False)
        '3.141592654'
        """
        path = None if path is None else read_list(path, "path")
        from .analytic import plan_generating_function

        plan_one = partial(plan_generating_function, self._source, digits=digits, path=path)
        return for_each_point(plan_one, x)

    def convolve(self, other: Recurrence) -> Recurrence:
        """The Cauchy product, the sum of a(i) b(n-i). Its offset is the sum of the two.

        >>> catalan = Recurrence("(n+1)a(n) = (4n-2)a(n-1)", [1])
        >>> catalan.convolve(catalan)[0:5]
        [1, 2, 5, 14, 42]
        """
        if not isinstance(other, Recurrence):
            raise TypeError(f"convolve needs a Recurrence, not {brief(other)}")
        return _of(Convolution(self._operand(), other._operand(), self._joined(other)))

    def accumulate(self) -> Recurrence:
        """The running sums a(offset) + ... + a(n).

        >>> Recurrence("a(n) = 2n + 1").accumulate()[0:5]
        [1, 4, 9, 16, 25]
        """
        return _of(Accumulation(self._operand()))

    def __add__(self, other: Recurrence) -> Recurrence:
        return self._plus(other, 1) if isinstance(other, Recurrence) else NotImplemented

    def __sub__(self, other: Recurrence) -> Recurrence:
        return self._plus(other, -1) if isinstance(other, Recurrence) else NotImplemented

    def __neg__(self) -> Recurrence:
        return self * -1

    def __mul__(self, other: Recurrence | Element) -> Recurrence:
        if isinstance(other, Recurrence):
            return _of(TermwiseProduct(self._operand(), other._operand(), self._joined(other)))
        reader = Reader(self._source.domain)
        weight = reader.scalar(other, "the factor")
        return _of(Combination([(weight, self._operand())], reader.domain()))

    __rmul__ = __mul__

    def __truediv__(self, other: Recurrence | Element) -> Recurrence:
        if isinstance(other, Recurrence):
            return self * _of(reciprocal(other._source, self.offset))
        reader = Reader(self._source.domain)
        divisor, domain = reader.scalar(other, "the divisor"), reader.domain()
        return _of(Combination([(scalar_inverse(divisor, domain), self._operand())], domain))

    def __rtruediv__(self, other: Element) -> Recurrence:
        return _of(raised(self._operand(), -1)).__mul__(other)

    def __pow__(self, exponent: Integer) -> Recurrence:
        return _of(raised(self._operand(), read_integer(exponent, "the exponent")))

    def _plus(self, other: Recurrence, sign: int) -> Recurrence:
        parts = [(fmpq(1), self._operand()), (fmpq(sign), other._operand())]
        return _of(Combination(parts, self._joined(other)))

    def _operand(self) -> SequenceNode:
        source = self._source
        return source if source.depth < _DEEPEST else EquationNode(source.definition)

    def _joined(self, other: Recurrence) -> Domain:
        return self._source.domain.join(other._source.domain, "the other sequence")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Recurrence):
            return NotImplemented
        return describing.are_equal(self._source, other._source)

    def __hash__(self) -> int:
        return describing.fingerprint(self._source)

    def __str__(self) -> str:
        return describing.text(self._source)

    def __repr__(self) -> str:
        try:
            return f"Recurrence({str(self)!r})"
        except LinrecError as error:
            return f"<Recurrence with no printed form: {error}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (pickling.VERSION, pickling.encode(self._source))

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a Recurrence is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Recurrence is immutable")


def wrap(definition: Definition) -> Recurrence:
    return _of(EquationNode(definition))


def _of(source: SequenceNode) -> Recurrence:
    sequence = object.__new__(Recurrence)
    object.__setattr__(sequence, "_source", source)
    return sequence


def _unpickle(version: int, data: Any) -> Recurrence:
    """Pickles call this as `linrec_flint._unpickle`, so that name must stay."""
    return _of(pickling.decode(version, data))


_unpickle.__module__ = "linrec_flint"
