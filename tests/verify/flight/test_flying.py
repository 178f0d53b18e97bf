from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from cwverify import models, truth
from cwverify.flight.flying import fly
from cwverify.flight.plan import CoastArc, HeldArc, Impulse, Plan, ThrustArc
from cwverify.flight.quick_metrics import cost_and_miss, errors_at
from cwverify.frames import Orbit
from cwverify.frames.coordinates import Coordinates
from support import oracle

CIRCLE, ELLIPSE = Orbit(6778137.0), Orbit(7500e3, 0.08, 1.0)
CW, KEPLER, NUMERICAL = models.get("cw"), truth.get("kepler"), truth.get("numerical")
STARTS = np.array(
    [[25, 13, -7, 0.01, 0, 0.02], [-300, -9000, 400, 0, 0.5, 0.1], [2000, 5000, 0, -1, -3, 0.4]]
)
START = STARTS[0]
FIRST, SECOND = np.array([0.1, -0.2, 0.05]), np.array([-0.3, 0.0, 0.1])


def kicked(state, change):
    return state + np.append(np.zeros(3), change)


def wave(time, state):
    return 1e-4 * np.array([np.sin(time / 90), 1, 0]) - 1e-3 * state[3:]


def damper(time, states):
    return -2e-3 * states[..., 3:] - 1e-9 * time * states[..., :3]


EVERY_STEP = [
    Impulse("first", 100, FIRST),
    ThrustArc(wave, 1500),
    CoastArc(1700, is_tabulated=True),
    HeldArc(damper, 1950, 100),
    Impulse("second", 2400, SECOND),
    CoastArc(3000),
]


def every_step_by_hills_equations(start):
    """The final state and Δv of EVERY_STEP, with the Δv integrated as a seventh state."""
    n = CIRCLE.mean_motion

    def advanced(state, begin, end, thrust=lambda *_: np.zeros(3)):
        def rates(time, now):
            (x, _, z, vx, vy, vz), push = now[:6], thrust(time, now[:6])
            free = [3 * n * n * x + 2 * n * vy, -2 * n * vx, -n * n * z]
            return [vx, vy, vz, *(free + push), np.linalg.norm(push)]

        return solve_ivp(rates, (begin, end), state, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]

    def burnt(state, change):
        return state + np.array([0, 0, 0, *change, np.linalg.norm(change)])

    state = burnt(advanced(np.append(start, 0), 0, 100), FIRST)
    state = advanced(advanced(state, 100, 1500, wave), 1500, 1700)
    for begin, end in [(1700, 1750), (1750, 1850), (1850, 1950)]:
        command = damper(begin, state[:6])
        state = advanced(state, begin, end, lambda *_, held=command: held)
    return advanced(burnt(advanced(state, 1950, 2400), SECOND), 2400, 3000)


def test_a_batch_flies_every_kind_of_step_as_hills_equations_do():
    flight = fly(Plan(CIRCLE, STARTS, EVERY_STEP), CW)
    expected = np.array([every_step_by_hills_equations(start) for start in STARTS])
    assert_allclose(flight.final, expected[:, :6], rtol=1e-10)
    assert_allclose(flight.dv, expected[:, 6], rtol=1e-10)


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("propagator", [models.get("cw-curvilinear"), NUMERICAL])
def test_a_batch_is_its_starts_flown_one_by_one(propagator, count):
    law = models.Guidance(CIRCLE, 3600, model="cw-curvilinear").closed_loop("zem-zev")
    curved = Impulse("third", 3000, FIRST, Coordinates.CURVILINEAR)
    plan = Plan(CIRCLE, STARTS[:count], EVERY_STEP).then(curved, HeldArc(law, 3300, 150))
    times = np.array([3300, 0, 100, 777, 1600, 1800, 2400, 2999, 3100.0])
    batch = fly(plan, propagator, times)
    assert_allclose(batch.at(times), batch.states, rtol=1e-11)
    for row, start in enumerate(plan.start):
        alone = fly(replace(plan, start=start), propagator, times)
        for name in ("states", "final", "dv", "energy"):
            assert_allclose(getattr(batch, name)[row], getattr(alone, name), rtol=1e-11)


