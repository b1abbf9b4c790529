"""Expressions joined by relations, as in 0 <= n <= 2 or a(n) = floor(n!/e) = n a(n-1) + 1.

An equation with several members is read by the first one that we can use.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from .._base import InputError, LimitError
from .algebra import Form
from .grammar import Parser
from .nodes import Dots, Node
from .prose import FUNCTIONS, separates
from .tokens import BRACKETS, CLOSERS, END, RELATIONS, Token

# These speak of the whole chain, so a member that is passed over must not take them along.
_QUALIFIERS = frozenset({"even", "odd", "pmod", "unless", "except", "iff", "or"})
_MOST_READINGS = 8


class Member(NamedTuple):
    node: Node
    has_terms: bool
    fault: tuple[int, InputError] | None = None  # where and why it could not be parsed


@dataclass
class Chain:
    parser: Parser
    members: list[Member]
    relations: list[Token]
    spans: list[tuple[int, int]]  # where the members after the first stand in the text
    checkable_before: int  # the length of `parser.checkable` when the chain began

    @property
    def sides(self) -> list[Node]:
        return [member.node for member in self.members]

    def checked(self) -> "Chain":
        """The chain, if all of its members could be parsed."""
        self._require(self.members)
        return self

    def _require(self, members: list[Member]) -> None:
        for member in members:
            if member.fault:
                self.parser.source.last_fault, error = member.fault
                raise error

    def without_recurrences(self) -> list[str]:
        """The text again for each member that has no term, with that alone on the right."""
        text, spans = self.parser.source.text, self.spans
        before, after = text[: spans[0][0]], text[spans[-1][1] :]
        pairs = islice(zip(self.members[1:], spans, strict=True), _MOST_READINGS)
        return [f"{before}{text[a:b]} {after}" for member, (a, b) in pairs if not member.has_terms]

    def usable_pair(self, difference: Callable[[Node, Node], Form]) -> tuple[Member, Member]:
        """The left side, and the first member that makes a linear equation with it."""
        left, *others = self.members
        for right in others if others[1:] else ():
            try:
                if not right.fault and difference(left.node, right.node).terms:
                    del self.parser.checkable[self.checkable_before :]
                    return left, right
            except LimitError:
                raise
            except InputError:
                continue
        # Mathematica's a[n_] := a[n] = ... opens with a member that only repeats the left side.
        memoised = others[1:] and self.parser.source.text.startswith(":=", self.relations[0].at)
        right = others[1] if memoised else others[0]
        self._require([right])
        return left, right


def read_chain(parser: Parser, note_left_side: Callable[[Node], None]) -> Chain:
    """Read an expression and all that relations join to it."""
    chain = Chain(parser, [], [], [], len(parser.checkable))
    terms = parser.terms_read
    chain.members.append(Member(parser.expression(), parser.terms_read > terms))
    note_left_side(chain.members[0].node)
    while parser.peek().text in RELATIONS:
        if chain.relations and parser.peek().text == "=":
            _refuse_missing_comma(parser)
        chain.relations.append(parser.take())
        start = parser.peek().at
        chain.members.append(_member(parser))
        chain.spans.append((start, parser.peek().at))
    if len(chain.members) == 2:
        chain.checked()
    return chain


def _member(parser: Parser) -> Member:
    start, terms, depth = parser.position, parser.terms_read, parser.depth
    at = parser.peek().at
    if parser.accept("..."):
        return Member(Dots(at), False)
    try:
        node = parser.expression()
        after = parser.peek()
        goes_on = after.text in RELATIONS or after.text in ("..", "...")
        if not (goes_on or separates(after) or parser.begins_clause()):
            raise parser.unexpected("an operator or a comma")
        return Member(node, parser.terms_read > terms)
    except LimitError:
        raise
    except InputError as error:
        fault = parser.source.last_fault, error
        parser.position, parser.depth, parser.counters = start, depth, []
        if not _pass_over(parser):
            raise
        return Member(Dots(at), False, fault)


def _pass_over(parser: Parser) -> bool:
    """Go to the end of a member. False if it is empty, unbalanced, or qualifies the chain."""
    start, depth, has_modulus = parser.position, 0, False
    while (token := parser.peek()).text != END:
        if depth == 0 and (token.text in RELATIONS or separates(token)):
            break
        if depth == 0 and _ends_factor(parser.peek(-1)) and parser.begins_clause():
            break
        depth += (token.text in BRACKETS) - (token.text in CLOSERS)
        has_modulus |= token.text == "mod" and bool(parser.peek(1).gap)
        if depth < 0 or token.text in _QUALIFIERS:
            return False
        parser.take()
    is_congruence = has_modulus and token.text != "="
    return depth == 0 and parser.position > start and not is_congruence


def _refuse_missing_comma(parser: Parser) -> None:
    """Before a further "=": refuse "a(n) = 2a(n-1) n = 1" and "a(n) = b(n-1) b(n) = a(n-1)"."""
    back, depth = -1, 0
    while (token := parser.peek(back)).text not in RELATIONS or depth:
        depth += (token.text in CLOSERS) - (token.text in BRACKETS)
        if depth == 0 and token.text in (
            "+",
            "-",
            "*",
            "/",
            "^",
            "mod",
            parser.unknown,
            *FUNCTIONS,
        ):
            return
        if depth == 0 and token.gap and token.is_word and _ends_factor(parser.peek(back - 1)):
            raise parser.source.error(
                token.at, "unclear whether a new statement starts here; add a comma or '*'"
            )
        back -= 1


def _ends_factor(token: Token) -> bool:
    return (
        token.text in CLOSERS
        or token.text == "!"
        or token.is_number
        or (token.is_word and len(token.text) == 1)
    )
