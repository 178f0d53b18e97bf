"""The target's orbit, about which all relative motion is measured."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from cwverify.frames.arrays import Array, as_scalar, as_si, as_state
from cwverify.frames.bodies import EARTH, body_with_mu
from cwverify.frames.errors import InputError
from cwverify.frames.roots import solve_increasing

_UNITS = {"semi_major_axis": "m", "eccentricity": "", "true_anomaly": "rad", "mu": "m3/s2"}


class PolarMotion(NamedTuple):
    """Where the target is in its orbital plane, in SI."""

    radius: Array
    radial_speed: Array
    true_anomaly: Array
    angular_rate: Array


@dataclass(frozen=True)
class Orbit:
    """A closed two-body orbit, with the target at `true_anomaly` when t = 0.

    Plain numbers are SI and radians; astropy quantities are converted.
    """

    semi_major_axis: float
    eccentricity: float = 0.0
    true_anomaly: float = 0.0
    mu: float = EARTH.mu

    def __post_init__(self) -> None:
        for name, unit in _UNITS.items():
            object.__setattr__(self, name, as_scalar(getattr(self, name), unit, name))
        _require_positive(self.mu, "mu")
        _require_positive(self.semi_major_axis, "semi_major_axis")
        if not 0 <= self.eccentricity < 1:
            raise InputError(
                f"eccentricity = {self.eccentricity:g} is not a closed orbit. "
                "Give a value from 0 to below 1."
            )
        body = body_with_mu(self.mu)
        if body and self.semi_major_axis < body.radius / 2:
            raise InputError(
                f"semi_major_axis = {self.semi_major_axis:g} m is deep inside {body.name}. "
                "Give metres, measured from its centre."
            )

    @classmethod
    def from_period(cls, period: Any, mu: Any = EARTH.mu) -> Self:
        """The circular orbit with this period."""
        seconds = _require_positive(as_scalar(period, "s", "period"), "period")
        gravity = _require_positive(as_scalar(mu, "m3/s2", "mu"), "mu")
        return cls(size_for_period(seconds, gravity), mu=gravity)

    @classmethod
    def from_state(cls, state: Any, mu: Any = EARTH.mu) -> Self:
        """The orbit of a target with this inertial state. Circular and equatorial ones are fine."""
        position, velocity = np.split(as_state(state), 2)
        gravity = _require_positive(as_scalar(mu, "m3/s2", "mu"), "mu")
        radius, momentum = math.hypot(*position), math.hypot(*np.cross(position, velocity))
        if momentum == 0:
            raise InputError("The target has no orbital plane. Give it a sideways velocity.")
        e_cos = momentum**2 / (gravity * radius) - 1
        e_sin = momentum * float(position @ velocity) / (gravity * radius)
        eccentricity = math.hypot(e_cos, e_sin)
        if eccentricity >= 1:
            raise InputError("The target is on an escape path. Give a closed orbit, in m and m/s.")
        size = momentum**2 / (gravity * (1 - eccentricity**2))
        return cls(size, eccentricity, math.atan2(e_sin, e_cos), gravity)

    @property
    def mean_motion(self) -> float:
        """n, in rad/s."""
        return math.sqrt(self.mu / self.semi_major_axis) / self.semi_major_axis

    @property
    def period(self) -> float:
        """One orbit, in s."""
        return math.tau / self.mean_motion

    @property
    def periapsis(self) -> float:
        """The smallest distance from the centre, in m."""
        return self.semi_major_axis * (1 - self.eccentricity)

    @property
    def peak_rate(self) -> float:
        """The angular rate at periapsis, in rad/s: the fastest that the frame turns."""
        e = self.eccentricity
        return self.mean_motion * math.sqrt(1 + e) / math.sqrt(1 - e) ** 3

    def after(self, time: float) -> Self:
        """The same orbit, with its clock started `time` seconds later."""
        return replace(self, true_anomaly=float(self.motion(time).true_anomaly))

    def motion(self, times: Any) -> PolarMotion:
        """The target's radius and angle, and their rates, at `times`."""
        e, angle = self.eccentricity, self._true_anomalies(as_si(times, "s", "times"))
        parameter = self.semi_major_axis * (1 - e * e)
        radius = parameter / (1 + e * np.cos(angle))
        speed = math.sqrt(self.mu / parameter)
        return PolarMotion(radius, speed * e * np.sin(angle), angle, speed * parameter / radius**2)

    def _true_anomalies(self, times: Array) -> Array:
        e, start = self.eccentricity, self.true_anomaly
        if e == 0:
            return start + self.mean_motion * times
        beta = e / (1 + math.sqrt(1 - e * e))
        first = start - 2 * math.atan2(beta * math.sin(start), 1 + beta * math.cos(start))
        angle = first + anomaly_swept(
            e * math.cos(first), e * math.sin(first), self.mean_motion * times
        )
        return np.asarray(angle + 2 * np.arctan2(beta * np.sin(angle), 1 - beta * np.cos(angle)))


def size_for_period(period: float, mu: float) -> float:
    """Kepler's third law: the semi-major axis, in SI."""
    return math.cbrt(mu) * math.cbrt(period / math.tau) ** 2


def anomaly_swept(e_cos: float, e_sin: float, mean_swept: Array) -> Array:
    """Kepler's equation: the eccentric anomaly swept, from e·cos E and e·sin E at the start."""

    def equation(angle: Array) -> tuple[Array, Array]:
        sine, versine = np.sin(angle), 2 * np.sin(angle / 2) ** 2
        value = (angle - mean_swept) - e_cos * sine + e_sin * versine
        return value, 1 - e_cos * (1 - versine) + e_sin * sine

    mean_swept = np.asarray(mean_swept)
    scale = np.minimum(1.0, np.abs(mean_swept))
    return solve_increasing(equation, mean_swept, mean_swept - 2, mean_swept + 2, scale)


def _require_positive(value: float, name: str) -> float:
    if value <= 0:
        raise InputError(f"{name} = {value:g} is not positive. Give a value above zero.")
    return value
