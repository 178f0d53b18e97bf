"""The compiled path of `kepler`, which only large batches take."""

import subprocess
import sys

import numpy as np
import pytest

from cwverify import PropagationError, truth
from cwverify.frames import Orbit
from cwverify.truth.two_body.kepler import COMPILED_FROM
from support import oracle

KEPLER = truth.get("kepler")


def batch(orbit, rows, largest):
    random = np.random.default_rng(3)
    sizes = np.geomspace(1e-3, largest, rows)[:, None]
    return sizes * random.uniform(-1, 1, (rows, 6)) * np.repeat([1, orbit.mean_motion], 3)


@pytest.mark.parametrize("eccentricity", [0.0, 1e-4, 0.1, 0.7, 0.93])
@pytest.mark.parametrize(("count", "orbits"), [(1, 1.3), (100, -2), (601, 10)])
def test_it_keeps_the_declared_noise(eccentricity, count, orbits):
    orbit = Orbit(7e6 / (1 - eccentricity), eccentricity, 0.4)
    n, times = orbit.mean_motion, np.linspace(orbits * orbit.period, 0, count, endpoint=False)
    states = batch(orbit, COMPILED_FROM // count + 1, 1e5)
    flown = KEPLER.propagate(orbit, states, times)
    for row in range(len(states) - 1, 0, -len(states) // 12):
        expected = oracle.two_body(orbit, states[row], times[row % count])
        size = max(oracle.size(flown[row], n).max(), oracle.size(states[row], n))
        error = oracle.size(flown[row, row % count] - expected, n)
        assert error < KEPLER.noise(orbit, size, times[0])


@pytest.mark.parametrize("eccentricity", [0.0, 0.5])
def test_it_equals_the_plain_path_out_to_escape(eccentricity):
    orbit, times = Orbit(2e7, eccentricity, 1.0), np.linspace(-3e4, 9e4, 130)
    states = batch(orbit, 600, 2e7)
    out = np.empty((6, 130, 600)).T
    KEPLER.propagate(orbit, states, times, out=out)
    plain = np.vstack([KEPLER.propagate(orbit, half, times) for half in np.split(states, 2)])
    n = orbit.mean_motion
    assert (oracle.size(out - plain, n).max(axis=1) < 1e-11 * oracle.size(plain, n).max(1)).all()


def test_threads_change_no_digit(monkeypatch):
    orbit, times = Orbit(7e6), np.linspace(1, 9000, 100)
    states, answers = batch(orbit, 6000, 1e4), []
    for threads in (1, 3):
        monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", threads)
        answers.append(KEPLER.propagate(orbit, states, times))
    assert np.array_equal(*answers)


def test_one_undefined_state_in_a_batch_is_refused():
    states = np.ones((COMPILED_FROM, 6))
    states[-1] = [-7e6, 0, 0, 0, 0, 0]
    with pytest.raises(PropagationError, match="centre"):
        KEPLER.propagate(Orbit(7e6), states, 100.0)


def test_a_small_call_loads_no_compiler():
    code = (
        "import sys; from cwverify import frames, models, truth;"
        "truth.get('kepler').propagate(frames.Orbit(7e6), [1] * 6, range(1000));"
        "assert not {'numba', 'scipy', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("eccentricity", [0.0, 0.003, 0.3])
def test_no_digit_is_lost_where_one_solver_hands_over_to_the_next(eccentricity):
    orbit, times = Orbit(1e7, eccentricity, 2.0), np.linspace(0, 5000, 33)
    states, n = batch(orbit, 2400, 3e5), orbit.mean_motion
    plain = np.vstack([KEPLER.propagate(orbit, half, times) for half in np.split(states, 2)])
    gaps = oracle.size(KEPLER.propagate(orbit, states, times) - plain, n).max(axis=1)
    assert (gaps < 2 * KEPLER.noise(orbit, 1.0, 5000) * oracle.size(plain, n).max(axis=1)).all()
