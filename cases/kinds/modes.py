"""`kind = "modes"`: the structure of the linear model, and whether a start state drifts."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cwverify.cases.case import ChaserCase
from cwverify.cases.fields import PositiveTime


class ModesCase(ChaserCase):
    """A coast of `duration`. Controllability is judged with thrust along `thrust_axes` only."""

    duration: PositiveTime
    thrust_axes: tuple[Literal["x", "y", "z"], ...] = Field(("x", "y", "z"), min_length=1)

    @model_validator(mode="after")
    def _is_time_invariant(self) -> Self:
        self.require_circular_orbit()
        return self
