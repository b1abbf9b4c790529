"""A text being read: its limits, the work spent on it, and errors that point into it."""

from .._base import InputError, LimitError

MAX_LENGTH = 10**8  # characters, so that numbers can have millions of digits
MAX_TOKENS = 4 * 10**6  # a dense recurrence takes 8 a term, and each needs some 200 bytes
MAX_NESTING = 100  # each level takes up to 6 of Python's 1000 stack frames
MAX_SHIFT = 10**6  # an equation becomes a dense list of coefficients
MAX_DEGREE = 10**6  # so does a polynomial
MAX_BITS = 2**27  # of one power, which then takes about a second

# A unit of work takes a few microseconds. A long text earns more, as reading it is linear.
BASE_WORK = 10**6
WORK_PER_CHARACTER = 4

_CONTEXT = 36  # characters shown on each side of a fault


class TextLimitError(InputError, LimitError):
    """The text is past a limit that lies far above real use, so it is likely a slip."""


class Source:
    """The text of the argument called `name`."""

    def __init__(self, text: str, name: str) -> None:
        self.text = text
        self.name = name
        self.doubts: list[str] = []
        self.has_example = False  # one that was passed over
        self.last_fault = 0  # where the latest error points
        self.work_left = BASE_WORK + WORK_PER_CHARACTER * len(text)
        if len(text) > MAX_LENGTH:
            raise self.limit(MAX_LENGTH, f"the text is longer than {MAX_LENGTH} characters")

    def error(self, at: int, message: str) -> InputError:
        self.last_fault = at
        return InputError(self._point(at, message))

    def limit(self, at: int, message: str) -> TextLimitError:
        return TextLimitError(self._point(at, message))

    def doubt(self, at: int, message: str) -> None:
        """Note a reading that the writer may not have meant."""
        self.doubts.append(self._point(at, message))

    def spend(self, at: int, work: int) -> None:
        """Account for work before it is done."""
        self.foresee(at, work)
        self.work_left -= work

    def foresee(self, at: int, work: int) -> None:
        if work > self.work_left:
            raise self.limit(
                at, "this is too large to expand; check it, or pass numbers instead of text"
            )

    def _point(self, at: int, message: str) -> str:
        before = ("..." if at > _CONTEXT else "") + self.text[max(at - _CONTEXT, 0) : at]
        after = self.text[at : at + _CONTEXT] + ("..." if at + _CONTEXT < len(self.text) else "")
        line = "".join(c if c.isprintable() else " " for c in before + after)
        return f"{self.name}, character {at + 1}: {message}\n    {line}\n    {' ' * len(before)}^"
