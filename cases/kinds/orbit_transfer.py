"""`kind = "orbit-transfer"`: the best two burns from one free relative orbit to another."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cwverify.cases.case import ChaserCase
from cwverify.cases.fields import (
    ZERO,
    Count,
    Elapsed,
    FieldError,
    Name,
    Position,
    PositiveTime,
    Range,
    Seed,
    SpeedPerAxis,
    Table,
    Time,
    Velocity,
)
from cwverify.common.arrays import Array
from cwverify.common.inputs.size_limits import GRID_SIZE


class TimingTable(Table):
    """One entry of `[points]`: a timing to cost beside the best."""

    wait: Elapsed
    flight_time: PositiveTime
    phase: Time


class TransferCase(ChaserCase):
    """The chaser waits, flies, and joins the orbit through the goal state at any `phase` of it."""

    goal_position: Position = ZERO
    goal_velocity: Velocity = ZERO
    wait: Range[Elapsed]
    flight_time: Range[PositiveTime]
    phase: Range[Time]
    burn_limit: SpeedPerAxis | None = None
    seed: Seed = 0

    @property
    def goal(self) -> Array:
        """The rectilinear `rtn` state on the goal orbit at phase zero."""
        return self.state(self.goal_position, self.goal_velocity)

    @model_validator(mode="after")
    def _goal_is_flyable(self) -> Self:
        self.require_circular_orbit()
        self.require_outside_planet("goal_position", self.goal_position)
        return self


class OrbitTransferCase(TransferCase):
    """The transfer that takes the least fuel or the least time."""

    minimise: Literal["fuel", "time"] = "fuel"
    points: dict[Name, TimingTable] = Field(default_factory=dict)
    cost_map: Count | None = None

    @model_validator(mode="after")
    def _search_is_well_posed(self) -> Self:
        if self.minimise == "time" and self.burn_limit is None:
            raise FieldError("burn_limit", "is missing, and without it any time will do. Add it.")
        if (points := (self.cost_map or 0) ** 2) > GRID_SIZE.value:
            raise FieldError("cost_map", str(GRID_SIZE.error("is too fine: it", points)))
        return self
