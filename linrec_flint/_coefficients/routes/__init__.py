"""The ways to a coefficient of a product of powers.

Each file has one kind of way, except `windows`, which `digits` and `numerator` share.
"""

from .digits import plan_by_digits
from .numerator import low_powers, nilpotent_head
from .rational import plan_by_rational
from .recurrence import least_recurrence_seconds, plan_by_recurrence
from .series import plan_by_series
from .trinomial import plan_by_trinomial

__all__ = [
    "least_recurrence_seconds",
    "low_powers",
    "nilpotent_head",
    "plan_by_digits",
    "plan_by_rational",
    "plan_by_recurrence",
    "plan_by_series",
    "plan_by_trinomial",
]
