"""Every argument that describes the target, and how fast each changes."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.suites.ellipses import Scene, target_state

HALVES = np.repeat([0, 1], 3)


class Quantity(NamedTuple):
    """Its value at a scene's start, where a = n = 1, and the powers of a and n that restore SI."""

    value: Callable[[Scene], Any]
    lengths: int = 0
    rates: Any = 0
    change: Callable[[Scene], Any] = lambda scene: 0.0

    def in_si(self, scene: Scene) -> Any:
        """What one of its units is worth."""
        return scene.a**self.lengths * scene.site.n**self.rates


def mean_anomaly(e: float, true: Any) -> float:
    """It counts whole orbits as the true anomaly does."""
    beta = e / (1 + math.sqrt(1 - e * e))
    eccentric = true - 2 * math.atan2(beta * math.sin(true), 1 + beta * math.cos(true))
    return float(eccentric - e * math.sin(eccentric))


def _rate_change(scene: Scene) -> Any:
    radius, climb, _, rate = scene.first
    return -2 * climb * rate / radius


def _climb_change(scene: Scene) -> Any:
    radius, _, _, rate = scene.first
    return radius * rate**2 - 1 / radius**2


def _chief(scene: Scene) -> Array:
    return target_state(scene.orbit)


def _chief_change(scene: Scene) -> Array:
    position, velocity = np.split(_chief(scene), 2)
    return np.concatenate([velocity, -position / scene.first.radius**3])


def _rate(scene: Scene) -> Any:
    return scene.first.angular_rate


QUANTITIES = {
    "a": Quantity(lambda s: 1.0, 1),
    "n": Quantity(lambda s: 1.0, 0, 1),
    "period": Quantity(lambda s: math.tau, 0, -1),
    "mu": Quantity(lambda s: 1.0, 3, 2),
    "p": Quantity(lambda s: 1 - s.e**2, 1),
    "h": Quantity(lambda s: math.sqrt(1 - s.e**2), 2, 1),
    "altitude": Quantity(lambda s: 1 - s.body_radius / s.a, 1),
    "body_radius": Quantity(lambda s: s.body_radius / s.a, 1),
    "j2": Quantity(lambda s: s.j2),
    "e": Quantity(lambda s: s.e),
    "i": Quantity(lambda s: s.i),
    "raan": Quantity(lambda s: s.raan),
    "argp": Quantity(lambda s: s.argp),
    "nu0": Quantity(lambda s: s.nu0, change=_rate),
    "nu": Quantity(lambda s: s.now.true_anomaly, change=_rate),
    "mean0": Quantity(lambda s: mean_anomaly(s.e, s.nu0), change=lambda s: 1.0),
    "mean": Quantity(lambda s: mean_anomaly(s.e, s.nu0) + s.angle, change=lambda s: 1.0),
    "lat": Quantity(lambda s: s.argp + mean_anomaly(s.e, s.nu0), change=lambda s: 1.0),
    "clock": Quantity(lambda s: s.angle / (1 - s.e**2) ** 1.5),
    "radius": Quantity(lambda s: s.first.radius, 1, 0, lambda s: s.first.radial_speed),
    "rdot": Quantity(lambda s: s.first.radial_speed, 1, 1, _climb_change),
    "rate": Quantity(_rate, 0, 1, _rate_change),
    "rate_dot": Quantity(_rate_change, 0, 2),
    "chief": Quantity(_chief, 1, HALVES, _chief_change),
    "rc": Quantity(lambda s: _chief(s)[:3], 1, 0, lambda s: _chief_change(s)[:3]),
    "vc": Quantity(lambda s: _chief(s)[3:], 1, 1, lambda s: _chief_change(s)[3:]),
}
# These hold at the start of a flight. Equations of motion get them for the time t instead.
MOVING = ("radius", "rdot", "rate", "rate_dot", "chief", "rc", "vc", "lat")
