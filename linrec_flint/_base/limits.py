"""The limits on time and memory, and the refusal of a job that is past one."""

import math

from .errors import LimitError
from .settings import current

# An advised limit is so many times the estimate, since a plan takes more room if it may.
_MARGIN = 2
_BYTES = [("TiB", 2**40), ("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10), ("bytes", 1)]
_SECONDS = [("years", 31557600), ("days", 86400), ("hours", 3600), ("seconds", 1)]
_LARGEST_SIZE = 1 << 60  # past this, advice is pointless


def check_limits(job: str, seconds: float, memory: float = 0) -> None:
    """Raise a LimitError if `job`, with these estimates, is past `max_time` or `max_memory`."""
    limits = current()
    if seconds <= limits.max_time and memory <= limits.max_memory:
        return
    excesses, advice = [], []
    if memory > limits.max_memory:
        excesses.append(
            f"needs about {_in_units(memory, _BYTES)} of memory, and the limit is "
            f"{_in_units(limits.max_memory, _BYTES)}"
        )
        advice.append(f'max_memory="{_whole_size(_MARGIN * memory)}"')
    if seconds > limits.max_time:
        excesses.append(
            f"would take about {_in_units(seconds, _SECONDS)}, and the limit is "
            f"{_in_units(limits.max_time, _SECONDS)}"
        )
        enough = min(max(_MARGIN * seconds, 1), 1e300)  # also for the short stages that follow
        advice.append(f"max_time={enough:.2g}".replace("e+", "e"))
    if memory > _LARGEST_SIZE:
        remedy = "no machine has that, whatever max_memory and max_time are"
    else:
        remedy = f"raise {'both' if advice[1:] else 'it'} with options({', '.join(advice)})"
    error = LimitError(f"{job} {'. It also '.join(excesses)}; {remedy}")
    vars(error)["_refused"] = job, seconds, memory  # for `estimate`
    raise error


def cost_text(seconds: float, memory: float, is_firm: bool) -> str:
    return (
        f"{'about' if is_firm else 'at most about'} {_in_units(seconds, _SECONDS)} "
        f"and {_in_units(memory, _BYTES)}"
    )


def _whole_size(size: float) -> str:
    name, unit = next((u for u in _BYTES[:-1] if size >= 4 * u[1]), _BYTES[-2])
    return f"{math.ceil(min(size, _LARGEST_SIZE * _MARGIN) / unit)}{name}"


def _in_units(amount: float, units: list[tuple[str, int]]) -> str:
    amount = min(amount, 1e300)
    name, size = next((unit for unit in units if amount >= 2 * unit[1]), units[-1])
    return f"{amount / size:.{4 if amount >= 1000 * size else 3}g} {name}"
