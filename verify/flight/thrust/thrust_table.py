"""The `[thrust]` table of a case, as a function of time and state."""

import math
from typing import get_args

import numpy as np

from cwverify.cases.case import Case
from cwverify.cases.kinds.trajectory import Component, ThrustTable
from cwverify.common.arrays import Array
from cwverify.models.polar import steady_thrust, to_polar


class ThrustLaw:
    """The sum of the table's terms, in `rtn`."""

    def __init__(self, case: Case, table: ThrustTable) -> None:
        self._table, self._axes, self._orbit = table, case.axes, case.orbit
        n, rows = case.orbit.mean_motion, (table.ax, table.ay, table.az)
        self._multiples = np.array([[row.get(c, 0.0) for c in get_args(Component)] for row in rows])
        self._gains = self._multiples * np.repeat([n * n, n], 3)

    def __call__(self, times: Array | float, states: Array) -> Array:
        """The accelerations (..., 3) at `times` (...) and rectilinear `states` (..., 6)."""
        own = self._axes.from_rtn(states) @ self._gains.T + self._table.constant
        for wave in self._table.wave:
            cycle = np.cos(math.tau * times / wave.period + wave.phase)
            own = own + np.multiply.outer(cycle, wave.amplitude)
        thrust = self._axes.to_rtn(own)
        if self._table.steady_polar_rates:
            thrust += steady_thrust(self._orbit.mean_motion, states)
        return thrust

    def rate(self, start: Array) -> float:
        """About the fastest that a flight from `start` can turn under this law, in rad/s."""
        stiffness, damping = np.abs(self._multiples[:, :3]), np.abs(self._multiples[:, 3:])
        rates = [self._orbit.peak_rate * (1 + math.sqrt(stiffness.sum()) + damping.sum())]
        rates += [math.tau / wave.period for wave in self._table.wave]
        if self._table.steady_polar_rates:
            rates.append(abs(float(to_polar(start).angle_rate)))
        return float(max(rates))
