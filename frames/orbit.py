"""The target's orbit, about which all relative motion is measured."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from cwverify.common.arrays import (
    Array,
    as_scalar,
    as_si,
    as_state,
    state_units,
    warn_of_a_likely_slip,
)
from cwverify.common.errors import InputError
from cwverify.common.numerics.roots import solve_increasing
from cwverify.frames.bodies import EARTH, body_named, body_with_mu
from cwverify.frames.drag import Drag
from cwverify.frames.sunlight import Sunlight, read_epoch

_UNITS = {
    **dict.fromkeys(("true_anomaly", "inclination", "raan", "argument_of_periapsis"), "rad"),
    "semi_major_axis": "m",
    "eccentricity": "",
    "mu": "m3/s2",
    "elapsed": "s",
}
_OPTIONAL_UNITS = {"body_radius": "m", "j2": ""}
GRAVITY_DEGREES, NO_SUCH_DEGREE = range(2, 121), "is out of range. Give from 2 to 120."


class PolarMotion(NamedTuple):
    """Where the target is in its orbital plane, in SI."""

    radius: Array
    radial_speed: Array
    true_anomaly: Array
    angular_rate: Array


@dataclass(frozen=True)
class Orbit:
    """A closed two-body orbit, with the target at `true_anomaly` when t = 0.

    Plain numbers are SI and radians; astropy quantities are converted. The keyword fields matter
    only under perturbations. There the elements, and the UTC `epoch`, are those of `elapsed`
    seconds before t = 0, and `body_radius` and `j2` default to those of the body with this `mu`.
    The elements are osculating unless they are `mean_elements`. With `frame_roll`, relative
    velocities include the roll that J2 gives the frame.
    """

    semi_major_axis: float
    eccentricity: float = 0.0
    true_anomaly: float = 0.0
    mu: float = EARTH.mu
    _: KW_ONLY
    inclination: float = 0.0
    raan: float = 0.0
    argument_of_periapsis: float = 0.0
    body_radius: float | None = None
    j2: float | None = None
    drag: Drag | None = None
    elapsed: float = 0.0
    epoch: str | None = None
    gravity_degree: int | None = None
    sunlight: Sunlight | None = None
    mean_elements: bool = False
    frame_roll: bool = False

    def __post_init__(self) -> None:
        for name, unit in _UNITS.items():
            object.__setattr__(self, name, as_scalar(getattr(self, name), unit, name))
        self._check_surroundings()
        _require_positive(self.mu, "mu")
        _require_positive(self.semi_major_axis, "semi_major_axis")
        if not 0 <= self.eccentricity < 1:
            raise InputError(
                f"eccentricity = {self.eccentricity:g} is not a closed orbit. "
                "Give a value from 0 to below 1."
            )
        if not 1e-100 < self.mean_motion < 1e100:
            raise InputError(
                f"semi_major_axis = {self.semi_major_axis:g} m and mu = {self.mu:g} m3/s2 give no "
                "period that can be computed with. Check both."
            )
        body = body_with_mu(self.mu)
        if body and self.semi_major_axis < body.radius / 2:
            raise InputError(
                f"semi_major_axis = {self.semi_major_axis:g} m is deep inside {body.name}. "
                "Give metres, measured from its centre."
            )

    def _check_surroundings(self) -> None:
        for name, unit in _OPTIONAL_UNITS.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, as_scalar(getattr(self, name), unit, name))
        if self.body_radius is not None:
            _require_positive(self.body_radius, "body_radius")
        if not 0 <= self.inclination <= math.pi:
            raise InputError(
                f"inclination = {self.inclination:g} rad is out of range. Give from 0 to pi."
            )
        for name, kind in (("drag", Drag), ("sunlight", Sunlight)):
            if (given := getattr(self, name)) is not None and not isinstance(given, kind):
                wanted = f"cwverify.frames.{kind.__name__}"
                raise InputError(f"{name} is a {type(given).__name__}. Pass a {wanted}.")
        if self.gravity_degree is not None and self.gravity_degree not in GRAVITY_DEGREES:
            raise InputError(f"gravity_degree = {self.gravity_degree} {NO_SUCH_DEGREE}")
        try:
            object.__setattr__(
                self, "epoch", None if self.epoch is None else read_epoch(self.epoch)
            )
        except InputError as error:
            raise InputError(f'epoch = "{self.epoch}" {error}') from None

    @classmethod
    def around(cls, body: str, altitude: Any, eccentricity: Any = 0.0, **others: Any) -> Self:
        """An orbit of `earth`, `moon` or `mars`, with its periapsis at this altitude."""
        try:
            centre = body_named(body)
        except InputError as error:
            raise InputError(f'"{body}" {error}') from None
        warn_of_a_likely_slip("altitude", altitude, "m")
        height = _require_positive(as_scalar(altitude, "m", "altitude"), "altitude")
        orbit = cls(centre.radius + height, eccentricity, mu=centre.mu, **others)
        return replace(orbit, semi_major_axis=orbit.semi_major_axis / (1 - orbit.eccentricity))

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
        anomaly = math.atan2(e_sin, e_cos)
        tilt, node, latitude = _orientation(position, np.cross(position, velocity) / momentum)
        orbit = cls(size, eccentricity, anomaly, gravity, inclination=tilt, raan=node)
        return replace(orbit, argument_of_periapsis=(latitude - anomaly) % math.tau)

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

    @property
    def surface(self) -> float:
        """The planet's radius: as given, or that of the body with this μ, or else zero."""
        body = body_with_mu(self.mu)
        return self.body_radius or (body.radius if body else 0.0)

    @property
    def oblateness(self) -> float:
        """J2·R², in m². A known body keeps its own, whatever radius its surface is given."""
        if self.j2 is None and (body := body_with_mu(self.mu)):
            return body.j2 * body.radius**2
        if self.j2 is None or (self.j2 and not self.surface):
            raise InputError("J2 is unknown, as mu is no known body's. Give j2 and body_radius.")
        return self.j2 * self.surface**2

    @property
    def roll_strength(self) -> float:
        """μ·J2·R² if relative velocities include the frame's roll, and zero if not."""
        return self.mu * self.oblateness if self.frame_roll else 0.0

    @property
    def wind(self) -> float:
        """The rate at which the atmosphere turns, in rad/s."""
        if not (self.drag and self.drag.turning):
            return 0.0
        if not (body := body_with_mu(self.mu)):
            raise InputError("The atmosphere turns, but mu is no known body's. Let it stand still.")
        return body.spin

    def first_state(self) -> Array:
        """The target's osculating inertial state `elapsed` seconds before t = 0."""
        state = self.inertial_state(-self.elapsed)
        if not self.mean_elements:
            return state
        from cwverify.frames.short_periods import with_short_periods

        size, units = self.semi_major_axis, self.semi_major_axis * state_units(self.mean_motion)
        return np.asarray(units * with_short_periods(state / units, self.oblateness / size**2))

    def after(self, time: float) -> Self:
        """The same orbit, with its clock started `time` seconds later."""
        anomaly = float(self.motion(time).true_anomaly)
        return replace(self, true_anomaly=anomaly, elapsed=self.elapsed + time)

    def inertial_state(self, times: Any = 0.0) -> Array:
        """The target's two-body states (..., 6), with z along the planet's pole."""
        radius, climb, anomaly, rate = (part[..., None] for part in self.motion(times))
        cos_i, sin_i = math.cos(self.inclination), math.sin(self.inclination)
        node = np.array([math.cos(self.raan), math.sin(self.raan), 0.0])
        apex = np.array([-node[1] * cos_i, node[0] * cos_i, sin_i])
        latitude = anomaly + self.argument_of_periapsis
        radial = np.cos(latitude) * node + np.sin(latitude) * apex
        along = np.cos(latitude) * apex - np.sin(latitude) * node
        return np.concatenate([radius * radial, climb * radial + radius * rate * along], axis=-1)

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
    if not (e_cos or e_sin):
        return mean_swept
    scale = np.minimum(1.0, np.abs(mean_swept))
    return solve_increasing(equation, mean_swept, mean_swept - 2, mean_swept + 2, scale)


def _orientation(position: Array, normal: Array) -> tuple[float, float, float]:
    """Inclination, node and argument of latitude. An equatorial orbit has its node along x."""
    lean = math.hypot(normal[0], normal[1])
    raan = math.atan2(normal[0], -normal[1]) % math.tau if lean else 0.0
    node = np.array([math.cos(raan), math.sin(raan), 0.0])
    latitude = math.atan2(position @ np.cross(normal, node), position @ node)
    return math.atan2(lean, normal[2]), raan, latitude


def _require_positive(value: float, name: str) -> float:
    if value <= 0:
        raise InputError(f"{name} = {value:g} is not positive. Give a value above zero.")
    return value
