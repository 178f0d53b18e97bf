"""A transfer between circular orbits, as seen from the target."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cwverify.common.arrays import Array
from cwverify.flight.plan import Impulse, Plan
from cwverify.frames.coordinates import Coordinates, to_rectilinear
from cwverify.frames.orbit import Orbit
from cwverify.models.targeting.hohmann import ApsisTransfer

_NAMES = {2: ("injection", "circularisation"), 3: ("injection", "apoapsis", "circularisation")}
_ON_TIME = 1e-9  # rad: a start this near the window is in it, not one synodic period early


@dataclass(frozen=True)
class FarTransfer:
    """It ends on a circle, the arc `behind` the target. It starts when the target's lead is right.

    At t = 0 the target leads by `lead_angle`, or by the right angle if that is None.
    """

    orbit: Orbit
    transfer: ApsisTransfer
    behind: float = 0.0
    lead_angle: float | None = None

    @cached_property
    def needed_lead(self) -> float:
        """How far ahead the target is at the first burn, in rad."""
        return self.transfer.lead_angle(self.orbit, -self.behind / self.orbit.semi_major_axis)

    @cached_property
    def wait(self) -> float:
        """The time of the first burn."""
        excess = 0.0 if self.lead_angle is None else self.lead_angle - self.needed_lead
        if abs(math.remainder(excess, math.tau)) < _ON_TIME:
            return 0.0
        closing = math.sqrt(self.orbit.mu / self.transfer.radii[0] ** 3) - self.orbit.mean_motion
        return excess / closing % (math.tau / abs(closing))

    @property
    def arrival_time(self) -> float:
        """The time of the last burn."""
        return self.wait + float(self.transfer.times[-1])

    @property
    def impulses(self) -> list[Impulse]:
        """Each burn is along the chaser's own horizontal."""
        burns = self.transfer.burns
        return [
            Impulse(name, self.wait + time, np.array([0.0, burn, 0.0]), Coordinates.CURVILINEAR)
            for name, time, burn in zip(_NAMES[len(burns)], self.transfer.times, burns, strict=True)
        ]

    @cached_property
    def plan(self) -> Plan:
        """The burns, and the state at t = 0 before any of them."""
        return Plan(self.orbit, self.conic_states(np.zeros(1), after_burn=False)[0], self.impulses)

    def conic_states(self, times: Array, *, after_burn: bool = True) -> Array:
        """The rectilinear states on the conics themselves, with no propagator."""
        burn_times = [impulse.time for impulse in self.impulses]
        legs = np.searchsorted(burn_times, times, "right" if after_burn else "left")
        radius, angle, climb, rate = self.transfer.polar_states(times - self.wait, legs).T
        size, n, zero = self.orbit.semi_major_axis, self.orbit.mean_motion, np.zeros(len(times))
        ahead = angle - self.needed_lead - n * (times - self.wait)
        curved = [radius - size, size * ahead, zero, climb, size * (rate - n), zero]
        return to_rectilinear(self.orbit, np.column_stack(curved))
