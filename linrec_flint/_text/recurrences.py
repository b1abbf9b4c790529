"""Recurrences, as people write them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from flint import fmpq, fmpq_poly

from .._base import brief
from .algebra import VARIABLE, ZERO
from .conditions import Condition
from .from_sympy import as_text
from .nodes import Binomial, Node, Number, Term
from .prose import FUNCTIONS, is_filler
from .source import MAX_SHIFT, Source
from .statements import Rule, SentenceParser, sentence_tokens
from .tokens import BRACKETS, CLOSERS, Token, plain_text

_INDEX_TOKENS = 12  # how far into a bracket to look for the index letter
_SHORT = 18  # digits of a shift that is read on the spot, without a syntax tree


@dataclass(frozen=True)
class Equation:
    """c0(n) a(n) + c1(n) a(n-1) + ... + ck(n) a(n-k) = the sum of extra[c](n) c^n.

    c0 and ck are not zero. Polynomial denominators are cleared and no factor is cancelled;
    the coefficients of the polynomials may be fractions. `values` are the initial values in the
    text, and `start` is the least n at which a condition in the text claims the equation.
    `doubts` are warnings about how the text was read, and `letters` name its index and sequence.
    It `is_loose` if a binomial like C(n-3, n-5) was taken for a polynomial though its top may be
    negative.
    If it is from a chain of equalities, `closed_forms` are texts for the members that have no term.
    """

    coefficients: list[fmpq_poly]
    extra: dict[fmpq, fmpq_poly]
    values: dict[int, fmpq]
    start: int | None
    doubts: tuple[str, ...] = ()
    letters: tuple[str, str] = field(default=("n", "a"), compare=False)
    is_loose: bool = field(default=False, compare=False)
    closed_forms: Sequence[str] = field(default=(), compare=False)
    has_example: bool = field(default=False, compare=False)


def parse_recurrence(source: object) -> Equation:
    """Read text, or a SymPy equation or expression, in time linear in its length."""
    text = Source(as_text(source, "equation", "n", "a", own_letters=True), "equation")
    tokens = sentence_tokens(text, plain_text(text.text))
    parser = _RecurrenceParser(text, tokens, *_letters(text, tokens))
    with parser.evaluator.first_fault():
        return _equation(text, parser)


def _equation(text: Source, parser: "_RecurrenceParser") -> Equation:
    rules, cases, least = _pair_up(text, parser.statements())
    for rule, condition in cases:
        if condition.least is not None:
            parser.tabulate(rule, condition)

    form = parser.equation(rules)
    at, algebra = rules[0].at, parser.evaluator
    top = max(form.terms)
    order = top - min(form.terms)
    if order > MAX_SHIFT:
        raise text.limit(at, f"the order is above the limit of {MAX_SHIFT}")
    coefficients = [fmpq_poly()] * (order + 1)
    for shift, p in form.terms.items():
        coefficients[top - shift] = fmpq_poly(algebra.shifted(at, p, -top))
    extra = {
        base: algebra.shifted(at, p, -top) * -algebra.number_power(at, base, -top)
        for base, p in [(fmpq(1), form.plain), *form.powers.items()]
        if p != ZERO
    }

    for rule, condition in cases:
        if condition.least is None and condition.most is not None:
            # "a(n) = 1 for n < 2" reaches down to 0, or as far as the equation looks back.
            last = max([condition.most, *algebra.values])
            first = min(0, last - order + 1, condition.most)
            parser.tabulate(rule, condition._replace(least=first))
    values = dict(sorted(algebra.values.items()))
    start = None if least is None else least + top
    if not order and parser.variable in ("x", "z") and parser.unknown.isupper():
        text.doubt(
            at, f'this is read as the term of index {parser.variable}; a series needs "G.f.:"'
        )
    letters, doubts = (parser.variable, parser.unknown), tuple(text.doubts)
    return Equation(
        coefficients,
        extra,
        values,
        start,
        doubts,
        letters,
        is_loose=algebra.mirrors_a_binomial,
        closed_forms=parser.closed_forms,
        has_example=text.has_example,
    )


def _pair_up(
    source: Source, statements: list[Rule | Condition]
) -> tuple[list[Rule], list[tuple[Rule, Condition]], int | None]:
    """The general rules, the cases like "a(n) = 1 for n < 3", and the rules' least index."""
    merged: list[Rule | Condition] = []
    for new in statements:
        if merged and isinstance(old := merged[-1], Condition) and isinstance(new, Condition):
            lower = [c.least for c in (old, new) if c.least is not None]
            upper = [c.most for c in (old, new) if c.most is not None]
            overlap = not (lower and upper) or max(lower) <= min(upper)
            if overlap and not (old.listed or new.listed):
                merged[-1] = Condition(old.at, max(lower, default=None), min(upper, default=None))
                continue
        merged.append(new)

    rules = {i: s for i, s in enumerate(merged) if isinstance(s, Rule)}
    cases = []
    least = None
    for i, condition in enumerate(merged):
        if not isinstance(condition, Condition):
            continue
        if condition.most is None:
            if least not in (None, condition.least):
                raise source.error(condition.at, "a second condition; give one only")
            least = condition.least
            continue
        for j in (i + 1, i - 1) if isinstance(merged[0], Condition) else (i - 1, i + 1):
            if j in rules and rules[j].is_explicit and isinstance(rules[j].left, Term):
                cases.append((rules.pop(j), condition))
                break
        else:
            raise source.error(
                condition.at, "a recurrence must hold from some index on; remove the upper bound"
            )
    defaults = [i for i, rule in rules.items() if rule.is_default and rule.is_explicit]
    if len(rules) == 2 and len(defaults) == 1 and least is not None:
        rule = rules[defaults[0]]  # a(n) = ... for n > 1, otherwise a(n) = 1
        if isinstance(rule.left, Term) and least > 0 and not cases:
            cases.append((rules.pop(defaults[0]), Condition(rule.at, None, least - 1)))
    return list(rules.values()), cases, least