def test_each_start_takes_its_own_burn_along_its_own_horizontal():
    speeds = np.array([0.1, -0.4, 2.0])
    burn = Impulse("own", 900, np.outer(speeds, [0, 1, 0]), Coordinates.CURVILINEAR)
    flight = fly(Plan(ELLIPSE, STARTS, [burn, CoastArc(4000)]), KEPLER)
    later = ELLIPSE.after(900)
    radius = float(oracle.mp.norm(oracle.target_state(later)[0]))
    for start, speed, final in zip(STARTS, speeds, flight.final, strict=True):
        state = oracle.two_body(ELLIPSE, start, 900)
        forward = np.array([-state[1], radius + state[0], 0])
        state = kicked(state, speed * forward / np.linalg.norm(forward))
        assert_allclose(final, oracle.two_body(later, state, 3100), rtol=1e-10)
    assert_allclose(flight.dv, np.abs(speeds))


def test_either_side_of_a_burn_can_be_sampled_even_at_the_ends():
    plan = Plan(CIRCLE, START, [Impulse("first", 0, FIRST), Impulse("second", 500, SECOND)])
    times, after = np.array([0, 0, 500, 500.0]), np.array([False, True, False, True])
    arrival = oracle.two_body(CIRCLE, kicked(START, FIRST), 500)
    expected = [START, kicked(START, FIRST), arrival, kicked(arrival, SECOND)]
    flight = fly(plan, KEPLER, times, after)
    assert_allclose(flight.states, expected, rtol=1e-12)
    assert_allclose(flight.at(times[after]), expected[1::2], rtol=1e-12)


def test_a_held_law_is_asked_once_a_hold_for_the_whole_batch_and_the_first_hold_is_short():
    calls = []

    def law(time, states):
        calls.append((time, states.shape))
        return np.zeros(3)

    fly(Plan(CIRCLE, STARTS, [HeldArc(law, 10, 4)]), CW)
    assert calls == [(0, (3, 6)), (2, (3, 6)), (6, (3, 6))]


def test_cost_is_exact_across_a_corner():
    flight = fly(Plan(CIRCLE, START, [ThrustArc(lambda t, _: np.array([0, 0, t - 37.0]), 100)]), CW)
    assert flight.dv == pytest.approx((37**2 + 63**2) / 2, rel=1e-7)
    assert flight.energy == pytest.approx((37**3 + 63**3) / 6, rel=1e-12)


def test_what_was_not_flown_cannot_be_read():
    with pytest.raises(ValueError, match="in order"):
        Plan(CIRCLE, START, [CoastArc(200), Impulse("late", 100, FIRST)])
    flight = fly(Plan(CIRCLE, START, [*EVERY_STEP, HeldArc(damper, 3100, 100)], begin=50), CW)
    for time in (49.0, 3101.0):
        with pytest.raises(ValueError, match="outside the plan"):
            flight.at(np.array([time]))
    with pytest.raises(ValueError, match="no gap"):
        flight.track(1600.0)


@pytest.mark.parametrize("direction", [1, -1])
def test_errors_are_those_at_the_given_times(direction):
    times = direction * np.array([100.0, 2000.0, 3000.0])
    slips = np.array([[0, 0, 1, 0, 0.3, 0.4], [3, 4, 0, 0, 0, 0], [0, 2, 0, 0.1, 0, 0]])
    predicted = [oracle.two_body(CIRCLE, START, time) for time in times] + slips
    found = errors_at(Plan(CIRCLE, START, [CoastArc(times[-1])]), KEPLER, times, predicted)
    assert {item.metric.name: item.value for item in found} == pytest.approx(
        {"max_position_error": 5, "final_position_error": 2, "max_velocity_error": 0.5}, rel=1e-11
    )


def test_cost_and_miss_of_given_burns():
    plan = Plan(CIRCLE, START, [Impulse("first", 0, FIRST), Impulse("second", 500, SECOND)])
    end = kicked(oracle.two_body(CIRCLE, kicked(START, FIRST), 500), SECOND)
    found = cost_and_miss(plan, KEPLER, goal=end + np.array([3, 4, 0, 0, 0.6, 0.8]))
    cost = np.linalg.norm([FIRST, SECOND], axis=1).sum()
    assert {item.metric.name: item.value for item in found} == pytest.approx(
        {"total_dv": cost, "miss_position": 5, "miss_velocity": 1}, rel=1e-11
    )
