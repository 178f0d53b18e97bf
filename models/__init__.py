"""Approximate dynamics, and the targeting and guidance that are built on them."""

from typing import TYPE_CHECKING

from cwverify.models.base import LinearModel, Model
from cwverify.models.registry import get, names
from cwverify.models.targeting.constraints import Burn, Constraint
from cwverify.models.targeting.multi_burn import BurnPlan
from cwverify.models.targeting.two_impulse import Transfer, two_impulse

if TYPE_CHECKING:
    from cwverify.models.guidance.steering import Guidance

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


def __getattr__(name: str) -> "type[Guidance]":
    """Guidance is imported on first use, since the gate must start quickly."""
    if name != "Guidance":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from cwverify.models.guidance.steering import Guidance

    return Guidance


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
