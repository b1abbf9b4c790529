"""Random options, and detours that lead small jobs down the routes of large ones."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import linrec_flint as lf
from linrec_flint._base import plans
from linrec_flint._engine import plain_loop, shortcuts
from linrec_flint._engine.constant import constant_exact
from linrec_flint._engine.modular import accumulating, by_levels, piece_tree, short_scalars
from linrec_flint._engine.sampled import blocks, cost_model
from linrec_flint._engine.trees import balls, integers, levels, modular_polynomials
from linrec_flint._rings import backends
from linrec_flint._rings.longs import division
from linrec_flint._sequences.terms import walk

BACKENDS = ["auto", *(name for name in ("ntt", "flint", "portable") if not backends.obstacle(name))]
METHODS = ["auto", "auto", "naive", "strassen"]
LOW_CUTOFFS = [
    (plain_loop, "_MOST_STEPS", -1),
    (walk, "NEAR_STEPS", -1),
    (short_scalars, "_CHUNK", 8),
    (short_scalars, "_SCANNED", 2),
    (modular_polynomials, "_DOUBLED_STEPS", 3),
    (blocks, "_LEAST_SHARED_BYTES", 8),
    (cost_model, "_LEAST_SHARED_SECONDS", 1e-6),
    (accumulating, "_LEAST_PIECE_BITS", 256),
]
LOW_TRANSFORM_CUTOFFS = [
    (integers, "LEVELLED_BITS", 1),
    (integers, "_TRANSFORMED_BITS", 1),
    (integers, "_LEAST_FACTOR_BITS", 0),
    (levels, "LEAF_BITS", 64),
    (balls, "_TRANSFORMED_BITS", 1),
    (constant_exact, "_TRANSFORMED_BITS", 20),
    (division, "_SHORT_BITS", 200),
    (shortcuts, "_LONG_FACTORIAL", 3),
    (by_levels, "_LEAST_COUNT", 1),
    (by_levels, "_LEAST_PIECE_BITS", 1),
    (piece_tree, "LEAF_BITS", 16),
    (piece_tree, "SCALED_WORDS", 1),
]
_QUICK = 5e-3  # seconds; of the plans under this, a detour takes any


@contextmanager
def replaced(changes):
    with ExitStack() as stack:
        for module, name, value in changes:
            stack.callback(setattr, module, name, getattr(module, name))
            setattr(module, name, value)
        yield


def _any_quick_route(seed):
    """Changes under which the planner asks every route, and takes any that is quick."""
    luck, rank, choose = random.Random(seed), plans.rank, plans.choose_if_any

    def by_luck(cost):
        *limits, seconds = rank(cost)
        return *limits, max(seconds, _QUICK * luck.random())

    def among_all(routes, job):
        return choose([route._replace(least_seconds=0) for route in routes], job)

    return [(plans, "rank", by_luck), (plans, "choose_if_any", among_all)]


@contextmanager
def random_settings(draw):
    options = {"backend": draw.choice(BACKENDS), "method": draw.choice(METHODS)}
    options["threads"] = draw.randint(2, 3) if draw.chance(0.2) else 1
    changes = []
    if draw.chance(0.25):
        changes += LOW_CUTOFFS
        changes += LOW_TRANSFORM_CUTOFFS if draw.chance(0.4) else []
        changes += _any_quick_route(draw.random()) if draw.chance(0.5) else []
    with ExitStack() as stack:
        if draw.chance(0.03):
            options["executor"] = stack.enter_context(ThreadPoolExecutor(2))
        with replaced(changes), lf.options(**options):
            yield
