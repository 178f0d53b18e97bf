"""The planet, the angles and the air in `[orbit]`."""

import numpy as np
import pytest

from cwverify import InputError, cases
from cwverify.frames import Orbit

HEAD = 'kind = "drift"\nposition = "100 0 50 m"\nduration = "1 orbit"\n[orbit]\n'
LOW = HEAD + 'altitude = "400 km"\n'
DRAG = """[orbit.drag]
target_ballistic_coefficient = "100 kg/m2"
chaser_ballistic_coefficient = "50 kg/m2"
"""


@pytest.mark.parametrize(
    ("body", "altitude", "minutes"),
    [("Moon", 100, 117.8), ("mars", 400, 118.4), ("earth", 400, 92.6)],
)
def test_bodies_by_name(write_case, body, altitude, minutes):
    orbit = cases.load(write_case(f'{HEAD}altitude = "{altitude} km"\nbody = "{body}"')).orbit
    assert orbit.period / 60 == pytest.approx(minutes, abs=0.06)
    assert orbit == Orbit.around(body, altitude * 1e3)


def test_angles_place_the_target_as_in_curtis_example_4_7():
    """His hyperbola's orientation, on a circle: the target lies along his position vector."""
    angles = dict(
        zip(("inclination", "raan", "argument_of_periapsis"), np.radians([30, 40, 60]), strict=True)
    )
    state = Orbit(7e6, 0.0, np.radians(30), **angles).inertial_state()
    published = np.array([-4040, 4815, 3629])
    assert state[:3] / 7e6 == pytest.approx(published / np.linalg.norm(published), abs=1e-4)


@pytest.mark.parametrize("inclination", [0.0, 1.0, np.pi])
@pytest.mark.parametrize("eccentricity", [0.0, 0.3])
def test_an_inertial_state_survives_the_round_trip(inclination, eccentricity):
    orbit = Orbit(1e7, eccentricity, 2.0, inclination=inclination, raan=4, argument_of_periapsis=1)
    again = Orbit.from_state(orbit.inertial_state())
    assert again.inertial_state(900.0) == pytest.approx(orbit.inertial_state(900.0), abs=1e-6)


def test_a_case_flies_under_drag_and_boinor_agrees(fly):
    text = LOW + 'inclination = "51.6 deg"\n' + DRAG
    rows = fly(text, truth="j2-drag", cross_check=True)
    assert rows["truth_disagreement"].passed
    assert rows["max_position_error"].value > 30


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('body = "marz"', 'orbit.body = "marz" is not a known body. Did you mean "mars"'),
        ('body = "mars"\nmu = "398600 km3/s2"', "is not that of Mars"),
        ('inclination = "190 deg"', "0 to 180 deg"),
        ("inclination = 51.6", "has no unit"),
        ("j2 = 1.08", "is no planet's"),
        ('body = "mars"\n' + DRAG, "only Earth has a built-in atmosphere"),
        (DRAG + 'density = "1e-12 kg/m3"', "reference_altitude is missing"),
        (DRAG.replace('"50', '"-50'), "is not positive"),
    ],
)
def test_faults(write_case, text, message):
    with pytest.raises(InputError, match=message):
        cases.load(write_case(LOW + text))
