"""Why a part of a formula gets no recurrence, and the sizes past which none is tried."""

from ..._base import brief

MOST_INITIAL = 10_000  # terms that are evaluated before the recurrence takes over
MOST_DEGREE = 10_000  # of a polynomial in x; one in n or k has a tenth of that
MOST_BITS = 2**24  # of one number


class Refusal(Exception):
    """The part of the text at `at` is at fault. `derive` makes an InputError of it."""

    def __init__(self, at: int, reason: str) -> None:
        super().__init__(reason)
        self.at = at


class Undefined(Refusal):
    """That part has no value."""


class TooLarge(Refusal):
    def __init__(self, at: int, what: str, size: int, limit: int) -> None:
        super().__init__(at, f"{what} would be {brief(int(size))}, and the limit is {limit}")

    @classmethod
    def check(cls, at: int, what: str, size: int, limit: int) -> None:
        if size > limit:
            raise cls(at, what, size, limit)


class NeedsClasses(Exception):
    """The part at `at`, such as floor(n/2), is simple only once n and k are split into so many
    residue classes."""

    def __init__(self, at: int, of_n: int, of_k: int = 1) -> None:
        self.at, self.of_n, self.of_k = at, of_n, of_k


def not_supported(at: int, what: str) -> Refusal:
    return Refusal(at, f"{what} is not supported")


def not_holonomic(at: int, what: str) -> Refusal:
    return Refusal(at, f"{what} is not holonomic in general: no linear recurrence describes it")
