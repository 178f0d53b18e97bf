"""Motion without linearization, against which models are measured. It never imports them."""

from cwverify.frames.propagator import look_up
from cwverify.truth.base import Truth
from cwverify.truth.kepler import Kepler
from cwverify.truth.numerical import Numerical
from cwverify.truth.perturbed import J2, J2Drag
from cwverify.truth.poliastro import Poliastro
from cwverify.truth.poliastro_perturbed import PoliastroJ2, PoliastroJ2Drag

__all__ = ["Truth", "get", "names"]

_TRUTHS = (Kepler(), Numerical(), Poliastro(), J2(), J2Drag(), PoliastroJ2(), PoliastroJ2Drag())
_REGISTRY: dict[str, Truth] = {truth.name: truth for truth in _TRUTHS}


def get(name: str) -> Truth:
    """The truth with this name."""
    return look_up(_REGISTRY, name, "truth")


def names() -> list[str]:
    """The name of every truth."""
    return list(_REGISTRY)
