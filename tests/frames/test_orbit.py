import math

import numpy as np
import pytest
from astropy import units as u

from cwverify import InputError
from cwverify.frames import Orbit, bodies
from support import oracle


def test_mean_motion_and_period_match_castello():
    orbit = Orbit(6878140.0, mu=3.9860044e14)
    assert orbit.mean_motion == pytest.approx(1.10678271973e-3, abs=5e-15)
    assert orbit.period == pytest.approx(5676.98175549, abs=5e-9)


def test_period_gives_dannemillers_radius():
    assert Orbit.from_period(90 * u.min).semi_major_axis == pytest.approx(6652555.701, abs=5e-4)


def test_quantities_are_converted():
    orbit = Orbit(7000 * u.km, 0.05, 90 * u.deg, 398600 * u.km**3 / u.s**2)
    assert orbit == Orbit(7e6, 0.05, math.pi / 2, 3.986e14)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"semi_major_axis": 6878.14}, "inside Earth"),
        ({"semi_major_axis": -7e6}, "not positive"),
        ({"semi_major_axis": math.nan}, "NaN"),
        ({"semi_major_axis": 7 * u.s}, "must be real numbers in m"),
        ({"semi_major_axis": "7e6"}, "must be real numbers in m"),
        ({"semi_major_axis": [7e6, 8e6]}, "one number"),
        ({"semi_major_axis": 7e6, "eccentricity": 1.0}, "closed orbit"),
        ({"semi_major_axis": 7e6, "eccentricity": -0.1}, "closed orbit"),
        ({"semi_major_axis": 7e6, "mu": 0.0}, "mu"),
    ],
)
def test_impossible_orbits_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Orbit(**arguments)


@pytest.mark.parametrize("eccentricity", [0.0, 1e-9, 0.3, 0.95])
@pytest.mark.parametrize("orbits", [-3.3, 1e-7, 0.5, 7.9])
def test_motion_and_from_state_match_the_oracle(eccentricity, orbits):
    orbit = Orbit(2e8, eccentricity, 2.2)
    time = orbits * orbit.period
    start = oracle.target_state(orbit)
    position, velocity = map(oracle.floats, oracle.conic(orbit.mu, *start, time))
    radius, climb, angle, rate = orbit.motion(time)
    assert radius * np.array([np.cos(angle), np.sin(angle)]) == pytest.approx(
        position[:2], abs=2e-5
    )
    assert climb == pytest.approx(position @ velocity / radius, abs=1e-8)
    assert rate == pytest.approx(np.cross(position, velocity)[2] / radius**2, rel=1e-11)

    found = Orbit.from_state([*position, *velocity])
    assert found.semi_major_axis == pytest.approx(2e8, rel=1e-13)
    expected = eccentricity * np.exp(1j * orbit.after(time).true_anomaly)
    assert found.eccentricity * np.exp(1j * found.true_anomaly) == pytest.approx(
        expected, abs=1e-12
    )


@pytest.mark.parametrize(("speed", "message"), [(0.0, "no orbital plane"), (12e3, "escape")])
def test_from_state_needs_a_closed_orbit(speed, message):
    with pytest.raises(InputError, match=message):
        Orbit.from_state([7e6, 0, 0, 1, speed, 0])


@pytest.mark.parametrize("name", ["earth", "moon", "mars"])
def test_bodies_match_boinors_astropy_constants(name):
    from boinor import constants

    body = getattr(bodies, name.upper())
    assert body.mu == getattr(constants, f"GM_{name}").si.value
    assert body.radius == pytest.approx(getattr(constants, f"R_{name}").si.value, abs=0.5)
