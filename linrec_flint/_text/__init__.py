"""Numbers, polynomials, equations, formulas and term files, read from text without `eval`.

A `source` is cut into `tokens`, which `grammar` parses into `nodes`, and `evaluate` expands those.
`expressions`, `recurrences` and `odes` are the readers on top of that, and `printing` writes back.

Each reader compiles its patterns when it is imported, so it is imported when it is first used.
`__init__.pyi` lists the same names for type checkers.
"""

import importlib

_MODULES = {
    "curves": ("parse_curve",),
    "expressions": ("parse_number", "parse_polynomial", "parse_rational_function"),
    "formulas": (
        "Expr",
        "Formula",
        "formula_text",
        "is_surely_formula",
        "may_be_formula",
        "number",
        "parse_formula",
        "substitute",
    ),
    "odes": ("Ode", "parse_ode"),
    "printing": ("format_recurrence",),
    "recurrences": ("Equation", "parse_recurrence"),
    "term_files": ("read_terms",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
