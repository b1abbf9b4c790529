"""The declared types are true. CI also has mypy check typed_program.py."""

import ast
import inspect
import itertools
import re
import runpy
import typing
from contextlib import suppress
from fractions import Fraction
from operator import attrgetter
from pathlib import Path

import flint
import numpy as np
import pytest
from typed_program import has_type

import linrec_flint as lf
from linrec_flint import _types

PACKAGE = Path(lf.__file__).parent
STUB = ast.parse((PACKAGE / "__init__.pyi").read_text()).body
X, HALF = flint.fmpz_poly([0, 1]), Fraction(1, 2)
# Arguments for each alias. Lists that must pair up have length 2.
SAMPLES = {
    "None": [None],
    "bool": [False],
    "slice": [slice(2)],
    "range": [range(4, 6)],
    "list[int]": [[4, -5]],
    "Integral": [-4, flint.fmpz(6)],
    "Integer": [7, 5.0],
    "Integers": [np.array([5, 7])],
    "Digits": [None],
    "Exponent": [3],
    "RealNumber": [HALF],
    "Number": [HALF, flint.nmod(3, 101)],
    "Numbers": [[1, HALF]],
    "Iterable[Numbers]": [[[1, HALF]] * 8],
    "Element": [0.25j],
    "Elements": [[HALF, 0.25], [1, X]],
    "Point": [0.5j, "x"],
    "Points": [[0.5, 1], ["x", X]],
    "Polynomial": ["x^3 + x + 1"],
    "NumericFunction": ["1 + n"],
    "RationalFunction": [[1, 0.5], [1, X]],
    "NumericMatrix": [[["1/n", X], [[1, HALF], 0]]],
    "Matrix": [[[1, "n"], [0.5j, 0]], [[1, [X]], [1, 0]]],
    "Rows": [[[1, 0.5]] * 8, [[1, X]] * 8],
    "Intervals": [[(0, 2), (1, 3)]],
    "NumericPowers": [[("1 + x", HALF), (X + 2, 2)]],
    "Powers": [[("1 + x", HALF)], [([1, X], 2)]],
}
MODULI = {
    "Integer": [101],
    "Integers": [[101, 103]],
    "Modulus": [None, 101],
    "Moduli": [None, 101, [101, 103]],
}
RESULT_TYPES = vars(flint) | vars(_types) | {"Recurrence": lf.Recurrence}
SEQUENCES = [lf.hypergeometric([], []), lf.Recurrence.constant([X, 1], [0, 1])]


def overloads(body):
    """The functions with parameters and no code."""
    functions = [node for node in body if isinstance(node, ast.FunctionDef) and node.args.args]
    return [node for node in functions if ast.unparse(node.body[0]) == "..."]


def declarations():
    """(name, overload) for those of the stub, of its protocols, and of `Recurrence`."""
    classes = {node.name: node.body for node in STUB if isinstance(node, ast.ClassDef)}
    yield from ((node.name, node) for node in overloads(STUB))
    for node in STUB:
        if isinstance(node, ast.AnnAssign):
            yield from ((node.target.id, f) for f in overloads(classes[node.annotation.id]))
    [recurrence] = ast.parse(inspect.getsource(lf.Recurrence)).body
    yield from ((f"Recurrence.{node.name}", node) for node in overloads(recurrence.body))


OVERLOADS = {}
for name, node in declarations():
    OVERLOADS.setdefault(name, []).append(node)


def parameters(node):
    """Those of an overload, with their annotations as text."""
    code, names = f"from __future__ import annotations\n{ast.unparse(node)}", {}
    exec(code, {"overload": lambda function: function}, names)
    found = inspect.signature(names[node.name]).parameters
    return {name: parameter for name, parameter in found.items() if name != "self"}


def samples(parameter):
    table = MODULI if parameter.name == "mod" else SAMPLES
    return [x for alias in parameter.annotation.split(" | ") for x in table[alias]]


def test_the_stub_has_the_public_names():
    imports = [node for node in STUB if isinstance(node, ast.ImportFrom)]
    names = {alias.asname for node in imports for alias in node.names if alias.asname}
    names |= {node.name for node in STUB if isinstance(node, ast.FunctionDef)}
    names |= {node.target.id for node in STUB if isinstance(node, ast.AnnAssign)}
    assert names == set(lf.__all__)


def test_the_stub_has_the_keys_of_info():
    [declared] = [node.value.args[1] for node in STUB if isinstance(node, ast.Assign)]
    with lf.options(backend="portable"):
        found = {key: type(value).__name__ for key, value in lf.info().items()}
    types = [ast.unparse(getattr(value, "slice", value)) for value in declared.values]
    assert found == dict(zip((key.value for key in declared.keys), types, strict=True))


@pytest.mark.parametrize("name", OVERLOADS)
def test_overloads_have_the_parameters_of_the_call(name):
    real = dict(inspect.signature(attrgetter(name)(lf)).parameters)
    real.pop("self", None)
    declared = list(map(parameters, OVERLOADS[name]))
    assert set().union(*declared) == set(real)
    for own in declared:
        assert list(own) == [key for key in real if key in own]
        for key, parameter in own.items():
            assert parameter.kind == real[key].kind
            assert parameter.default in (parameter.empty, real[key].default)


@pytest.mark.parametrize("name", OVERLOADS)
def test_each_overload_gives_its_type(name):
    call, selves = attrgetter(name)(lf), [(r,) for r in SEQUENCES] if "." in name else [()]
    for node in OVERLOADS[name]:
        wanted, checked = eval(ast.unparse(node.returns), {**RESULT_TYPES}), 0
        choices = {key: samples(parameter) for key, parameter in parameters(node).items()}
        for self, *values in itertools.product(selves, *choices.values()):
            with suppress(lf.InputError):  # such as digits of a polynomial
                result = call(*self, **dict(zip(choices, values, strict=True)))
                assert has_type(result, wanted), (ast.unparse(node), values)
                assert wanted is not typing.Any or not isinstance(result, list)
                checked += 1
        assert checked, ast.unparse(node)


@pytest.mark.parametrize("name", sorted({*lf.__all__, *OVERLOADS}))
def test_help_shows_aliases(name):
    if inspect.isfunction(call := attrgetter(name)(lf)):
        assert not {"Any", "Plan"} & set(re.findall(r"\w+", str(inspect.signature(call))))
        assert name == "options" or "return" in typing.get_type_hints(call)


def test_the_typed_program_runs():
    runpy.run_path(str(Path(__file__).with_name("typed_program.py")), run_name="__main__")
