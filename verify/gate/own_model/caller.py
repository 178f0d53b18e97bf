"""Call the user's code for any orbit, states and times, and read its answers as SI and `rtn`."""

import math
import threading
import weakref
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array, state_units
from cwverify.common.errors import InputError
from cwverify.frames.bodies import EARTH
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import Comparison
from cwverify.gate.declaration import Declaration
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.exchange import exchange, transcript_of
from cwverify.gate.forms.samples import Transcript
from cwverify.gate.options import Options
from cwverify.gate.own_model.reading import read_model
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.quantities.table import QUANTITIES
from cwverify.gate.suites.ellipses import Scene
from cwverify.usercode.base import BreakdownError, UserCode

_CALLS_AT_ONCE = 2000  # the time limit is for each batch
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

    @property
    def is_system(self) -> bool:
        """Whether it gives rates of change, which must be integrated."""
        return self.declaration.form == "system"

    @property
    def knows_the_phase(self) -> bool:
        """Whether it is told where on its orbit the target is."""
        return not self.declaration.is_cw and self.signature.takes(*QUANTITIES.keys() - _STEADY)

    def key(self, orbit: Orbit) -> Hashable:
        """All of the orbit that its answers can depend on."""
        if self.declaration.is_cw:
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
        return np.asarray(self._ask(orbit, np.zeros((1, 6)), times)[0])

    def states(self, orbit: Orbit, starts: Array, times: Array) -> Array:
        """Its answers (N, M, 6) to starts (N, 6), in the same units. NaN is for no answer."""
        return self._ask(orbit, starts, times)[..., 0]

    def _ask(self, orbit: Orbit, starts: Array, times: Array) -> Array:
        self._require_its_orbit(orbit)
        pairs = [(start, time) for start in starts for time in times.tolist()]
        probes = [self._probe(orbit, k, *pair) for k, pair in enumerate(pairs)]
        found = np.full((len(probes), 6, 6 if self.signature.returns_matrices else 1), np.nan)
        for first in range(0, len(probes), _CALLS_AT_ONCE):
            with self._lock, np.errstate(all="ignore"):
                self._fill(found, probes[first : first + _CALLS_AT_ONCE])
        return found.reshape(len(starts), len(times), 6, -1)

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
        if isinstance(declaration, OtherDeclaration):
            found[numbers] = _of_other_dynamics(declaration, transcript, found.shape[-1])
        else:
            found[numbers] = _of_cw(declaration, transcript)

    def _probe(self, orbit: Orbit, number: int, start: Array, time: float) -> Probe:
        n, inputs = orbit.mean_motion, np.append(start, np.zeros(3))
        if self.declaration.is_cw:
            mu = orbit.mu if self.signature.takes("mu") else self.declaration.earth.mu
            inputs[:6] *= state_units(n)
            return Probe("flight", str(number), TargetOrbit(n, mu), time, inputs, start=0.0)
        return Scene(
            *(
                "flight",
                str(number),
                TargetOrbit(n, orbit.mu),
                time,
                inputs / orbit.semi_major_axis,
            ),
            e=orbit.eccentricity,
            nu0=orbit.true_anomaly,
            i=orbit.inclination,
            raan=orbit.raan,
            argp=orbit.argument_of_periapsis,
            j2=orbit.oblateness / orbit.surface**2 if self.signature.takes("j2") else EARTH.j2,
            body_radius=orbit.surface,
        )

    def _require_its_orbit(self, orbit: Orbit) -> None:
        if self.declaration.takes_orbit:
            return
        own = float(self.declaration.mean_motion({}))
        if not math.isclose(own, orbit.mean_motion, rel_tol=_SAME_ORBIT):
            raise InputError(
                f"{self.name} has an orbit of {math.tau / own:.7g} s built in, and this one takes "
                f"{orbit.period:.7g} s. Ask about its own orbit."
            )


def _of_cw(declaration: Declaration, transcript: Transcript) -> Array:
    """(P, 6, columns). What a planar or a position-only function does not give is zero."""
    seen, turn = Comparison.read(declaration, transcript), declaration.layout.rotation[:6, :6]
    outputs = np.nan_to_num(seen.outputs).reshape(len(transcript.probes), -1, 6).swapaxes(1, 2)
    if not declaration.signature.returns_matrices:
        return np.asarray(turn.T @ outputs)
    columns = np.linalg.pinv(seen.inputs[: outputs.shape[2]].T)
    return np.asarray(turn.T @ (outputs @ columns)[..., :6] @ turn)


def _of_other_dynamics(declaration: OtherDeclaration, transcript: Transcript, width: int) -> Array:
    scene = transcript.probes[0]
    assert isinstance(scene, Scene)
    rows, columns, factors = declaration.places(scene)
    own, found = (rows < 6) & (columns < 6), np.zeros((len(transcript.probes), 6, width))
    found[:, rows[own], columns[own]] = (transcript.values / factors)[:, own]
    return found if declaration.signature.returns_matrices else found * scene.a
