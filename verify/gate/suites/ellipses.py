"""The orbits and times at which other dynamics are probed. Users pin them as a part of suite 2."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.bodies import EARTH
from cwverify.frames.orbit import Orbit, PolarMotion
from cwverify.gate.declaration import Declaration
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.suites.suite_one import OTHER_MU

# Two eccentricities on one flight, whose errors show at which order in e a fault begins.
LADDER = (0.001, 0.01)
_PERIAPSIS, _HIGH = 7e6, 6.0  # m; and how many times as large the high orbit is


@dataclass(frozen=True, eq=False)
class Scene(Probe):
    """A probe about an ellipse. Its `inputs` and `goal` are in units where a = n = 1."""

    e: float = 0.0
    nu0: float = 0.0
    i: float = 0.9
    raan: float = 0.0
    argp: float = 0.0
    j2: float = EARTH.j2 or 0.0
    body_radius: float = EARTH.radius

    @cached_property
    def a(self) -> float:
        """The semi-major axis, in m."""
        return float(f"{math.cbrt(self.site.mu / self.site.n**2):.15g}")

    @property
    def angle(self) -> float:
        """The time, as nt."""
        return self.site.n * self.time

    @cached_property
    def orbit(self) -> Orbit:
        """The target's, with a = n = 1."""
        return _unit_orbit(self.e, self.nu0, self.i, self.raan, self.argp)

    @property
    def first(self) -> PolarMotion:
        """The target's motion at the start."""
        return _motion(self.orbit, 0.0)

    @property
    def now(self) -> PolarMotion:
        """The same at t."""
        return _motion(self.orbit, self.angle)

    def at_its_end(self) -> "Scene":
        """The same orbit, starting from where this flight ends."""
        return replace(self, nu0=float(self.now.true_anomaly), time=0.0)


@lru_cache(maxsize=512)
def _unit_orbit(e: float, nu0: float, i: float, raan: float, argp: float) -> Orbit:
    return Orbit(1.0, e, nu0, 1.0, inclination=i, raan=raan, argument_of_periapsis=argp)


@lru_cache(maxsize=256)
def target_state(orbit: Orbit) -> Array:
    """The target's inertial state at the start."""
    return orbit.inertial_state()


@lru_cache(maxsize=1024)
def _motion(orbit: Orbit, angle: float) -> PolarMotion:
    return orbit.motion(angle)


class _Setting(NamedTuple):
    """Angles are in degrees, and the time is in orbits."""

    name: str
    e: float
    nu0: float
    orbits: float
    i: float
    argp: float
    beyond: str = ""


_CIRCLE, _NARROW = "a circular target", "eccentricities above 0.5"
_SETTINGS = (
    _Setting("eccentricity/0.1-first", 0.1, 40, 0.13, 51.6, 25),
    _Setting("eccentricity/0.1-second", 0.1, 115, 0.31, 97.8, 130),
    _Setting("eccentricity/0.1-third", 0.1, 205, 0.22, 28.5, 215),
    _Setting("eccentricity/0.1-fourth", 0.1, 310, 0.69, 140, 305),
    _Setting("entries/1", 0, 40, 0.13, 51.6, 25, _CIRCLE),
    _Setting("entries/2", 0, 230, 0.71, 110, 200, _CIRCLE),
    *(_Setting(f"eccentricity/{e}", e, 50, 0.29, 51.6, 70) for e in LADDER),
    _Setting("eccentricity/0.45-periapsis", 0.45, 0, 0.12, 75, 0),
    _Setting("eccentricity/0.45-apoapsis", 0.45, 180, 0.35, 10, 160),
    _Setting("eccentricity/0.45-fourth", 0.45, 280, 0.17, 63.4, 270),
    _Setting("eccentricity/0.7", 0.7, 140, 0.8, 63.4, 280, _NARROW),
    _Setting("eccentricity/0.9-first", 0.9, 70, 0.07, 35, 100, _NARROW),
    _Setting("eccentricity/0.9-third", 0.9, 200, 0.1, 120, 330, _NARROW),
    _Setting("orbits/high", 0.25, 95, 0.27, 5, 45),
    _Setting("orbits/other-planet", 0.2, 335, 0.2, 85, 250),
    _Setting("tiny-time/1", 0.2, 50, 2e-4, 51.6, 25),
    _Setting("many-orbits/1", 0.15, 75, 3.3, 45, 110),
    _Setting("negative-time/1", 0.2, 160, -0.21, 51.6, 25),
    _Setting("zero-time/1", 0.2, 250, 0.0, 51.6, 25),
)
_OF_TIME = ("tiny-time", "many-orbits", "negative-time", "zero-time")


