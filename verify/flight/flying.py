"""Fly a plan under a model or a truth, for one start or a batch."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask, norm
from cwverify.flight.plan import CoastArc, Impulse, Plan
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator
from cwverify.models.guidance.pointing import along_target_axes

if TYPE_CHECKING:  # the gate only coasts and burns, and starts sooner without these
    from cwverify.flight.dense_path import DensePath
    from cwverify.flight.tabulated import TabulatedLeg

_NO_TIMES = np.empty(0)


class CoastLeg(NamedTuple):
    """A coast from `start` at the time `begin`. Each reading is propagated from there."""

    propagator: Propagator
    orbit: Orbit
    begin: float
    start: Array

    def at(self, times: Array) -> Array:
        """The states (..., M, 6) at `times`."""
        spans = times - self.begin
        if not spans.any():  # such as before a burn at the start
            return np.repeat(self.start[..., None, :], len(times), axis=-2)
        return self.propagator.propagate(self.orbit.after(self.begin), self.start, spans)


@dataclass(frozen=True)
class Flight:
    """A plan as it was flown, with one leg for each step. For a batch, `...` is its size N.

    `states` (..., M, 6) are at the times that `fly` was given. `final` is after the last step.
    """

    plan: Plan
    legs: Sequence["CoastLeg | TabulatedLeg"]
    states: Array
    final: Array

    def at(self, times: Array) -> Array:
        """The states (..., M, 6) at any other times of the flight, after any burn there."""
        steps = _steps_at(self.plan, times, after_burn=True)
        states = np.repeat(self.final[..., None, :], len(times), axis=-2)
        for index, leg in enumerate(self.legs):
            if (within := steps == index).any():
                states[..., within, :] = leg.at(times[within])
        return states

    @property
    def dv(self) -> Array:
        """The burns' magnitudes and ∫‖u‖dt of the thrust, added up (...), in m/s."""
        burns = sum(norm(impulse.change) for impulse in self.plan.impulses)
        return burns + self._thrust_integrals[..., 0]

    @property
    def energy(self) -> Array:
        """½∫‖u‖²dt of the thrust (...), in m²/s³."""
        return self._thrust_integrals[..., 1] / 2

    @cached_property
    def track(self) -> "DensePath":
        """The tabulated arcs of one start as one path, on which to locate events."""
        from cwverify.flight.tabulated import joined

        return joined([piece for leg in self._tabulated for piece in leg.pieces])

    @property
    def _tabulated(self) -> list["TabulatedLeg"]:
        return [leg for leg in self.legs if not isinstance(leg, CoastLeg)]

    @cached_property
    def _thrust_integrals(self) -> Array:
        parts = (leg.thrust_integrals() for leg in self._tabulated)
        return sum(parts, np.zeros((*self.final.shape[:-1], 2)))


def fly(
    plan: Plan, propagator: Propagator, times: Array = _NO_TIMES, after_burn: Mask | bool = True
) -> Flight:
    """Fly each step from where the last one really ended, and sample `times` on the way.

    At a burn's own time, `after_burn` says which side of it is meant.
    """
    steps = _steps_at(plan, times, after_burn)
    states = np.empty((*plan.start.shape[:-1], len(times), 6))
    legs: list[CoastLeg | TabulatedLeg] = []
    time, state = plan.begin, plan.start
    for index, step in enumerate(plan.steps):
        within = steps == index
        if isinstance(step, Impulse) or (isinstance(step, CoastArc) and not step.is_tabulated):
            legs.append(CoastLeg(propagator, plan.orbit, time, state))
            coast = legs[-1].at(np.append(times[within], step.end))
            states[..., within, :], state = coast[..., :-1, :], coast[..., -1, :]
        else:
            from cwverify.flight.tabulated import tabulate

            legs.append(leg := tabulate(step, propagator, plan.orbit, time, state))
            states[..., within, :], state = leg.at(times[within]), leg.final
        if isinstance(step, Impulse):
            state = _after_burn(step, plan.orbit, state)
        time = step.end
    states[..., steps == len(legs), :] = state[..., None, :]
    return Flight(plan, legs, states, state)


def _after_burn(burn: Impulse, orbit: Orbit, state: Array) -> Array:
    after = state.copy()
    after[..., 3:] += along_target_axes(burn.change, burn.coordinates, orbit, burn.time, state)
    return after


def _steps_at(plan: Plan, times: Array, after_burn: Mask | bool) -> NDArray[np.intp]:
    """The index of the step under way at each time, or the number of steps once all are done."""
    direction = -1 if plan.end < plan.begin else 1
    ends, instants = direction * np.array([step.end for step in plan.steps]), direction * times
    if ((instants < direction * plan.begin) | (instants > ends[-1])).any():
        raise ValueError(f"A time is outside the plan, which is {plan.begin} s to {plan.end} s.")
    after, before = ends.searchsorted(instants, "right"), ends.searchsorted(instants, "left")
    return np.asarray(np.where(after_burn, after, before))
