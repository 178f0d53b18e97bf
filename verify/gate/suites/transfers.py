"""The probes for two-impulse targeting under CW."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.gate.comparison import Comparison, Precision
from cwverify.gate.planets import Planet
from cwverify.gate.probe import Probe, Refusal
from cwverify.gate.quantities.spaces import NAMES
from cwverify.gate.suites import suite_one, suite_two
from cwverify.gate.suites.circles import Circles, CircularScale

_HOP = (0.0, -1000.0, 0.0)
# Orbits and start position. The first four have solutions, and the others have none.
SINGULAR = {
    "half-hop": (0.5, _HOP),
    "half-in-plane": (0.5, (130.0, -470.0, 0.0)),
    "whole-hop": (1.0, _HOP),
    "three-halves-hop": (1.5, _HOP),
    "half-unreachable": (0.5, (0.0, -1000.0, 10.0)),
    "whole-unreachable": (1.0, (100.0, -1000.0, 0.0)),
    "in-plane-unreachable": (suite_one.IN_PLANE_SINGULAR, _HOP),
}
NEARLY_SINGULAR = {"before-half": 0.4995, "after-whole": 1.001, "after-in-plane": 1.408}
_SHORT_TIMES = [0.125, 1.0, 8.0], [1.0, 8.0, 128.0]  # s, on the lowest and the highest orbit
_GOAL = np.array([-40.0, 90.0, 25.0, 0.03, -0.05, 0.02])
_RTN_PARTS = ([0, 1, 3, 4], [2, 5])


class TransferScale(CircularScale):
    """Burns are judged as numbers, except where more than one answer may be right."""

    def rounding(self, precision: Precision) -> Array:
        """The textbook determinant, 8 (1 - cos nt) - 3 nt sin nt, cancels to (nt)²."""
        seen = self.seen
        cancelling = 4 + 2 / seen.angles[:, None] ** 2
        return np.asarray(precision.rounding * cancelling * self.sizes(True) * np.ones(6))

    def sizes(self, strict: bool) -> Array:
        """The answer inherits the transition matrix's rounding, which grows with time."""
        seen = self.seen
        growth = np.maximum(1.0, np.abs(seen.angles))[:, None]
        return super().sizes(strict) * growth

    def errors(self, strict: bool) -> Array:
        """At a singular time there may be many right answers, so the miss is what counts."""
        return with_misses(self.seen, super().errors(strict))


