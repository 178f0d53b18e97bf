"""Call the user's code for any orbit, states and times, and read its answers as SI and `rtn`."""

import math
import threading
import weakref
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array, state_units
from cwverify.common.errors import InputError
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import Comparison
from cwverify.gate.exchange import exchange, transcript_of
from cwverify.gate.options import Options
from cwverify.gate.own_model.reading import read_model
from cwverify.gate.probe import Probe
from cwverify.gate.suites import suite_for
from cwverify.models.thresholds import Thresholds
from cwverify.usercode.base import BreakdownError, UserCode

_CALLS_AT_ONCE = 1000  # the time limit is for each batch
_SAME_ORBIT = 1e-6
_STEADY = {"a", "n", "period", "mu", "p", "h", "altitude", "body_radius", "j2", "e", "i"}


class Caller:
    """It ends the code's process when it is no longer needed. Threads take turns."""

    def __init__(self, name: str, candidate: UserCode, options: Options) -> None:
        self.name, self._candidate, self._lock = name, candidate, threading.Lock()
        weakref.finalize(self, candidate.close)
        with np.errstate(all="ignore"):
            self.declaration, self.remarks, self.guessed = read_model(name, candidate, options)
        self.signature = self.declaration.signature
        self.refusal = ""  # why it last gave no answer
        self.thresholds = Thresholds(candidate.constants(), self.declaration.unit)

    @property
    def is_system(self) -> bool:
        """Whether it gives rates of change, which must be integrated."""
        return self.declaration.form.gives_rates

    @property
    def given(self) -> slice:
        """The half of a state that it answers with, or both."""
        rows = self.declaration.rows
        if self.is_system and min(rows) >= 3:
            return slice(3, 6)
        return slice(0, 3 if max(rows) < 3 else 6)

    @property
    def knows_the_phase(self) -> bool:
        """Whether it is told where on its orbit the target is."""
        told = {name for name, quantity in self.signature.taken.items() if quantity.value}
        return not self.declaration.reference.is_time_invariant and bool(told - _STEADY)

    def key(self, orbit: Orbit) -> Hashable:
        """All of the orbit that its answers can depend on."""
        if self.declaration.reference.is_time_invariant:
            return orbit.semi_major_axis, orbit.mu
        if self.knows_the_phase:
            return orbit
        return replace(orbit, true_anomaly=0.0, argument_of_periapsis=0.0, raan=0.0)

    def typical_orbit(self) -> Orbit:
        """Its own, if it has one built in."""
        declaration = self.declaration
        n = float(declaration.mean_motion({}))
        plain = Orbit(math.cbrt(declaration.earth.mu / n**2), mu=declaration.earth.mu)
        return replace(plain, inclination=0.9, true_anomaly=0.7)

    def matrices(self, orbit: Orbit, times: Array) -> Array:
        """Those that it returns, (M, 6, 6), for states as (r, v/n) and rates by n·t."""
        return self.answers(orbit, np.zeros((len(times), 6)), times)

    def states(self, orbit: Orbit, starts: Array, times: Array) -> Array:
        """Its answers (N, M, 6) to starts (N, 6), in the same units. NaN is for no answer."""
        found = self.answers(orbit, starts.repeat(len(times), axis=0), np.tile(times, len(starts)))
        return found.reshape(len(starts), len(times), 6)

    def answers(self, orbit: Orbit, states: Array, times: Array) -> Array:
        """One call for each state (P, 6) and its time: (P, 6, 1), or (P, 6, 6) for matrices."""
        self._require_its_orbit(orbit)
        pairs = zip(states, times.tolist(), strict=True)
        target = suite_for(self.declaration).orbit_for(orbit)
        units = state_units(target.n)
        t0 = 0.0 if self.declaration.reference.is_time_invariant else None
        probes = [
            Probe("flight", str(k), target, time, np.append(start * units, np.zeros(3)), start=t0)
            for k, (start, time) in enumerate(pairs)
        ]
        found = np.full((len(probes), 6, 6 if self.signature.returns_matrices else 1), np.nan)
        for first in range(0, len(probes), _CALLS_AT_ONCE):
            with self._lock, np.errstate(all="ignore"):
                self._fill(found, probes[first : first + _CALLS_AT_ONCE])
        return found

    def _fill(self, found: Array, probes: Sequence[Probe]) -> None:
        declaration = self.declaration
        try:
            exchanges = exchange(self._candidate, declaration, probes)
        except BreakdownError as error:
            raise InputError(f"{self.name}: {error}") from None
        for one in (one for one in exchanges if one.answer.status != "ok"):
            self.refusal = (
                f"at t = {one.probe.time:.6g} s: {one.answer.detail or one.answer.status}"
            )
        transcript = transcript_of(declaration, exchanges)
        transcript = transcript.where(np.abs(transcript.shares - 1) < 1e-12)
        if not transcript.probes:
            return
        numbers = [int(probe.label) for probe in transcript.probes]
        found[numbers] = _in_rtn(suite_for(declaration).compare(transcript))

    def _require_its_orbit(self, orbit: Orbit) -> None:
        if self.declaration.takes_orbit:
            return
        own = float(self.declaration.mean_motion({}))
        if not math.isclose(own, orbit.mean_motion, rel_tol=_SAME_ORBIT):
            raise InputError(
                f"{self.name} has an orbit of {math.tau / own:.7g} s built in, and this one takes "
                f"{orbit.period:.7g} s. Ask about its own orbit."
            )


def _in_rtn(seen: Comparison) -> Array:
    """(P, 6, columns). What a planar or a position-only function does not give is zero."""
    turn, count = seen.declaration.layout.rotation[:6, :6], len(seen.transcript.probes)
    outputs = np.nan_to_num(seen.outputs[:, :6]).reshape(count, -1, 6).swapaxes(1, 2)
    if not seen.declaration.signature.returns_matrices:
        return np.asarray(turn.T @ outputs)
    columns = np.linalg.pinv(seen.inputs[: outputs.shape[2]].T)
    return np.asarray(turn.T @ (outputs @ columns)[..., :6] @ turn)
