"""What every registered model and truth must do."""

from dataclasses import replace

import numpy as np
import pytest
from astropy import units as u
from numpy.testing import assert_allclose, assert_array_equal

from cwverify import InputError, models, truth
from cwverify.frames import Drag, Orbit
from support import oracle

# A round planet in near vacuum, so that every propagator has the same motion to find.
PLAIN = {"j2": 0.0, "drag": Drag(1, 1, 1e-30, 5e5, 6e4)}
ORBIT = Orbit(6878140.0, **PLAIN)
STATES = np.array([[10.0, -20, 5, 0.01, -0.02, 0.03], [-0.0, 30, 0, -0.0, 0, 0.01]])
TIMES = np.array([900.0, -400.0, 0.0, 900.0, 60.0])


# Those with the Sun and Moon cannot have a round planet, and have tests of their own.
ROUND = [name for name in truth.names() if "third_bodies" not in truth.get(name).forces]


@pytest.fixture(params=models.names() + ROUND)
def propagator(request):
    return (models if request.param in models.names() else truth).get(request.param)


def test_close_to_two_body_in_any_order_of_times(propagator):
    expected = [[oracle.two_body(ORBIT, state, time) for time in TIMES] for state in STATES]
    # At 50 m the terms that linear models drop come to 50²/R, which is under a millimetre.
    assert oracle.size(propagator.propagate(ORBIT, STATES, TIMES) - expected, 1.1e-3).max() < 2e-3


def test_no_time_leaves_the_state_unchanged(propagator):
    result = propagator.propagate(ORBIT, STATES, [0.0, -0.0])
    assert result[:, 0].tobytes() == result[:, 1].tobytes() == STATES.tobytes()


def test_shapes(propagator):
    full = propagator.propagate(ORBIT, STATES, TIMES)
    assert_allclose(propagator.propagate(ORBIT, STATES[0], TIMES), full[0], atol=1e-6)
    assert_allclose(propagator.propagate(ORBIT, STATES, 900), full[:, 0], atol=1e-6)
    assert propagator.propagate(ORBIT, STATES[0], 900).shape == (6,)
    assert propagator.propagate(ORBIT, STATES, []).shape == (2, 0, 6)
    assert propagator.propagate(ORBIT, np.empty((0, 6)), TIMES).shape == (0, 5, 6)


def test_out_is_filled_even_if_strided_or_the_input_itself(propagator):
    out = np.empty((6, 5, 2)).T
    assert propagator.propagate(ORBIT, STATES, TIMES, out=out) is out
    assert_allclose(out, propagator.propagate(ORBIT, STATES, TIMES), rtol=1e-13)
    states = STATES.copy()
    propagator.propagate(ORBIT, states, 900.0, out=states)
    assert_allclose(states, out[:, 0], atol=1e-6)


def test_quantities_are_converted(propagator):
    expected = propagator.propagate(ORBIT, STATES, [900.0])
    halves = STATES[:, :3] / 1e3 * u.km, STATES[:, 3:] * 100 * u.cm / u.s
    assert_allclose(propagator.propagate(ORBIT, halves, [15] * u.min), expected, atol=1e-6)
    six = [*halves[0][0], *halves[1][0]]
    assert_allclose(propagator.propagate(ORBIT, [six], [15 * u.min]), expected[:1], atol=1e-6)


def test_thrust_as_a_constant_or_a_function(propagator):
    """The test vector of "CW Equations Case Studies and Rules of Thumb", moved to rtn."""
    orbit, push = replace(Orbit.from_period(5400), **PLAIN), 0.3048e-4 * np.array([3.0, 1.0, -2.0])
    two_body = 0.3048 * np.array([513.841427, -587.209621, -221.592091])
    for thrust in (push, lambda time, state: push):
        end = propagator.propagate_thrusting(orbit, np.zeros(6), 1800, thrust)
        assert_allclose(
            end[:3], two_body, atol=1e-6 if isinstance(propagator, truth.Truth) else 0.02
        )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ORBIT, [1, 2, 3], 1.0), "last axis"),
        ((ORBIT, STATES * np.nan, 1.0), "NaN"),
        ((ORBIT, STATES, [np.inf]), "NaN or infinity"),
        ((ORBIT, STATES * 1j, 1.0), "real numbers"),
        ((ORBIT, STATES * u.km, 1.0), "mixes lengths and speeds"),
        ((ORBIT, STATES, 1.0 * u.m), "times must be"),
        ((ORBIT, STATES, [[1.0]]), r"\(N, 6\) and \(M,\)"),
        ((ORBIT, STATES, TIMES, np.empty((2, 5, 6), np.float32)), "writable float64"),
        ((0.0011, STATES, TIMES), "Orbit"),
    ],
)
def test_bad_arguments(propagator, arguments, message):
    with pytest.raises(InputError, match=message):
        propagator.propagate(*arguments)


def test_inputs_are_not_modified(propagator):
    states, times = STATES.copy(), TIMES.copy()
    propagator.propagate(ORBIT, states, times)
    assert_array_equal(states, STATES)
    assert_array_equal(times, TIMES)


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "kepler"'):
        truth.get("keplar")
