"""The port, the keep-out sphere, the other laws, and the searches as users run them."""

import numpy as np
import pytest
from scipy.linalg import expm

import cwverify
from cwverify import InputError, PlanError, cases
from support import stepping
from support.stepping import GOAL
from support.texts import changed, inputs_of

LAWS = 'laws = ["minimum-energy", "mixed", "zem-zev"]'
ONE_LAW = LAWS, 'laws = ["zem-zev"]'
SMALL = changed(
    inputs_of("thesis-waypoint-search"),
    *(*ONE_LAW, '"1 s"', '"5 s"', "10, 20, 30, 40, 50, 60, 70, 80, 90", "60"),
    *("= 200", "= 20", "= 100 ", "= 10 ", "= 1000", "= 50"),
)


def other_laws():
    """The soft law comes from the Riccati equation of a double integrator, not the closed form."""

    def ctvg(left, state):
        return stepping.zem_zev(left, state, GOAL) - stepping.SYSTEM[3:6, :6] @ state

    def offset(left, state):
        return np.reshape(state - GOAL + np.append(left * GOAL[3:], [0, 0, 0]), (2, 3))

    def navigation(left, state):
        return -3 * np.array([1 / left**2, 1 / left]) @ offset(left, state)

    def soft(left, state):
        hamiltonian = np.array([[0, 1, 0, 0], [0, 0, 0, -1], [0, 0, 0, 0], [0, 0, -1, 0]])
        both = expm(-hamiltonian * left) @ np.vstack([np.eye(2), np.diag([1e-3, 1.0])])
        return -(both[2:] @ np.linalg.inv(both[:2]))[1] @ offset(left, state)

    intercept, soft_flight = (
        stepping.continuous(navigation, 150 - 1e-5),
        stepping.continuous(soft, 150),
    )
    return {
        "ctvg_total_dv": stepping.continuous(ctvg, 150 - 1e-5)[0],
        "proportional_navigation_total_dv": intercept[0],
        "proportional_navigation_miss_velocity": np.linalg.norm((intercept[1] - GOAL)[3:]),
        "soft_terminal_total_dv": soft_flight[0],
        "soft_terminal_miss_position": np.linalg.norm((soft_flight[1] - GOAL)[:3]),
        "soft_terminal_miss_velocity": np.linalg.norm((soft_flight[1] - GOAL)[3:]),
    }


def test_the_other_laws_references_match_a_separate_integration():
    pinned = cases.load("thesis-other-laws").reference
    for metric, value in other_laws().items():
        assert value == pytest.approx(pinned[metric].number, abs=pinned[metric].allowed), metric


def test_the_port_does_not_depend_on_the_cases_axes(write_case):
    case = cases.load(write_case('axes = "lvlh"\n' + inputs_of("thesis-direct")))
    assert case.goal == pytest.approx(GOAL, abs=1e-14)


def test_a_collision_between_samples_is_found_and_fails_its_limit(fly):
    _, states = stepping.held(GOAL[None], 150, 150, 10, splits=2000)
    distances = np.linalg.norm(states[0, :, :3], axis=1)
    at_samples = distances[2000:-1:2000].min()
    radius = (distances.min() + at_samples) / 2
    text = changed(inputs_of("thesis-direct"), *ONE_LAW, '"1 s"', '"10 s"', "0.1 m/s", "3 cm/s")
    text = changed(text, 'keep_out = "0.4 m"', f'keep_out = "{radius} m"')
    rows = fly(text + '[limits]\nzem_zev_held_keep_out_depth = "0.01 mm"')
    assert rows["zem_zev_held_min_sampled_distance"].value == pytest.approx(at_samples, abs=1e-7)
    assert rows["zem_zev_held_min_distance"].value == pytest.approx(distances.min(), abs=1e-7)
    depth = rows["zem_zev_held_keep_out_depth"]
    assert (depth.passed, depth.note[:19]) == (False, "This is a collision")
    assert rows["zem_zev_held_max_speed"].note == "This is over speed_limit."


