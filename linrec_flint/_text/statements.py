"""A sentence, split into equations, initial values and conditions on the index."""

from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

from flint import fmpq

from .._base import brief
from .algebra import Form
from .chains import read_chain
from .conditions import Condition, read_condition, read_index_set
from .evaluate import Evaluator
from .grammar import Parser
from .nodes import Dots, Name, Node, Number, Product, Term
from .prose import (
    CASES,
    LEAST_INDEX,
    ONWARDS,
    OTHERWISE,
    is_filler,
    open_asides,
    separates,
    without_remarks,
)
from .source import Source
from .tokens import BRACKETS, CASES_OPENER, CLOSERS, END, RELATIONS, Token, tokenize

# How far to look for the "=" of a statement that no comma announces; reading stays linear.
_LINE_TOKENS = 400
_TERM_TOKENS = 8


class Rule(NamedTuple):
    """An equation that involves the index."""

    at: int
    left: Node
    right: Node
    is_explicit: bool  # like a(n) = n^2, with no term on the right
    is_default: bool = False  # marked by "otherwise"


def sentence_tokens(source: Source, text: str) -> list[Token]:
    tokens = tokenize(source, without_remarks(source, text))
    open_asides(tokens)
    return tokens


class SentenceParser(Parser):
    """Reads a whole sentence. Initial values go to `evaluator.values`."""

    def __init__(self, source: Source, tokens: list[Token], variable: str, unknown: str) -> None:
        super().__init__(source, tokens, variable)
        self.unknown = unknown
        self.evaluator = Evaluator(self)
        self.closed_forms: list[str] = []  # other readings of a chain of equalities
        self._left_side: Node | None = None
        self._in_cases = CASES_OPENER in source.text
        self._in_set = False  # Maple's {a(0) = 1, a(n+1) - 2a(n)}, where "= 0" is understood

    def label(self, index: int) -> str:
        """How to write the initial value with this index."""
        raise NotImplementedError

    def statements(self) -> list[Rule | Condition]:
        found: list[Rule | Condition] = []
        words: set[str] = set()
        while (token := self.peek()).text != END:
            article = token.text in ("a", "A") and is_filler(self.peek(1))
            if article or separates(token):
                words.add(self.take().text.lower())
                self._in_set |= self.source.text[token.at] == "{"
                continue
            if self.peek(3).gap:
                self.refuse_label()
            if token.text == self.variable:
                signs = words & LEAST_INDEX.keys()
                found += [Condition(token.at, LEAST_INDEX[word], None) for word in signs]
            if statement := self._statement(words, found[-2:]):
                found.append(statement)
            words.clear()
            if not (separates(self.peek()) or self.begins_clause()):
                raise self.unexpected("an operator or a comma")
        return found

    def begins_clause(self) -> bool:
        token, first = self.peek(), self._left_side
        if not (token.gap and first):
            return False
        if isinstance(first, Name):  # for n > 1 a(n) = ...
            return True
        if token.text == self.variable and self.peek(1).text in (*RELATIONS - {"="}, "in"):
            return True
        new_line = "\n" in token.gap
        if not (new_line or token.text == self.unknown):
            return False
        has_index = False
        for ahead in range(1, _LINE_TOKENS if new_line else _TERM_TOKENS):
            later = self.peek(ahead)
            if later.text in RELATIONS:  # a(0) = 1 a(1) = 2, but not a(n) = 2 a(n-1) = 2^n
                return new_line or not has_index or (isinstance(first, Term) and first.fixed)
            if separates(later) or "\n" in later.gap:
                break
            if later.text == self.unknown and not new_line:
                break
            has_index |= later.text == self.variable
        return False

    def _statement(
        self, words: set[str], latest: list[Rule | Condition]
    ) -> Rule | Condition | None:
        """What follows the joining `words` and the `latest` two statements."""
        at, variables, terms = self.peek().at, self.variables_read, self.terms_read
        self._left_side = None
        if self.peek().text == self.unknown and self.peek(3).text == "..":
            self._assign_range()
            return None
        if self.peek().text in BRACKETS and self._is_listed_term(1):  # (a(0), a(1)) = (1, 2)
            closer = self.opener()
            self._assign_terms(self.expression(), closer)
            return None
        self._adopt_letter()
        chain = read_chain(self, self._note_left_side)
        sides, relations = chain.sides, chain.relations
        marks = words | {t.text for t in takewhile(separates, map(self.peek, range(3)))}
        if not relations:
            if (
                isinstance(sides[0], Name)
                and sides[0].text == self.variable
                and (listed := read_index_set(self.evaluator, at))
            ):
                return listed
            match latest:  # a(n) = 1 if n < 2, else a(n-1) + a(n-2)
                case [Rule(left=Term() as left), Condition()] if self._in_cases or (
                    words & OTHERWISE or self.peek().text in CASES
                ):
                    explicit = self.terms_read == terms
                    return Rule(at, left, sides[0], explicit, bool(marks & OTHERWISE))
            if self._in_set and self.terms_read > terms + 1:
                return Rule(at, sides[0], Number(at, "0"), False)
            self._mention(sides[0])
            return None
        if self.terms_read == terms and self.variables_read > variables:
            return read_condition(self.evaluator, chain.checked(), bool(words & ONWARDS))
        for relation in relations:
            if relation.text != "=":
                raise self.source.error(relation.at, "expected '=': only the index can be compared")
        if self.variables_read == variables:
            self._assign_chain(chain.checked().sides)
            return None
        if sides[2:]:
            self.closed_forms = chain.without_recurrences()
        first, second = chain.usable_pair(lambda a, b: self.difference(Rule(at, a, b, False)))
        return Rule(at, first.node, second.node, not second.has_terms, bool(marks & OTHERWISE))

    def _note_left_side(self, node: Node) -> None:
        self._left_side = node

    def _is_listed_term(self, ahead: int) -> bool:
        """Whether a term like a(0) and a comma come next."""
        name, _, index, _, comma = (self.peek(ahead + i) for i in range(5))
        return name.text == self.unknown and index.is_number and comma.text == ","

    def _adopt_letter(self) -> None:
        """Read "a(k) = 0 for k < 0" in the equation's own letter."""
        name, opener, letter, _, equals = (self.peek(i) for i in range(5))
        if (name.text, equals.text) != (self.unknown, "=") or opener.text not in BRACKETS:
            return
        if not letter.is_word or len(letter.text) > 1 or letter.text in (self.variable, name.text):
            return
        stop, conditional = self.position + 4, False
        while self.tokens[stop].text not in (self.unknown, self.variable, END):
            conditional |= self.tokens[stop].text in CASES
            stop += 1
        for i in range(self.position, stop) if conditional else ():
            if self.tokens[i].text == letter.text:
                self.tokens[i] = self.tokens[i]._replace(text=self.variable)

    def _mention(self, node: Node) -> None:
        """What may stand without a relation: "n in Z", "a(n) satisfies", "a(0), a(1) = 1, 2"."""
        if isinstance(node, Name) and node.text == self.variable and self._introduced():
            if self.accept("in"):
                self.expect("Z", "N")
                if self.peek().text == "_" and self.peek(1).text == "0":
                    self.position += 2
        elif isinstance(node, Term) and node.fixed and self.peek().text == ",":
            self._assign_terms(node)
        elif not (isinstance(node, Term) and self._is_described()):
            if not separates(self.peek()):
                raise self.unexpected("an operator or '='")
            raise self.source.error(
                node.at,
                f"this has no '='; expected an equation, a value like {self.label(0)} = 1 "
                "or a condition",
            )

    def _is_described(self) -> bool:
        after = self.peek().text
        return after in (":", "satisfies", "obeys") or (
            after == "is" and self.peek(1).text in ("defined", "given")
        )

    def _assign_terms(self, first: Node, closer: str = "") -> None:
        """a(0), a(1) = 1, 2 or a(0), ..., a(2) = 1, 2, 3, after the first term."""
        indices: list[int] = []
        target, skips = first, False
        while True:
            if not (isinstance(target, Term) and target.fixed):
                raise self.source.error(first.at, "this term is given no value")
            index = self.evaluator.integer(target.place)
            if skips:
                self.source.spend(target.at, abs(index - indices[-1]))
                indices += range(indices[-1] + 1, index)
            indices.append(index)
            if not self.accept(","):
                break
            if skips := self.accept("..."):
                self.expect(",")
            target = self.expression()
        if closer:
            self.expect(closer)
        self._assign_list(first.at, indices)

    def _assign_range(self) -> None:
        """a(0..2) = 1, 2, 3."""
        at = self.take().at
        closer = self.opener()
        first = self.evaluator.integer(self.expression())
        self.expect("..")
        last = self.evaluator.integer(self.expression())
        self.expect(closer)
        self._assign_list(at, range(first, last + 1))

    def _assign_list(self, at: int, indices: Iterable[int]) -> None:
        """The rest of a statement: "= 1, 2, 3" or "= (1, 2, 3)"."""
        self.expect("=")
        ahead = takewhile(lambda t: t.text not in CLOSERS, map(self.peek, range(1, 6)))
        bracketed = self.peek().text in BRACKETS and any(t.text == "," for t in ahead)
        closer = self.opener() if bracketed else ""
        for i, index in enumerate(indices):
            if i:
                self.expect(",")
            self.assign(at, index, self.evaluator.number(self.expression()))
        if closer:
            self.expect(closer)

    def _introduced(self) -> bool:
        return is_filler(self.peek(-2)) or self.peek().text == "in"

    def _assign_chain(self, sides: list[Node]) -> None:
        """a(0) = a(1) = ... = a(5) = 1."""
        evaluator = self.evaluator
        targets: list[tuple[int, int]] = []
        values = []
        for i, side in enumerate(sides):
            if isinstance(side, Term):
                targets.append((side.at, evaluator.integer(side.place)))
            elif not isinstance(side, Dots):
                values.append(evaluator.number(side))
            elif i + 1 < len(sides) and isinstance(after := sides[i + 1], Term) and targets:
                first, stop = targets[-1][1], evaluator.integer(after.place)
                step = 1 if stop > first else -1
                if targets[1:] and targets[-2][1] != first - step:
                    evaluator.expand(side)
                self.source.spend(side.at, 4 * abs(stop - first))
                targets += [(side.at, index) for index in range(first + step, stop, step)]
            else:
                evaluator.expand(side)
        values = values or [evaluator.values[i] for _, i in targets if i in evaluator.values]
        if not (targets and values):
            raise self.source.error(sides[0].at, f"expected a value like {self.label(0)} = 1")
        for value in values[1:]:
            self.assign(targets[0][0], targets[0][1], value)
        for at, index in targets:
            self.assign(at, index, values[0])

    def assign(self, at: int, index: int, value: fmpq) -> None:
        known = self.evaluator.values.setdefault(index, value)
        if known != value:
            both = " and ".join(brief(v) for v in (known, value))
            raise self.source.error(at, f"conflicting values for {self.label(index)}: {both}")

    def difference(self, rule: Rule) -> Form:
        """left - right. In a(n)/a(n-1) = f(n), the divisor changes sides."""
        evaluator = self.evaluator
        left, right = rule.left, rule.right
        if isinstance(left, Product) and left.divisors and isinstance(left.divisors[-1], Term):
            right = Product(right.at, [right, left.divisors[-1]], [])
            left = left._replace(divisors=left.divisors[:-1])
        forms = [evaluator.expand(left), evaluator.negate(right.at, evaluator.expand(right))]
        return evaluator.add(rule.at, forms)

    def equation(self, rules: list[Rule]) -> Form:
        """The one equation among `rules`, as a form that equals 0."""
        if not rules:
            raise self.source.error(0, f"there is no equation for {self.unknown} in the text")
        form = self.difference(rules[0])
        if rules[1:]:
            raise self.source.error(rules[1].at, "a second equation; give one only")
        if not form.terms:
            raise self.source.error(
                rules[0].at, f"the equation cancels to nothing: no term in {self.unknown} is left"
            )
        return form