def _letters(source: Source, tokens: list[Token]) -> tuple[str, str]:
    """The names of the index and the sequence, from the first thing that looks like a(n)."""
    uses = sorted(_uses(tokens), key=lambda use: use[0])
    if not uses:
        for name, opener, index, comma in zip(
            tokens, *(tokens[i:] for i in (1, 2, 3)), strict=False
        ):
            is_pair = opener.text in BRACKETS and index.is_word and comma.text == ","
            if is_pair and name.is_word and name.text not in FUNCTIONS:
                raise source.error(name.at, "a sequence with two indices is not supported")
        raise source.error(0, "found no term like a(n), a[n] or a_n")
    _, name, index = uses[0]
    rest = name.text.removeprefix(index)
    if rest != name.text:
        if any(t.text == rest and u.text in "([{_" for t, u in pairwise(tokens)):
            return index, rest
        if len(rest) == 1 and name.text not in ("nu", "mu"):
            raise source.error(name.at, f"unclear whether this is one name; write {index}*{rest}")
    return index, name.text


def _uses(tokens: list[Token]) -> Iterator[tuple[bool, Token, str]]:
    """(is doubtful, name, index) for each name with an index, up to the first that is sure."""
    for i, name in enumerate(tokens):
        if not name.is_word or is_filler(name) or (name.text in FUNCTIONS and name.text != "C"):
            continue
        j = i + 1 + (tokens[i + 1].text == "_")
        if tokens[j].text in BRACKETS:
            inside = []
            for token in tokens[j + 1 : j + _INDEX_TOKENS]:
                if token.text in CLOSERS:
                    break
                inside.append(token)
        else:
            inside = tokens[j : j + 1] if j > i + 1 else []
        words = [t.text for t in inside if t.is_word]
        if words and name.text not in words and not any(t.text == "," for t in inside):
            doubtful = bool(tokens[i + 1].gap) or len(words) > 1
            yield doubtful, name, min(words, key=len)
            if not doubtful:
                return


