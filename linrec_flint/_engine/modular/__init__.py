"""Products of an integer matrix mod any m, or mod a modulus for each index.

`prefixes` lists the routes for one modulus, of which `by_parts` is the general one. `sweeps`
chooses for many moduli: `accumulating` is its remainder tree, which `by_levels`, `piece_tree` and
`pipeline` run on our transform. `lifting` divides by non-units. `Modulus` keeps what is known of a
modulus, and `divisors` searches it for small primes.
"""

from .by_parts import plan_interval_products
from .divisors import needed_bound, next_bound, prime_powers, search_cost
from .lifting import SweptQuotients, part_to_carry, plan_quotients
from .modulus import Modulus, Part
from .prefixes import first_zero_step, plan_prefixes
from .short_scalars import short_rising
from .sweeps import plan_sweep

__all__ = [
    "Modulus",
    "Part",
    "SweptQuotients",
    "first_zero_step",
    "needed_bound",
    "next_bound",
    "part_to_carry",
    "plan_interval_products",
    "plan_prefixes",
    "plan_quotients",
    "plan_sweep",
    "prime_powers",
    "search_cost",
    "short_rising",
]