class Transfers(Circles):
    """Ordinary transfers, aim points, and the times at which there is no one solution."""

    scale = TransferScale

    def first_probes(self) -> Iterator[Probe]:
        """Ordinary transfers on every orbit, then the singular times exactly."""
        timed = self.signature.takes("t")
        yield from suite_one.matrix_probes(self.declaration, timed)
        yield from self._goal_probes(timed)
        if timed:
            yield from suite_one.at_times(self.declaration, "tiny-time", [0.004], orbits=True)
            yield from suite_one.at_times(
                self.declaration, "fractional-time", [723.375, 1427.984375]
            )
            yield from suite_one.at_times(
                self.declaration, "many-orbits", [1.21, 3.3, 9.87], orbits=True
            )
            for number, earth in enumerate(self.earths(usual_only=True), 1):
                yield from self.singular_probes(earth, str(number))

    def added_probes(self) -> Iterator[Probe]:
        """Aim points, other starts and orbits, and very short or nearly singular transfers."""
        yield from suite_two.of_any_flight(self.declaration, _SHORT_TIMES, math.inf)
        if self.signature.takes("t"):
            orbit = suite_one.circular_orbits(self.declaration)[0]
            (base,) = suite_one.mixed(
                self.declaration, "", orbit, suite_two.first_time(self.declaration, orbit)
            )
            for label, orbits in NEARLY_SINGULAR.items():
                time = round(orbits * math.tau / orbit.n, 3)
                yield replace(
                    base,
                    setting="singular-times/near",
                    label=label,
                    time=time,
                    refusal=Refusal.AS_SINGULAR,
                )
            yield from (
                replace(p, refusal=Refusal.AS_SINGULAR)
                for p in suite_two.long_times(self.declaration)
            )

    def singular_probes(self, earth: Planet, name: str) -> Iterator[Probe]:
        """For one Earth that the code may hold, since each has its own period."""
        orbit = suite_one.circular_orbits(self.declaration)[0]
        base = next(suite_one.mixed(self.declaration, "", orbit, 1.0))
        with_that_earth = Transfers(replace(self.declaration, earth=earth))
        n = float(with_that_earth.decode(self.encode([base]), 1).n[0])
        n = orbit.n if self.declaration.time_is_angle else n
        for label, (orbits, position) in SINGULAR.items():
            if position[2] and len(self.declaration.layout.order) < 6:
                continue
            inputs = np.concatenate([position, base.inputs[3:]])
            setting, time = f"singular-times/{name}", orbits * math.tau / n
            yield Probe(
                setting, label, orbit, time, inputs, refusal=Refusal.AS_SINGULAR, earth=earth
            )

    def _goal_probes(self, timed: bool) -> Iterator[Probe]:
        """Each part of the aim point alone, and then all of it, from a moving start."""
        layout, every = self.declaration.layout, suite_one.circular_orbits(self.declaration)
        aimed = self.declaration.held("goal")
        usable = np.abs(layout.rotation[:6, :6].T) @ np.isin(np.arange(6), aimed)
        for number, orbit in enumerate(dict.fromkeys((every[0], every[-1])) if aimed else (), 1):
            time = suite_two.first_time(self.declaration, orbit)
            (base,) = suite_one.mixed(self.declaration, f"goal/{number}", orbit, time)
            for k in np.flatnonzero(usable):
                yield replace(
                    base, label=NAMES[k], inputs=0 * base.inputs, goal=_GOAL * np.eye(6)[k]
                )
            yield replace(base, goal=_GOAL * usable)
            yield replace(base, label="stay", goal=base.inputs[:6] * usable)
            if timed:
                later = suite_one.ordinary_times(self.declaration, orbit)["5"]
                yield replace(base, label="later", time=later, goal=-_GOAL * usable)


def with_misses(seen: Comparison, errors: Array) -> Array:
    """These errors (O, R), with the miss in place of those of a singular transfer."""
    singular = seen.checks == "singular-times"
    if seen.declaration.form.gives_burns and singular.any():
        shows_departure = seen.declaration.rows[0] < 3
        errors[singular] = _relative_misses(seen.where(singular)) if shows_departure else 0.0
    return errors


def ends_of_transfers(seen: Comparison) -> tuple[Array, Array]:
    """The state after departure, and where it truly ends: (O, 6), declared axes, n = 1."""
    start = seen.inputs[:, :6].copy()
    if seen.declaration.signature.gives("v0"):  # it is the whole velocity, and no change to it
        start[:, 3:] = 0.0
    start[:, 3:] += np.nan_to_num(seen.outputs[:, :3])
    phi = seen.in_own_axes(seen.sources)[..., :6]
    end = np.einsum("oij,oj->oi", phi, start)
    end[:, 3:] = np.nan_to_num(end[:, 3:] + seen.outputs[:, 3:])
    return start, end


def _relative_misses(seen: Comparison) -> Array:
    """Each part by its own size, so a huge cross-track burn excuses nothing in the plane."""
    rotation = seen.declaration.layout.rotation[:6, :6]
    start, end = (states @ rotation for states in ends_of_transfers(seen))
    errors, least = np.zeros_like(end), 1e-3 * norm(seen.inputs)
    for part in _RTN_PARTS:
        size = np.maximum(norm(start[:, part]), least) * np.abs(seen.angles)
        errors[:, part] = np.abs(end[:, part]) / size[:, None]
    return np.asarray(errors @ np.abs(rotation.T))
