"""The optional C extension. All other metadata is in pyproject.toml."""

import sysconfig
from glob import glob

from setuptools import Extension, setup

# Free-threaded Python has no stable ABI, so there the module is built for that one version.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")

setup(
    ext_modules=[
        Extension(
            "linrec_flint._rings.ntt._ntt",
            sources=sorted(glob("linrec_flint/_rings/ntt/csrc/*.c")),
            depends=sorted(glob("linrec_flint/_rings/ntt/csrc/*.h")),
            extra_compile_args=["-O3", "-g0"],
            py_limited_api=STABLE_ABI,
            optional=True,  # Without a compiler the install succeeds, and FLINT convolves.
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp310"}} if STABLE_ABI else {},
)
