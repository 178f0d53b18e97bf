"""Approximate dynamics, and the targeting and guidance that are built on them."""

from cwverify.models.base import LinearModel, Model
from cwverify.models.guidance.steering import Guidance
from cwverify.models.registry import get, names
from cwverify.models.targeting.constraints import Burn, Constraint
from cwverify.models.targeting.multi_burn import BurnPlan
from cwverify.models.targeting.two_impulse import Transfer, two_impulse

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
