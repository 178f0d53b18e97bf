"""The user's code behind the contract of a model.

Linear code is reduced to its matrix, and smooth answers are interpolated in time, so that a search
makes hundreds of calls and not millions. Inside, a state is (r, v/n).
"""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_si, norm, state_units
from cwverify.common.errors import InputError, PropagationError
from cwverify.common.numerics.panels import Panels
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust
from cwverify.gate.options import TOLERANCE
from cwverify.gate.own_model.caller import Caller
from cwverify.models import LinearModel, Model

_BASIS = 100.0  # m, the size of the states that reveal a matrix
_MIXED = np.array([0.3, -0.5, 0.4, 0.2, -0.6, 0.3])
_TRIALS = np.outer([0, 1e-2, -1, 3e2, -1e4, 1e5], _MIXED)  # where linearity is put to the test
_NUDGE = 1e-4  # rad
_KEPT = 256  # orbits, or batches of starts
# A first derivative from nine values ahead, since code may refuse a negative time.
_AHEAD, _STRIDE = np.linalg.inv(np.vander(np.arange(9.0), increasing=True))[1], 0.03


class _OwnModel(Model):
    summary = source = "The user's own code"

    def __init__(self, caller: Caller) -> None:
        self._caller, self.remarks = caller, caller.remarks
        self._tolerance = max(caller.declaration.options.tolerance, TOLERANCE) / 10
        vars(self).update(name=caller.name, two_body=not caller.signature.takes("i", "j2"))
        self._known: dict[Hashable, Panels] = {}

    @property
    def knows_the_phase(self) -> bool:
        """Whether it is told where on its orbit the target is."""
        return self._caller.knows_the_phase

    @property
    def refusal(self) -> str:
        """When it last gave no answer, and why."""
        return self._caller.refusal

    def _remembered(self, key: Hashable, make: Callable[[], Panels]) -> Panels:
        if len(self._known) >= _KEPT:
            self._known.clear()
        return self._known.get(key) or self._known.setdefault(key, make())

    def _require_finite(self, states: Array) -> None:
        if not np.isfinite(states).all():
            why = self._caller.refusal or "for these states"
            raise PropagationError(f"{self.name} has no answer {why.removesuffix('.')}.")

    def _panels(self, orbit: Orbit, function: Callable[[Array], Array]) -> Panels:
        return Panels(
            partial(_whole, self._caller, orbit, function), 1 / orbit.peak_rate, self._tolerance
        )


class LinearOwnModel(_OwnModel, LinearModel):
    """Code whose answers are linear in the state."""

    def transition(self, orbit: Orbit, times: Any) -> Array:
        """The transition matrices (..., 6, 6) from t = 0 to `times`; NaN where it gives none."""
        instants, units = as_si(times, "s", "times"), state_units(orbit.mean_motion)
        found = np.tile(np.eye(6), (instants.size, 1, 1))
        if (later := instants.ravel() != 0).any():
            flow = self._remembered(self._caller.key(orbit), lambda: self._flow(orbit))
            found[later] = flow(instants.ravel()[later])
        return (found * (units[:, None] / units)).reshape(*instants.shape, 6, 6)

    def system(self, orbit: Orbit, time: float = 0.0) -> Array:
        """A = Φ'Φ⁻¹. A planar model's has no cross-track part."""
        step = _STRIDE / orbit.peak_rate
        near = self.transition(orbit.after(time), step * np.arange(9))
        near[0] *= near[1].any(axis=1)
        return np.asarray(np.tensordot(_AHEAD / step, near, 1))

    def _flow(self, orbit: Orbit) -> Panels:
        own = self._panels(orbit, partial(_matrices, self._caller, orbit))
        is_whole = not (self._caller.is_system or self._caller.declaration.options.step)
        return own if is_whole else self._integrated(orbit, own)

    def _integrated(self, orbit: Orbit, own: Panels) -> Panels:
        """From its equations; or from its one step, which it then meets at each multiple."""
        from scipy.linalg import expm, logm

        n, step = orbit.mean_motion, self._caller.declaration.options.step
        if step:
            matrix = _matrices(self._caller, orbit, np.array([step]))[0]
            kept = matrix.any(axis=1)
            rates = logm(matrix + np.diag(~kept)).real / step
            return self._panels(orbit, lambda times: kept * expm(times[:, None, None] * rates))

        def change(time: float, matrix: Array) -> Array:
            return np.asarray(n * own(np.array([time]))[0] @ matrix)

        return Panels(partial(_solved, change, np.eye(6), 1e-13), 1 / orbit.peak_rate, 1e-9)


