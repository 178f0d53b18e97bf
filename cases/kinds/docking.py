"""`kind = "docking"`: a linear-quadratic regulator brings the chaser into a sphere."""

from typing import Self

from pydantic import model_validator

from cwverify.cases.case import ChaserCase
from cwverify.cases.fields import (
    FieldError,
    PositiveAcceleration,
    PositiveLength,
    PositiveNumber,
    PositiveTime,
    Range,
    Table,
)
from cwverify.common.arrays import norm


class DockingTable(Table):
    """The `[docking]` table. A range of weights is searched for the least fuel."""

    radius: PositiveLength
    deadline: PositiveTime
    weight: Range[PositiveNumber]
    acceleration_scale: PositiveAcceleration
    distance_scale: PositiveLength | None = None


class DockingCase(ChaserCase):
    """Control starts at t = 0, and docking is the first instant within the radius."""

    docking: DockingTable

    @model_validator(mode="after")
    def _has_a_way_to_go(self) -> Self:
        self.require_circular_orbit()
        if norm(self.start[:3]) <= self.docking.radius:
            raise FieldError("position", "is inside docking.radius already. Start farther out.")
        return self
