"""`kind = "waypoint-search"`: the cheapest single waypoint, on a grid and then refined."""

import math
from typing import Any, Self

from pydantic import Field, model_validator

from cwverify.cases.fields import (
    Count,
    FieldError,
    Flag,
    Length,
    PositiveNumber,
    PositiveSpeed,
    PositiveTime,
    Range,
    Seed,
    Table,
)
from cwverify.cases.kinds.steering import ExactLaw, TimedCase
from cwverify.common.inputs.size_limits import GRID_SIZE, SAMPLES

_MAX_STEPS = 2000  # the refinement has two constraints for each


class GridAxis(Range[Length]):
    """`count` even positions from `min` to `max`, or one bare position."""

    count: Count = 1

    @model_validator(mode="after")
    def _count_fits(self) -> Self:
        if self.min < self.max and self.count == 1:
            raise FieldError("count", "does not span min to max. Give 2 or more.")
        return self


class GridTable(Table):
    """The `[grid]` table: positions in the case's axes, each with the same random velocities."""

    x: GridAxis
    y: GridAxis
    z: GridAxis
    velocities: Count
    seed: Seed = 0

    @model_validator(mode="before")
    @classmethod
    def _absent_axes_are_zero(cls, data: Any) -> Any:
        return dict.fromkeys("xyz", "0 m") | data if isinstance(data, dict) else data

    @property
    def axes(self) -> tuple[GridAxis, ...]:
        """x, y and z."""
        return self.x, self.y, self.z

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        GRID_SIZE.require(math.prod(axis.count for axis in self.axes), "")
        SAMPLES.require(self.velocities, "")
        return self


class WaypointSearchCase(TimedCase):
    """One search for each law, with the waypoint at each of `percents` of the duration."""

    laws: tuple[ExactLaw, ...] = Field(min_length=1)
    step: PositiveTime
    speed_limit: PositiveSpeed
    percents: tuple[PositiveNumber, ...] = Field(min_length=1)
    grid: GridTable
    refine: Flag = True

    @model_validator(mode="after")
    def _search_can_be_flown(self) -> Self:
        self.require_distinct("laws")
        self.require_distinct("percents")
        self.require_steps(self.step, self.duration, _MAX_STEPS)
        for percent in self.percents:
            if min(percent, 100 - percent) / 100 * self.duration < (2 - 1e-9) * self.step:
                raise FieldError(
                    "percents", "leaves a leg of under two steps. Move it, or shorten the step."
                )
        return self
