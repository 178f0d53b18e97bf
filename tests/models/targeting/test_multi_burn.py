import numpy as np
import pytest
from numpy.testing import assert_allclose

from cwverify import InputError, PlanError, cases, models
from cwverify.flight.planners import planner_for
from cwverify.frames import Orbit
from cwverify.models import Burn, BurnPlan, Constraint
from support import oracle

ORBIT = Orbit.from_period(5400)
N = ORBIT.mean_motion
fix = Constraint.component


def coast(state, time):
    return oracle.cw_matrices(N, time)[0] @ state


def kick(state, burn):
    return state + np.r_[0, 0, 0, burn]


def test_dannemillers_printed_elevation_row():
    plan = planner_for(cases.load("dannemiller"), models.get("cw-curvilinear")).system
    assert plan.burn_matrix[3, :4] / 1e4 == pytest.approx(
        [-3.2096, -0.9397, -0.7863, 0.1878], abs=5e-5
    )


def test_every_kind_of_constraint_is_met_for_many_starts_with_one_factorisation(monkeypatch):
    burns = [
        Burn("A", 200, "xy"),
        Burn("B", 2000, "yz"),
        Burn("C", 3500, "xy"),
        Burn("D", 5000, "y"),
    ]
    constraints = [
        fix("drift", 2000, "vy", 0.3, side="before"),
        fix("pull", 2600, "az", 1e-4),
        *Constraint.coelliptic("C", 3500, -500),
        Constraint.elevation("look", 5000, 0.4, side="before"),
        fix("leave", 5000, "vy", -0.1),
    ]
    inversions, invert = [], np.linalg.inv
    monkeypatch.setattr(np.linalg, "inv", lambda matrix: inversions.append(1) or invert(matrix))
    plan = BurnPlan(ORBIT, burns, constraints)
    starts = np.random.default_rng(0).normal(size=(3, 6)) * [1e3, 1e4, 1e2, 1, 1, 1]
    assert_allclose(plan.solve(starts[1]), plan.solve(starts)[1], atol=1e-12)
    for start, (a, b, c, d) in zip(starts, plan.solve(starts), strict=True):
        before_b = coast(kick(coast(start, 200), a), 1800)
        after_c = kick(coast(kick(before_b, b), 1500), c)
        before_d = coast(after_c, 1500)
        assert before_b[4] == pytest.approx(0.3)
        assert -(N**2) * coast(kick(before_b, b), 600)[2] == pytest.approx(1e-4)
        assert after_c[[0, 3, 4]] == pytest.approx([-500, 0, 1.5 * N * 500], abs=1e-9)
        assert before_d[0] / before_d[1] == pytest.approx(np.tan(0.4))
        assert kick(before_d, d)[4] == pytest.approx(-0.1)
        assert a[2] == b[0] == c[2] == d[0] == d[2] == 0
    assert len(inversions) == 1


def test_a_vertical_elevation_is_no_special_case():
    plan = BurnPlan(ORBIT, [Burn("A", 0, "y")], [Constraint.elevation("up", 2000, np.pi / 2)])
    start = np.array([-100.0, -900, 0, 0, 0, 0])
    assert coast(kick(start, plan.solve(start)[0]), 2000)[1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("burns", "constraints", "message"),
    [
        ([Burn("A", 100, "x")], [fix("early", 50, "x", 1)], "early .* no free component"),
        ([Burn("A", 0, "x")], [fix("now", 0, "vx", 2, side="before")], "now .* no free component"),
        ([Burn("A", 0, "xy")], [fix("a", 900, "x", 1), fix("out", 900, "z", 1)], "out cannot"),
        ([Burn("A", 0, "z")], [fix("node", 2700, "z", 1)], "node .* no free component"),
        (
            [Burn("A", 0, "xyz")],
            [fix("c", 900, "az", 0), fix("a", 900, "x", 1), fix("b", 800, "z", 1)],
            "c cannot be met: .* already fixed by b[.]",
        ),
        ([Burn("A", 0, "y")], [fix("a", 900, "x", 1), fix("b", 950, "y", 1)], "b .* fixed by a"),
        ([Burn("A", 0, "xy")], [fix("a", 900, "x", 1)], "component y of burn A"),
    ],
)
def test_an_unsolvable_plan_names_what_is_at_fault(burns, constraints, message):
    with pytest.raises(PlanError, match=message):
        BurnPlan(ORBIT, burns, constraints).solve(np.ones(6))


@pytest.mark.parametrize(
    "build",
    [
        lambda: Burn("A", 0, "xx"),
        lambda: Burn("A", 0, "r"),
        lambda: Burn("A", -1),
        lambda: fix("a", 1, "w", 0),
        lambda: fix("a", 1, "x", np.nan),
        lambda: fix("a", 1, "x", 0, side="during"),
        lambda: BurnPlan(ORBIT, [], []),
    ],
)
def test_bad_parts_are_refused(build):
    with pytest.raises(InputError):
        build()


def test_a_singular_constraint_that_is_already_met_is_no_obstacle(fly):
    """Three radial hops along V-bar. Each costs n·Δx/4 to start, and as much to stop."""
    burns = "".join(f'[[burn]]\nname = "{name}"\nwait = "0.5 orbit"\n' for name in "BCD")
    stops = "".join(
        f'[[constraint]]\n{when}\nposition = "{x} 0 0 m"\n'
        for when, x in (('before = "B"', -1000), ('before = "C"', -300), ('after = "D"', -50))
    )
    rows = fly(
        'kind = "multi-burn"\naxes = "lvlh"\nposition = "-2000 0 0 m"\norbit.altitude = "420 km"\n'
        f'[[burn]]\nname = "A"\ntime = "0 s"\n{burns}{stops}velocity = "0 0 0 m/s"'
    )
    assert rows["total_dv"].value == pytest.approx(Orbit(6798137.0).mean_motion * 1950 / 2)
    assert round(rows["miss_position"].value, 2) == 13.45


def test_of_many_plans_that_would_do_the_cheapest_is_taken():
    """After half an orbit z is reversed whatever the burn, so the cheapest leaves z alone."""
    burns = [Burn("A", 0, "xyz")]
    goal = [fix(axis, 2700, axis, value) for axis, value in (("x", 0), ("y", 0), ("z", -5))]
    (burn,) = BurnPlan(ORBIT, burns, goal).solve(np.array([0, 100.0, 5, 0, 0, 0]))
    assert_allclose(burn, [N * 100 / 4, 0, 0], atol=1e-12)
