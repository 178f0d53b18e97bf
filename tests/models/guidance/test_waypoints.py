"""The waypoint and keep-out searches, against brute force and a second method."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.optimize import minimize

from cwverify import models
from cwverify.flight.flying import fly
from cwverify.flight.plan import HeldArc, Plan, ThrustArc
from cwverify.frames import Orbit
from cwverify.models.guidance.clearance import Rules, closest_between
from cwverify.models.guidance.keep_out import KeepOut
from cwverify.models.guidance.laws import Laws
from cwverify.models.guidance.waypoint_grid import GridSearch, WaypointGrid
from cwverify.models.guidance.waypoints import WaypointFlights
from cwverify.models.guidance.zero_order_hold import ZeroOrderHold
from cwverify.models.interval_matrices import IntervalMatrices
from support import stepping
from support.stepping import GOAL, START
from support.varying import Varying

ORBIT = Orbit(stepping.RADIUS)
CW = IntervalMatrices(ORBIT, models.get("cw"))


@pytest.mark.parametrize("strict", [False, True], ids=["sampled", "strict"])
@pytest.mark.parametrize(
    ("time", "depth", "speed"), [(30, 1, 0.1), (75, 3, 0.1), (105, 1, 0.045), (135, 1, 0.1)]
)
def test_pruning_picks_the_same_winner_as_brute_force(time, depth, speed, strict):
    axes = np.linspace(-2.5, 2.5, 21), np.linspace(-1.3, 1.3, 12), np.arange(depth) * 0.3
    grid = WaypointGrid.with_random_velocities(
        axes, 60 // depth, speed, planar=depth == 1, seed=time
    )
    everyone = np.array([[*r, *v] for r in itertools.product(*axes) for v in grid.velocities])
    costs, states = stepping.held(everyone, time, 150, 5)
    is_clear = np.linalg.norm(states[:, 1:-1, :3], axis=-1).min(axis=1) >= 0.4
    costs[~is_clear | (np.linalg.norm(states[..., 3:], axis=-1).max(axis=1) > speed)] = np.inf
    for winner in np.argsort(costs):
        distances = np.linalg.norm(
            stepping.held(everyone[[winner]], time, 150, 5, 200)[1][0, :, :3], axis=1
        )
        landing = np.clip(distances[-1], 0.3996, 0.4) - 4e-7
        if not strict or (distances[:-200].min() >= 0.4 and distances.min() >= landing):
            break

    flights = WaypointFlights.of(ZeroOrderHold(Laws(CW), "zem-zev", 5), START, GOAL, time, 150)
    search = GridSearch(flights, grid, Rules(0.4, speed, strict))
    assert list(search.best.state) == list(everyone[winner])
    assert search.best.dv == pytest.approx(costs[winner], rel=1e-12)
    assert search.flown < grid.size / 4


def test_the_closest_point_of_a_step_is_found_between_its_ends():
    times, line = (
        np.array([0.0, 10.0]),
        np.array([[[-3.7, 0.2, 0, 1, 0, 0], [6.3, 0.2, 0, 1, 0, 0]]]),
    )
    assert closest_between(times, line) == pytest.approx(0.2, rel=1e-12)


@pytest.mark.parametrize("law", ["minimum-energy", "mixed", "zem-zev", "ctvg"])
def test_held_flights_follow_a_model_that_changes_with_time(law):
    model = Varying()
    guidance = models.Guidance(ORBIT, 900, GOAL, model)
    arc = fly(Plan(ORBIT, START, [HeldArc(guidance.closed_loop(law), 900, 150)], begin=100), model)
    flight = ZeroOrderHold(Laws(IntervalMatrices(ORBIT, model)), law, 150).fly(
        START[None], GOAL[None], 100, 900
    )
    assert_allclose(flight.states[0, -1], arc.final, atol=1e-10)
    assert flight.dv[0] == pytest.approx(arc.dv, rel=1e-10)


def test_open_loop_guidance_arrives_under_a_model_that_changes_with_time():
    guidance = models.Guidance(ORBIT, 2000, GOAL, Varying())
    plan = Plan(ORBIT, START, [ThrustArc(guidance.open_loop(START, 300), 2000)], begin=300)
    assert_allclose(fly(plan, Varying()).final, GOAL, atol=1e-10)


def leg_energy(start, goal, span):
    """Van Loan's Gramian, with time in units of the span."""
    units, block = np.repeat([1, span], 3), np.zeros((12, 12))
    block[:6, :6] = stepping.SYSTEM[:6, :6] * span * units[:, None] / units
    block[6:, 6:], block[3:6, 9:] = -block[:6, :6].T, np.eye(3)
    phi, corner = np.split(expm(block)[:6], 2, axis=1)
    miss = goal * units - phi @ (start * units)
    return miss @ np.linalg.solve(corner @ phi.T, miss) / span**3 / 2


def test_the_keep_out_optimum_in_space_matches_two_legs_through_a_contact():
    start = START + np.array([0, 0, 0.3, 0, 0, -0.001])

    def contact(point):
        _, around, up, *speeds = point
        out = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
        east = np.array([-np.sin(around), np.cos(around), 0])
        return np.append(0.4 * out, np.array(speeds) @ [east, np.cross(out, east)] / 100)

    def energy(point):
        time, state = 100 * point[0], contact(point)
        return 1e4 * (leg_energy(start, state, time) + leg_energy(state, GOAL, 150 - time))

    found = minimize(energy, [0.9, 2.1, 0.3, 3, 0], method="BFGS", jac="3-point", tol=1e-9)
    best = KeepOut(CW, start, GOAL, 150, 0.4).routes()[0]
    assert best.energy == pytest.approx(found.fun / 1e4, rel=1e-8)
    assert best.times == pytest.approx([100 * found.x[0]], abs=2e-3)
    assert_allclose(best.states[0], contact(found.x), atol=1e-4)
