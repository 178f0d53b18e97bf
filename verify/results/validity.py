"""What `limit` and `budget` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.forces import FORCES
from cwverify.results.result import Result
from cwverify.results.rows import STATE_NAMES
from cwverify.results.standing import Standing

ERROR, CHOICE = "max_position_error", "simplest_model_error"
# In a table of limits: the "model" of a row that is only an estimate, and the metric of one.
ESTIMATE, ROUGH_LIMIT = "any model", "largest_separation_estimate"
START_METRICS = tuple(f"start_{part}" for part in STATE_NAMES)
EFFECTS = {
    "curvature": "curvature of the coordinates",
    "nonlinearity": "remaining nonlinearity",
    "eccentricity": "eccentricity",
    **FORCES,
}
UNDER_J2 = (
    "_j2"  # it ends each metric of the second answer, which `limit` gives with no truth named
)


@dataclass(frozen=True, repr=False)
class Survey(Result):
    """An answer to a question. Its checks only confirm that answer, and require nothing."""

    @property
    def standings(self) -> dict[str, Standing]:
        """Only a case that failed has one."""
        return {row.case: Standing.FAILED for row in self.rows if row.passed is False}


@dataclass(frozen=True, repr=False)
class LimitResult(Survey):
    """The first row is the limit, and the next describe the flight there. J2's may follow.

    `curves` has, for each truth, pairs of the quantity that was sought and the error with it.
    """

    command = "limit"

    curves: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict, kw_only=True)

    def _stored(self) -> dict[str, Any]:
        return super()._stored() | {"curves": self.curves}

    @property
    def value(self) -> float | None:
        """The limit in SI, or None if even zero is too much."""
        return self.rows[0].value

    @property
    def safe_value(self) -> float | None:
        """The smaller of that and the limit under J2, if there is one. Decide by this."""
        metric = self.rows[0].metric
        values = [row.value for row in self.rows if row.metric in (metric, metric + UNDER_J2)]
        return None if None in values else min(value or 0.0 for value in values)

    @property
    def state(self) -> Array:
        """The start state that sets the limit, in the coordinates that were asked for."""
        return np.array([row.value for row in self.rows if row.metric in START_METRICS])


@dataclass(frozen=True, repr=False)
class LimitTable(Survey):
    """The largest separation for each orbit, tolerance and model of a study."""

    command = "limit_table"


@dataclass(frozen=True, repr=False)
class BudgetResult(Result):
    """CW's error by effect, then each model's error, from the simplest model on."""

    command = "budget"

    @property
    def simplest_model(self) -> str | None:
        """The first model within the tolerance. None if there is none, or no tolerance."""
        return next((row.model for row in self.rows if row.metric == CHOICE and row.passed), None)


def case_of(study: str, orbit: str, tolerance: float) -> str:
    """The case of one column of a `LimitTable`, on one orbit."""
    return f"{study}/{orbit}/tolerance={tolerance:.12g}m"
