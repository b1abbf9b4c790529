"""Imports follow the layers, and only the documented names are public."""

import ast
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import linrec_flint as lf

PACKAGE = Path(lf.__file__).parent
# For each package with an order among its parts: a part imports only those before it.
LAYERS = {
    "": """
        _base _numbers _rings _polys _engine _ore _text _derive _inputs _types _sequences
        _products _coefficients _orthogonal _number_theory _info _estimate __init__ _cli __main__
    """,
    "_engine": """
        integer_matrix system lowering job prefix_job grouping trees companion constant sampled
        modular denominators shortcuts plain_loop polynomial_residues routes constant_sequences
        __init__
    """,
}
FULL_FOLDER = 14  # modules
PUBLIC = """
    options info estimate LinrecError InputError UndefinedError LimitError
    factorial rising_factorial matrix_factorial interval_products companion_product
    Recurrence hypergeometric guess power_coefficient product_coefficient leading_coefficients
    legendre chebyshev_t chebyshev_u hermite hermite_e laguerre gegenbauer jacobi
    bessel_polynomial three_term factor smallest_factor binomial wilson_quotient hasse_witt_matrix
    frobenius_trace l_polynomial padic_gamma
"""


@cache
def syntax_tree(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def imports():
    """(importer, imported) for each import within the package, as paths without a suffix."""
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("")
        for node in ast.walk(syntax_tree(path)):
            if isinstance(node, ast.ImportFrom) and node.level:
                names = [node.module] if node.module else [alias.name for alias in node.names]
                for name in names:
                    yield own, own.parents[node.level - 1].joinpath(*name.split("."))


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_down(package):
    order, checked = LAYERS[package].split(), 0
    for pair in imports():
        if all(path.is_relative_to(package) for path in pair):
            importer, imported = (path.relative_to(package).parts[0] for path in pair)
            assert order.index(imported) <= order.index(importer), pair
            checked += 1
    assert checked > 50


def test_a_package_is_entered_only_by_its_init():
    inner = [
        (importer, imported)
        for importer, imported in imports()
        if not importer.is_relative_to(imported.parent)
    ]
    assert not inner


@pytest.mark.parametrize(
    "init", sorted(PACKAGE.rglob("__init__.py")), ids=lambda path: path.parent.name
)
def test_a_package_says_what_it_is_for_and_is_small(init):
    assert len(ast.get_docstring(syntax_tree(init)).split()) > 5
    assert len(list(init.parent.glob("[!_]*.py"))) <= FULL_FOLDER


def test_public_names():
    assert {name for name in dir(lf) if name[0] != "_"} == set(lf.__all__) == set(PUBLIC.split())


@pytest.mark.parametrize("module", lf._MODULES)
def test_each_name_works_as_the_first_one_used(module):
    name = lf._MODULES[module][0]
    code = f"import linrec_flint as lf; print(lf.{name}.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == name
