"""Limits and studies of models with each kind of branch. The references are scipy's, or stated."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import cwverify
from cwverify.frames import Orbit
from support.branching import (
    ASKED,
    FOOTBALL,
    RADIUS,
    N,
    blink,
    drift_case,
    error_at,
    model_of,
    off_where,
    phi,
    system,
    true_path,
    worst_error,
)


def test_equations_with_a_zone_that_the_flight_only_passes_through(project):
    def rates(t, x, n):
        return np.append(x[3:], np.zeros(3)) if -330 < x[1] < -320 else system(n) @ x

    start = 400 * FOOTBALL
    end = solve_ivp(rates, (0, 2000), start, args=(N,), max_step=2, rtol=1e-10, atol=1e-9).y[:, -1]
    row = worst_error(drift_case(project, start), model_of(rates, "t, x, n -> derivative"))
    assert row.value == pytest.approx(error_at(2000, end, start), rel=1e-4)


@pytest.mark.parametrize(
    ("family", "is_wrong", "edge"),
    [
        ("football", lambda _, x: 150 < np.linalg.norm(x[:3]) < 150.5, 150),
        ("football", lambda _, x: 0.3 < np.linalg.norm(x[3:]) < 0.301, 0.3 / (2 * N)),
        ("football", lambda _, x: 0.16 < x[0] / 1e3 < 0.161, 160),
        ("football", lambda _, x: 22500 < x[:3] @ x[:3] < 22600, 150),
        ("football", lambda t, x: 120 < x[0] < 200 and 1500 < t < 1501, 120),
        ("cross-track", lambda _, x: x[2] > 250 and x[0] == 0, 250),
    ],
)
def test_a_limit_ends_at_a_zone_far_below_that_of_the_matrix(family, is_wrong, edge):
    result = cwverify.limit(**ASKED, family=family, model=model_of(off_where(is_wrong)))
    assert edge * (1 - 1e-6) < result.value <= edge
    assert "Just beyond this, the error is" in result.rows[0].note


def test_any_start_includes_the_corner_of_a_zone():
    function = off_where(lambda _, x: 30 < x[2] < 90 and -100 < x[1] < -40)
    asked = ASKED | {"duration": "900 s", "tolerance": "0.5 m"}
    result = cwverify.limit(**asked, model=model_of(function))
    assert result.value == pytest.approx(50, rel=1e-4)


def test_a_dead_band_sets_the_limit_where_its_error_grows_to_the_tolerance():
    """A cross-track start is at its farthest at once, so to answer zero is wrong by all of it."""

    def function(n, t, x):
        return np.zeros(6) if 0.9 < abs(x[2]) < 1.2 else phi(n, t) @ x

    result = cwverify.limit(**ASKED, family="cross-track", model=model_of(function))
    assert result.value == pytest.approx(1, rel=1e-5)


def test_a_clamp_on_the_answer():
    def function(n, t, x):
        return np.clip(phi(n, t) @ x, -500, 500) if 100 < x[0] < 1000 else phi(n, t) @ x

    def excess(size):
        start, times = size * FOOTBALL, np.linspace(1300, 1500, 201)
        gaps = [function(N, t, start)[:3] for t in times] - true_path(start, 1500)(times)[:3].T
        return np.linalg.norm(gaps, axis=1).max() - 1

    result = cwverify.limit(**ASKED, family="football", model=model_of(function))
    assert result.value == pytest.approx(brentq(excess, 200, 300, xtol=1e-6), rel=1e-5)
    assert result.passed


def test_a_window_sets_the_largest_separation_and_the_longest_time():
    model = model_of(blink, "n, t -> stm")
    moved = np.linalg.norm((phi(N, 1234.6) @ FOOTBALL - FOOTBALL)[:3])
    assert cwverify.limit(**ASKED, family="football", model=model).value == pytest.approx(
        1 / moved, rel=1e-5
    )
    asked = ASKED | {"duration": None, "separation": "1 km", "family": "football"}
    assert cwverify.limit(**asked, model=model).value == pytest.approx(1234.5, rel=1e-6)


def test_a_branch_on_the_orbit():
    def function(e, n, t):
        return phi(n * (2 if 2e-4 < e < 2.01e-4 else 1), t)

    asked = ASKED | {"separation": "100 m", "family": "cross-track", "true_anomaly": 0.0}
    model = model_of(function, "e, n, t -> stm", dynamics="elliptic")
    assert cwverify.limit(**asked, model=model).value == pytest.approx(2e-4, rel=1e-6)


def test_a_branch_on_the_phase():
    def function(nu0, n, t):
        return np.eye(6) if 2.5 < nu0 < 2.51 else phi(n, t)

    model = model_of(function, "nu0, n, t -> stm", dynamics="elliptic")
    result = cwverify.limit(**ASKED, family="cross-track", model=model)
    assert result.value == pytest.approx(1 / (1 - np.cos(N * 2000)), rel=1e-5)


def test_random_starts_that_fall_in_a_zone_are_counted():
    grid = {"altitude": "500 km", "duration": "600 s", "family": "hold", "separation": "100 m"}
    zone = model_of(off_where(lambda _, x: x[2] > 100), name="zone")
    draws = {"samples": 300, "position_sigma": "0 0 100 m"}
    study = cwverify.study(
        {"tolerance": "1 m", "grid": grid | {"model": [zone]}, "monte_carlo": draws}
    )
    # One sigma leaves 84.1% within, and 300 samples have a standard error of 2.1%.
    assert study.values("max_position_error_share_within").item() == pytest.approx(0.841, abs=0.065)


def test_right_code_that_branches_keeps_its_matrix():
    def guarded(n, t, x):
        if t <= 0 or np.linalg.norm(x[:3]) > 5e5:
            raise ValueError("out of range")
        return phi(n, t) @ x if t < 1000 else phi(n, t - 1000) @ phi(n, 1000) @ x

    model = model_of(guarded)
    assert model.checked_on(Orbit(RADIUS), np.array([400 * FOOTBALL]), 2000.0) is model
    mine, cw = (cwverify.limit(**ASKED, model=one) for one in (model, "cw"))
    assert mine.value == pytest.approx(cw.value, rel=1e-6)
    assert not any("every point" in text for text in mine.caveats)
