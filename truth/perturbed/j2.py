"""Relative motion about a flattened planet, with or without drag.

A state means the same pair of inertial states as under two-body truth: the frame is the target's
osculating one, and velocity leaves out the slow roll that J2 gives it, unless the orbit asks for
it.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from cwverify.common.arrays import Array, state_units
from cwverify.common.errors import InputError, PropagationError
from cwverify.common.numerics.integration import integrate
from cwverify.frames.drag import Drag
from cwverify.frames.inertial import gap_matrix
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust, as_function
from cwverify.truth.base import Truth

if TYPE_CHECKING:
    from cwverify.truth.perturbed.kernel import Forces


class J2(Truth):
    """Point-mass gravity and J2. Its error scales with the separation."""

    name = "j2"
    summary = "Two-body gravity and J2, differenced and integrated in compiled batches"
    source = "Gauss-Legendre collocation of order 24"
    witness = "poliastro-j2"
    two_body = False
    _checks_finite = True

    def noise(self, orbit: Orbit, size: float, duration: float) -> float:
        """Interpolation between stages, and error that builds up along-track."""
        angle = orbit.mean_motion * (abs(duration) + abs(orbit.elapsed))
        return 4e-14 * size * (5 + math.pow(1 + angle, 1.5)) / (1 - orbit.eccentricity) ** 3

    def limited_to(self, forces: tuple[str, ...]) -> Truth:
        """With drag, or without."""
        return self if "drag" in forces else J2()

    def coast_or_nan(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        """As for any propagator. A flight that meets the surface has no answer."""
        from cwverify.common.numerics.compilation import over_rows
        from cwverify.truth.perturbed.kernel import WIDTH, fly

        forces, units = _forces(orbit, self.has_drag), _units(orbit)
        angles, target = orbit.mean_motion * times, _target_at_start(orbit, self.has_drag)
        if not np.isfinite(target).all():
            out[:] = np.nan
            return
        gaps = (states / units) @ gap_matrix(target, forces.roll).T
        order = np.argsort(np.abs(angles), kind="stable")
        ways = [
            slots for slots in (order[angles[order] >= 0], order[angles[order] < 0]) if len(slots)
        ]

        def work(rows: slice) -> None:
            block = np.require(
                out[rows], requirements=["C", "A"]
            )  # a copy only if `out` is strided
            lost = np.zeros(WIDTH, dtype=bool)
            for slots in ways:
                lost |= fly(forces, _lanes(target, gaps[rows]), angles, slots, units, block)
            block[lost[0] | lost[1 : 1 + len(block)]] = np.nan
            if not np.may_share_memory(block, out):
                out[rows] = block

        over_rows(work, len(states), len(times), WIDTH - 1)

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        self.coast_or_nan(orbit, states, times, out)
        if np.isnan(out[:, 0, 0]).any():
            raise self._undefined()

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        from cwverify.truth.perturbed.kernel import accelerate

        forces, units, law = _forces(orbit, self.has_drag), _units(orbit), as_function(thrust)
        start, n = _target_at_start(orbit, self.has_drag), orbit.mean_motion

        @lru_cache(maxsize=1)
        def frame(time: float) -> tuple[Array, Array]:
            target = _target_after(forces, start, n * time)
            if not np.isfinite(target).all():
                raise self._undefined()
            return target, gap_matrix(target * units, orbit.roll_strength)

        def gravity(time: float, gap: Array) -> Array:
            target = frame(time)[0]
            if np.linalg.norm(target[:3] + gap[:3] / units[0]) <= forces.surface:
                raise self._undefined()
            position, velocity = _lanes(target, gap[None] / units)
            pull = np.empty_like(position)
            accelerate(forces, position, velocity, 2, pull)
            return np.asarray(pull.reshape(3, -1)[:, 1] * units[3] * n)

        def push(time: float, gap: Array) -> Array:
            matrix = frame(time)[1]
            now = np.linalg.solve(matrix, gap).astype(np.float64)
            return matrix[:3, :3] @ law(time, now)

        gaps = integrate(gravity, push, frame(0.0)[1] @ state, times, orbit.peak_rate)
        pairs = zip(times, gaps, strict=True)
        return np.array([np.linalg.solve(frame(time)[1], gap) for time, gap in pairs])

    def _undefined(self) -> PropagationError:
        return PropagationError(
            f"{self.name} has no answer: a spacecraft meets the planet's surface, or falls to its "
            "centre. Shorten the flight, raise the orbit, or start the chaser closer."
        )


class J2Drag(J2):
    """J2, and drag on each spacecraft by its own ballistic coefficient."""

    name = "j2-drag"
    summary = "As j2, with drag on both craft in an exponential atmosphere"
    witness = "poliastro-j2-drag"
    has_drag = True
    _forces = ("j2", "drag")


def required_drag(orbit: Orbit) -> Drag:
    """The orbit's drag. It has no default, since the spacecraft's difference decides it."""
    if orbit.drag is None:
        raise InputError(
            "Drag needs both spacecraft's ballistic coefficients. Add [orbit.drag] with "
            "target_ballistic_coefficient and chaser_ballistic_coefficient, or use the truth j2."
        )
    if not orbit.surface:
        raise InputError("Drag needs a surface, and mu is no known body's. Add body_radius.")
    return orbit.drag


def _units(orbit: Orbit) -> Array:
    return orbit.semi_major_axis * state_units(orbit.mean_motion)


def _forces(orbit: Orbit, has_drag: bool) -> "Forces":
    from cwverify.truth.perturbed.kernel import Forces

    a = orbit.semi_major_axis
    bulge = orbit.oblateness / a**2
    gravity = Forces(orbit.surface / a, 1.5 * bulge, roll=bulge * orbit.frame_roll)
    if not has_drag:
        return gravity
    drag = required_drag(orbit)
    return gravity._replace(
        target_air=drag.density * a / (2 * drag.target_ballistic_coefficient),
        chaser_air=drag.density * a / (2 * drag.chaser_ballistic_coefficient),
        base=(orbit.surface + drag.reference_altitude) / a,
        scale_height=drag.scale_height / a,
        wind=orbit.wind / orbit.mean_motion,
    )


def _lanes(target: Array, gaps: Array) -> Array:
    from cwverify.truth.perturbed.kernel import WIDTH

    lanes = np.zeros((6, WIDTH))
    lanes[:, 0], lanes[:, 1 : 1 + len(gaps)] = target, gaps.T
    return lanes.reshape(2, -1)


def _target_at_start(orbit: Orbit, has_drag: bool) -> Array:
    """A later leg of a flight starts where the forces have really taken the target."""
    first = orbit.first_state() / _units(orbit)
    return _target_after(_forces(orbit, has_drag), first, orbit.mean_motion * orbit.elapsed)


def _target_after(forces: "Forces", target: Array, angle: float) -> Array:
    """The target alone, or NaN if it comes down."""
    from cwverify.truth.perturbed.kernel import fly

    if not angle or not np.isfinite(target).all():
        return target
    lanes, slot = _lanes(target, np.empty((0, 6))), np.zeros(1, dtype=np.intp)
    lost = fly(forces, lanes, np.array([angle]), slot, np.ones(6), np.empty((0, 1, 6)))
    return np.full(6, np.nan) if lost[0] else lanes.reshape(6, -1)[:, 0].copy()
