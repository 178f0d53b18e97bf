"""What `limit` and `budget` return."""

from dataclasses import dataclass

import numpy as np

from cwverify.common.arrays import Array
from cwverify.results.result import Result
from cwverify.results.rows import STATE_NAMES

ERROR, CHOICE = "max_position_error", "simplest_model_error"
START_METRICS = tuple(f"start_{part}" for part in STATE_NAMES)
EFFECTS = {
    "curvature": "curvature of the coordinates",
    "nonlinearity": "remaining nonlinearity",
    "eccentricity": "eccentricity",
    "j2": "J2",
    "drag": "drag",
}


@dataclass(frozen=True)
class LimitResult(Result):
    """The first row is the limit. The others describe the flight at that limit."""

    command = "limit"

    @property
    def value(self) -> float | None:
        """The limit in SI, or None if even zero is too much."""
        return self.rows[0].value

    @property
    def state(self) -> Array:
        """The start state that sets the limit, in the coordinates that were asked for."""
        return np.array([row.value for row in self.rows if row.metric in START_METRICS])


@dataclass(frozen=True)
class BudgetResult(Result):
    """CW's error by effect, then each model's error, from the simplest model on."""

    command = "budget"

    @property
    def simplest_model(self) -> str | None:
        """The first model within the tolerance. None if there is none, or no tolerance."""
        return next((row.model for row in self.rows if row.metric == CHOICE and row.passed), None)
