"""Every model against a user's two ephemerides."""

from cwverify.comparison.result import Comparison
from cwverify.comparison.runner import compare

__all__ = ["Comparison", "compare"]
