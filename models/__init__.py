"""Approximate dynamics, and the targeting and guidance that are built on them."""

from cwverify.models.base import LinearModel, Model
from cwverify.models.constraints import Burn, Constraint
from cwverify.models.guidance import Guidance
from cwverify.models.multi_burn import BurnPlan
from cwverify.models.registry import get, names
from cwverify.models.transfer import Transfer, two_impulse

__all__ = [
    "Burn",
    "BurnPlan",
    "Constraint",
    "Guidance",
    "LinearModel",
    "Model",
    "Transfer",
    "get",
    "names",
    "two_impulse",
]
