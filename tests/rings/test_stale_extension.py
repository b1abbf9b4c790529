"""An editable install may keep an extension from older sources."""

import subprocess
import sys

PROGRAM = """
import math, sys, types
sys.modules["linrec_flint._rings.ntt._ntt"] = types.SimpleNamespace(kernels=lambda: {"AVX2": 50})
import linrec_flint as lf
assert lf.factorial(30000, mod=10**9 + 7) == math.factorial(30000) % (10**9 + 7)
from linrec_flint._rings.ntt import unavailable
print(lf.info(), unavailable())
"""


def test_a_stale_extension_is_set_aside():
    info = subprocess.check_output([sys.executable, "-c", PROGRAM], text=True)
    assert "'backend': 'ntt'" not in info
    assert "built from other sources" in info
