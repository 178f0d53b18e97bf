"""One question for the candidate, in SI and `rtn`, before it is put in the candidate's terms."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.bodies import EARTH
from cwverify.frames.orbit import Orbit, PolarMotion
from cwverify.gate.planets import Planet

DAY = 86400.0
# Dividing a position, a velocity and an acceleration by n to these powers makes each a length.
INPUT_POWERS = np.repeat([0, 1, 2], 3)


class TargetOrbit(NamedTuple):
    """The target's orbit at the start of a probe. `nu0` is its true anomaly."""

    n: float
    mu: float
    e: float = 0.0
    nu0: float = 0.0
    i: float = 0.9
    raan: float = 0.0
    argp: float = 0.0
    j2: float = EARTH.j2 or 0.0
    body_radius: float = EARTH.radius

    @property
    def a(self) -> float:
        """The semi-major axis, in m."""
        return float(f"{math.cbrt(self.mu / self.n**2):.15g}")

    @property
    def unit(self) -> Orbit:
        """The same orbit with a = n = 1, in which the exact answers are worked out."""
        return _unit_orbit(self.e, self.nu0, self.i, self.raan, self.argp)

    @property
    def unit_state(self) -> Array:
        """The target's inertial state, with a = n = 1."""
        return _inertial_state(self.unit)

    @property
    def mean0(self) -> float:
        """The mean anomaly. It counts whole orbits as the true anomaly does."""
        e, true = self.e, self.nu0
        beta = e / (1 + math.sqrt(1 - e * e))
        eccentric = true - 2 * math.atan2(beta * math.sin(true), 1 + beta * math.cos(true))
        return eccentric - e * math.sin(eccentric)


class Refusal(Enum):
    """How right code may decline to answer a probe."""

    NEVER = auto()
    BY_ERROR = auto()  # by raising one, or returning nothing
    LIKE_NEGATIVE_TIMES = auto()  # the same, but only as it also refuses those
    AS_SINGULAR = auto()  # also with NaN, or by dividing by zero


@dataclass(frozen=True, eq=False, repr=False)
class Probe:
    """`inputs` holds the state, or the relative elements, and then the thrust: nine numbers.

    Probes with one `setting` share their orbit and time. Those that are `alone` have one input
    each, so that together they reveal the candidate's matrix.
    """

    setting: str
    label: str
    orbit: TargetOrbit
    time: float
    inputs: Array
    alone: bool = False
    is_typical: bool = False  # an ordinary call with every input, which other calls start from
    refusal: Refusal = Refusal.NEVER
    chief: Array | None = None  # the target's inertial state, in place of `orbit`
    earth: Planet | None = None  # it is judged only for code that uses these constants
    goal: Array | None = None  # the state that a transfer must reach, if not the origin at rest
    start: float | None = None  # the start time, if not the usual one
    mass_factor: float = 1.0
    integers: bool = False  # its numbers are whole, and are passed as integers
    added_in: int = 0  # the version of the suite that brought it, unless the first had it
    beyond: str = ""  # in what way it is outside what all code must be built for
    row: int | None = None  # the row of a trajectory that it stands for, if not the main one
    main_row: int = -1  # the row of a trajectory that holds the answer at t

    @property
    def id(self) -> str:
        """Its stable name, such as `negative-time/1/mixed`."""
        return f"{self.setting}/{self.label}"

    @property
    def group(self) -> str:
        """The first word of its id."""
        return self.setting.partition("/")[0]

    @property
    def check(self) -> str:
        """The check that it counts against. Thrust has its own, so that it can be excused."""
        if self.goal is not None:
            return "goal"
        has_thrust = self.label.startswith(("u", "mixed-thrust"))
        return "thrust" if has_thrust and self.group not in ("flight", "integers") else self.group

    @property
    def added(self) -> bool:
        """Whether the first suite for this code lacked it."""
        return bool(self.added_in)

    @property
    def is_optional(self) -> bool:
        """Whether code that passed an earlier suite may be too slow or too rough for it."""
        return self.added and bool(self.beyond)

    @property
    def is_very_long(self) -> bool:
        """Whether it is an optional flight of a day or more."""
        return self.is_optional and abs(self.time) >= DAY

    @property
    def angle(self) -> float:
        """The time, as nt."""
        return self.orbit.n * self.time

    @property
    def unit_inputs(self) -> Array:
        """The state and the thrust, with a = n = 1."""
        return np.asarray(self.inputs / (self.orbit.a * self.orbit.n**INPUT_POWERS))

    @property
    def first(self) -> PolarMotion:
        """The target's motion at the start, with a = n = 1."""
        return _motion(self.orbit.unit, 0.0)

    @property
    def now(self) -> PolarMotion:
        """The same at t."""
        return _motion(self.orbit.unit, self.angle)

    def on(self, **elements: float) -> Self:
        """The same question, with these elements of the orbit changed."""
        return replace(self, orbit=self.orbit._replace(**elements))

    def at_its_end(self) -> Self:
        """On the same orbit, starting from where this flight ends."""
        return replace(self.on(nu0=float(self.now.true_anomaly)), time=0.0)


@lru_cache(maxsize=512)
def _unit_orbit(e: float, nu0: float, i: float, raan: float, argp: float) -> Orbit:
    return Orbit(1.0, e, nu0, 1.0, inclination=i, raan=raan, argument_of_periapsis=argp)


@lru_cache(maxsize=256)
def _inertial_state(orbit: Orbit) -> Array:
    return orbit.inertial_state()


@lru_cache(maxsize=1024)
def _motion(orbit: Orbit, angle: float) -> PolarMotion:
    return orbit.motion(angle)
