import numpy as np
import pytest
from numpy.testing import assert_allclose

from cwverify import models, truth
from cwverify.frames import Orbit, to_rectilinear
from support import oracle

CW = models.get("cw")
ORBIT = Orbit(6968136.3, mu=3.986004415e14)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("angle", [1e-12, 1e-6, 1e-3, 0.3, 0.999, 1.001, 2.5, 40.0])
def test_every_entry_has_full_relative_precision(sign, angle):
    time = sign * angle / ORBIT.mean_motion
    transition, response = oracle.cw_matrices(ORBIT.mean_motion, time)
    assert_allclose(CW.transition(ORBIT, time), transition, rtol=2e-14, atol=1e-60)
    assert_allclose(CW.thrust_response(ORBIT, time), response, rtol=2e-14, atol=1e-60)


def test_system_matrix_is_the_derivative_at_zero():
    step = oracle.mp.mpf("1e-20")
    slope = (oracle.cw_exponential(ORBIT.mean_motion, step)[:, :6] - oracle.mp.eye(6)) / step
    assert_allclose(CW.system(ORBIT), np.array(slope.tolist(), dtype=float), rtol=1e-15, atol=1e-22)


def test_vallado_example_6_14():
    end = CW.propagate(ORBIT, [0, 0, 0, -0.1, -0.04, -0.02], 300)
    assert end[:3] == pytest.approx([-33.345724432, -1.473560307, -5.894530312], abs=5e-10)


def test_constant_thrust_in_closed_form_and_integrated():
    state, push = np.array([10, 20, 30, 0.1, 0.2, 0.3]), np.array([1e-4, -2e-4, 3e-4])
    for time in (-700.0, 4000.0):
        transition, response = oracle.cw_matrices(ORBIT.mean_motion, time)
        for thrust in (push, lambda *_: push):
            end = CW.propagate_thrusting(ORBIT, state, time, thrust)
            assert_allclose(end, transition @ state + response @ push, rtol=1e-11)


def test_curvilinear_reading_is_exact_along_the_targets_own_orbit():
    start = to_rectilinear(ORBIT, [0, 3e5, 0, 0, 0, 0])
    end = models.get("cw-curvilinear").propagate(ORBIT, start, 2 * ORBIT.period)
    assert_allclose(end, oracle.two_body(ORBIT, start, 2 * ORBIT.period), atol=1e-8)


@pytest.mark.parametrize("name", ["cw", "cw-curvilinear"])
def test_halving_the_separation_quarters_the_error(name):
    states = np.outer([1, 0.5], [100, -300, 80, 0.05, -0.1, 0.02])
    gap = models.get(name).propagate(ORBIT, states, 5000) - truth.get("kepler").propagate(
        ORBIT, states, 5000
    )
    large, small = oracle.size(gap, ORBIT.mean_motion)
    assert large / small == pytest.approx(4, rel=1e-3)
