"""The ways to say where the chaser starts. Expected states are by plane geometry."""

import math

import pytest

from cwverify import InputError
from cwverify.cases.loader import parse

R, MU = 7e6, 3.986004418e14
N, CIRCLE = math.sqrt(MU / R**3), '[orbit]\nradius = "7000 km"\n'
STATE = f'[orbit]\nposition = "0 7000 0 km"\nvelocity = "{-N * R!r} 0 0 m/s"\n'
ANGLE = math.radians(0.01)


def case(text, kind="drift"):
    return parse(f'kind = "{kind}"\nduration = "1 orbit"\n{text}', label="f", default_id="f")


STARTS = {
    f'{CIRCLE}[chaser]\ntrue_anomaly = "0.01 deg"': [
        R * (math.cos(ANGLE) - 1), R * math.sin(ANGLE), 0, 0, 0, 0
    ],
    f'{CIRCLE}[chaser]\nradius = "7001 km"': [
        1000, 0, 0, 0, math.sqrt(MU / (R + 1000)) - N * (R + 1000), 0
    ],
    f'{CIRCLE}[chaser]\ninclination = "0.01 deg"': [
        0, 0, 0, 0, N * R * (math.cos(ANGLE) - 1), N * R * math.sin(ANGLE)
    ],
    f'{STATE}[chaser]\nposition = "-1 7000 0 km"\nvelocity = "{-N * R!r} 0 0 m/s"': [
        0, 1000, 0, N * 1000, 0, 0
    ],
    f'position = "100 200 0 m"\nvelocity_frame = "Inertial"\n{CIRCLE}': [
        100, 200, 0, 200 * N, -100 * N, 0
    ],
}  # fmt: skip


@pytest.mark.parametrize("text", STARTS)
def test_the_start(text):
    assert case(text).start == pytest.approx(STARTS[text], abs=1e-8)


@pytest.mark.parametrize("style", ['axes = "lvlh"', 'coordinates = "curvilinear"'])
def test_a_chaser_starts_at_one_place_in_any_axes_and_coordinates(style):
    text = next(iter(STARTS))
    assert case(f"{style}\n{text}").start == pytest.approx(STARTS[text], abs=1e-8)


def test_a_plain_difference_on_other_axes():
    text = f'axes = "lvlh"\nposition = "200 0 -100 m"\nvelocity_frame = "inertial"\n{CIRCLE}'
    assert case(text).start == pytest.approx([100, 200, 0, 200 * N, -100 * N, 0])


def test_what_is_flown_defines_the_case():
    assert len({case(text).definition_hash() for text in STARTS}) == len(STARTS)
    moved = [f'position = "1 0 0 m"\n{STATE.replace("7000", r)}' for r in ("7000", "7001")]
    assert case(moved[0]).definition_hash() != case(moved[1]).definition_hash()


HERE = 'position = "1 0 0 m"\n'
FAULTS = {
    r"position is missing.*\[chaser\]": CIRCLE,
    r"position .*as well as \[chaser\]": f'{HERE}{CIRCLE}[chaser]\nraan = "1 deg"',
    "chaser.* is empty": f"{CIRCLE}[chaser]",
    "chaser.velocity is missing": f'{CIRCLE}[chaser]\nposition = "7000 0 0 km"',
    "chaser.radius .*inside the planet": f'{CIRCLE}[chaser]\nradius = "500 km"',
    "chaser.* is inside the planet": f'{CIRCLE}[chaser]\n{HERE}velocity = "0 0 0 m/s"',
    "chaser.altitude .*ambiguous": f'{CIRCLE}[chaser]\naltitude = "900 km"\neccentricity = 0.01',
    "orbit.raan .*as well as position": f'{HERE}{STATE}raan = "1 deg"',
    "orbit.mean_elements .*osculating": f"{HERE}{STATE}mean_elements = true",
    "orbit.velocity .*gives no orbit": HERE + STATE.replace("0 0 m/s", "0 0 km/s"),
    "velocity_frame .*curvilinear": (
        f'{HERE}velocity_frame = "inertial"\ncoordinates = "curvilinear"\n{CIRCLE}'
    ),
    "velocity_frame .*goal_velocity": (
        f'{HERE}velocity_frame = "inertial"\ngoal_{HERE}goal_velocity = "0 0 0 m/s"\n{CIRCLE}'
    ),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults(cause):
    with pytest.raises(InputError, match=cause):
        case(FAULTS[cause], "two-impulse")