def settings(declaration: Declaration, has_span: bool, stretch: float) -> Iterator[Scene]:
    """One scene a setting, with no inputs yet. What the code cannot be told is set to zero."""
    takes = declaration.signature.takes
    is_eccentric = is_told_eccentricity(declaration)
    for number, one in enumerate(_SETTINGS):
        check = one.name.partition("/")[0]
        if check in _OF_TIME and not (has_span and takes("t", "nu", "mean")):
            continue
        if not is_eccentric and check == "eccentricity" and one.e != 0.1:
            continue
        e, is_other = one.e * is_eccentric, one.name == "orbits/other-planet"
        name = one.name if is_eccentric else one.name.replace("eccentricity/0.1-", "entries/")
        site = _site(declaration, e, one.name)
        time = _time(declaration, one.orbits * stretch * math.tau / site.n, site.n, check)
        if time is None:
            continue
        yield Scene(
            *(name, "", site, time if has_span or takes("t") else 0.0, np.zeros(9)),
            may_refuse=time <= 0,
            beyond=one.beyond * is_eccentric,
            e=e,
            nu0=math.radians(one.nu0) * is_told_anomaly(declaration),
            i=math.radians(one.i),
            raan=math.radians(20 + 83 * number) % math.tau,
            argp=math.radians(one.argp) * takes("argp", "lat", "chief", "rc"),
            j2=Scene.j2 * (1.5 if is_other and takes("j2") else 1),
            body_radius=declaration.earth.radius
            * (0.9 if is_other and takes("body_radius") else 1),
        )


def is_told_eccentricity(declaration: Declaration) -> bool:
    """Whether its arguments can describe an ellipse."""
    return declaration.signature.takes("e", "chief", "rc", "rdot")


def is_told_anomaly(declaration: Declaration) -> bool:
    """Whether they say where on it the target is. If not, the clock starts at periapsis."""
    told = ("nu0", "nu", "mean0", "mean", "lat", "t0", "chief", "rc", "rdot")
    return declaration.signature.takes(*told)


def _site(declaration: Declaration, e: float, name: str) -> TargetOrbit:
    mu = declaration.earth.mu
    if declaration.options.stated_orbit:
        return TargetOrbit(float(declaration.mean_motion({})), mu)
    mu *= OTHER_MU if name == "orbits/other-planet" and declaration.signature.takes("mu") else 1
    size = round(_PERIAPSIS * (_HIGH if name == "orbits/high" else 1) / (1 - e), -3)
    return TargetOrbit(math.sqrt(mu / size**3), mu)


def _time(declaration: Declaration, usual: float, n: float, check: str) -> float | None:
    """In whole tens of seconds where it can be, and within any range that is stated."""
    if declaration.options.step:
        return declaration.options.step
    time = 10.0 * round(usual / 10) if abs(usual) > 100 else float(round(usual))
    if not (stated := declaration.options.range.get("t")):
        return time
    low, high = stated.times(n)
    if low <= time <= high or check in _OF_TIME:
        return time if low <= time <= high else None
    return float(f"{max(low, 0) + (high - max(low, 0)) * (0.2 + usual * n / math.tau % 0.79):.4g}")
