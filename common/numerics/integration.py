"""Numerical integration of a relative state under thrust."""

from collections.abc import Callable
from itertools import count
from typing import TypeAlias

import numpy as np

from cwverify.common.arrays import Array, norm, state_size, state_units
from cwverify.common.errors import PropagationError

# (time, state) -> acceleration
Acceleration: TypeAlias = Callable[[float, Array], Array]
# (time, state) -> the state's derivative
Rates: TypeAlias = Callable[[float, Array], Array]

RELATIVE_TOLERANCE = 3e-14  # just above the least that scipy accepts
_EVALUATIONS_PER_RADIAN = 100_000  # several hundred times what a smooth flight takes


def integrate(
    gravity: Acceleration, thrust: Acceleration, state: Array, times: Array, rate: float
) -> Array:
    """States (M, 6) at `times`, of any order and sign. `rate` is the frame's, in rad/s."""

    def rates(time: float, now: Array) -> Array:
        return np.concatenate([now[3:], gravity(time, now) + thrust(time, now)])

    return integrate_rates(rates, thrust, state, times, rate)


def integrate_rates(
    rates: Rates, thrust: Acceleration, state: Array, times: Array, rate: float
) -> Array:
    """As `integrate`, given the rates of all six components. `thrust` only sizes the tolerance."""
    states = np.tile(state, (len(times), 1))
    for side in (times > 0, times < 0):
        if side.any():
            states[side] = _integrate_one_way(rates, thrust, state, times[side], rate)
    return states


def bounded_work(angle: float) -> Callable[[float], None]:
    """A check for each evaluation in a flight of `angle` radians. It ends one that has stalled."""
    calls, budget = count(), _EVALUATIONS_PER_RADIAN * (1 + abs(angle))

    def check(time: float) -> None:
        if next(calls) > budget:
            raise _stalled(time)

    return check


def _integrate_one_way(
    rates: Rates, thrust: Acceleration, state: Array, times: Array, rate: float
) -> Array:
    from scipy.integrate import solve_ivp

    end = float(times[np.abs(times).argmax()])
    check_work = bounded_work(rate * end)

    def derivative(time: float, now: Array) -> Array:
        check_work(time)
        return rates(time, now)

    solution = solve_ivp(
        derivative,
        (0.0, end),
        state,
        method="DOP853",
        rtol=RELATIVE_TOLERANCE,
        atol=_absolute_tolerance(thrust, state, end, rate),
        dense_output=True,
    )
    if not solution.success or solution.sol is None:
        raise _stalled(solution.t[-1])
    return np.asarray(solution.sol(times).T)


def _absolute_tolerance(thrust: Acceleration, state: Array, end: float, rate: float) -> Array:
    """Rounding at the size of the motion, so that a millimetre is flown as well as a kilometre."""
    pace = max(rate, 1 / abs(end))
    push = max(float(norm(thrust(fraction * end, state))) for fraction in (0.0, 0.3, 0.7))
    size = float(state_size(state, pace)) + push / pace**2 or 1e-6
    return 1e-15 * size * state_units(pace)


def _stalled(time: float) -> PropagationError:
    return PropagationError(
        f"The integrator stalled at t = {time:.6g} s. Keep the chaser clear of the planet's "
        "centre, and the thrust bounded and smooth."
    )
