"""Benchmark the truths beside their peers: `python -m benchmarks.propagation`.

Each method flies the same states at the same times into preallocated memory, on one thread. Rounds
are interleaved, and the best CPU time counts. The peers fly only the chasers' inertial orbits: they
are not charged for the subtraction that gives relative motion. It needs heyoka.
"""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from cwverify import truth
from cwverify.common.arrays import Array, norm, state_units
from cwverify.frames import Orbit, inertial_to_relative, relative_to_inertial

_STATES, _TIMES, _ORBITS, _ROUNDS = 10_000, 100, 2, 9
_SCIPY_STATES = 10
_CHECKED_STATES = 24


class Workload:
    """States in random directions from 1 cm to 10 km, about a 500 km periapsis."""

    def __init__(self, name: str, eccentricity: float) -> None:
        self.truth = truth.get(name)
        self.orbit = Orbit.around("earth", 500e3, eccentricity, inclination=math.radians(51.6))
        rate, random = self.orbit.mean_motion, np.random.default_rng(0)
        directions = random.normal(size=(_STATES, 6))
        sizes = 10 ** random.uniform(-2, 4, _STATES) / norm(directions)
        self.states = directions * sizes[:, None] * state_units(rate)
        self.times = np.linspace(0, _ORBITS * self.orbit.period, _TIMES + 1)[1:]
        # The peers work in units that make a, n and μ all 1. The target is their first orbit.
        self.units, self.angles = self.orbit.semi_major_axis * state_units(rate), rate * self.times
        relative = np.vstack([np.zeros(6), self.states[:-1]])
        self.inertial = relative_to_inertial(self.orbit.inertial_state(), relative) / self.units
        self.bulge = (
            0.0 if self.truth.two_body else 1.5 * self.orbit.oblateness / self.units[0] ** 2
        )
        self.out = np.zeros((_STATES, _TIMES, 6))

    def subtracted(self) -> Array:
        """A peer's first answers, as relative positions."""
        flown = self.out[: _CHECKED_STATES + 1] * self.units
        return inertial_to_relative(flown[0], flown[1:])[..., :3]


class Method(NamedTuple):
    """A way to fly `states` of a workload, and to read back relative positions if it has them."""

    name: str
    fly: Callable[[], object]
    positions: Callable[[], Array] | None = None
    states: int = _STATES


def _equations(bulge: float) -> list[Any]:
    import heyoka

    x, y, z, u, v, w = heyoka.make_vars("x", "y", "z", "u", "v", "w")
    square = heyoka.sum([x**2, y**2, z**2])
    pull = polar = -(square**-1.5)
    if bulge:
        oblate = -bulge * square**-2.5
        pull = pull + oblate * (1 - 5 * z**2 / square)
        polar = pull + 2 * oblate
    return [(x, u), (y, v), (z, w), (u, pull * x), (v, pull * y), (w, polar * z)]


def _heyoka(work: Workload, width: int) -> Method:
    import heyoka

    batch = heyoka.taylor_adaptive_batch(_equations(work.bulge), np.ones((6, width)))
    grid = np.repeat(np.append(0.0, work.angles)[:, None], width, axis=1)

    def fly() -> None:
        for first in range(0, _STATES, width):
            batch.set_time(0.0)
            batch.state[:] = work.inertial[first : first + width].T
            work.out[first : first + width] = batch.propagate_grid(grid)[-1][1:].transpose(2, 0, 1)

    return Method(f"heyoka, batches of {width}", fly, work.subtracted)


def _boinor(work: Workload) -> Method:
    from boinor.core.propagation import vallado

    def loop(states: Array, times: Array, out: Array) -> None:
        for i in range(len(states)):
            for j in range(len(times)):
                f, g, _, _ = vallado(1.0, states[i, :3], states[i, 3:], times[j], 350)
                for k in range(3):
                    out[i, j, k] = f * states[i, k] + g * states[i, k + 3]

    compiled = numba.njit(loop)
    return Method(
        "boinor vallado, positions", lambda: compiled(work.inertial, work.angles, work.out)
    )


def _scipy(work: Workload) -> Method:
    numerical, states = truth.get("numerical"), work.states[:_SCIPY_STATES]
    return Method(
        "scipy DOP853",
        lambda: numerical.propagate(work.orbit, states, work.times),
        None,
        len(states),
    )


def _reference(work: Workload) -> Array:
    """The first relative positions by heyoka in extended precision, from exact differences."""
    import heyoka

    from cwverify.frames.inertial import gap_matrix, rtn_frame

    wide, target = np.longdouble, work.inertial[0]
    gaps = work.states[:_CHECKED_STATES] / work.units @ gap_matrix(target).T
    one = heyoka.taylor_adaptive(_equations(work.bulge), target.astype(wide), fp_type=wide)
    paths = []
    for gap in (np.zeros(6), *gaps):
        one.time, one.state[:] = wide(0), target.astype(wide) + gap
        paths.append(one.propagate_grid(np.append(0.0, work.angles).astype(wide))[-1][1:])
    offsets = (np.array(paths[1:]) - paths[0]).astype(float)[..., :3] * work.units[0]
    return np.asarray(np.einsum("mij,nmj->nmi", rtn_frame(paths[0].astype(float))[0], offsets))


def _report(title: str, work: Workload, others: list[Method]) -> None:
    ours = Method(
        work.truth.name,
        lambda: work.truth.propagate(work.orbit, work.states, work.times, work.out),
        lambda: work.out[:_CHECKED_STATES, :, :3],
    )
    methods = [ours, *(_heyoka(work, width) for width in (4, 8, 16)), *others]
    best, errors, reference = dict.fromkeys(methods, math.inf), {}, _reference(work)
    for _ in range(_ROUNDS):
        for method in methods:
            start = time.thread_time()
            method.fly()
            best[method] = min(best[method], (time.thread_time() - start) / method.states / _TIMES)
            if method.positions:
                errors[method] = f"{norm(method.positions() - reference).max():.0e}"
    print(f"\n{title:<32}{'ns a state':>12}{'ratio':>10}{'error, m':>10}")
    for method, seconds in best.items():
        ratio, error = seconds / best[ours], errors.get(method, "")
        print(f"  {method.name:<30}{seconds * 1e9:>12.1f}{ratio:>10.1f}{error:>10}")


def main() -> None:
    """Print each method's time, its ratio to that of cwverify, and its worst position error."""
    numba.config.NUMBA_NUM_THREADS = 1
    circular = Workload("kepler", 0.0)
    floor = Method("writing six doubles", lambda: circular.out.fill(1.0))
    _report("Two-body, circular target", circular, [_boinor(circular), _scipy(circular), floor])
    for eccentricity in (0.1, 0.7):
        _report(f"Two-body, e = {eccentricity}", Workload("kepler", eccentricity), [])
    _report("J2, circular target", Workload("j2", 0.0), [])


if __name__ == "__main__":
    main()
