"""Definitions of sequences, from recurrences, formulas, coefficients or differential equations."""

from .ode import ode_definition
from .reading import (
    definition_from_coefficients,
    definition_from_constants,
    definition_from_equation,
)

__all__ = [
    "definition_from_coefficients",
    "definition_from_constants",
    "definition_from_equation",
    "ode_definition",
]
