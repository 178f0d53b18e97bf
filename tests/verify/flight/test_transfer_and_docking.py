"""Modes, orbit-to-orbit transfers, docking and missions, on other numbers than the paper's."""

import csv
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cwverify
from cwverify import InputError, PlanError, cases, models
from cwverify.common.numerics.global_search import Search
from cwverify.flight.burns.orbit_transfers import transfer_problem
from cwverify.frames import Orbit
from cwverify.models.guidance.regulator import Regulator
from cwverify.models.modes import Modes
from cwverify.models.targeting.orbit_transfer import OrbitTransfer
from support import oracle
from support.texts import changed, inputs_of
from support.varying import Varying

ORBIT = Orbit(6878140.0, mu=3.9860044e14)
CW = models.get("cw")


def test_the_search_finds_a_narrow_minimum_on_a_constraint():
    def objective(points):
        x, y = points.T
        costs = 2 + 0.01 * x * x - np.exp(-((x + 3) ** 2)) - 1.5 * np.exp(-20 * (x - 4) ** 2) + y
        return costs, (y - 0.25)[:, None]

    search = Search(objective, np.array([[-5.0, 5.0], [0.0, 1.0]]))
    best = search.everywhere(seed=3, samples=1024, starts=6)
    assert best == pytest.approx([4 - 0.08 / 60, 0.25], abs=1e-5)
    assert (search.everywhere(seed=3, samples=1024, starts=6) == best).all()


@pytest.mark.parametrize("seed", [1, 2])
def test_other_seeds_find_the_same_transfers(seed):
    cheapest = transfer_problem(cases.load("castello-transfer"), CW).best(seed=seed)
    assert cheapest == pytest.approx((4093.665, 5504.249, 5451.060), abs=0.01)
    fastest = transfer_problem(cases.load("castello-fastest"), CW).best(fastest=True, seed=seed)
    assert fastest.flight_time == pytest.approx(12.23412, abs=5e-6)


def test_a_transfer_is_costed_from_its_own_departure_time():
    model, start, goal = Varying(), np.array([100.0, 0, 50, 0, -0.1, 0]), np.zeros(6)
    problem = OrbitTransfer(ORBIT, model, start, goal, np.array([[0, 1e3], [1, 1e3], [0, 0]]))
    later, leaving = ORBIT.after(700), model.propagate(ORBIT, start, 700)
    transfer = models.two_impulse(later, leaving, 400, model=model)
    launched = np.append(leaving[:3], transfer.departure_velocity)
    arrived = model.propagate_thrusting(later, launched, 400, np.zeros(3))  # by integration
    assert_allclose(arrived, np.append(np.zeros(3), -transfer.arrival), atol=1e-9)
    assert problem.fuel(np.array([[700, math.log(400), 0]]))[0] == pytest.approx(transfer.total_dv)
    with pytest.raises(InputError, match="changes with time"):
        Modes(ORBIT, model)


def test_the_cost_map_is_written_as_data(cli, write_case, tmp_path):
    text = changed(inputs_of("castello-transfer"), "= 48", "= 6", '"10 m/s"', '"0.3 m/s"')
    path = write_case('id = "../up"\n' + text)
    assert cli("run", path, "--no-cross-check", "--out", tmp_path / "out").code == 2  # no checks
    (written,) = (tmp_path / "out").glob("*cost_map.csv")
    rows = list(csv.DictReader(written.read_text().splitlines()))
    assert len(rows) == 36
    assert rows[0]["total_dv"] == ""  # 0.001 orbits is too fast for the limit
    best = min((row for row in rows if row["total_dv"]), key=lambda row: float(row["total_dv"]))
    case = cases.load(path)
    wait, flight, phase = (
        oracle.cw_matrices(ORBIT.mean_motion, float(best[key]))[0]
        for key in ("wait", "flight_time", "phase")
    )
    gap = phase @ case.goal - flight @ wait @ case.start
    first = np.linalg.solve(flight[:3, 3:], gap[:3])
    cost = np.linalg.norm(first) + np.linalg.norm(gap[3:] - flight[3:, 3:] @ first)
    assert float(best["total_dv"]) == pytest.approx(cost, rel=1e-9)
    assert cost > 0.147840738


