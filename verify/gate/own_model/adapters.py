"""The user's code behind the contract of a model.

Linear code is reduced to its matrix, and smooth answers are interpolated in time, so that a search
makes hundreds of calls and not millions. Those stand-ins are checked against the code on each
reported flight. Where one fails, a model without it takes over. Inside, a state is (r, v/n).
"""

from abc import abstractmethod
from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import Any, TypeAlias, TypeVar

import numpy as np

from cwverify.common.arrays import Array, as_si, norm, state_units
from cwverify.common.errors import InputError, PropagationError
from cwverify.common.numbers import show
from cwverify.common.numerics.growing_solution import GrowingSolution
from cwverify.common.numerics.panels import Panels
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust
from cwverify.gate.options import TOLERANCE
from cwverify.gate.own_model.audit import Answers, Audit, Departure, are_new
from cwverify.gate.own_model.caller import Caller
from cwverify.models import LinearModel, Model

_BASIS = 100.0  # m, the size of the states that reveal a matrix
_MIXED = np.array([0.3, -0.5, 0.4, 0.2, -0.6, 0.3])
_TRIALS = np.outer([0, 1e-2, -1, 3e2, -1e4, 1e5], _MIXED)  # where linearity is put to the test
_NUDGE = 1e-4  # rad
_KEPT = 512  # orbits, batches of starts, and checks
_CALLS, _CALLS_IF_FINELY = 64, 768  # that are shared among the starts that are not followed
_FEW_TIMES, _FEW_STARTS = (
    12,
    32,
)  # with fewer times, or more starts, an interpolant is not worth its calls
# A first derivative from nine values ahead, since code may refuse a negative time.
_AHEAD, _STRIDE = np.linalg.inv(np.vander(np.arange(9.0), increasing=True))[1], 0.03

_Curve: TypeAlias = Callable[[Array], Array]  # times (M,) -> (M, 6, K)
_Kept = TypeVar("_Kept")