class _RecurrenceParser(SentenceParser):
    def label(self, index: int) -> str:
        return f"{self.unknown}({brief(index)})"

    def term(self, name: Token) -> Node:
        variables = self.variables_read
        lowered = self.accept("_")
        place: Node | int
        if self.peek().text in BRACKETS:
            closer = self.opener()
            shift = self._shift(closer)
            place = self.expression() if shift is None else shift
            if closer == "]":
                self.accept("_")  # Mathematica's a[n_]
            if (
                name.text == "C"
                and shift is None
                and not isinstance(place, int)
                and self.accept(",")
            ):
                node = Binomial(name.at, place, self.expression())
                self.expect(closer)
                return node
            self.expect(closer)
        elif lowered or (self.peek().is_number and self.peek(1).text == "="):
            place = self._bare_subscript()
        else:
            raise self.unexpected(f"an index, as in {self.unknown}({self.variable})")
        self.terms_read += 1
        return Term(name.at, place, self.variables_read == variables and not self.counters)

    def _shift(self, closer: str) -> int | None:
        """Read "n-3" before a closing bracket. Long equations consist of little else."""
        n, sign, digits, after = self.tokens[self.position : self.position + 4]
        if (n.text, after.text) != (self.variable, closer) or sign.text not in ("+", "-"):
            return None
        if not digits.text.isdigit() or len(digits.text) > _SHORT:
            return None
        self.position += 3
        self.variables_read += 1
        return int(sign.text + digits.text)

    def _bare_subscript(self) -> Node | int:
        """The index in a_0, a_n or a_n-1."""
        token, sign, digits, after = self.tokens[self.position : self.position + 4]
        unclear = self.source.error(
            token.at, f"unclear where the subscript ends; put it in braces: {self.unknown}_{{...}}"
        )
        if token.is_number:
            if sign.is_word and not sign.gap:
                raise unclear
            return Number(self.take().at, token.text)
        if not token.is_word or token.text in FUNCTIONS or token.text == self.unknown:
            raise self.unexpected("an index")
        tight = sign.text in ("+", "-") and digits.text.isdigit() and not (sign.gap or digits.gap)
        if token.text != self.variable or not tight:
            return self.atom()
        braces, spaces = self._habits
        scaled = after.text in ("*", "/", "^") or (
            not after.gap and (after.is_word or after.text in BRACKETS)
        )
        if braces and (scaled or not spaces):
            return self.atom()
        if spaces and not (braces or scaled) and (shift := self._shift(after.text)) is not None:
            return shift
        raise unclear

    @cached_property
    def _habits(self) -> tuple[bool, bool]:
        """Whether the writer brackets subscripts elsewhere, and puts spaces round + and -."""
        pairs = list(pairwise(self.tokens))
        return (
            any(t.text == "_" and u.text in BRACKETS for t, u in pairs),
            any(t.text in ("+", "-") and t.gap and u.gap for t, u in pairs),
        )

    def tabulate(self, rule: Rule, condition: Condition) -> None:
        """Turn "a(n) = n for 0 <= n <= 2" into initial values."""
        assert isinstance(rule.left, Term)
        assert condition.least is not None and condition.most is not None
        evaluator = self.evaluator
        shift = evaluator.shift(rule.left)
        if condition.least > condition.most:
            raise self.source.error(condition.at, "no index meets this condition")
        self.source.spend(
            condition.at, 4 * (len(condition.listed) or condition.most - condition.least)
        )
        for n in condition.listed or range(condition.least, condition.most + 1):
            evaluator.names[self.variable] = fmpq_poly([n])
            self.assign(rule.at, n + shift, evaluator.number(rule.right))
        evaluator.names[self.variable] = VARIABLE
