"""Motion without linearization, against which models are measured. It never imports them."""

from cwverify.common.errors import look_up
from cwverify.common.registry import Registry
from cwverify.truth.base import Truth

__all__ = ["Truth", "get", "names"]

_REGISTRY: Registry[Truth] = Registry(
    __name__,
    {
        "kepler": "two_body.kepler:Kepler",
        "numerical": "two_body.numerical:Numerical",
        "poliastro": "two_body.poliastro:Poliastro",
        "j2": "perturbed.j2:J2",
        "j2-drag": "perturbed.j2:J2Drag",
        "full-force": "perturbed.full_force:FullForce",
        "poliastro-j2": "perturbed.poliastro:PoliastroJ2",
        "poliastro-j2-drag": "perturbed.poliastro:PoliastroJ2Drag",
        "poliastro-full-force": "perturbed.poliastro_full_force:PoliastroFullForce",
    },
)


def get(name: str) -> Truth:
    """The truth with this name."""
    return look_up(_REGISTRY, name, "truth")


def names() -> list[str]:
    """The name of every truth."""
    return list(_REGISTRY)
