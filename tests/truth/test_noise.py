"""Every truth must stay within the noise that it declares, and be right under thrust."""

import numpy as np
import pytest

from cwverify import InputError, PropagationError, truth
from cwverify.frames import Drag, Orbit
from support import oracle

DIRECTION = np.array([0.3, -0.5, 0.4, 0.2, -0.6, 0.3])


@pytest.mark.parametrize("name", [name for name in truth.names() if truth.get(name).two_body])
@pytest.mark.parametrize("separation", [1e-3, 100.0, 1e5])
@pytest.mark.parametrize(("eccentricity", "orbits"), [(0, 0.03), (0, -2), (0, 10), (0.7, 1.2)])
def test_declared_noise_bounds_the_real_error(name, separation, eccentricity, orbits):
    orbit, propagator = Orbit(7e6 / (1 - eccentricity), eccentricity, 0.4), truth.get(name)
    n, times = orbit.mean_motion, np.linspace(0, orbits * orbit.period, 18)
    state = separation * DIRECTION * np.repeat([1, n], 3)
    expected = np.array([oracle.two_body(orbit, state, time) for time in times])
    error = oracle.size(propagator.propagate(orbit, state, times) - expected, n).max()
    noise = propagator.noise(orbit, oracle.size(expected, n).max(), times[-1])
    assert error < noise
    assert noise < 1e5 * error, "a bound this loose would excuse real faults"


@pytest.mark.parametrize("sign", [1, -1])
def test_relative_and_inertial_integration_agree_under_feedback_on_an_ellipse(sign):
    orbit, state = Orbit(9e6, 0.2, 1.0), [500, -2000, 300, 0.2, 0.1, -0.3]

    def thrust(time, now):
        return 1e-4 * np.array([np.cos(time / 500), 1, time / 3000]) - 1e-7 * now[:3]

    relative, inertial = (
        truth.get(name).propagate_thrusting(orbit, state, sign * 3000.0, thrust)
        for name in ("numerical", "poliastro")
    )
    assert oracle.size(relative - inertial, orbit.mean_motion) < 1e-5


def test_thrust_that_cancels_gravity_holds_a_millimetre_offset():
    orbit, mp, height = Orbit(7e6), oracle.mp, 1e-3
    radius = mp.mpf(7e6) + height
    hold = float(orbit.mu / radius**2 - oracle.mean_motion(orbit) ** 2 * radius)
    start = [height, 0, 0, 0, 0, 0]
    end = truth.get("numerical").propagate_thrusting(orbit, start, orbit.period, [hold, 0, 0])
    assert oracle.size(end - start, orbit.mean_motion) < 1e-13 * height


@pytest.mark.parametrize("name", ["numerical", "poliastro"])
def test_a_fall_into_the_centre_is_refused(name):
    orbit = Orbit(7e6)
    with pytest.raises(PropagationError, match="centre"):
        truth.get(name).propagate(orbit, [0, 0, 0, 0, -7e6 * orbit.mean_motion, 0], 1100.0)


@pytest.mark.parametrize("name", truth.names())
def test_thrust_that_turns_nan_is_refused(name):
    def thrust(time, state):
        return [np.nan if time > 90 else 0, 0, 0]

    orbit = Orbit(7e6, drag=Drag.of_earth(50, 50, 6e5))
    with pytest.raises(InputError, match="thrust holds NaN"):
        truth.get(name).propagate_thrusting(orbit, np.ones(6), 100.0, thrust)
