"""Guidance laws: the acceleration that brings the chaser to a goal state at a set time.

Source: Alvarez Rolins, Single Waypoint ZEM/ZEV Based Closed-Loop Controller Design for Rendezvous
with a Rotating Target. Its printed ZEM/ZEV and Mixed laws miss a goal that moves; these do not.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError, look_up
from cwverify.models.base import pace
from cwverify.models.interval_matrices import IntervalMatrices

# (states, goals, time of arrival, time to go) -> commands. It is linear in the first two together.
Law: TypeAlias = Callable[[Array, Array, float, float], Array]


class TerminalWeights(NamedTuple):
    """Those of ½·position·‖Δr‖² + ½·velocity·‖Δv‖² + ½∫‖u‖²dt, in 1/s³ and 1/s."""

    position: float
    velocity: float


class Laws:
    """Each law on states and goals (..., 6) in the model's coordinates."""

    def __init__(self, spans: IntervalMatrices, weights: TerminalWeights | None = None) -> None:
        self.spans, self._weights = spans, weights

    def named(self, name: str) -> Law:
        """The law with this name."""
        laws: dict[str, Law] = {
            "minimum-energy": self._minimum_energy,
            "mixed": self._mixed,
            "zem-zev": self._zem_zev,
            "ctvg": self._ctvg,
            "proportional-navigation": self._proportional_navigation,
            "soft-terminal": self._soft_terminal,
        }
        return look_up(laws, name, "guidance law")

    def costates(self, states: Array, goals: Array, end: float, left: float) -> Array:
        """G⁻¹(s_f - Φs): at any later time, the minimum-energy command is this times ΦB."""
        return self._over_gramian(goals - states @ self.spans.up_to(end, left).T, end, left)

    def _over_gramian(self, misses: Array, end: float, left: float) -> Array:
        scale = np.repeat([pace(self.spans.orbit, left), 1.0], 3)
        gramian = self.spans.gramian(end, left) * np.outer(scale, scale)
        return np.asarray(scale * np.linalg.solve(gramian, (scale * misses).T).T)

    def _minimum_energy(self, states: Array, goals: Array, end: float, left: float) -> Array:
        phi = self.spans.up_to(end, left)
        return np.asarray(self._over_gramian(goals - states @ phi.T, end, left) @ phi[:, 3:])

    def _mixed(self, states: Array, goals: Array, end: float, left: float) -> Array:
        """ZEM/ZEV gains, on the miss that the orbital model predicts."""
        misses = goals - states @ self.spans.up_to(end, left).T
        return _gains(misses, 6 / left**2, -2 / left)

    def _zem_zev(self, states: Array, goals: Array, end: float, left: float) -> Array:
        return _gains(_straight_misses(states, goals, left), 6 / left**2, -2 / left)

    def _ctvg(self, states: Array, goals: Array, end: float, left: float) -> Array:
        """Constrained terminal velocity: ZEM/ZEV, with the model's own acceleration cancelled."""
        gravity = states @ self.spans.model.system(self.spans.orbit, end - left)[3:].T
        return self._zem_zev(states, goals, end, left) - gravity

    def _proportional_navigation(
        self, states: Array, goals: Array, end: float, left: float
    ) -> Array:
        """An intercept, with a navigation constant of 3. The arrival velocity is left free."""
        return _gains(_straight_misses(states, goals, left), 3 / left**2, 0.0)

    def _soft_terminal(self, states: Array, goals: Array, end: float, left: float) -> Array:
        """The optimum without gravity, when a miss is only penalised."""
        if self._weights is None:
            raise InputError("soft-terminal needs terminal weights. Give them.")
        reach, stop = self._weights.position * left**3, self._weights.velocity * left
        divisor = 1 + stop + reach / 3 + reach * stop / 12
        on_position, on_velocity = reach * (1 + stop / 2), stop * (1 - reach / 6)
        misses = _straight_misses(states, goals, left)
        return _gains(misses, on_position / left**2, on_velocity / left) / divisor


def _straight_misses(states: Array, goals: Array, left: float) -> Array:
    """The zero-effort miss and velocity of a coast in a straight line."""
    misses = goals - states
    misses[..., :3] -= left * states[..., 3:]
    return misses


def _gains(misses: Array, on_position: float, on_velocity: float) -> Array:
    return on_position * misses[..., :3] + on_velocity * misses[..., 3:]
