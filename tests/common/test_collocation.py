"""One-step arcs, against closed forms and against DOP853."""

import numpy as np
import pytest

from cwverify import models, truth
from cwverify.common.numerics.collocation import LinearFeedback, collocate
from cwverify.frames import Orbit

START = np.array([25.0, -13.0, 4.0, 0.01, 0.02, -0.03])


def no_gravity(_, states):
    return 0 * states[:, :3]


def test_a_spring_is_a_cosine():
    times = np.linspace(0, 3, 7)
    found = collocate(no_gravity, LinearFeedback(lambda _, s: -4 * s[..., :3]), START, times)
    exact = np.outer(np.cos(2 * times), START[:3]) + np.outer(np.sin(2 * times), START[3:] / 2)
    assert found[:, :3] == pytest.approx(exact, abs=1e-12)


def test_what_one_step_cannot_resolve_is_declined():
    stiff = LinearFeedback(lambda _, s: -400 * s[..., :3])
    assert collocate(no_gravity, stiff, START, np.array([3.0])) is None


@pytest.mark.parametrize("eccentricity", [0.0, 0.5])
@pytest.mark.parametrize("angle", [1e-3, 0.3, 1.0])
@pytest.mark.parametrize("law", [None, "minimum-energy", "zem-zev"])
def test_it_agrees_with_dop853_within_the_truths_noise(eccentricity, angle, law):
    orbit, exact = Orbit(2e7, eccentricity, 1.0), truth.get("numerical")
    times = np.linspace(0, angle / orbit.peak_rate, 5)
    push = np.array([1e-6, -2e-6, 3e-6])
    thrust = models.Guidance(orbit, 1.2 * times[-1]).closed_loop(law) if law else push
    quick, stepped = (
        exact.propagate_thrusting(orbit, START, times, one)
        for one in (thrust, lambda t, s: thrust(t, s) if law else push)
    )
    size = np.abs(stepped[:, :3]).max() + np.abs(stepped[:, 3:]).max() / orbit.mean_motion
    assert np.abs(quick - stepped)[:, :3].max() < exact.noise(orbit, size, times[-1])
    assert eccentricity or (quick != stepped).any()  # else both were DOP853
