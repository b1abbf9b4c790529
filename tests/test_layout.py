"""Imports follow the layers, only the documented names are public, and the examples run."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import linrec_flint as lf

PACKAGE = Path(lf.__file__).parent
EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))
LAYERS = [
    "_errors _options _progress _scalars _domain _integers",
    "_rings",
    "_engine",
    "_text",
    "_inputs _indices",
    "_sequences",
    "_factorials _companions _coefficients _orthogonal _factoring _binomials _curves _info",
    "__init__",
    "_cli",
    "__main__",
]
HEIGHTS = {name: height for height, layer in enumerate(LAYERS) for name in layer.split()}
PUBLIC = """
    options info LinrecError InputError UndefinedError LimitError
    factorial rising_factorial matrix_factorial interval_products companion_product
    Recurrence hypergeometric guess power_coefficient product_coefficient leading_coefficients
    legendre chebyshev_t chebyshev_u hermite hermite_e laguerre gegenbauer jacobi
    bessel_polynomial three_term factor smallest_factor binomial wilson_quotient hasse_witt_matrix
"""


def imported(path):
    """The top-level modules of the package that this file imports."""
    depth = len(path.relative_to(PACKAGE).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == depth:
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from (name.split(".")[0] if name[0] == "_" else "__init__" for name in names)


def test_imports_point_down():
    upward = [
        (str(path.relative_to(PACKAGE)), name)
        for path in PACKAGE.rglob("*.py")
        for name in imported(path)
        if HEIGHTS[name] > HEIGHTS[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    ]
    assert not upward
    assert "_engine" in imported(PACKAGE / "_factorials.py")


def test_public_names():
    assert {name for name in dir(lf) if name[0] != "_"} == set(lf.__all__) == set(PUBLIC.split())
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text())
    assert {alias.name for node in stub.body for alias in node.names} == set(lf.__all__)


@pytest.mark.parametrize("module", lf._MODULES)
def test_each_name_works_as_the_first_one_used(module):
    name = lf._MODULES[module][0]
    code = f"import linrec_flint as lf; print(lf.{name}.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == name


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda path: path.stem)
def test_example(script):
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert done.stdout
