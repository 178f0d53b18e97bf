from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cwverify import PropagationError, truth
from cwverify.frames import Axes, Orbit
from support import oracle

KEPLER = truth.get("kepler")
# Both propagated by Kepler's equation at 50 digits, apart from this project and its oracle.
VECTORS = np.loadtxt(Path(__file__).with_name("two-body-vectors.csv"), delimiter=",", skiprows=1)


def error_of(orbit, state, time):
    got, expected = KEPLER.propagate(orbit, state, time), oracle.two_body(orbit, state, time)
    return oracle.relative_error(got, expected, state, orbit.mean_motion)


def test_stored_vectors():
    assert len(VECTORS) == 42
    for (mu, size, eccentricity, anomaly, time), start, end in zip(
        *np.split(VECTORS, [5, 11], axis=1), strict=True
    ):
        orbit = Orbit(size, eccentricity, anomaly, mu)
        for answer in (KEPLER.propagate(orbit, start, time), oracle.two_body(orbit, start, time)):
            assert oracle.relative_error(answer, end, start, orbit.mean_motion) < 1e-12


@st.composite
def flights(draw, eccentricities):
    eccentricity = draw(eccentricities)
    periapsis = draw(st.floats(6.6e6, 4.3e7))
    orbit = Orbit(periapsis / (1 - eccentricity), eccentricity, draw(st.floats(-7, 7)))
    state = np.array(draw(st.tuples(*[st.floats(-1, 1)] * 6).filter(lambda s: max(s) > 0.01)))
    state[3:] *= orbit.mean_motion
    if draw(st.booleans()):
        # The hardest states have the target's energy, so that their own drift hides no error.
        radius, climb, _, rate = orbit.motion(0.0)
        x, y, _, vx, _, _ = state
        state[4] = (
            -(orbit.mu / radius**2 * x + climb * (vx - rate * y)) / (radius * rate) - rate * x
        )
        state[2] += 0.01
    state *= 10 ** draw(st.floats(-3, 5)) / oracle.size(state, orbit.mean_motion)
    return orbit, state, draw(st.floats(-10, 10)) * orbit.period


@settings(max_examples=300)
@given(flights(st.just(0.0)))
def test_circular_target_against_the_oracle(flight):
    assert error_of(*flight) < 1e-12


@settings(max_examples=300)
@given(flights(st.floats(0, 0.7) | st.just(0.7)))
def test_eccentric_target_against_the_oracle(flight):
    assert error_of(*flight) < 1e-11


@pytest.mark.parametrize("eccentricity", [0.0, 0.5])
@pytest.mark.parametrize("orbits", [-2.3, 1e-6, 0.2, 10.0])
@pytest.mark.parametrize(
    "speed_ratio", [-1.0, 0.05, 0.6, 1.2, 1.2248, 2**0.5 - 1e-9, 2**0.5 + 1e-13, 1.5, 20.0]
)
def test_any_conic(eccentricity, orbits, speed_ratio):
    """The chaser's inertial speed over the circular one: retrograde, falling, escaping."""
    orbit = Orbit(2e7, eccentricity)
    radius, _, _, rate = orbit.motion(0.0)
    state = np.array([0, 0, 0, 0, speed_ratio * np.sqrt(orbit.mu / radius) - rate * radius, 1e-3])
    assert error_of(orbit, state, orbits * orbit.period) < 1e-11


def test_far_and_near_chasers_in_one_call():
    orbit = Orbit(7e6)
    states = np.array(
        [[1e-3, 0, 0, 0, 0, 0], [3.5e7, 1e7, 5e6, 0, -3e4, 0], [-1.4e7, 0, 9, 0, 0, 0]]
    )
    for state, end in zip(states, KEPLER.propagate(orbit, states, 9000.0), strict=True):
        expected = oracle.two_body(orbit, state, 9000.0)
        assert oracle.relative_error(end, expected, state, orbit.mean_motion) < 1e-12


def test_a_large_batch_matches_the_oracle_in_every_chunk():
    orbit, times = Orbit(7e6, 0.01), np.linspace(1, 9000, 100)
    states = np.random.default_rng(1).normal(size=(500, 6)) * [100, 100, 100, 0.1, 0.1, 0.1]
    result = KEPLER.propagate(orbit, states, times)
    for row in range(0, 500, 41):
        expected = oracle.two_body(orbit, states[row], times[row % 100])
        np.testing.assert_allclose(result[row, row % 100], expected, rtol=1e-10)


@pytest.mark.parametrize("position", [-7e6, 1e200])
def test_undefined_motion_is_refused(position):
    with pytest.raises(PropagationError, match="centre"):
        KEPLER.propagate(Orbit(7e6), [position, 0, 0, 0, 0, 0], 100.0)


def test_yamanaka_and_ankersens_example():
    orbit, lvlh = Orbit(6878136.3 / 0.9, 0.1, np.pi / 4, 3.9860093683947e14), Axes.parse("lvlh")
    end = KEPLER.propagate(orbit, lvlh.to_rtn(np.array([100, 10, 10, 0.1, 0.1, 0.1])), 13260)
    assert lvlh.from_rtn(end[:3]) == pytest.approx([-2908.505465, 6.164057, 196.069372], abs=5e-7)
