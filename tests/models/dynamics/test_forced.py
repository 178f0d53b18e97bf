"""The models with drag and sunlight, the plainer J2 models, and the options of J2's truth."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

from cwverify import InputError, models, truth
from cwverify.frames import Drag, Orbit, Sunlight
from support.perturbed_oracle import radii

TILT = np.radians(51.6)
DRAGGED = Orbit.around("earth", 400e3, inclination=TILT, drag=Drag.of_earth(130, 100, 400e3))
HOLD, START = np.array([0, 200.0, 0, 0, 0, 0]), np.array([300.0, -500, 400, 0.2, -0.6, 0.3])


def error(model, exact, orbit, start, orbits=1):
    times = np.linspace(0, orbits * orbit.period, 60 * orbits + 1)
    gap = models.get(model).propagate(orbit, start, times) - exact.propagate(orbit, start, times)
    return np.linalg.norm(gap[:, :3], axis=1).max()


def test_a_constant_push_takes_away_most_of_what_drag_does():
    plain, pushed = (error(m, truth.get("j2-drag"), DRAGGED, HOLD) for m in ("cw", "cw-drag"))
    assert (round(plain, 1), round(pushed, 1)) == (13.4, 1.4)


@pytest.mark.parametrize("turning", [False, True])
def test_about_a_round_planet_cw_with_drag_is_nearly_exact(turning):
    orbit = replace(DRAGGED, j2=0.0, inclination=0.0, drag=replace(DRAGGED.drag, turning=turning))
    plain, pushed = (error(m, truth.get("j2-drag"), orbit, 0 * HOLD) for m in ("cw", "cw-drag"))
    assert pushed < 2e-3 * plain


def test_a_turning_atmosphere_lessens_drag_by_the_square_of_the_airspeed():
    still = replace(DRAGGED, j2=0.0, inclination=0.0)
    turning = replace(still, drag=replace(still.drag, turning=True))
    ahead = [truth.get("j2-drag").propagate(o, 0 * HOLD, o.period)[1] for o in (turning, still)]
    assert ahead[0] / ahead[1] == pytest.approx(
        (1 - 7.292115e-5 / still.mean_motion) ** 2, rel=5e-4
    )
    tilted = replace(turning, j2=None, inclination=TILT)
    ours, boinors = (
        truth.get(name).propagate(tilted, START, 4000.0)
        for name in ("j2-drag", "poliastro-j2-drag")
    )
    assert_allclose(ours, boinors, rtol=0, atol=1e-5)


@pytest.mark.parametrize("inclination", [TILT, np.radians(98)])
def test_the_elements_with_drag_follow_ten_orbits(inclination):
    orbit, exact = replace(DRAGGED, inclination=inclination), truth.get("j2-drag")
    without, with_it = (error(m, exact, orbit, HOLD, 10) for m in ("roe-j2", "roe-j2-drag"))
    assert with_it < 0.01 * without


@pytest.mark.parametrize(
    ("altitude", "epoch"), [(35786e3, "2024-04-25"), (35786e3, "2024-03-20"), (900e3, "2024-04-25")]
)
def test_cw_with_sunlight_follows_full_force_in_and_out_of_eclipse(altitude, epoch):
    orbit = Orbit.around("earth", altitude, epoch=epoch, sunlight=Sunlight(0.02, 0.03, 1.3))
    exact = truth.get("full-force").limited_to(("j2", "sunlight"))
    plain, pushed = (error(m, exact, orbit, 0 * HOLD, 2) for m in ("cw", "cw-sunlight"))
    assert pushed < 0.02 * plain


def test_a_pushed_model_plans_no_burns():
    with pytest.raises(InputError, match="cw-drag"):
        models.two_impulse(DRAGGED, HOLD, 1000.0, model="cw-drag")


def test_the_plain_schweighart_sedwick_matrix_solves_the_papers_equations():
    orbit = Orbit.around("earth", 500e3, inclination=TILT)
    n, strength = orbit.mean_motion, 1.08262668e-3 * (6378137 / 6878137) ** 2
    c = np.sqrt(1 + 3 / 8 * strength * (1 + 3 * np.cos(2 * TILT)))
    system = np.eye(6, k=3)
    system[3, 0], system[3, 4], system[4, 3] = (5 * c * c - 2) * n * n, 2 * n * c, -2 * n * c
    system[5, 2] = -((n * c + 1.5 * n * strength * np.cos(TILT) ** 2) ** 2)
    found = models.get("schweighart-sedwick-plain").transition(orbit, 9000.0)
    assert_allclose(found, expm(9000.0 * system), rtol=1e-7, atol=1e-12)


def test_most_of_what_schweighart_sedwick_gains_comes_from_its_conversions():
    orbit = Orbit.around("earth", 500e3, inclination=TILT)
    start = np.array([500, 0, 1000, 0, -1000 * orbit.mean_motion, 0])
    found = {
        name: error(name, truth.get("j2"), orbit, start, 15)
        for name in ("cw", "schweighart-sedwick-plain", "cw-mean", "schweighart-sedwick")
    }
    assert found["cw"] > found["schweighart-sedwick-plain"] > 4 * found["cw-mean"]
    assert found["cw-mean"] > 2 * found["schweighart-sedwick"]


@pytest.mark.parametrize("name", ["j2", "poliastro-j2", "full-force"])
def test_with_the_frames_roll_the_velocity_is_the_rate_of_the_position(name):
    orbit = Orbit.around("earth", 500e3, inclination=TILT, true_anomaly=1.2, gravity_degree=2)
    slips = []
    for one in (replace(orbit, frame_roll=True), orbit):
        near = truth.get(name).propagate(one, START, [-2.0, -1.0, 1.0, 2.0])[:, :3]
        slips.append(np.abs(np.array([1, -8, 8, -1]) @ near / 12 - START[3:]).max())
    assert slips[0] < 0.01 * slips[1]


def test_a_mean_circular_target_keeps_its_radius_but_for_twice_an_orbit():
    """Kozai: the radius of a mean circle swings by J2·R²·sin²i/(4a), at twice the orbit's rate."""
    orbit = Orbit.around("earth", 500e3, inclination=TILT, true_anomaly=0.4, mean_elements=True)
    swing = orbit.oblateness * np.sin(TILT) ** 2 / (4 * orbit.semi_major_axis)
    times = np.linspace(0, orbit.period, 41)
    assert np.ptp(radii(orbit, orbit.first_state(), times)) / 2 == pytest.approx(swing, rel=0.03)
    assert np.ptp(radii(orbit, orbit.inertial_state(), times)) / 2 > 3 * swing
