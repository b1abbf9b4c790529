"""Which clause of a sentence is the formula, and which are definitions, values and conditions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from ..._base import InputError, LimitError
from ..prose import CASES, LEAST_INDEX, OTHERWISE
from ..source import Source
from .clauses import Clause, Sentence, read_sentence
from .definitions import Definition, Glossary, is_own_function
from .grammar import CONSTANTS, SERIES_LETTERS
from .library import TREE_SERIES
from .spellings import EXPONENTIAL, ORDINARY, REVERSION, SERIES_OF, TERMS_OF
from .tree import Expr, number, substitute

_AFTER_THE_VALUES = OTHERWISE | {"thereafter", "afterwards", "subsequently"}
_TO_A_CASE = CASES - OTHERWISE | {"all"}  # with a comma, a case may belong to the next equation
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_MOST_CASES = 1000  # indices of a case like "a(n) = 1 for n < 3"
_OF_AN_INDEX = frozenset({"gamma", "double_factorial", "binomial", "rising", "sum", "coefficient"})


@dataclass
class Formula:
    """What a text says of a sequence.

    Each of `readings` defines it alone. For the kind "terms" a reading is a tree that equals 0,
    with the sequence in its `term` nodes. For "ordinary" and "exponential" it is the generating
    function, and `equations` has a tree that equals 0, and its variable, for each of its `root`s.
    """

    source: Source
    kind: str
    variable: str
    unknown: str = "a"
    readings: list[Expr] = field(default_factory=list)
    equations: dict[str, tuple[Expr, str]] = field(default_factory=dict)
    values: list[tuple[Expr, Expr]] = field(default_factory=list)  # index and value
    least: int | None = None  # of the variable, by a condition
    is_default: bool = False  # the formula is for the indices that the text gives no value


def parse_formula(text: str) -> Formula:
    source = Source(text, "equation")
    sentence = read_sentence(source)
    if not sentence.headings:
        sentence.headings.update(_implied_headings(sentence.clauses[0]))
    if sentence.headings or _is_about_a_series(sentence):
        return _SeriesReader(source, sentence).formula
    return _TermsReader(source, sentence).formula


def _implied_headings(clause: Clause) -> Iterator[str]:
    """That of an equation like Sum_{n>=0} a(n)*x^n/n! = exp(x)."""
    for heading, member, letter in product((ORDINARY, EXPONENTIAL), clause.members, SERIES_LETTERS):
        if _is_generic_sum(member, letter, heading == EXPONENTIAL):
            yield heading


def _is_generic_sum(tree: Expr, variable: str, is_exponential: bool) -> bool:
    if tree.head != "sum" or tree.args[2].head != "infinity" or tree.args[1].integer is None:
        return False
    factors = tree.args[0].factors()
    spelled = [node.name or node.integer or node.head for f in factors for node in f.nodes()]
    n = tree.name
    over_factorial = ["^", "gamma", "+", n, 1, -1] if is_exponential else []
    return spelled == ["a", n, "^", variable, n, *over_factorial]


def _is_about_a_series(sentence: Sentence) -> bool:
    """Whether a text with no heading is like A(x) = 1 + x*A(x)^2, or is a reversion."""
    members = next((c for c in sentence.clauses if c.relations), sentence.clauses[0]).members
    nodes = [node for member in members for node in member.nodes()]
    if any(node.name == REVERSION for node in nodes):
        return True
    calls = [node for node in nodes if is_own_function(node)]
    free = frozenset().union(*(member.free for member in members))
    has_index = any(n.head in _OF_AN_INDEX or (n.head == "^" and n.args[1].free) for n in nodes)
    is_shifted = any(call.args[0].head == "+" for call in calls)
    return bool(members[1:] and free & {"x", "z"} and "n" not in free) and not (
        has_index or is_shifted
    )


def _signature(tree: Expr) -> tuple[str, tuple[str, ...]] | None:
    """The name and the parameters, if `tree` is like the left side of a definition."""
    is_plain = is_own_function(tree) and all(arg.head == "name" for arg in tree.args)
    return (
        (tree.name, tuple(a.name for a in tree.args)) if tree.head == "name" or is_plain else None
    )


def _is_value(clause: Clause) -> bool:
    """Whether it is like a(0) = a(1) = 1."""
    first = clause.members[0]
    return clause.is_equation and is_own_function(first) and not first.free


class _Reader:
    formula: Formula
    glossary: Glossary

    def error(self, at: int, message: str) -> InputError:
        return self.formula.source.error(at, message)

    def read_values(self, clause: Clause, *names: str) -> None:
        *terms, value = clause.members
        for term in terms:
            if term.name not in names or len(term.args) != 1 or clause.fault:
                raise clause.fault or self.error(term.at, f"expected a value of {names[0]}")
            resolved = self.glossary.resolved
            self.formula.values.append((resolved(term.args[0]), resolved(value)))

    def refuse_unused(self, clauses: list[Clause], *trees: Expr) -> None:
        """A definition that nothing uses, such as "offset = 1", must have meant something else."""
        whole = Expr("+", 0, *trees, *(member for clause in clauses for member in clause.members))
        for name, (_, body) in self.glossary.definitions.items():
            if not self.glossary.reaches(whole, name):
                at = body.at if isinstance(body, Expr) else 0
                raise self.error(at, f"this defines {name[:20]}, which the formula does not use")

    def add_readings(self, trees: list[Expr], fault: InputError | None) -> None:
        """Those members of a chain in which every name is known."""
        for tree in trees:
            try:
                self.formula.readings.append(self.glossary.resolved(tree, self.formula.variable))
            except InputError as error:
                if isinstance(error, LimitError) or _has_word(tree):
                    raise
                fault = fault or error
        if not self.formula.readings:
            assert fault is not None
            raise fault


def _has_word(tree: Expr) -> bool:
    """Whether `tree` has a word, as in "= 2^n squared", which may bear on the whole chain."""
    return any(len(name) > 2 for name in tree.free)


class _TermsReader(_Reader):
    """a(n) = ..., with values, a condition, cases for small n, and definitions."""

    def __init__(self, source: Source, sentence: Sentence) -> None:
        clauses = self._with_subject(source, sentence.clauses)
        unknown, variable = self._letters(source, clauses)
        self.formula = Formula(source, "terms", variable, unknown)
        self.glossary = Glossary(source, variable)
        self.glossary.unknown = unknown
        self.formula.is_default = bool(sentence.words & _AFTER_THE_VALUES)
        for word in sentence.words & LEAST_INDEX.keys():
            self.formula.least = LEAST_INDEX[word]
        rules: list[Clause] = []
        cases: list[tuple[Clause, range]] = []
        values = []
        for before, clause in zip([None, *clauses], clauses, strict=False):
            if _is_value(clause):
                values.append(clause)
            elif bounds := self._bounds(clause):
                if bounds[1] is None:
                    self._start_at(clause.at, bounds[0])
                elif rules and rules[-1] is before and clause.words <= _TO_A_CASE:
                    cases.append((rules.pop(), range(bounds[0] or 0, bounds[1] + 1)))
                else:
                    raise self.error(clause.at, "a formula must hold from some index on")
            elif not self._is_definition(clause):
                rules.append(clause)
        for clause in values:
            self.read_values(clause, unknown)
        for case in cases:
            self._tabulate(*case)
        self._read_rule(rules)
        self.refuse_unused([*rules, *values, *(rule for rule, _ in cases)])

    @staticmethod
    def _with_subject(source: Source, clauses: list[Clause]) -> list[Clause]:
        """With "a(n) =" before a first clause that is only an expression in n."""
        first = clauses[0]
        letters = first.members[0].free - CONSTANTS
        if first.relations or is_own_function(first.members[0]) or first.members[0].head == "name":
            return clauses
        if len(letters) != 1 or letters & set(SERIES_LETTERS):
            raise source.error(first.at, 'say what this is, with "a(n) =" or "G.f.:" before it')
        term = Expr("call", first.at, Expr("name", first.at, name=min(letters)), name="a")
        return [first._replace(members=[term, *first.members], relations=["="]), *clauses[1:]]

    @staticmethod
    def _letters(source: Source, clauses: list[Clause]) -> tuple[str, str]:
        """The names of the sequence and its index, from the first thing that looks like a(n)."""
        for member in (member for clause in clauses for member in clause.members):
            for node in member.nodes():
                if is_own_function(node) and len(node.free) == 1 and node.free <= member.free:
                    return node.name, min(node.free)
                if is_own_function(node) and node is member and node.args[1:] and node.free:
                    raise source.error(node.at, "a sequence with two indices is not supported")
        raise source.error(0, 'found no term like a(n), and no heading like "G.f.:"')

    def _bounds(self, clause: Clause) -> tuple[int | None, int | None] | None:
        """The least and the greatest index, if `clause` is a condition like 0 < n <= 5."""
        members, variable = clause.members, self.formula.variable
        is_index = [m.head == "name" and m.name == variable for m in members]
        if clause.is_equation and not is_index[0]:
            return None
        least = most = None
        for i, relation in enumerate(clause.relations):
            bound = members[i + is_index[i]].integer
            if bound is None or not any(is_index[i : i + 2]) or relation == "!=":
                if clause.is_equation:
                    return None
                raise self.error(clause.at, f"expected a condition like {variable} > 2")
            relation = relation if is_index[i] else _MIRRORED[relation]
            least = least if "<" in relation else bound + (relation == ">")
            most = most if ">" in relation else bound - (relation == "<")
        return (least, most) if clause.relations else None

    def _start_at(self, at: int, least: int | None) -> None:
        if self.formula.least not in (None, least):
            raise self.error(at, "a second condition; give one only")
        self.formula.least = least

    def _is_definition(self, clause: Clause) -> bool:
        """Take in "where b(n) = ...", or pass over the n of "for all n" and the like."""
        signature = _signature(clause.members[0])
        if signature is None:
            return False
        name, parameters = signature
        if name in (self.formula.unknown, self.formula.variable):
            return not clause.relations
        if clause.relations:
            body = clause.members[1]
            if self.glossary.reaches(body, self.formula.unknown):
                return False
        elif clause.description.startswith(TERMS_OF) and parameters:
            body = Expr("call", clause.at, *clause.members[0].args, name="catalan")
        elif clause.description.startswith(SERIES_OF):
            raise self.error(clause.at, "a named series is not supported in a formula for terms")
        else:
            return False
        self.glossary.define(clause.at, name, Definition(parameters, body))
        return True

    def _tabulate(self, rule: Clause, indices: range) -> None:
        """Turn "a(n) = n for n < 2" into values."""
        variable = self.formula.variable
        term, value = (self.glossary.resolved(m, variable) for m in (rule.members * 2)[:2])
        if term.head != "term" or "term" in value.heads or indices[_MOST_CASES:]:
            raise self.error(rule.at, "a formula must hold from some index on")
        for n in indices:
            at_n = {variable: number(rule.at, n)}
            self.formula.values.append((substitute(term.args[0], at_n), substitute(value, at_n)))
        self.formula.is_default = True

    def _read_rule(self, rules: list[Clause]) -> None:
        unknown = self.formula.unknown
        if not rules:
            raise self.error(0, f"there is no formula for {unknown} from some index on")
        for rule in rules:
            if not rule.is_equation:
                self.glossary.resolved(rule.members[0], self.formula.variable)
                raise self.error(rule.at, "this has no '='; expected a formula or a condition")
        if rules[1:]:
            raise self.error(rules[1].at, "a second equation; give one only")
        members = rules[0].members
        left = next((m for m in members if self.glossary.reaches(m, unknown)), members[0])
        self.add_readings([left - right for right in members if right is not left], rules[0].fault)


class _SeriesReader(_Reader):
    """A generating function or its equation, with values and definitions."""

    def __init__(self, source: Source, sentence: Sentence) -> None:
        kind = "exponential" if EXPONENTIAL in sentence.headings else "ordinary"
        values = [clause for clause in sentence.clauses if _is_value(clause)]
        clauses = [clause for clause in sentence.clauses if not _is_value(clause)]
        variable = self._variable(clauses) if clauses else "x"
        self.formula = Formula(source, kind, variable)
        self.glossary = Glossary(source, variable)
        if not clauses or sentence.letter not in ("", variable):
            raise self.error(0, f"expected a series in {sentence.letter or variable}")
        self._refuse_unclear_calls(clauses)
        first, *others = (self._without_generic_sum(clause) for clause in clauses)
        equations = [clause for clause in others if not self._is_definition(clause)]
        trees, subject = first.members, _signature(first.members[0])
        if first.relations and self._is_about_an_unknown(first):
            if self._is_definition(first):
                explicit = [m for m in trees[1:] if not self.glossary.reaches(m, trees[0].name)]
                trees = explicit or trees[:1]
            else:
                equations.insert(0, first)
                trees = [Expr("name", first.at, name=self._unknown_of(first)[0])]
                subject = _signature(trees[0])
        raw = self._read_equations(equations)
        for clause in values:
            at_zero = all(term.args[0].integer == 0 for term in clause.members[:-1] if term.args)
            self.read_values(clause, "a", *([subject[0]] if subject and at_zero else []))
        self.add_readings(trees, first.fault)
        self.refuse_unused([first, *equations], *(tree for tree, _ in raw.values()))
        for name, (tree, _) in self.formula.equations.items():
            users = [e for other, (e, _) in self.formula.equations.items() if other != name]
            if not any(self.glossary.reaches(t, name) for t in (*self.formula.readings, *users)):
                raise self.error(tree.at, f"this defines {name}, which the series does not use")

    @staticmethod
    def _variable(clauses: list[Clause]) -> str:
        """The letter in A(x), or else the likeliest of the first clause that has any."""
        signature = _signature(clauses[0].members[0])
        if signature and len(signature[1]) == 1:
            return signature[1][0]
        defined = {clause.members[0].name for clause in clauses if clause.relations} - {"x"}
        if signature and clauses[1:] and "satisfies" in clauses[1].words:
            defined.add(signature[0])
        for clause in clauses:
            free = Expr("+", 0, *clause.members).free - CONSTANTS - defined
            letters = [x for x in SERIES_LETTERS if x in free] or [x for x in free if x.islower()]
            if letters:
                return letters[0] if letters[0] in SERIES_LETTERS else min(letters)
        return "x"

    def _refuse_unclear_calls(self, clauses: list[Clause]) -> None:
        """With "g = ...", which names no argument, g(1+x) may well be a product."""
        bare = {c.members[0].name for c in clauses if c.relations and c.members[0].head == "name"}
        for node in Expr("+", 0, *(m for clause in clauses for m in clause.members)).nodes():
            if node.head == "call" and node.name in bare and node.args[0].head == "+":
                name = node.name[:20]
                raise self.error(
                    node.at, f"unclear whether this is a product; add '*', or define {name}(x)"
                )

    def _without_generic_sum(self, clause: Clause) -> Clause:
        """Without a member Sum_{n>=0} a(n)*x^n, which only says what a generating function is."""
        if clause.relations and not clause.is_equation:
            raise self.error(clause.at, "a generating function takes no condition")
        kept, variable, kind = [], self.formula.variable, self.formula.kind
        for member in clause.members:
            terms = [node for node in member.nodes() if node.head == "call" and node.name == "a"]
            if not (terms and "sum" in member.heads):
                kept.append(member)
            elif (
                not _is_generic_sum(member, variable, kind == "exponential") or not clause.relations
            ):
                raise self.error(
                    terms[0].at, "terms of the sequence in its series are not supported"
                )
        return clause._replace(members=kept or clause.members, relations=["="] * (len(kept) - 1))

    def _is_about_an_unknown(self, clause: Clause) -> bool:
        """Whether the first clause is an equation for the series, and no chain of its values."""
        first = clause.members[0]
        unknowns = self.glossary.undefined(Expr("+", 0, *clause.members), self.formula.variable)
        is_named = "A" in unknowns or (_signature(first) and first.name in unknowns)
        is_zero = any(member.integer == 0 for member in clause.members)
        return bool(unknowns and (is_named or is_zero or "satisfies" in clause.words))

    def _is_definition(self, clause: Clause) -> bool:
        """Take in "where c(x) = ...", and "where c(x) is the g.f. of A000108"."""
        signature, at = _signature(clause.members[0]), clause.at
        if signature and signature[0] == self.formula.variable:
            signature = None
        if not clause.relations and not (signature and clause.description.startswith(SERIES_OF)):
            self.glossary.resolved(clause.members[0], self.formula.variable)
            raise self.error(at, "this has no '='; expected an equation or a value")
        if signature is None:
            return False
        name, parameters = signature[0], signature[1] or (self.formula.variable,)
        body: Expr | str = clause.description.removeprefix(SERIES_OF)
        if clause.relations:
            body = clause.members[1]
        elif body in TREE_SERIES:
            y, x = Expr("name", at, name=name), Expr("name", at, name=parameters[0])
            body = x * y ** TREE_SERIES[str(body)] + 1
        self.glossary.define(at, name, Definition(parameters, body))
        return True

    def _unknown_of(self, clause: Clause) -> tuple[str, str]:
        """The function that an equation defines, and its variable."""
        tree = clause.members[0] - clause.members[1]
        signatures = filter(
            None, (_signature(node) for node in tree.nodes() if node.head == "call")
        )
        letters = [p[0] for name, p in signatures if name not in self.glossary.definitions]
        variable = letters[0] if letters else self.formula.variable
        names = self.glossary.undefined(tree, variable)
        if len(names) != 1:
            found = ", ".join(sorted(names)) or "none"
            raise self.error(clause.at, f"expected one unknown function in this, but found {found}")
        return min(names), variable

    def _read_equations(self, clauses: list[Clause]) -> dict[str, tuple[Expr, str]]:
        """These clauses, and the definitions that use themselves, define implicit functions.

        It returns their equations as they were typed.
        """
        glossary, equations = self.glossary, {}
        for clause in clauses:
            name, variable = self._unknown_of(clause)
            equations[name] = clause.members[0] - clause.members[1], variable
            glossary.implicit.add(name)
        for name, (parameters, body) in reversed(list(glossary.definitions.items())):
            if isinstance(body, Expr) and len(parameters) == 1 and glossary.reaches(body, name):
                equations[name] = Expr("name", body.at, name=name) - body, parameters[0]
                del glossary.definitions[name]
                glossary.implicit.add(name)
        for name, (tree, variable) in equations.items():
            self.formula.equations[name] = glossary.resolved(tree, variable), variable
        return equations