def test_the_sweep_finds_the_known_collisions(write_case):
    path = write_case(changed(inputs_of("thesis-sweep"), LAWS, 'laws = ["mixed"]'))
    sweep = cwverify.run(path, cross_check=False).table("approach", "sweep")
    assert list(sweep.duration[sweep.collides_at_a_sample]) == [30, 35, 85, 90, 95, 150, 155]
    assert list(sweep.duration[sweep.too_fast]) == [30, 35, 40]
    assert (sweep.collides >= sweep.collides_at_a_sample).all()
    assert sweep.max_speed.max() == pytest.approx(0.162, abs=1e-3)


def test_a_search_gives_the_same_flight_in_other_axes(fly):
    turned = changed(SMALL, "2.5 1.3 0 m", "1.3 0 -2.5 m", "\nx = ", "\nz = ", "\ny = ", "\nx = ")
    plain, other = fly(SMALL), fly('axes = "lvlh"\n' + turned)
    for metric in ("zem_zev_60_grid_dv", "total_dv"):
        assert other[metric].value == pytest.approx(plain[metric].value, rel=1e-8)
    assert other["waypoint_z"].value == pytest.approx(-plain["waypoint_x"].value, abs=1e-4)
    assert plain["sampled_total_dv"].value < plain["total_dv"].value
    assert plain["sampled_keep_out_depth"].value > 1e-3
    assert plain["keep_out_depth"].note == ""


def test_a_flight_that_slides_along_the_sphere_stays_outside_under_truth(write_case):
    text = inputs_of("thesis-keep-out").split("[port]")[0]
    result = cwverify.run(write_case('goal_position = "-0.4 0 0 m"\n' + text), cross_check=False)
    assert len(result.table("approach", "contacts")) > 2
    assert result.row("approach", "keep_out_depth").value < 2e-7
    assert result.row("approach", "corrected_miss_position").value < 1e-12


def test_the_keep_out_optimum_is_tangent_where_it_touches():
    result = cwverify.run("thesis-keep-out", cross_check=False)
    (touch,) = result.table("thesis-keep-out", "contacts").itertuples()
    assert touch.x**2 + touch.y**2 == pytest.approx(0.4**2, rel=1e-10)
    assert touch.x * touch.vx + touch.y * touch.vy == pytest.approx(0, abs=1e-11)


def test_a_clear_direct_flight_is_the_keep_out_optimum(fly):
    rows = fly(changed(inputs_of("thesis-keep-out"), 'keep_out = "0.4 m"', 'keep_out = "1 cm"'))
    assert rows["total_dv"].value == pytest.approx(0.124778, abs=5e-7)
    assert rows["contact_time"].value is rows["other_route_total_dv"].value is None


@pytest.mark.parametrize(
    "text", [SMALL, changed(inputs_of("thesis-sweep"), *ONE_LAW)], ids=["grid", "sweep"]
)
def test_infeasible_bounds_give_no_number(fly, text):
    with pytest.raises(PlanError, match="The bounds are infeasible"):
        fly(changed(text, "0.1 m/s", "1 cm/s"))


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("direct", 'keep_out = "0.4 m"', 'keep_out = "0.5 m"', "has the goal inside it"),
        ("direct", 'keep_out = "0.4 m"', 'goal_position = "1 0 0 m"', r"as well as \[port\]"),
        ("direct", '"6 deg/s"', '"6 deg"', "port.spin .* not an angular rate"),
        ("direct", '"mixed"', '"soft-terminal"', "weights is missing"),
        ("other-laws", '"1 s-1"', '"-1 s-1"', "weights.velocity .* is negative"),
        ("waypoint", '"135 s"', '"150 s"', r"waypoint\[1\].time .* out of order"),
        ("waypoint", '"135 s"', '"149.999 s"', "under 0.01% of the flight"),
        ("sweep", ', every = "5 s"', "", "durations.every is missing"),
        ("sweep", '"5 s"', '"1e-6 s"', "CWVERIFY_MAX_SAMPLES"),
        ("waypoint-search", "= 200", "= 2000000", "CWVERIFY_MAX_GRID"),
        ("waypoint-search", ", count = 200", "", "grid.x.count does not span"),
        ("waypoint-search", "90]", "100]", "percents .* under two steps"),
        ("keep-out", '"2.5 1.3 0 m"', '"0.4 0 0 m"\nvelocity = "-1 0 0 mm/s"', "leads through"),
    ],
)
def test_refusals(fly, name, old, new, words):
    with pytest.raises(InputError, match=words):
        fly(changed(inputs_of(f"thesis-{name}"), old, new))
