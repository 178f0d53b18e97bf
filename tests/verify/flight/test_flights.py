import math

import numpy as np
import pytest

import cwverify
from cwverify import InputError, PlanError, cases, models, truth
from cwverify.common.numerics.extrema import locate_maximum
from cwverify.flight.burns import impulsive
from cwverify.flight.corrector import correct
from cwverify.flight.quick_metrics import planned_arrival
from cwverify.frames import Orbit
from support import oracle
from support.texts import DRIFT, HOP, changed

VALLADO = Orbit(6968136.3, mu=3.986004415e14)
PLAN = """\
kind = "multi-burn"
position = "-300 -9000 0 m"
velocity = "0 0.5 0 m/s"
[orbit]
period = "5400 s"
[[burn]]
name = "A"
time = "100 s"
free = ["y"]
[[constraint]]
time = "0.4 orbit"
"""


def test_the_highest_peak_wins_even_when_the_grid_prefers_another():
    def bumps(t):
        return np.exp(-((t - 2) ** 2)) + 1.01 * np.exp(-((t - 12.25) ** 2))

    grid = np.arange(0, 15, 0.5)
    assert locate_maximum(bumps, grid, bumps(grid)) == pytest.approx((1.01, 12.25), rel=1e-12)


def test_drift_backward_and_for_no_time(fly):
    forward = 0.259727348  # this start is its own mirror image in time
    backward = fly(changed(DRIFT, "2 orbit", "-2 orbit"), cross_check=True)
    assert backward["max_position_error"].value == pytest.approx(forward, abs=5e-10)
    assert backward["truth_disagreement"].passed
    still = fly(changed(DRIFT, "2 orbit", "0 s"), cross_check=True)
    assert (still["max_position_error"].value, still["max_separation"].value) == (0, 100)


def test_a_chaser_that_hits_the_planet_or_escapes_is_flown_and_flagged(fly):
    falling = fly(changed(DRIFT, "-0.166017408", "-500"), cross_check=True)
    assert "below the planet's surface" in falling["max_separation"].note
    escaping = fly(changed(DRIFT, "-0.166017408", "4000"), cross_check=True)
    assert escaping["max_separation"].note == ""
    assert falling["truth_disagreement"].passed
    assert escaping["truth_disagreement"].passed


@pytest.mark.parametrize(
    ("orbits", "eccentricity", "model"),
    [
        (0.5, 0, "cw"),
        (1, 0, "cw"),
        (0.7, 0.05, "cw"),
        (2.3, 0.08, "cw"),
        (0.3, 0, "cw-curvilinear"),
    ],
)
def test_corrected_burns_really_arrive(fly, orbits, eccentricity, model):
    text = changed(HOP, "0.5 orbit", f"{orbits} orbit", "radius", "semi_major_axis")
    rows = fly(f"{text}eccentricity = {eccentricity}", model=model)
    burn = np.array([rows[f"corrected_dv_departure_{axis}"].value for axis in "xyz"])
    if model == "cw-curvilinear":  # along the chaser's own vertical and horizontal
        turn = math.atan2(-1000, VALLADO.semi_major_axis)
        burn[:2] = (
            np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]) @ burn[:2]
        )
    orbit = Orbit(VALLADO.semi_major_axis, eccentricity, 0, VALLADO.mu)
    end = oracle.two_body(orbit, [0, -1000, 0, *burn], orbits * orbit.period)
    assert np.linalg.norm(end[:3]) < 1e-8 < 1e-3 < rows["miss_position"].value
    assert np.linalg.norm(end[3:]) == pytest.approx(rows["corrected_dv_arrival"].value, rel=1e-9)


def test_singular_transfers_are_explained(fly):
    assert "cross-track transfer is non-unique" in fly(HOP)["total_dv"].note
    off_plane = changed(HOP, "-1000 0", "-1000 10")
    assert "ill-conditioned" in fly(changed(off_plane, "0.5 ", "0.4999 "))["total_dv"].note
    with pytest.raises(PlanError, match=r"approach.toml: The cross-track position is unreachable"):
        fly(off_plane)


