"""A sentence, cut into chains of relations and the words between them."""

from typing import NamedTuple

from ..._base import InputError, LimitError
from ..prose import separates
from ..source import Source
from ..tokens import BRACKETS, CLOSERS, END, RELATIONS
from .grammar import CONSTANTS, FormulaParser
from .names import canonical
from .spellings import HEADINGS, POWERS_OF, SERIES_OF, TERMS_OF, formula_tokens
from .tree import Expr


class Clause(NamedTuple):
    members: list[Expr]
    relations: list[str]  # between the members
    words: frozenset[str]  # those that lead up to it
    description: str  # what follows it, as in "is the g.f. of A000108"
    fault: InputError | None  # in a member of a chain that was left out

    @property
    def at(self) -> int:
        return self.members[0].at

    @property
    def is_equation(self) -> bool:
        return set(self.relations) == {"="}


class Sentence(NamedTuple):
    headings: set[str]
    clauses: list[Clause]
    words: set[str]  # all that join the clauses
    letter: str  # of "in powers of x"


def read_sentence(source: Source) -> Sentence:
    parser = FormulaParser(source, formula_tokens(source))
    sentence, words = Sentence(set(), [], set(), ""), set[str]()
    # In "where g = 1 + x*g(1-g)", the g before the bracket may be a function.
    parser.variables -= {
        token.text
        for before, token, after in zip(
            parser.tokens, parser.tokens[1:], parser.tokens[2:], strict=False
        )
        if parser.is_series and after.text == "=" and (separates(before) or " " in before.text)
    } - {"x"}
    while (token := parser.peek()).text != END:
        if token.text in HEADINGS and not sentence.clauses:
            sentence.headings.add(parser.take().text)
            parser.is_series = True
            parser.accept("=")
        elif token.text.startswith(POWERS_OF):
            sentence = sentence._replace(letter=parser.take().text[-1])
        elif separates(token):
            words.add(parser.take().text.lower())
        else:
            sentence.clauses.append(_clause(parser, frozenset(words)))
            sentence.words.update(words)
            words.clear()
    sentence.words.update(words)
    if not sentence.clauses:
        raise parser.unexpected("a formula")
    return sentence


def _clause(parser: FormulaParser, words: frozenset[str]) -> Clause:
    if parser.accept("Eq"):  # as SymPy prints it
        members = parser.arguments()
        return Clause(members, ["="] * (len(members) - 1), words, "", None)
    members, relations, fault = [parser.expression()], [], None
    while parser.peek().text in RELATIONS:
        relation, start = parser.take().text, parser.position
        try:
            member = parser.expression()
            if not (parser.peek().text in RELATIONS or _ends_clause(parser)):
                raise parser.unexpected("an operator or a comma")
        except InputError as error:
            parser.position, parser.depth = start, 0
            if isinstance(error, LimitError) or relation != "=" or not _skip_member(parser):
                raise
            fault = fault or error
        else:
            members.append(member)
            relations.append(relation)
    if fault and not relations:
        raise fault
    if not _ends_clause(parser):
        raise parser.unexpected("an operator or a comma")
    for member in members:
        _refuse_stray_counter(parser.source, member)
    is_described = parser.peek().text.startswith((SERIES_OF, TERMS_OF))
    return Clause(members, relations, words, parser.take().text if is_described else "", fault)


def _refuse_stray_counter(source: Source, tree: Expr) -> None:
    """The last i of "Sum_{i=0..n} C(n,i) + i^2" would pass for the imaginary unit."""
    for node in tree.nodes():
        if node.head in ("sum", "product") and node.name in tree.free & CONSTANTS:
            raise source.error(
                node.at, f"{node.name} is used past the end of this {node.head}; add brackets"
            )


def _ends_clause(parser: FormulaParser) -> bool:
    token = parser.peek()
    is_remark = token.text.startswith((SERIES_OF, TERMS_OF, POWERS_OF))
    return separates(token) or is_remark or "\n" in token.gap


def _skip_member(parser: FormulaParser) -> bool:
    """Pass over a member of a chain, such as 1 + x + ..., unless it may say what is meant.

    Words may, and so may a sum in a series, as in "G.f.: f(x) = Sum a(n) x^(2n)".
    """
    depth = 0
    while (token := parser.peek()).text != END:
        if depth == 0 and (token.text in RELATIONS or separates(token)):
            break
        function = canonical(token.text)
        if (token.text.isalpha() and len(token.text) > 1 and not function) or depth < 0:
            return False
        if function == "sum" and parser.is_series:
            return False
        depth += (token.text in BRACKETS) - (token.text in CLOSERS)
        parser.take()
    return depth == 0 and (parser.peek().text == "=" or separates(parser.peek()))
