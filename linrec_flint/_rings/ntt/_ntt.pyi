from typing import Any, TypeAlias

from numpy.typing import NDArray

_Plan: TypeAlias = tuple[str, bytes, int, int, int]
_Share: TypeAlias = tuple[int, int, int]

def kernels() -> dict[str, int]: ...
def field(kernel: str, p: int, root: int, /) -> bytes: ...
def forward(plan: _Plan, vec: NDArray[Any], out: NDArray[Any], share: _Share, /) -> None: ...
def backward(
    plan: _Plan,
    scales: NDArray[Any],
    reduction: NDArray[Any],
    spectra: tuple[NDArray[Any], ...],
    scratch: NDArray[Any],
    lo: int,
    out: NDArray[Any],
    share: _Share,
    /,
) -> None: ...
def address(array: NDArray[Any], /) -> int: ...
