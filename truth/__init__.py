"""Motion without linearization, against which models are measured. It never imports them."""

from cwverify.frames.propagator import look_up
from cwverify.truth.base import Truth
from cwverify.truth.kepler import Kepler
from cwverify.truth.numerical import Numerical
from cwverify.truth.poliastro import Poliastro

__all__ = ["Truth", "get", "names"]

_REGISTRY: dict[str, Truth] = {truth.name: truth for truth in (Kepler(), Numerical(), Poliastro())}


def get(name: str) -> Truth:
    """The truth with this name."""
    return look_up(_REGISTRY, name, "truth")


def names() -> list[str]:
    """The name of every truth."""
    return list(_REGISTRY)
