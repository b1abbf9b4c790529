"""Draw the plots in docs/: python bench/plots.py. Run nothing else meanwhile."""

import math
import random
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from harness import P61, Unavailable, race, under
from jobs.factorials import hypellfrob_factorial, loop
from peers import flint_factorial, hypellfrob_factorials

import linrec_flint as lf

DOCS = Path(__file__).parents[1] / "docs"
_LONGEST = 2.5  # seconds; a line ends with its first point past this
_STYLES = {
    "a Python loop": {"color": "#8a8a8a"},
    "FLINT's factorial": {"color": "#009e73"},
    "hypellfrob": {"color": "#d55e00"},
    "linrec_flint, naive": {"color": "#56b4e9"},
    "linrec_flint, Strassen-style": {"color": "#0046a0", "linewidth": 2.4},
    "linrec_flint": {"color": "#0046a0", "linewidth": 2.4},
}
_Lines = dict[str, dict[int, float]]


def _measure(sizes: list[int], calls_for: Callable[[int], dict[str, Any]]) -> _Lines:
    lines: _Lines = {}
    ended = set()
    for size in sizes:
        answers = []
        for name, call in calls_for(size).items():
            try:
                if name not in ended:
                    [(seconds, answer)] = race(call, seconds=0.3)
                    lines.setdefault(name, {})[size] = seconds
                    answers.append(answer)
                    ended |= {name} if seconds > _LONGEST else set()
            except Unavailable:
                ended.add(name)
        if any(answer != answers[0] for answer in answers):
            raise AssertionError(f"the answers disagree at {size}")
    return lines


def _draw(lines: _Lines, title: str, label: str) -> Any:
    _, axes = plt.subplots(figsize=(7.2, 4.4), layout="constrained")
    for name, points in lines.items():
        axes.loglog(list(points), list(points.values()), ".-", label=name, **_STYLES[name])
    axes.set(title=title, xlabel=label, ylabel="seconds, one thread")
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _save(axes: Any, name: str, legend: str) -> None:
    axes.legend(frameon=False, loc=legend)
    axes.figure.savefig(DOCS / name, dpi=110)


def by_index() -> None:
    def calls(n: int) -> dict[str, Any]:
        ours = partial(lf.factorial, n, mod=P61)
        return {
            "a Python loop": partial(loop, n, P61),
            "FLINT's factorial": partial(flint_factorial, n, P61),
            "hypellfrob": partial(hypellfrob_factorial, n, P61),
            "linrec_flint, naive": under(ours, method="naive"),
            "linrec_flint, Strassen-style": under(ours, method="strassen"),
        }

    lines = _measure([round(10 ** (i / 2)) for i in range(6, 27)], calls)
    axes = _draw(lines, "n! mod $2^{61}-1$", "n")
    naive, fast = lines["linrec_flint, naive"], lines["linrec_flint, Strassen-style"]
    lo = max(n for n in naive if naive[n] < fast[n])
    hi = min(n for n in naive if n > lo)
    before, after = (math.log(naive[n] / fast[n]) for n in (lo, hi))
    share = before / (before - after)
    n, seconds = lo * (hi / lo) ** share, fast[lo] * (fast[hi] / fast[lo]) ** share
    axes.plot(n, seconds, "o", color="black", fillstyle="none", markersize=10)
    text, arrow = f"crossover at n = {round(n, -4):,.0f}", {"arrowstyle": "-", "shrinkB": 6}
    axes.annotate(text, (n, seconds), (3 * n, seconds / 8), arrowprops=arrow)
    _save(axes, "time_by_index.png", "lower right")


def by_count() -> None:
    last = 10**7

    def calls(count: int) -> dict[str, Any]:
        indices = sorted([last, *random.Random(count).sample(range(1, last), count - 1)])
        return {
            "linrec_flint": partial(lf.factorial, indices, mod=P61),
            "hypellfrob": partial(hypellfrob_factorials, indices, P61),
        }

    lines = _measure([round(10 ** (i / 2)) for i in range(15)], calls)
    axes = _draw(lines, "$\\ell$ factorials up to $n = 10^7$, mod $2^{61}-1$", "$\\ell$")
    counts = list(lines["linrec_flint"])
    bound = [math.sqrt(last) * math.log2(last) + k * (1 + math.log2(last / k)) for k in counts]
    scale = max(lines["linrec_flint"][count] / b for count, b in zip(counts, bound, strict=True))
    axes.loglog(counts, [scale * b for b in bound], "k--", label="the paper's bound, scaled")
    _save(axes, "time_by_count.png", "upper left")


if __name__ == "__main__":
    with lf.options(threads=1):
        by_index()
        by_count()
