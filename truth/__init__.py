"""Motion without linearization, against which models are measured. It never imports them."""

from cwverify.common.errors import look_up
from cwverify.truth.base import Truth
from cwverify.truth.perturbed.j2 import J2, J2Drag
from cwverify.truth.perturbed.poliastro import PoliastroJ2, PoliastroJ2Drag
from cwverify.truth.two_body.kepler import Kepler
from cwverify.truth.two_body.numerical import Numerical
from cwverify.truth.two_body.poliastro import Poliastro

__all__ = ["Truth", "get", "names"]

_TRUTHS = (Kepler(), Numerical(), Poliastro(), J2(), J2Drag(), PoliastroJ2(), PoliastroJ2Drag())
_REGISTRY: dict[str, Truth] = {truth.name: truth for truth in _TRUTHS}


def get(name: str) -> Truth:
    """The truth with this name."""
    return look_up(_REGISTRY, name, "truth")


def names() -> list[str]:
    """The name of every truth."""
    return list(_REGISTRY)
