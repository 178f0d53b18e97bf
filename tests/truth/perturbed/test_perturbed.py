"""J2 and drag against 40-digit integration, boinor, and first-order theory."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cwverify import InputError, PropagationError, truth
from cwverify.frames import Drag, Orbit
from support import oracle
from support.perturbed_oracle import perturbed

DIRECTION = np.array([0.3, -0.5, 0.4, 0.2, -0.6, 0.3])
ANGLES = {"inclination": 0.9, "raan": 2.0, "argument_of_periapsis": -1.0, "true_anomaly": 0.4}
LOW = Orbit.around("earth", 400e3, drag=Drag.of_earth(100, 60, 400e3), **ANGLES)
START = np.array([300.0, -500, 400, 0.2, -0.6, 0.3])


@pytest.mark.parametrize("name", ["j2", "j2-drag"])
@pytest.mark.parametrize(
    ("eccentricity", "orbits", "separation"),
    [(0, 0.03, 1e-3), (0, -2, 1e-3), (0, 5, 100.0), (0.01, 1, 1e5), (0.7, 1.2, 100.0)],
)
def test_each_truth_and_its_witness_keep_their_noise(name, eccentricity, orbits, separation):
    orbit = Orbit.around("earth", 400e3, eccentricity, drag=LOW.drag, **ANGLES)
    n, times = orbit.mean_motion, np.linspace(0, orbits * orbit.period, 8)
    state = separation * DIRECTION * np.repeat([1, n], 3)
    expected = perturbed(orbit, state, times, drag=name == "j2-drag")
    for one in (truth.get(name), truth.get(truth.get(name).witness)):
        error = oracle.size(one.propagate(orbit, state, times) - expected, n).max()
        noise = one.noise(orbit, oracle.size(expected, n).max(), times[-1])
        assert error < noise < 1e5 * error


@pytest.mark.parametrize("body", ["moon", "mars"])
@pytest.mark.parametrize("inclination", [0.0, np.pi / 2, np.pi])
def test_other_bodies_and_singular_planes_against_boinor(body, inclination):
    orbit = Orbit.around(body, 300e3, inclination=inclination)
    ours, boinors, round_planet = (
        truth.get(name).propagate(orbit, START, orbit.period)
        for name in ("j2", "poliastro-j2", "kepler")
    )
    assert_allclose(ours, boinors, rtol=0, atol=1e-5)
    assert np.abs(ours - round_planet).max() > 0.01


def test_differential_drag_follows_first_order_theory():
    """A steady along-track push f moves the chaser by -1.5·f·t² after whole orbits."""
    orbit = replace(LOW, j2=0.0)
    push = -0.5 * 3.725e-12 * orbit.mu / orbit.semi_major_axis * (1 / 60 - 1 / 100)
    end = truth.get("j2-drag").propagate(orbit, np.zeros(6), 2 * orbit.period)
    assert end[1] == pytest.approx(-1.5 * push * (2 * orbit.period) ** 2, rel=2e-3)


@pytest.mark.parametrize("name", ["j2-drag", "poliastro-j2-drag"])
def test_a_flight_in_two_legs_is_the_same_flight(name):
    one = truth.get(name)
    halfway = one.propagate(LOW, START, 2000.0)
    end = one.propagate(LOW.after(2000.0), halfway, 3000.0)
    assert_allclose(end, perturbed(LOW, START, [5000.0], drag=True)[0], rtol=0, atol=1e-5)


def test_feedback_thrust_agrees_with_boinor():
    def thrust(time, now):
        return 1e-4 * np.array([np.cos(time / 500), 1, time / 3000]) - 1e-7 * now[:3]

    ours, boinors = (
        truth.get(name).propagate_thrusting(LOW, START, [-500.0, 1500.0], thrust)
        for name in ("j2-drag", "poliastro-j2-drag")
    )
    assert_allclose(ours, boinors, rtol=0, atol=1e-5)


def test_every_lane_of_a_batch_is_its_own_flight():
    states = np.random.default_rng(0).normal(size=(130, 6)) * START
    flown = truth.get("j2").propagate(LOW, states, [900.0])
    for row in (0, 7, 62, 63, 126, 129):
        assert_allclose(flown[row], perturbed(LOW, states[row], [900.0]), rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", ["kepler", "j2", "j2-drag", "poliastro-j2"])
def test_a_crash_is_marked_and_spares_its_neighbours(name):
    states = np.array([START, [0, 0, 0, 0, -500, 0], [-5e5, 0, 0, 0, 0, 0], -START])
    one, times, out = truth.get(name), np.array([100.0, LOW.period]), np.empty((4, 2, 6))
    one.coast_or_nan(LOW, states, times, out)
    assert np.isnan(out[1:3]).all()
    assert_allclose(out[::3], one.propagate(LOW, states[::3], times), rtol=0, atol=1e-6)


@pytest.mark.parametrize("name", ["j2", "poliastro-j2"])
def test_propagate_refuses_a_crash(name):
    with pytest.raises(PropagationError, match="surface"):
        truth.get(name).propagate(LOW, [0, 0, 0, 0, -500, 0], LOW.period)


def test_impacts_in_closed_form_match_dense_sampling():
    orbit, times = Orbit(7.5e6, 0.1, 2.0), np.linspace(0, 3000, 1501)
    states = np.random.default_rng(2).normal(size=(300, 6)) * np.repeat([5e5, 3e3], 3)
    kepler, marked = truth.get("kepler"), np.empty((300, 1, 6))
    kepler.coast_or_nan(orbit, states, times[-1:], marked)
    places = kepler.propagate(orbit, states, times)[..., :3]
    places[..., 0] += orbit.motion(times).radius
    underground = np.linalg.norm(places, axis=-1).min(axis=1) < 6378137
    assert 50 < underground.sum() < 250
    assert (np.isnan(marked[:, 0, 0]) == underground).all()


@pytest.mark.parametrize(
    ("name", "orbit", "message"),
    [("j2-drag", Orbit(7e6), "ballistic"), ("j2", Orbit(7e6, mu=1e15), "J2 is unknown")],
)
def test_what_is_missing_is_named(name, orbit, message):
    with pytest.raises(InputError, match=message):
        truth.get(name).propagate(orbit, START, 100.0)


def test_the_bands_of_the_atmosphere_join_up():
    for top in (110, 120, 130, 140, 150, 180, *range(200, 500, 50), *range(500, 1001, 100)):
        below, above = (Drag.of_earth(1, 1, 1e3 * height) for height in (top - 1, top))
        rise = (1e3 * top - below.reference_altitude) / below.scale_height
        assert below.density * np.exp(-rise) == pytest.approx(above.density, rel=2e-3, abs=0)