def test_infeasible_bounds_are_reported_and_give_no_number(cli, write_case):
    text = changed(inputs_of("castello-transfer"), '"10 m/s"', '"1 mm/s"')
    outcome = cli("run", write_case(text))
    assert (outcome.code, outcome.out) == (2, "")
    assert "The bounds are infeasible" in outcome.err


def test_the_gain_matches_an_independent_riccati_solution():
    expected = [
        [5.761966e-6, -1.509005e-6, 0, 3.310528e-3, 6.121754e-4, 0],
        [3.498107e-6, 9.003122e-7, 0, 6.121754e-4, 2.580048e-3, 0],
        [0, 0, 9.170418e-7, 0, 0, 2.086789e-3],
    ]
    gain = Regulator(ORBIT, CW, 650.37, 111.577099, 5e-3).gain
    assert_allclose(gain, expected, rtol=5e-7, atol=1e-18)


def test_a_docking_that_never_arrives_fails_without_a_number(cli, write_case):
    path = write_case(changed(inputs_of("castello-docking"), "1.1 orbit", "0.3 orbit"))
    result = cwverify.run(path, cross_check=False)
    cost = result.row("approach", "total_dv")
    assert (cost.value, cost.passed, result.passed) == (None, False, False)
    assert "never arrives" in cost.note
    assert result.row("approach", "stays_inside").value is None


def test_a_tuning_with_no_weight_that_docks_is_reported(fly):
    text = changed(inputs_of("castello-tuning"), "min = 0.1", "min = 5000", "1 orbit", "0.2 orbit")
    with pytest.raises(PlanError, match="never arrives"):
        fly(text.replace("in one orbit", ""))


def test_a_sequential_mission_finds_the_papers_design(fly):
    text = changed(inputs_of("castello-mission-search"), "1.1 orbit", "1 orbit")
    rows = fly('design = "sequential"\n' + text)
    assert rows["transfer_dv"].value == pytest.approx(0.147840738, abs=5e-10)
    assert rows["end_to_end_docking_time"].value <= ORBIT.period
    assert rows["total_dv"].value == pytest.approx(0.4292, abs=3e-4)


@pytest.mark.parametrize(("axes", "rank"), [('["y"]', 4), ('["x"]', 3), ('["y", "z"]', 6)])
def test_controllability_with_fewer_thrusters(fly, axes, rank):
    rows = fly(f"thrust_axes = {axes}\n" + inputs_of("castello-modes"))
    assert rows["controllability_rank"].value == rank


def test_the_true_drift_stopping_burn_closes_the_orbit(fly):
    burn = fly(inputs_of("castello-modes"))["true_drift_stopping_burn"].value
    start = cases.load("castello-modes").start + burn * np.eye(6)[4]
    assert_allclose(oracle.two_body(ORBIT, start, ORBIT.period), start, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("castello-transfer", 'max = "3 orbit"', 'max = "0.1 orbit"', "wait.max .* below min"),
        ("castello-transfer", "= 48", "= 4000", "cost_map = 4000 is too fine"),
        ("castello-fastest", 'burn_limit = "10 m/s"', "", "burn_limit is missing"),
        ("castello-docking", '"1 m"', '"1 km"', "inside docking.radius already"),
        ("castello-docking", "650.37", "1e40", "too extreme"),
        (
            "castello-mission",
            'radius = "6878',
            'eccentricity = 0.01\nsemi_major_axis = "6878',
            "circle",
        ),
    ],
)
def test_refusals(fly, name, old, new, words):
    with pytest.raises(cwverify.CwverifyError, match=words):
        fly(changed(inputs_of(name), old, new))
