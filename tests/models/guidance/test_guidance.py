import numpy as np
import pytest
from numpy.testing import assert_allclose

from cwverify import InputError, models
from cwverify.flight.flying import fly
from cwverify.flight.plan import Plan, ThrustArc, feedback_arcs
from cwverify.frames import Orbit
from cwverify.models import Guidance
from support import oracle

ORBIT = Orbit(6778137.0)
START = np.array([25.0, 13.0, -7.0, 0.01, 0.0, 0.02])
GOAL = np.array([0.0, -0.4, 0.1, 0.04, 0.0, 0.0])


@pytest.mark.parametrize("remaining", [1e-3, 0.1, 1.0, 150.0, 20000.0])
def test_minimum_energy_matches_van_loans_gramian(remaining):
    """The thesis's closed-form Gramian is wholly wrong in double precision at 0.1 s."""
    mp, n = oracle.mp, oracle.mp.mpf(ORBIT.mean_motion)
    block = mp.zeros(12)
    for i in range(3):
        block[i, i + 3] = block[i + 3, i + 9] = 1
    block[3, 0], block[3, 4], block[4, 3], block[5, 2] = 3 * n * n, 2 * n, -2 * n, -n * n
    block[6:, 6:] = -block[:6, :6].T
    whole = mp.expm(block * remaining)
    phi, gramian = whole[:6, :6], whole[:6, 6:] * whole[:6, :6].T
    costate = mp.lu_solve(gramian, oracle.vector(GOAL) - phi * oracle.vector(START))
    expected = oracle.floats((phi.T * costate)[3:, 0])

    guidance = Guidance(ORBIT, remaining, GOAL)
    for law in (guidance.closed_loop("minimum-energy"), guidance.open_loop(START)):
        assert_allclose(law(0.0, START), expected, rtol=1e-11)


@pytest.mark.parametrize("model", ["cw", "cw-curvilinear"])
@pytest.mark.parametrize("law", ["minimum-energy", "mixed", "zem-zev"])
def test_each_law_reaches_a_moving_goal_and_none_beats_minimum_energy(model, law):
    guidance, dynamics = Guidance(ORBIT, 600, GOAL, model), models.get(model)
    feedback = list(feedback_arcs(guidance.closed_loop(law), 0, 600, last_hold=0.01))
    closed = fly(Plan(ORBIT, START, feedback), dynamics)
    opened = fly(Plan(ORBIT, START, [ThrustArc(guidance.open_loop(START), 600)]), dynamics)
    assert_allclose(opened.final, GOAL, atol=1e-10)
    assert_allclose(closed.final, GOAL, atol=1e-5)
    if law == "minimum-energy":
        assert closed.energy == pytest.approx(opened.energy, rel=1e-8)
    else:
        assert closed.energy > 1.01 * opened.energy


def test_refusals():
    with pytest.raises(InputError, match='Did you mean "zem-zev"'):
        Guidance(ORBIT, 10).closed_loop("zemzev")
    with pytest.raises(InputError, match="time is up"):
        Guidance(ORBIT, 10).closed_loop("mixed")(10.0, START)
    with pytest.raises(InputError, match="positive"):
        Guidance(ORBIT, 0)
