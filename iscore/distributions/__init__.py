"""Distributions made from others, a formula or SciPy's. `families/` has the named ones."""

from iscore.distributions.base import (
    MAX_COMPONENTS,
    SMALLEST_UNIFORM,
    Distribution,
    Family,
    Mixture,
    Part,
    Terms,
    whole_span,
)
from iscore.distributions.truncation import Truncated, mass_between, truncate

__all__ = [
    "MAX_COMPONENTS", "SMALLEST_UNIFORM", "Distribution", "Family", "Mixture", "Part", "Terms",
    "Truncated", "mass_between", "truncate", "whole_span",
]  # fmt: skip
