"""The gate: is this CW code right, and if not, which term is wrong?"""

from cwverify.gate.runner import check

__all__ = ["check"]
