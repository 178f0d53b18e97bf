"""A model whose code branches is judged by that code, and not by a matrix or an interpolant.

Each expected value is worked out here from the same function, against the equations of two-body
relative motion as scipy integrates them; or it is the threshold that the code states.
"""

import numpy as np
import pytest
from scipy.linalg import expm

import cwverify
from cwverify import InputError
from support.branching import (
    FOOTBALL,
    N,
    blink,
    drift_case,
    error_at,
    model_of,
    off_where,
    phi,
    system,
    true_path,
    unstated_gap,
    worst_error,
)
from support.texts import EXAMPLES


@pytest.mark.parametrize(
    ("function", "signature", "time"),
    [
        (blink, "n, t -> stm", 1234.6),
        (unstated_gap, "n, t -> stm", 23**2 * 2.482),
        (lambda n, t, x: blink(n, t) @ x, "n, t, x -> state", 1234.6),
        (lambda n, t, x: blink(n, t) @ x * (1 + 1e-12 * x @ x), "n, t, x -> state", 1234.6),
    ],
)
def test_a_run_finds_a_window_of_time(project, function, signature, time):
    start = 400 * FOOTBALL
    row = worst_error(drift_case(project, start), model_of(function, signature))
    assert row.passed is False
    assert row.value == pytest.approx(error_at(time, start, start), rel=1e-6)


def test_a_run_finds_a_zone(project):
    function, start = off_where(lambda _, x: 380 < x[0] < 420), 400 * FOOTBALL
    times = np.linspace(0, 2000, 2001)
    gaps = [function(N, t, start)[:3] for t in times] - true_path(start, 2000)(times)[:3].T
    row = worst_error(drift_case(project, start), model_of(function))
    assert row.value == pytest.approx(np.linalg.norm(gaps, axis=1).max(), rel=1e-6)


@pytest.mark.parametrize("gives_a_matrix", [True, False])
def test_equations_are_not_stepped_over(project, gives_a_matrix):
    """Gravity is off for two seconds, so the flight is a product of three exponentials."""

    def matrix(n, t):
        return np.eye(6, k=3) if 700 < t < 702 else system(n)

    model = (
        model_of(matrix, "n, t -> A")
        if gives_a_matrix
        else model_of(lambda t, x, n: matrix(n, t) @ x, "t, x, n -> derivative")
    )
    start = 400 * FOOTBALL
    end = expm(system(N) * 1298) @ expm(np.eye(6, k=3) * 2) @ expm(system(N) * 700) @ start
    row = worst_error(drift_case(project, start), model)
    assert row.value == pytest.approx(error_at(2000, end, start), rel=1e-5)


@pytest.mark.parametrize("sizes", [[100, 200, 300], [100, 300]])
def test_a_study_judges_each_point_and_the_limit_between_them(sizes):
    zone = model_of(off_where(lambda _, x: 150 < x[0] < 250), name="zone")
    grid = {"altitude": "500 km", "duration": "2000 s", "family": "football", "model": [zone]}
    grid["separation"] = [f"{size} m" for size in sizes]
    study = cwverify.study({"tolerance": "1 m", "grid": grid})
    assert list(study.values("max_position_error").ravel() > 1) == [size == 200 for size in sizes]
    assert study.limits == pytest.approx((150,), rel=1e-4)


def test_a_comparison_finds_a_window_between_the_files_samples():
    files = [EXAMPLES / "ephemerides" / name for name in ("chief.oem", "deputy.oem")]
    result = cwverify.compare(*files, model=model_of(blink, "n, t -> stm", name="blink"))
    found = {row.metric: row.value for row in result.rows if row.model == "blink"}
    moved = np.linalg.norm(
        (phi(result.orbit.mean_motion, 1234.6) - np.eye(6))[:3] @ result.states[0]
    )
    assert found["max_position_error_time"] == pytest.approx(1234.55, abs=0.06)
    assert found["max_position_error"] == pytest.approx(moved, rel=0.05)


TRANSFER = """
kind = "{kind}"
position = "0 -400 0 m"
velocity = "0 0 0 m/s"
duration = "2000 s"
[orbit]
altitude = "500 km"
"""


def test_burns_are_those_that_the_code_itself_asks_for(project):
    """It is right for the start at rest, and wrong only at the speed after the first burn."""
    function = off_where(lambda _, x: np.linalg.norm(x[3:]) > 0.05 and -450 < x[1] < -350)
    position, matrix = [0, -400, 0], phi(1.05 * N, 2000)
    speed = -np.linalg.solve(matrix[:3, 3:], matrix[:3, :3] @ position)
    miss = np.linalg.norm(true_path(np.append(position, speed), 2000)(2000)[:3])
    case = project("hop.toml", TRANSFER.format(kind="two-impulse"))
    result = cwverify.run(case, model=model_of(function), cross_check=False)
    assert miss > 5
    assert result.row("hop", "miss_position").value == pytest.approx(miss, rel=1e-6)


def test_thrust_is_not_flown_by_a_matrix_that_is_not_the_code(project):
    case = project("push.toml", TRANSFER.format(kind="guidance"))
    zone = off_where(lambda _, x: -230 < x[1] < -200)
    for model in (model_of(zone), model_of(blink, "n, t -> stm")):
        with pytest.raises(InputError, match="under thrust"):
            cwverify.run(case, model=model, cross_check=False)


def test_a_fixed_step_with_a_zone_is_refused(project):
    def step(n, x):
        return x if -330 < x[1] < -300 else phi(n, 10.0) @ x

    model = model_of(step, "n, x -> state", step=10.0)
    with pytest.raises(InputError, match="has its step built in"):
        cwverify.run(drift_case(project, 400 * FOOTBALL), model=model)
