"""What `limit` and `budget` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.forces import FORCES, J2
from cwverify.results.metrics import Better, Metric, Role, error, state_metrics
from cwverify.results.result import Result
from cwverify.results.rows import Row
from cwverify.results.standing import Standing

LARGEST_SEPARATION, LONGEST_DURATION, LARGEST_ECCENTRICITY = (
    Metric(name, unit, better=Better.HIGHER, role=Role.VALIDITY_LIMIT)
    for name, unit in (
        ("largest_separation", "m"),
        ("longest_duration", "s"),
        ("largest_eccentricity", ""),
    )
)
START_METRICS = state_metrics("start")
CHOICE = error("simplest_model_error", "m")
# In a table of limits: the "model" of a row that is only an estimate, and the metric of one.
ESTIMATE, ROUGH_LIMIT = "any model", Metric("largest_separation_estimate", "m")
EFFECTS = {
    "curvature": "curvature of the coordinates",
    "nonlinearity": "remaining nonlinearity",
    "eccentricity": "eccentricity",
    **FORCES,
}
UNDER_J2 = "_j2"  # it ends each name in the second answer, which `limit` gives with no truth named


def under_j2(metric: Metric) -> Metric:
    """The same metric in that second answer."""
    return replace(
        metric,
        name=metric.name + UNDER_J2,
        title=f"{metric.title} under J2",
        role=Role.VALUE if metric.role is Role.HEADLINE else metric.role,
        vector=metric.vector and metric.vector + UNDER_J2,
    )


class EffectMetrics(NamedTuple):
    """One effect's own peak error, its share of the whole, and its rough size if it is left out."""

    alone: Metric
    share: Metric
    estimate: Metric

    @classmethod
    def of(cls, effect: str) -> "EffectMetrics":
        """Those of one of the `EFFECTS`."""
        words = "J2" if effect == J2 else effect.replace("_", " ")
        return cls(
            error(f"{effect}_error", "m", f"{words} error", Role.EFFECT),
            Metric(f"{effect}_share", "", f"{words} share"),
            Metric(f"{effect}_estimate", "m", f"{words} estimate"),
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
        values = [row.value for row in self.rows if row.role == Role.VALIDITY_LIMIT]
        return None if None in values else min(value or 0.0 for value in values)

    @property
    def state(self) -> Array:
        """The start state that sets the limit, in the coordinates that were asked for."""
        names = {metric.name for metric in START_METRICS}
        return np.array([row.value for row in self.rows if row.metric in names])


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
        return self.choice.model if self.choice and self.choice.passed else None

    @property
    def choice(self) -> Row | None:
        """The row of that model, or else of the closest. None if there is no tolerance."""
        return next((row for row in self.rows if row.metric == CHOICE.name), None)


def case_of(study: str, orbit: str, tolerance: float) -> str:
    """The case of one column of a `LimitTable`, on one orbit."""
    return f"{study}/{orbit}/tolerance={tolerance:.12g}m"