class NonlinearOwnModel(_OwnModel):
    """Code that must be called for each start."""

    is_slow = True

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        units, key = state_units(orbit.mean_motion), (self._caller.key(orbit), states.tobytes())
        flight = self._remembered(key, lambda: self._flight(orbit, states / units))
        out[:] = units * flight(times).transpose(2, 0, 1)

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        raise InputError(f"{self.name} is not linear, so it can only coast. Use a drift case.")

    def _flight(self, orbit: Orbit, starts: Array) -> Panels:
        caller = self._caller

        def answers(states: Array, times: Array) -> Array:
            return caller.states(orbit, states, times).transpose(1, 2, 0)

        def change(time: float, now: Array) -> Array:
            rates = _whole(caller, orbit, partial(answers, now.T), np.array([time]), now)
            return np.asarray(orbit.mean_motion * rates[0])

        if not caller.is_system:
            return self._panels(orbit, partial(answers, starts))
        return Panels(partial(_solved, change, starts.T, 1e-10), 1 / orbit.peak_rate, 1e-7)


def is_linear(caller: Caller) -> bool:
    """Whether its answers, from 1 cm to 100 km, are those that its matrix gives."""
    orbit, step = caller.typical_orbit(), caller.declaration.options.step
    times = np.array([step] if step else [0.13 * orbit.period, 0.71 * orbit.period])
    matrices = _matrices(caller, orbit, times)
    if not np.isfinite(matrices[0]).all():
        raise InputError(f"{caller.name} has no answer {caller.refusal.removesuffix('.')}.")
    if caller.signature.returns_matrices:
        return True
    expected = np.einsum("mij,nj->nmi", matrices, _TRIALS)
    gaps = norm(caller.states(orbit, _TRIALS, times) - expected)
    found = bool(
        (gaps <= max(caller.declaration.options.tolerance, TOLERANCE) * norm(expected)).all()
    )
    if step and not found:
        raise InputError(
            f"{caller.name} is not linear, and has its step built in. Give it a time argument."
        )
    return found


def _matrices(caller: Caller, orbit: Orbit, times: Array) -> Array:
    if caller.signature.returns_matrices:
        return caller.matrices(orbit, times)
    return caller.states(orbit, _BASIS * np.eye(6), times).transpose(1, 2, 0) / _BASIS


def _whole(
    caller: Caller,
    orbit: Orbit,
    function: Callable[[Array], Array],
    times: Array,
    inputs: Array | None = None,
) -> Array:
    """Its answers (M, 6, K), with the half that it may leave out: velocities, or their part."""
    found, rows = function(times), caller.declaration.rows
    if caller.is_system and min(rows) >= 3:
        found[:, :3] = (np.eye(6) if inputs is None else inputs)[3:]
    elif max(rows) < 3:
        nudge = _NUDGE / orbit.mean_motion
        found[:, 3:] = (function(times + nudge) - function(times - nudge))[:, :3] / (2 * _NUDGE)
    return found


def _solved(
    change: Callable[[float, Array], Array], start: Array, tolerance: float, times: Array
) -> Array:
    """The solutions (M, 6, K) from starts (6, K), or NaN on a side where there is none."""
    from scipy.integrate import solve_ivp

    def flat(time: float, now: Array) -> Array:
        if not np.isfinite(rates := change(time, now.reshape(start.shape))).all():
            raise FloatingPointError
        return rates.ravel()

    found, floor = np.tile(start, (len(times), 1, 1)), tolerance * max(np.abs(start).max(), 1e-3)
    for side in (side for side in (times > 0, times < 0) if side.any()):
        span = 0.0, times[side][np.abs(times[side]).argmax()]
        try:
            path = solve_ivp(
                flat, span, start.ravel(), "DOP853", dense_output=True, rtol=tolerance, atol=floor
            )
            assert path.sol is not None
            flown = path.sol(times[side]).T.reshape(-1, *start.shape) if path.success else np.nan
        except FloatingPointError:
            flown = np.nan
        found[side] = flown
    return found
