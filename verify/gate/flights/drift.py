"""The candidate coasts beside two-body truth."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cwverify.cases.kinds.drift import DriftCase
from cwverify.common.arrays import Array, norm
from cwverify.flight.measurement import Measurement
from cwverify.flight.plan import CoastArc, Plan
from cwverify.flight.quick_metrics import errors_at
from cwverify.flight.sampling import sample_times
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import Comparison
from cwverify.gate.dynamics.cw import MODEL
from cwverify.gate.flights.base import KEPLER, CandidateFlight
from cwverify.gate.probe import Probe
from cwverify.results.metrics import MAX_VELOCITY_ERROR

_SAMPLES = 16
_TIE = 1e-7


class DriftFlight(CandidateFlight):
    """Sampled evenly, and at the instants where exact CW's errors peak."""

    case: DriftCase

    def obstacle(self) -> str:
        """Targeting code does not coast, and a step may be unable to cover the duration."""
        step = self.declaration.options.step
        if self.form.gives_burns:
            return "it does not propagate"
        if step and (max(self.declaration.rows) < 3 or not step <= self.case.duration):
            return "its steps cannot be chained over that duration"
        return super().obstacle()

    def probes(self) -> Iterator[Probe]:
        """A propagator is handed the start state itself."""
        yield from (
            map(self._ask_once, self._times) if self._is_direct else self._ask_matrices(self._times)
        )

    def measure(self, seen: Comparison, orbit: Orbit) -> list[Measurement]:
        """The error of the candidate's path."""
        times = np.array(self._times)
        own = [
            self._answer_at(seen, t)
            if self._is_direct
            else self._matrix_at(seen, t) @ self.own_start
            for t in self._times
        ]
        predicted = self.case.coordinates.to_rectilinear(orbit, np.array(own), times)
        found = errors_at(
            Plan(orbit, self.case.start, [CoastArc(times[-1])]), KEPLER, times, predicted
        )
        has_velocity = max(self.declaration.rows) >= 3
        return [one for one in found if has_velocity or one.metric != MAX_VELOCITY_ERROR]

    @property
    def _is_direct(self) -> bool:
        propagates = self.form.coasts and not self.signature.returns_matrices
        return propagates and self.signature.takes("t")

    @cached_property
    def _times(self) -> list[float]:
        """In order, ending with the duration."""
        duration, step = self.case.duration, self.declaration.options.step
        inner = [*np.linspace(0, duration, _SAMPLES + 1)[1:-1], *self._peaks()]
        if step:
            return sorted(
                {step * min(round(t / step), duration // step) for t in (*inner, duration)}
            )
        # Whole seconds, so that the probes do not depend on the last bits of a flat peak.
        rounded = {float(round(t, 0 if abs(duration) > 1e3 else 3)) for t in inner}
        return [*sorted((t for t in rounded if 0 < abs(t) < abs(duration)), key=abs), duration]

    def _peaks(self) -> list[float]:
        """When exact CW's position and velocity errors are largest."""
        orbit, start = self.case.orbit, self.case.start

        def errors(times: Array) -> Array:
            own = MODEL.transition(orbit, times) @ self.own_start
            linear = self.case.coordinates.to_rectilinear(orbit, own, times)
            return norm((linear - KEPLER.propagate(orbit, start, times)).reshape(-1, 2, 3))

        times = sample_times(orbit, self.case.duration)
        return [_summit(times, heights) for heights in errors(times).T]


def _summit(times: Array, heights: Array) -> float:
    """The time of the highest point, with a parabola through each peak and its neighbours."""
    before, middle, after = heights[:-2], heights[1:-1], heights[2:]
    peaks = np.flatnonzero((middle > before) & (middle >= after))
    slope, bend = (after - before)[peaks] / 2, (after + before - 2 * middle)[peaks]
    instants = times[peaks + 1] - slope / bend * (times[1] - times[0])
    tops = middle[peaks] - slope**2 / (2 * bend)
    # Peaks that repeat each orbit tie, and rounding must not choose between them.
    tops, instants = np.append(tops, heights[-1]), np.append(instants, times[-1])
    return float(instants[np.argmax(tops >= tops.max() * (1 - _TIE))])
