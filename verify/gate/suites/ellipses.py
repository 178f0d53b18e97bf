"""The probes about ellipses, for whatever depends on more of the orbit than its size.

Users pin them as a part of suite 2, so nothing here may change. A test holds their digest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.orbit import Orbit
from cwverify.gate.probe import Probe, Refusal, TargetOrbit
from cwverify.gate.quantities.spaces import NAMES
from cwverify.gate.ranges import of_the_orbit, within
from cwverify.gate.reference import (
    is_told_anomaly,
    is_told_eccentricity,
    is_told_perigee,
    is_told_start,
)
from cwverify.gate.suites import suite_three
from cwverify.gate.suites.base import OTHER_MU, START, Suite
from cwverify.gate.suites.elliptic_scale import (
    EllipticScale,
    natural_sizes,
    si_units,
    usable_inputs,
)
from cwverify.gate.suites.orbit_limits import axes_within, eccentricity_within

# Two eccentricities on one flight, whose errors show at which order in e a fault begins.
LADDER = (0.001, 0.01)
_PERIAPSIS, _HIGH = 7e6, 6.0  # m; and how many times as large the high orbit is
_MIXED = np.array([1.3, -4.7, 0.8, -1.9, 1.45, 0.82, 1.7, -0.8, -2.5])
# Where a range of orbits is stated, these go to its ends.
_LOWEST, _HIGHEST = "entries/2", "orbits/high"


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


class Ellipses(Suite):
    """At every setting, each input alone and then all together.

    What the code cannot be told about the orbit is set to zero.
    """

    scale = EllipticScale
    essential = ("eccentricity", "entries")

    def probes(self) -> Iterator[Probe]:
        """Large states and thrusts shrink to fit a stated range, and so does the orbit."""
        for probe in chain(self._first_probes(), self._added_in(3, self._later_probes())):
            if fitted := self.within_range(probe):
                yield fitted
            if self.signature.gives("fundamental"):
                yield replace(probe, label="start", time=0.0, alone=False, is_typical=False)

    def problem(self) -> str:
        """Each argument, built-in value and range must have a use under these dynamics."""
        declaration, takes, options = self.declaration, self.signature.takes, self.options
        form = declaration.form
        can_thrust = (form.gives_rates or form.coasts) and "ux" in declaration.spaces[0].labels
        if options.suite == 1:
            return "suite 1 has only CW. Use a later one."
        if options.cases:
            return "only CW code can run cases. Drop --case."
        if takes("u") and not can_thrust:
            return "thrust is checked only where it moves a relative state. Leave u out."
        is_thrusting = form.coasts and (takes("u") or self.signature.gives("Bd"))
        has_more = options.mass or takes("mass") or is_thrusting or options.range.keys() - {"t"}
        if options.suite == 2 and has_more:
            return (
                "for these dynamics, suite 2 has no mass, no thrust in a propagator, and no range "
                "but that of t. Use suite 3."
            )
        is_eccentric = is_told_eccentricity(self.signature)
        return self._unused_option(t=True, e=is_eccentric, orbit=declaration.takes_orbit)

    def orbit_for(self, orbit: Orbit) -> TargetOrbit:
        """With all its elements."""
        angles = orbit.true_anomaly, orbit.inclination, orbit.raan, orbit.argument_of_periapsis
        found = TargetOrbit(orbit.mean_motion, orbit.mu, orbit.eccentricity, *angles)
        j2 = orbit.oblateness / orbit.surface**2 if self.signature.takes("j2") else found.j2
        return found._replace(j2=j2, body_radius=orbit.surface)

    def start_time(self, probe: Probe) -> float:
        """With no anomaly to go by, the clock starts at periapsis."""
        is_placed = is_told_start(self.signature)
        return START if is_placed else probe.orbit.mean0 / probe.orbit.n

    def depends_on_mu(self) -> bool:
        """Nearly every such answer needs both the orbit's size and its rate."""
        return True

    def not_probed(self) -> Iterator[str]:
        """The elements that the code cannot be told, and in suite 2 singular transfers."""
        depends_on = self.declaration.reference.depends_on
        if self.declaration.form.gives_burns and self.options.suite == 2:
            yield "transfers at or near a singular time"
        if not is_told_eccentricity(self.signature):
            return
        if "nu0" in depends_on and not is_told_anomaly(self.signature):
            yield "a start away from periapsis, since it takes no anomaly"
        if "argp" in depends_on and not is_told_perigee(self.signature):
            yield "an argument of perigee other than zero, since it takes none"

    def remarks(self) -> Iterator[str]:
        """Whether it was ever given an ellipse."""
        if "e" in self.declaration.reference.depends_on and not is_told_eccentricity(
            self.signature
        ):
            yield "It takes no eccentricity, so it was checked about circles."

    def _first_probes(self) -> Iterator[Probe]:
        """Suite 2's. A transfer is asked for only forward in time."""
        special = (
            _Setting(f"orbits/{name}", e, nu0, _SETTINGS[0].orbits, i, argp)
            for name, (e, nu0, i, argp) in self.declaration.reference.special_orbits.items()
        )
        for number, setting in enumerate([*_SETTINGS, *special]):
            base = self._without_inputs(setting, number) if self._has_a_use_for(setting) else None
            if base and not (self.declaration.form.gives_burns and base.time <= 0):
                yield from self._with_inputs(base)

    def _later_probes(self) -> Iterator[Probe]:
        base = self._without_inputs(_SETTINGS[0], 0)
        assert base is not None
        yield from suite_three.added_probes(self.declaration, base)

    def _has_a_use_for(self, setting: _Setting) -> bool:
        group = setting.name.partition("/")[0]
        if group in _OF_TIME:
            return self.declaration.form.has_span and self.signature.takes("t", "nu", "mean")
        return is_told_eccentricity(self.signature) or group != "eccentricity" or setting.e == 0.1

    def _without_inputs(self, setting: _Setting, number: int) -> Probe | None:
        """None if its time, or a circle, is outside the stated range."""
        if not is_told_eccentricity(self.signature):
            name = setting.name.replace("eccentricity/0.1-", "entries/")
            setting = setting._replace(name=name, e=0.0, beyond="")
        elif (e := eccentricity_within(self.declaration, setting.e)) and not setting.e:
            return None
        elif e != setting.e or "e" in self.options.range:  # it says that it is built for this
            setting = setting._replace(e=e, beyond="")
        orbit = self._orbit(setting, number)
        if (time := self._time(setting, orbit.n)) is None:
            return None
        refusal = Refusal.BY_ERROR if time <= 0 else Refusal.NEVER
        if setting.beyond:  # the older forms of the solution divide by e
            refusal = Refusal.AS_SINGULAR
        if not (self.declaration.form.has_span or self.signature.takes("t")):
            time = 0.0
        return Probe(
            setting.name, "", orbit, time, np.zeros(9), refusal=refusal, beyond=setting.beyond
        )

    def _orbit(self, setting: _Setting, number: int) -> TargetOrbit:
        takes = self.signature.takes
        orbit = self._sized(setting)._replace(
            e=setting.e,
            i=math.radians(setting.i),
            raan=math.radians(20 + 83 * number) % math.tau,
            body_radius=self.declaration.earth.radius,
        )
        has_a_start = takes("nu0", "mean0", "t", "clock", "chief", "rc")  # and not only an end
        if is_told_anomaly(self.signature) and (has_a_start or not self.declaration.form.has_span):
            orbit = orbit._replace(nu0=math.radians(setting.nu0))
        if is_told_perigee(self.signature):
            orbit = orbit._replace(argp=math.radians(setting.argp))
        if setting.name == "orbits/other-planet" and takes("j2"):
            orbit = orbit._replace(j2=1.5 * orbit.j2)
        if setting.name == "orbits/other-planet" and takes("body_radius"):
            orbit = orbit._replace(body_radius=0.9 * orbit.body_radius)
        return orbit

    def _sized(self, setting: _Setting) -> TargetOrbit:
        mu = self.declaration.earth.mu
        if self.options.stated_orbit:
            return TargetOrbit(float(self.declaration.mean_motion({})), mu)
        if setting.name == "orbits/other-planet" and self.signature.takes("mu"):
            mu *= OTHER_MU
        periapsis = _PERIAPSIS * _HIGH if setting.name == "orbits/high" else _PERIAPSIS
        size = round(periapsis / (1 - setting.e), -3)
        if of_the_orbit(self.options.range):
            least, most = axes_within(self.declaration, setting.e, mu)
            size = {_LOWEST: least, _HIGHEST: most}.get(setting.name, min(max(size, least), most))
        return TargetOrbit(math.sqrt(mu / size**3), mu)

    def _time(self, setting: _Setting, n: float) -> float | None:
        """In whole tens of seconds where it can be, and within any range that is stated."""
        if self.options.step:
            return self.options.step
        usual = setting.orbits * self.declaration.reference.stretch * math.tau / n
        time = 10.0 * round(usual / 10) if abs(usual) > 100 else float(round(usual))
        stated = self.options.range.get("t")
        low, high = stated.times(n) if stated else (-math.inf, math.inf)
        if low <= time <= high:
            return time
        if setting.name.startswith(_OF_TIME):
            return None
        share = 0.2 + usual * n / math.tau % 0.79
        return float(f"{max(low, 0) + (high - max(low, 0)) * share:.4g}")

    def _with_inputs(self, base: Probe) -> Iterator[Probe]:
        declaration, reference = self.declaration, self.declaration.reference
        if self.signature.returns_matrices:
            yield replace(base, label="matrix", alone=True, is_typical=True)
            return
        usable, sizes = usable_inputs(declaration), np.zeros(9)
        natural = natural_sizes(declaration, base)[0]
        sizes[: len(natural)] = natural * (1 - base.orbit.e)
        if declaration.form.has_span:  # a thrust then moves the chaser about as far as the others
            sizes[6:] /= max(1.0, base.angle**2 * natural[-1])
        sizes, si = sizes * usable, si_units(declaration, base.orbit)
        for suffix, share in zip(("", "-far"), reference.alone, strict=False):
            for k in np.flatnonzero(usable):
                inputs = share * sizes * np.eye(9)[k] * si
                yield replace(base, label=NAMES[k] + suffix, inputs=inputs, alone=True)
        for number, share in enumerate(reference.together, 1):
            inputs = share * sizes * _MIXED * si
            yield replace(base, label=f"mixed{number}", inputs=inputs, is_typical=share != 0)
        if aimed := declaration.held("goal"):
            goal = usable_inputs(declaration, aimed)[:6] * 1e-5 * _MIXED[3:] * si[:6]
            yield replace(base, label="goal", inputs=2e-5 * sizes * _MIXED * si, goal=goal)

    def within_range(self, probe: Probe) -> Probe | None:
        """A speed counts as the distance that it leads to, and so does a relative element."""
        ranges = {name: one for name, one in self.options.range.items() if name != "t"}
        if not ranges or self.signature.returns_matrices:
            return probe
        units = si_units(self.declaration, probe.orbit)[:6] / probe.orbit.a
        if probe.goal is not None and "separation" in ranges:
            reach = _reach(probe.goal / units) / ranges["separation"].high
            probe = replace(probe, goal=probe.goal / max(1.0, 1.001 * reach))
        return within(ranges, probe, self.declaration.mass, _reach(probe.inputs[:6] / units))


def _reach(lengths: Array) -> float:
    return float(norm(lengths.reshape(2, 3)).max())
