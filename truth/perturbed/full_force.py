"""Both spacecraft under brahe's force models and its propagator, subtracted.

They take the same fixed steps, so that nearly all of the truncation error cancels between them.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import PropagationError
from cwverify.frames.bodies import EARTH
from cwverify.frames.forces import DRAG, GRAVITY_FIELD, J2, SUNLIGHT, THIRD_BODIES
from cwverify.frames.inertial import inertial_to_relative, relative_to_inertial, rtn_frame
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust, as_function
from cwverify.frames.sunlight import PRESSURE
from cwverify.truth.base import Truth
from cwverify.truth.perturbed import environment
from cwverify.truth.perturbed.environment import Environment, library

EVERY_FORCE = (J2, GRAVITY_FIELD, THIRD_BODIES, DRAG, SUNLIGHT)
_STEP, _SUNLIT_STEP = 0.05, 0.01  # in radians at periapsis. A low orbit's penumbra is 0.01 wide
_SPLINE = 9  # its degree
_THRUST_TOLERANCE = 1e-14


class FullForce(Truth):
    """EGM2008, the Sun and the Moon; and NRLMSISE-00 and sunlight if the orbit has the areas."""

    name = "full-force"
    summary = "Earth's gravity field, the Sun and Moon, sunlight with eclipses, and drag"
    source = "brahe, with EGM2008 and NRLMSISE-00"
    witness = "poliastro-full-force"
    two_body = False
    has_drag = True
    is_slow = True

    def __init__(self, forces: tuple[str, ...] = EVERY_FORCE) -> None:
        self._chosen = forces

    @property
    def forces(self) -> tuple[str, ...]:
        """All of them, except in the stages of an error budget."""
        return self._chosen

    def limited_to(self, forces: tuple[str, ...]) -> Truth:
        """The same propagator, with the other forces off."""
        return FullForce(forces)

    def assumptions(self, orbit: Orbit, duration: float) -> list[str]:
        """The date, the constants and the space weather."""
        return environment.assumptions(orbit, duration)

    def noise(self, orbit: Orbit, size: float, duration: float) -> float:
        """Rounding and truncation, and the corners that a shadow or the weather puts in a force."""
        angle = orbit.mean_motion * (abs(duration) + abs(orbit.elapsed))
        smooth = 1e-13 * orbit.semi_major_axis + 2e-9 * size
        each_step = smooth + _corners(orbit, size) / orbit.mean_motion**2
        return each_step * (3 + math.pow(1 + angle, 1.5)) / (1 - orbit.eccentricity)

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        start, roll = self._target_at_start(orbit), orbit.roll_strength
        target = self._path(orbit, "target", start, times)
        for row, state in zip(out, states, strict=True):
            chaser = relative_to_inertial(start, state, roll=roll)
            flown = self._path(orbit, "chaser", chaser, times)
            row[:] = inertial_to_relative(target, flown, roll=roll)

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        start, law, roll = self._target_at_start(orbit), as_function(thrust), orbit.roll_strength
        on_target, on_chaser = (self._environment(orbit, c) for c in ("target", "chaser"))
        path = _spline(on_target, start, self._step(orbit), times)

        def push(time: float, chaser: Array, _parameters: object) -> Array:
            target = path(time)
            command = law(time, inertial_to_relative(target, chaser, roll=roll))
            return np.append(np.zeros(3), command @ rtn_frame(target)[0])

        first, step = relative_to_inertial(start, state, roll=roll), self._step(orbit)
        target = _at_times(on_target, start, step, times, None)
        chaser = _at_times(on_chaser, first, step, times, push)
        return inertial_to_relative(target, chaser, roll=roll)

    def _environment(self, orbit: Orbit, craft: str) -> Environment:
        return Environment.of(orbit, self.forces_on(orbit), craft)

    def _step(self, orbit: Orbit) -> float:
        return (_SUNLIT_STEP if SUNLIGHT in self.forces_on(orbit) else _STEP) / orbit.peak_rate

    def _path(self, orbit: Orbit, craft: str, start: Array, times: Array) -> Array:
        return _spline(self._environment(orbit, craft), start, self._step(orbit), times)(times)

    def _target_at_start(self, orbit: Orbit) -> Array:
        """A later leg of a flight starts where the forces have really taken the target."""
        first, span = environment.first_state(orbit), np.array([orbit.elapsed])
        if not orbit.elapsed:
            return first
        earlier = self._environment(orbit, "target")._replace(elapsed=0.0)
        return np.asarray(_spline(earlier, first, self._step(orbit), span)(span)[0])


def _corners(orbit: Orbit, size: float) -> float:
    """How much of the spacecraft's surface forces a step can miss, in m/s²."""
    apart, missed = min(1.0, 100 * size / orbit.semi_major_axis), 0.0
    if light := orbit.sunlight:
        whole = PRESSURE * light.reflectivity * light.chaser_area_to_mass
        missed += 1e-4 * (abs(light.difference) + apart * whole)
    if drag := orbit.drag:
        pressure = drag.density_at(orbit.periapsis - EARTH.radius) * orbit.mu / orbit.periapsis / 2
        whole = 1 / drag.chaser_ballistic_coefficient
        missed += 3e-3 * pressure * (abs(drag.difference) + apart * whole)
    return missed


