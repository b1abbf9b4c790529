"""The optional C extension. All other metadata is in pyproject.toml."""

from glob import glob

from setuptools import Extension, setup

setup(
    ext_modules=[
        Extension(
            "linrec_flint._rings.ntt._ntt",
            sources=sorted(glob("linrec_flint/_rings/ntt/csrc/*.c")),
            depends=sorted(glob("linrec_flint/_rings/ntt/csrc/*.h")),
            extra_compile_args=["-O3", "-g0"],
            py_limited_api=True,
            optional=True,  # Without a compiler the install succeeds, and FLINT convolves.
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
