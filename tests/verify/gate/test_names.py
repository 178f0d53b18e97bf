"""A signature is read from what the code says, and never from which reading would make it right."""

import math
from typing import Annotated

import numpy as np
import pytest

import cwverify
from support.candidates import FLOW, PHI, SYSTEM, burns, evaluate, stm, system
from support.verdicts import exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

MU, EARTH = 3.986004418e14, 6378137.0
WRONG_SIGN = PHI | {(5, 2): [(1, "sin", 1)]}


def rate(radius):
    return math.sqrt(MU / radius**3)


def forgets_the_earth(orbit_altitude, t):
    return stm(rate(orbit_altitude), t)


def adds_the_earth_twice(orbit_radius_m, t):
    return stm(rate(orbit_radius_m + EARTH), t)


def kilometres_as_metres(radius_km, t):
    return stm(rate(radius_km), t)


def revolutions_as_radians(n_rev_per_day, t):
    return stm(n_rev_per_day, t)


def minutes_as_seconds(n, t_minutes):
    return stm(n, t_minutes)


def annotated_minutes_as_seconds(n, t: Annotated[float, "minutes"]):
    return stm(n, t)


def documented_kilometres_as_metres(a, t):
    """a: semi-major axis in km"""
    return stm(rate(a), t)


def period_as_rate(period, t):
    return stm(period, t)


def ignores_its_mass(x, force, mass_kg, n, t):
    return evaluate(FLOW, n, t) @ np.r_[x, force]


def swaps_its_arguments(mean_motion, tof):
    return stm(tof, mean_motion)


def discretize(n, dt):
    return np.hsplit(evaluate(SYSTEM, n), [6])


def propagate(state, n, dt):
    return system(n) @ state


def first_burn(r0, v0, n, tof):
    return burns(r0, 0, n, tof)[0]


@pytest.mark.parametrize(
    "code",
    [
        *(forgets_the_earth, adds_the_earth_twice, kilometres_as_metres, revolutions_as_radians),
        *(minutes_as_seconds, annotated_minutes_as_seconds, documented_kilometres_as_metres),
        *(period_as_rate, ignores_its_mass, swaps_its_arguments, discretize, propagate, first_burn),
    ],
)
def test_code_that_is_right_only_against_its_names_fails(code):
    assert exit_code(code) == 1


@pytest.mark.parametrize(
    ("code", "pinned"),
    [
        (lambda orbit_altitude, t: stm(rate(EARTH + orbit_altitude), t), '"altitude, t -> stm"'),
        (lambda radius_km, t: stm(rate(1e3 * radius_km), t), "--length-unit km"),
        (lambda n_rev_per_day, t: stm(n_rev_per_day * math.tau / 86400, t), "n[rev/d], t"),
        (lambda n, t_minutes: stm(n, 60 * t_minutes), "n, t[min]"),
        (lambda n, t_start, t_end: stm(n, t_end - t_start), "n, t0, t"),
        (
            lambda x, force, mass_kg, n, t: evaluate(FLOW, n, t) @ np.r_[x, force / mass_kg],
            "x, u, mass, n, t",
        ),
    ],
)
def test_code_that_does_as_its_names_say_passes_with_no_guess(code, pinned):
    said = report(code)
    assert said.startswith("PASS")
    assert pinned in said
    assert "guessed" not in said


def test_a_pass_under_a_guess_says_so_on_the_verdicts_line():
    assert "guessed" in str(cwverify.check(lambda p, q: stm(p, q))).splitlines()[0]


def test_a_failure_under_a_guess_blames_nothing():
    def code(p, q):
        return stm(p, q, WRONG_SIGN)

    assert exit_code(code) == 2
    assert "Phi[" not in report(code)
    assert "Phi[vz, z] has the wrong sign" in report(code, "n, t -> stm")