def test_a_goal_in_other_axes_gives_the_same_transfer(fly):
    goal = 'goal_position = "{}"\ngoal_velocity = "{}"\nkind'
    rtn = changed(HOP, "0.5 ", "0.3 ", "kind", goal.format("10 -50 5 m", "0.1 0 0 m/s"))
    lvlh = changed(HOP, "0.5 ", "0.3 ", "kind", goal.format("-50 -5 -10 m", "0 0 -0.1 m/s"))
    first, second = fly(rtn), fly('axes = "lvlh"\n' + changed(lvlh, "0 -1000 0", "-1000 0 0"))
    for metric in ("total_dv", "miss_position", "miss_velocity", "corrected_total_dv"):
        assert first[metric].value == pytest.approx(second[metric].value, rel=1e-9)
    assert first["dv_departure_x"].value == pytest.approx(-second["dv_departure_z"].value)


def test_a_miss_counts_only_what_is_constrained(fly):
    rows = fly(PLAN + 'x = "-50 m"')
    orbit = Orbit.from_period(5400)
    state = oracle.two_body(orbit, [-300, -9000, 0, 0, 0.5, 0], 100)
    state[4] += rows["dv_A_y"].value
    residual = oracle.two_body(orbit, state, 2060)[0] + 50
    assert rows["residual_constraint1_x"].value == pytest.approx(residual, rel=1e-9)
    assert rows["miss_position"].value == pytest.approx(abs(residual), rel=1e-9)
    assert "miss_velocity" not in rows


def test_an_elevation_met_on_the_far_side_is_not_a_small_residual(fly):
    near = fly(PLAN + 'elevation = "20 deg"')["residual_constraint1_elevation"]
    far = fly(PLAN + 'elevation = "200 deg"')["residual_constraint1_elevation"]
    assert abs(near.value) < 0.02
    assert abs(far.value) > 3
    assert "opposite side" in far.note


def test_the_corrector_gives_up_where_there_is_no_solution():
    assert correct(lambda x: x**2 + 1, np.array([2.0]), np.eye(1), 1e-12) is None
    found, _ = correct(lambda x: np.arctan(x - 3), np.array([-5.0]), -np.eye(1), 1e-12)
    assert found == pytest.approx([3])


def test_no_convergence_is_no_number_and_fails_its_limit(fly, monkeypatch):
    monkeypatch.setattr(impulsive, "correct", lambda *_: None)
    rows = fly(HOP + '[limits]\ncorrected_miss_position = "1 km"')
    assert {row.value for name, row in rows.items() if name.startswith("corrected")} == {None}
    assert "did not converge" in rows["corrected_total_dv"].note
    assert rows["corrected_miss_position"].passed is False


@pytest.mark.parametrize("name", ["hohmann-cw", "dannemiller"])
def test_a_plans_arrival_is_measured_without_the_corrector(name, monkeypatch):
    case = cases.load(name)
    monkeypatch.delattr(impulsive, "correct")
    found = planned_arrival(case, models.get(case.default_model), truth.get("kepler"))
    assert [item.metric.name for item in found] == ["total_dv", "miss_position", "miss_velocity"]
    for item in found[:2]:
        reference = case.reference[item.metric.name]
        assert item.value == pytest.approx(reference.number, abs=reference.allowed)


def test_guidance_from_far_away_is_corrected(fly):
    rows = fly(changed(HOP, "two-impulse", "guidance", "-1000 0 m", "-30 1 km"), cross_check=True)
    assert rows["miss_position"].value > 100
    assert rows["corrected_miss_position"].value < 1e-7
    assert rows["miss_position"].truth == "numerical"
    assert rows["truth_disagreement"].passed


def test_two_cases_cannot_share_an_id(write_case):
    first, second = write_case(DRIFT, "a.toml"), write_case('id = "a"\n' + HOP, "b.toml")
    assert list(cwverify.run([first, first], cross_check=False).cases) == ["a"]
    with pytest.raises(InputError, match='id "a" is taken'):
        cwverify.run(first, second)
    with pytest.raises(InputError, match="empty"):
        cwverify.run([])
