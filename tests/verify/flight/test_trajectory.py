"""Readings off coasting and thrusting flights, against closed forms."""

import math

import numpy as np
import pytest

from cwverify import InputError, cases
from cwverify.common.numerics.extrema import crossings, extreme, integral
from cwverify.models.polar import steady_thrust, to_polar
from support import oracle

N = math.tau / 5400


def trajectory(tables, position="0 0 0 m", velocity="0 0 0 m/s", duration="1 orbit"):
    return f"""
kind = "trajectory"
position = "{position}"
velocity = "{velocity}"
duration = "{duration}"
[orbit]
period = "5400 s"
{tables}
"""


def test_a_brief_graze_between_samples_is_found():
    def graze(t):
        return (t - 3.3) ** 2 - 1e-8

    grid = np.arange(10.0)
    assert crossings(graze, grid) == pytest.approx([3.3 - 1e-4, 3.3 + 1e-4], abs=1e-10)
    assert extreme(graze, grid, lowest=True)[0] == pytest.approx(-1e-8, abs=1e-14)
    assert integral(lambda t: np.abs(t - 3.3), grid) == pytest.approx((3.3**2 + 5.7**2) / 2)


def test_thrust_at_the_orbit_rate_resonates(fly):
    """z'' + n²z = a·cos nt from rest gives z = a·t·sin(nt)/2n."""
    tables = """
[[thrust.wave]]
amplitude = "0 0 1e-5 m/s2"
period = "1 orbit"
[measure]
swing = { of = "z", at = "1/4 orbit" }
back = { of = "time", zero = "z" }
"""
    rows = fly(trajectory(tables))
    assert rows["swing"].value == pytest.approx(1e-5 * 1350 / (2 * N), rel=1e-11)
    assert rows["back"].value == pytest.approx(2700, rel=1e-10)
    assert rows["total_dv"].value == pytest.approx(1e-5 * 5400 * 2 / math.pi, rel=1e-10)
    assert rows["true_swing"].truth == "numerical"
    assert 0 < abs(rows["true_swing"].value - rows["swing"].value) < 1e-4


def test_the_polar_law_keeps_both_rates_under_the_cartesian_equations():
    states = np.random.default_rng(1).normal(size=(20, 6)) * [100, 100, 0, 0.1, 0.1, 0]
    x, y, _, vx, vy, _ = states.T
    ax, ay, _ = steady_thrust(N, states).T + np.array([3 * N * N * x + 2 * N * vy, -2 * N * vx, x])
    r, _, r_rate, turning = to_polar(states)
    assert (x * vy - y * vx) / r**2 == pytest.approx(turning)
    assert (x * ax + y * ay + vx**2 + vy**2 - r_rate**2) / r == pytest.approx(0, abs=1e-16)
    assert (x * ay - y * ax) / r - 2 * r_rate * turning == pytest.approx(0, abs=1e-16)


def test_true_readings_on_an_ellipse_match_the_oracle(fly, write_case):
    tables = 'eccentricity = 0.01\n[measure]\nAhead = { of = "y", at = "1000 s" }'
    text = trajectory(tables, position="100 20 30 m")
    case = cases.load(write_case(text))
    expected = oracle.two_body(case.orbit, case.start, 1000)[1]
    assert fly(text)["true_ahead"].value == pytest.approx(expected, rel=1e-11)


def test_an_event_that_never_happens_has_no_value_and_fails_its_limit(fly):
    tables = '[measure]\nlevel = { of = "time", zero = "x" }\n[limits]\nlevel = "1 orbit"'
    row = fly(trajectory(tables, position="100 0 0 m"))["level"]
    assert (row.value, row.passed, row.note) == (None, False, "x never changes sign.")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ('[measure]\na = { of = "sped" }', 'Did you mean "speed"'),
        ('[measure]\na = { of = "x", at = "2 orbit" }', "measure.a.at .* after the end"),
        ('[measure]\na = { of = "x", zero = "x", lowest = "y" }', "Keep only one"),
        ('[measure]\na = { of = "x", per = "b" }', "no earlier reading"),
        ('[measure]\nmax_separation = { of = "x" }', "two results would be called"),
        ("[thrust]\nfeedback = true", "no term that reads the state"),
        ("[thrust]\nsteady_polar_rates = true", "no polar angle"),
        ("[thrust]\nax = { q = 1 }", "thrust.ax.q"),
    ],
)
def test_refusals(fly, tables, words):
    with pytest.raises(InputError, match=words):
        fly(trajectory(tables))