class _OwnModel(Model):
    """With a `departure`, nothing is interpolated in time."""

    summary = source = "The user's own code"

    def __init__(self, caller: Caller, departure: str = "", breaks: tuple[float, ...] = ()) -> None:
        self._caller, self.thresholds = caller, caller.thresholds
        self.departure, self.breaks, self.remarks = departure, breaks, [*caller.remarks]
        if departure:
            self.remarks.append(f"{caller.name} {departure}, so it was called for every point.")
        self._tolerance = max(caller.declaration.options.tolerance, TOLERANCE)
        vars(self).update(name=caller.name, two_body=not caller.signature.takes("i", "j2"))
        self._known: dict[Hashable, Any] = {}

    @property
    def knows_the_phase(self) -> bool:
        """Whether it is told where on its orbit the target is."""
        return self._caller.knows_the_phase

    @property
    def refusal(self) -> str:
        """When it last gave no answer, and why."""
        return self._caller.refusal

    def checked_on(
        self, orbit: Orbit, starts: Array, duration: float, finely: bool = True
    ) -> Model:
        """The model that is true to the code on these coasts (N, 6): this one, if it is."""
        if not duration:
            return self
        # A matrix is the same for every start.
        starts = np.ones((1, 6)) if self._caller.signature.returns_matrices else starts
        key = "check", self._caller.key(orbit), starts.tobytes(), duration, finely
        with np.errstate(all="ignore"):
            other = self._remembered(key, lambda: self._audited(orbit, starts, duration, finely))
        return other.checked_on(orbit, starts, duration, finely) if other else self

    def _audited(
        self, orbit: Orbit, starts: Array, duration: float, finely: bool
    ) -> "_OwnModel | None":
        """Another model, if the code has shown anything that this one does not know."""
        scaled, thresholds = starts / state_units(orbit.mean_motion), self._caller.thresholds
        ask = partial(self._answers, orbit)
        audit = Audit(ask, thresholds, orbit, duration, 10 * self._tolerance, self.breaks)

        def after_following(start: Array) -> _OwnModel | None:
            found = audit.along(start, lambda times: self._path(orbit, start[None], times)[..., 0])
            return found and self._after(orbit, found)

        if finely and (other := after_following(scaled[0])):
            return other
        others = scaled[1:] if finely else scaled
        if not len(others) or (self.is_slow and self._caller.is_system):  # that has no stand-in
            return None
        if not (suspect := audit.suspect_among(others, _CALLS_IF_FINELY if finely else _CALLS)):
            return None
        return after_following(suspect[0]) or self._after(orbit, suspect[1])

    def _after(self, orbit: Orbit, found: Departure) -> "_OwnModel | None":
        new = found.breaks[are_new(found.breaks, self.breaks)]
        breaks, when = tuple(sorted({*self.breaks, *new.tolist()})), show(found.time, "s", 4)
        if found.differs and not self._is_true_at(orbit, found):
            state = found.state * state_units(orbit.mean_motion)
            distance, speed = norm(state.reshape(2, 3)).tolist()
            size = f"{show(distance, 'm', 4)} and {show(speed, 'm/s', 4)}"
            departure = f"is not linear for a state of {size}, at t = {when}"
            _require_a_time(self._caller, departure)
            return _PartlyLinearOwnModel(self._caller, departure, breaks)
        if self.departure and not len(new):
            return None
        departure = self.departure or f"is not smooth in time, near t = {when}"
        return type(self)(self._caller, departure, breaks)

    def _answers(self, orbit: Orbit, starts: Array, times: Array) -> Answers:
        """Equations, and a fixed step, get the state that is reached. Others get the start."""
        caller, step = self._caller, self._caller.declaration.options.step
        states, asked = starts, np.full(len(times), step) if step else times
        if (caller.is_system or step) and not caller.signature.returns_matrices:
            # A step is taken from the state of one step earlier, so the start itself is tried.
            earlier = np.maximum(np.abs(times) - (step or 0.0), 0.0) * np.sign(times)
            reached = self._reached(orbit, starts, earlier)
            states = np.where(np.isfinite(reached), reached, starts)
        real = caller.answers(orbit, states, asked)
        expected = self._expected(orbit, states, asked, real)
        rows = (one[:, caller.given].reshape(len(times), -1) for one in (real, expected))
        return Answers(next(rows), next(rows), states)

    def _reached(self, orbit: Orbit, starts: Array, times: Array) -> Array:
        """The state (P, 6) of each start at its own time."""
        distinct, columns = np.unique(starts, axis=0, return_inverse=True)
        instants, rows = np.unique(times, return_inverse=True)
        return self._path(orbit, distinct, instants)[rows, :, columns.ravel()]

    @abstractmethod
    def _path(self, orbit: Orbit, starts: Array, times: Array) -> Array:
        """The states (M, 6, N) of coasts from starts (N, 6)."""

    @abstractmethod
    def _expected(self, orbit: Orbit, states: Array, times: Array, real: Array) -> Array:
        """What its stand-in gives for these calls. Where it has none, that is the `real` answer."""

    @abstractmethod
    def _is_true_at(self, orbit: Orbit, found: Departure) -> bool:
        """Whether it would agree with the code there, if nothing were interpolated."""

    def _remembered(self, key: Hashable, make: Callable[[], _Kept]) -> _Kept:
        if len(self._known) >= _KEPT:
            self._known.clear()
        kept: tuple[_Kept] = self._known.get(key) or self._known.setdefault(key, (make(),))
        return kept[0]

    def _require_finite(self, states: Array) -> None:
        if not np.isfinite(states).all():
            why = self._caller.refusal or "for these states"
            raise PropagationError(f"{self.name} has no answer {why.removesuffix('.')}.")

    def _curve(self, orbit: Orbit, function: _Curve) -> _Curve:
        whole = partial(_whole, self._caller, orbit, function)
        if not self.departure:
            return Panels(whole, 1 / orbit.peak_rate, self._tolerance / 10)
        recent = lru_cache(4)(lambda times: whole(np.frombuffer(times)))
        return lambda times: recent(times.astype(np.float64).tobytes())

    def _solution(
        self, orbit: Orbit, change: Callable[[float, Array], Array], start: Array, tolerance: float
    ) -> _Curve:
        return GrowingSolution(change, start, tolerance, 1 / orbit.peak_rate, self.breaks)


