"""Jump far ahead in a linear recurrence: exactly, mod m, or with proved digits."""

import importlib as _importlib
import os as _os
import sys as _sys

# A module is imported when one of its names is first used, so a program pays only for its own.
_MODULES = {
    "_base": ("InputError", "LimitError", "LinrecError", "UndefinedError", "options"),
    "_coefficients": ("leading_coefficients", "power_coefficient", "product_coefficient"),
    "_estimate": ("estimate",),
    "_info": ("info",),
    "_number_theory": (
        "binomial",
        "factor",
        "frobenius_trace",
        "hasse_witt_matrix",
        "l_polynomial",
        "padic_gamma",
        "smallest_factor",
        "wilson_quotient",
    ),
    "_orthogonal": (
        "bessel_polynomial",
        "chebyshev_t",
        "chebyshev_u",
        "gegenbauer",
        "hermite",
        "hermite_e",
        "jacobi",
        "laguerre",
        "legendre",
        "three_term",
    ),
    "_products": (
        "companion_product",
        "factorial",
        "interval_products",
        "matrix_factorial",
        "rising_factorial",
    ),
    "_sequences": ("Recurrence", "_unpickle", "guess", "hypergeometric"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

# Editors read the signatures in __init__.pyi, and follow these imports to the docstrings.
TYPE_CHECKING = False  # `typing` is long to import
if TYPE_CHECKING:
    from ._coefficients import *  # noqa: F403
    from ._info import *  # noqa: F403
    from ._number_theory import *  # noqa: F403
    from ._orthogonal import *  # noqa: F403
    from ._products import *  # noqa: F403
    from ._sequences import *  # noqa: F403
del TYPE_CHECKING

__all__ = sorted(name for name in _HOMES if not name.startswith("_"))


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(_importlib.import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _after_fork() -> None:
    """This stands here because a parent that forks may have used none of the lazy names."""
    if "flint" in _sys.modules and _sys.modules["flint"].ctx.threads > 1:
        _importlib.import_module("._rings", __name__).forget_thread_pool()


if hasattr(_os, "register_at_fork"):
    _os.register_at_fork(after_in_child=_after_fork)