def _spline(where: Environment, start: Array, step: float, times: Array) -> Callable[[Any], Array]:
    """Inertial states at any time in the span of `times`, which is widened to take in zero."""
    from scipy.interpolate import make_interp_spline

    # The ends of a spline are its worst part, so the steps go on past both.
    counts = [math.ceil(max((sign * times).max(), 0.0) / step) + _SPLINE for sign in (-1, 1)]
    before, after = (
        _steps(where, start.tobytes(), sign * step, count)
        for sign, count in zip((-1, 1), counts, strict=True)
    )
    knots = step * np.arange(1 - len(before), len(after))
    if len(knots) <= _SPLINE or times.min() < knots[0] or times.max() > knots[-1]:
        raise _undefined()
    spline = make_interp_spline(knots, np.vstack([before[:0:-1], after]), k=_SPLINE)
    return lambda at: np.asarray(spline(at), dtype=float)


def _steps(where: Environment, start: bytes, step: float, count: int) -> Array:
    """The start and `count` more states, or as many as there are before it comes down."""
    known = _known_steps(where, start, step)
    if count > known[0]:
        first = np.frombuffer(start)
        flight = _propagator(where, first, abs(step), 1e9)  # a tolerance that every step meets
        known[:] = count, np.array([first, *_stepped(flight, where, [step] * count)])
    return np.asarray(known[1][: count + 1])


@lru_cache(maxsize=128)
def _known_steps(where: Environment, start: bytes, step: float) -> list[Any]:
    """The longest such flight so far. A search for a peak asks for the same one many times."""
    return [0, None]


def _at_times(where: Environment, start: Array, step: float, times: Array, push: Any) -> Array:
    """The same by steps that adapt, since a guidance law may be far from smooth."""
    states = np.tile(start, (len(times), 1))
    for sign in (1, -1):
        spans, places = np.unique(sign * times[sign * times > 0], return_inverse=True)
        flight = _propagator(where, start, step, _THRUST_TOLERANCE, push)
        flown = [*_stepped(flight, where, (sign * np.diff(spans, prepend=0.0)).tolist())]
        if len(flown) < len(spans):
            raise _undefined()
        states[sign * times > 0] = np.reshape(flown, (-1, 6))[places]
    return states


def _stepped(flight: Any, where: Environment, steps: list[float]) -> Iterator[Array]:
    floor = where.floor
    for step in steps:
        flight.step_by(step)
        if not math.hypot(*(state := flight.current_state())[:3]) > floor:
            return
        yield state


def _propagator(
    where: Environment, start: Array, step: float, tolerance: float, push: Any = None
) -> Any:
    brahe = library()
    if math.hypot(*start[:3]) <= where.floor:
        raise _undefined()
    steps = brahe.IntegratorConfig(1e6 * tolerance, tolerance, step, max_step=step)
    method = brahe.NumericalPropagationConfig(
        brahe.IntegrationMethod.RKF78, steps, brahe.VariationalConfig()
    )
    flight = brahe.NumericalOrbitPropagator(
        where.start, start.copy(), method, _force_model(where), control_input=push
    )
    flight.set_trajectory_mode(brahe.TrajectoryMode.DISABLED)
    return flight


def _force_model(where: Environment) -> Any:
    brahe = library()
    fixed, size = brahe.ParameterSource.value, (2, 0)
    parts: dict[str, Any] = {"mass": fixed(1.0)}
    if GRAVITY_FIELD in where.forces:
        size = where.degree, where.degree
    if THIRD_BODIES in where.forces:
        bodies, source = (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON), brahe.EphemerisSource
        parts["third_body"] = [brahe.ThirdBodyConfiguration(b, source.LowPrecision) for b in bodies]
    if DRAG in where.forces:
        air = brahe.AtmosphericModel.NRLMSISE00
        parts["drag"] = brahe.DragConfiguration(air, fixed(where.drag_area), fixed(1.0))
    if SUNLIGHT in where.forces:
        parts["srp"] = brahe.SolarRadiationPressureConfiguration(
            fixed(where.sunlit_area), fixed(1.0), brahe.EclipseModel.CONICAL
        )
    field = brahe.GravityConfiguration.spherical_harmonic(*size, parallel=brahe.ParallelMode.Never)
    # The axes are those of the date, so precession and nutation are already in them.
    turning = brahe.FrameTransformationModel.EARTH_ROTATION_ONLY
    return brahe.ForceModelConfig(gravity=field, frame_transform=turning, **parts)


def _undefined() -> PropagationError:
    return PropagationError(
        "full-force has no answer: a spacecraft meets the surface, or with drag falls below "
        "100 km. Shorten the flight, raise the orbit, or start the chaser closer."
    )
