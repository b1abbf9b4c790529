"""The words that a sentence may hold: names of functions, and words that join its statements."""

from ..tokens import BRACKETS, CLOSERS, END, RELATIONS, Token

SUMS = frozenset({"sum", "Sum", "SUM", "add"})
PRODUCTS = frozenset({"prod", "Prod", "product", "Product", "mul"})
BINOMIALS = frozenset({"binomial", "Binomial", "binom", "Binom", "comb", "choose", "C"})
FUNCTIONS = SUMS | PRODUCTS | BINOMIALS | {"frac", "factorial"}

# Words that bound the index which follows them.
LEAST_INDEX = {"positive": 1, "nonnegative": 0}
ONWARDS = frozenset({"from", "starting", "beginning"})
# Words that mark the cases of a definition.
OTHERWISE = frozenset({"else", "otherwise"})
CASES = OTHERWISE | {"if", "for", "when"}

_JOINING = """
    after afterwards all also alternative alternatively an and another any apparently appears are
    as at base be boundary but by case cases coefficients condition conditions conjectural
    conjecturally conjecture conjectured conjectures constant convention define defined definition
    differential each easily else empirical empirically equation equations equivalently etc every
    finite following follows for formula further general generally given has have hence here
    holds holonomic homogeneous if in inhomogeneous initial initially input inputs integer integers
    is it known later let linear moreover note now obeys ode of on onward onwards otherwise
    polynomial provided rec recurrence recurrences recursion recursions recursive recursively
    relation relations respectively satisfied satisfies satisfy satisfying seed seeds seems
    sequence set simple so start starts subject subsequently such term terms that the then theorem
    thereafter therefore this thus to using valid value values we when whenever where while with
"""
FILLERS = frozenset(_JOINING.split()) | ONWARDS | LEAST_INDEX.keys()


def is_filler(token: Token) -> bool:
    return token.text.lower() in FILLERS


def separates(token: Token) -> bool:
    """Whether the token stands between two statements."""
    return token.text in (",", ";", ".", ":", END) or is_filler(token)


def open_asides(tokens: list[Token]) -> None:
    """Turn the brackets around a remark, as in "(n >= 2)", into commas.

    A bracket that may be Iverson's, as in "n[n > 2]", is left for the grammar to refuse.
    """
    opened: list[int] = []
    asides = set()
    for i, token in enumerate(tokens):
        if token.text in BRACKETS:
            opened.append(i)
            if is_filler(tokens[i + 1]):
                asides.add(i)
        elif opened and token.text in RELATIONS:
            bracket, before = tokens[opened[-1]], tokens[opened[-1] - 1]
            apart = bracket.text == "(" and bracket.gap and before.text not in FUNCTIONS
            if apart or opened[-1] == 0 or before.text in ",;.:" or is_filler(before):
                asides.add(opened[-1])
        elif opened and token.text in CLOSERS:
            start = opened.pop()
            if start in asides and BRACKETS[tokens[start].text] == token.text:
                tokens[start] = tokens[start]._replace(text=",")
                tokens[i] = token._replace(text=",")