class LinearOwnModel(_OwnModel, LinearModel):
    """Code whose answers are linear in the state."""

    def transition(self, orbit: Orbit, times: Any) -> Array:
        """The transition matrices (..., 6, 6) from t = 0 to `times`; NaN where it gives none."""
        instants, units = as_si(times, "s", "times"), state_units(orbit.mean_motion)
        found = self._scaled(orbit, instants.ravel()) * (units[:, None] / units)
        return found.reshape(*instants.shape, 6, 6)

    def system(self, orbit: Orbit, time: float = 0.0) -> Array:
        """A = Φ'Φ⁻¹. A planar model's has no cross-track part."""
        step = _STRIDE / orbit.peak_rate
        near = self.transition(orbit.after(time), step * np.arange(9))
        near[0] *= near[1].any(axis=1)
        return np.asarray(np.tensordot(_AHEAD / step, near, 1))

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        if self.departure:
            raise InputError(
                f"{self.name} {self.departure}, and only smooth linear code can be flown under "
                "thrust. Mend it there, or use a case of coasts and burns."
            )
        return super()._thrust(orbit, state, times, thrust)

    def _path(self, orbit: Orbit, starts: Array, times: Array) -> Array:
        return np.asarray(self._scaled(orbit, times) @ starts.T)

    def _expected(self, orbit: Orbit, states: Array, times: Array, real: Array) -> Array:
        gives_matrices = self._caller.signature.returns_matrices
        if gives_matrices and self.departure:
            return real
        instants, rows = np.unique(times, return_inverse=True)
        is_step = bool(self._caller.declaration.options.step)
        own = partial(_matrices, self._caller, orbit) if is_step else self._own(orbit)
        return np.asarray(
            own(instants)[rows] @ (np.eye(6) if gives_matrices else states[..., None])
        )

    def _is_true_at(self, orbit: Orbit, found: Departure) -> bool:
        caller = self._caller
        if caller.signature.returns_matrices:
            return True
        if self.departure or caller.declaration.options.step:
            return False
        time = np.array([found.time])
        expected = _matrices(caller, orbit, time)[0] @ found.state
        gap = caller.states(orbit, found.state[None], time)[0, 0] - expected
        return bool(norm(gap) <= self._tolerance * norm(expected))

    def _scaled(self, orbit: Orbit, times: Array) -> Array:
        found = np.tile(np.eye(6), (len(times), 1, 1))
        if (later := times != 0).any():
            flow = self._remembered(("flow", self._caller.key(orbit)), lambda: self._flow(orbit))
            found[later] = flow(times[later])
        return found

    def _own(self, orbit: Orbit) -> _Curve:
        """The matrices of the code itself, which for equations are no transitions."""
        matrices = partial(_matrices, self._caller, orbit)
        return self._remembered(self._caller.key(orbit), lambda: self._curve(orbit, matrices))

    def _flow(self, orbit: Orbit) -> _Curve:
        """Its own; or from its equations; or from its one step, which it meets at each multiple."""
        n, own = orbit.mean_motion, self._own(orbit)
        if step := self._caller.declaration.options.step:
            from scipy.linalg import expm, logm

            matrix = _matrices(self._caller, orbit, np.array([step]))[0]
            kept = matrix.any(axis=1)
            rates = logm(matrix + np.diag(~kept)).real / step
            return self._curve(orbit, lambda times: kept * expm(times[:, None, None] * rates))
        if not self._caller.is_system:
            return own

        def change(time: float, matrix: Array) -> Array:
            return np.asarray(n * own(np.array([time]))[0] @ matrix)

        return self._solution(orbit, change, np.eye(6), 1e-10 if self.departure else 1e-13)


class NonlinearOwnModel(_OwnModel):
    """Code that must be called for each start."""

    is_slow = True

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        units = state_units(orbit.mean_motion)
        out[:] = units * self._path(orbit, states / units, times).transpose(2, 0, 1)

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        why = self.departure or "is not linear"
        raise InputError(
            f"{self.name} {why}, so it cannot be flown under thrust. Use a drift case."
        )

    def _path(self, orbit: Orbit, starts: Array, times: Array) -> Array:
        if not self._caller.is_system and (
            self.departure or len(times) <= _FEW_TIMES < len(starts)
        ):
            found = np.tile(starts.T, (len(times), 1, 1))
            if (later := times != 0).any():  # right code may refuse to go nowhere
                found[later] = _whole(
                    self._caller, orbit, partial(self._ends, orbit, starts), times[later]
                )
            return found
        if self.departure and len(starts) > 1:
            # Together, each would take the short steps that the others need at their switches.
            return np.dstack([self._path(orbit, start[None], times) for start in starts])
        key = "flight", self._caller.key(orbit), starts.tobytes()
        return self._remembered(key, lambda: self._flight(orbit, starts))(times)

    def _expected(self, orbit: Orbit, states: Array, times: Array, real: Array) -> Array:
        if self.departure or self._caller.is_system or len(np.unique(states, axis=0)) > _FEW_STARTS:
            return real
        return self._reached(orbit, states, times)[..., None]

    def _is_true_at(self, orbit: Orbit, found: Departure) -> bool:
        return True

    def _ends(self, orbit: Orbit, states: Array, times: Array) -> Array:
        return self._caller.states(orbit, states, times).transpose(1, 2, 0)

    def _flight(self, orbit: Orbit, starts: Array) -> _Curve:
        def change(time: float, now: Array) -> Array:
            rates = partial(self._ends, orbit, now.T)
            return np.asarray(
                orbit.mean_motion * _whole(self._caller, orbit, rates, np.array([time]), now)[0]
            )

        if not self._caller.is_system:
            return self._curve(orbit, partial(self._ends, orbit, starts))
        return self._solution(orbit, change, starts.T, 1e-10)


class _PartlyLinearOwnModel(NonlinearOwnModel, LinearOwnModel):
    """Code that is called for each start. Its matrix only gives the first guess of a burn."""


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
    if not found:
        _require_a_time(caller, "is not linear")
    return found


def _require_a_time(caller: Caller, fault: str) -> None:
    if caller.declaration.options.step:
        raise InputError(
            f"{caller.name} {fault}, and has its step built in. Give it a time argument."
        )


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
    found = function(times)
    if caller.given.start:
        found[:, :3] = (np.eye(6) if inputs is None else inputs)[3:]
    elif caller.given.stop < 6:
        nudge = _NUDGE / orbit.mean_motion
        found[:, 3:] = (function(times + nudge) - function(times - nudge))[:, :3] / (2 * _NUDGE)
    return found
