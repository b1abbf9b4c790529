"""What this installation runs on."""

import flint
import numpy as np

from ._base import current
from ._rings import backend_for, fastest_backend, instruction_set


def info() -> dict[str, str | int]:
    """The backend, instruction set and FLINT in use, and why a faster backend is not.

    >>> import linrec_flint as lf
    >>> with lf.options(backend="portable"):
    ...     lf.info()["backend"]
    'portable'
    """
    from importlib import metadata

    backend = backend_for(2)
    fastest, obstacle = fastest_backend()
    facts: dict[str, str | int] = {"backend": backend}
    if backend == "ntt":
        facts["instruction set"] = instruction_set() or ""
    else:
        facts["instruction set"] = "FLINT's own"
        forced = f"options(backend={backend!r}) is in force"
        facts["why not ntt"] = obstacle if obstacle and backend == fastest else forced
    try:
        version = metadata.version("linrec_flint")
    except metadata.PackageNotFoundError:
        version = "not installed"
    return facts | {
        "threads": current().threads,
        "linrec_flint": version,
        "FLINT": flint.__FLINT_VERSION__,
        "python-flint": flint.__version__,
        "NumPy": np.__version__,
    }
