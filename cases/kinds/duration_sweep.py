"""`kind = "duration-sweep"`: each law over a range of flight times."""

import math
from typing import Self

from pydantic import Field, model_validator

from cwverify.cases.fields import FieldError, PositiveTime, Range
from cwverify.cases.kinds.steering import ExactLaw, SteeredCase
from cwverify.common.inputs.size_limits import SAMPLES

_MAX_STEPS = 100_000


class Durations(Range[PositiveTime]):
    """From `min` in steps of `every`, up to `max`."""

    every: PositiveTime = math.inf

    @model_validator(mode="after")
    def _has_a_step(self) -> Self:
        if self.min < self.max and self.every == math.inf:
            raise FieldError("every", "is missing. Add the time from one duration to the next.")
        return self

    @property
    def count(self) -> float:
        """How many there are."""
        return ((self.max - self.min) / self.every + 1e-9) // 1 + 1

    @property
    def values(self) -> list[float]:
        """Each of them, in s."""
        return [self.min, *(self.min + k * self.every for k in range(1, math.floor(self.count)))]


class DurationSweepCase(SteeredCase):
    """Commands are held for `step`. The cheapest flight that keeps to the rules is then flown."""

    durations: Durations
    laws: tuple[ExactLaw, ...] = Field(min_length=1)
    step: PositiveTime

    @model_validator(mode="after")
    def _sweep_can_be_flown(self) -> Self:
        self.require_distinct("laws")
        for duration in self.durations.ends:
            self.require_steps(self.step, duration, _MAX_STEPS)
        steps = self.durations.count * sum(self.durations.ends) / 2 / self.step
        SAMPLES.require(steps * len(self.laws), "the sweep")
        return self
