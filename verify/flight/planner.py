"""What each kind of case provides, and the trial of its plan under a truth."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.extrema import locate_maximum
from cwverify.flight.flying import Flight, fly
from cwverify.flight.measurement import POSITION, Measurement
from cwverify.flight.plan import Plan
from cwverify.flight.sampling import sample_times
from cwverify.flight.true_flight import TrueFlight
from cwverify.models import Model
from cwverify.results.data import DataTable
from cwverify.results.metrics import MAX_POSITION_ERROR
from cwverify.truth import Truth


class Planner(ABC):
    """Makes a case's `plan` with a `model`. It plans once, however many truths then fly it."""

    def __init__(self, plan: Plan, model: Model) -> None:
        self.plan, self.model, self.orbit, self.duration = plan, model, plan.orbit, plan.end
        self.times = sample_times(self.orbit, self.duration)
        self.modelled_from = plan.begin  # before this, the model predicts nothing
        if model.breaks:
            later = [t + model.breaks_within(plan.end - t) for t in self.leg_starts]
            self.times = np.unique(np.concatenate([self.times, *later]))
            self.times = self.times if plan.end >= plan.begin else self.times[::-1]

    @property
    def leg_starts(self) -> list[float]:
        """The times from which the model is asked what happens next."""
        times = {self.plan.begin, *(step.end for step in self.plan.steps)} - {self.plan.end}
        return sorted(time for time in times if time >= self.modelled_from)

    @cached_property
    def model_flight(self) -> Flight:
        """The plan as the model flies it."""
        return fly(self.plan, self.model)

    def predicted(self, times: Array) -> Array:
        """The states (M, 6) that the plan expects."""
        return self.model_flight.at(times)

    @abstractmethod
    def measure(self, trial: "Trial") -> Iterator[Measurement]:
        """The kind's metrics, most important first."""

    def tables(self) -> dict[str, DataTable]:
        """Data that is no metric, such as a cost map, by name."""
        return {}


class Trial(TrueFlight):
    """A planner's plan under one truth, beside what the planner expected."""

    def __init__(self, planner: Planner, truth: Truth) -> None:
        super().__init__(planner.plan, truth, planner.times)
        self.planner = planner

    @cached_property
    def predicted(self) -> Array:
        """The model's states at the sample times."""
        return self.planner.predicted(self.times)

    @cached_property
    def errors(self) -> Array:
        """Model less truth, at the sample times."""
        return self.predicted - self.states

    def largest_error(self, part: slice) -> tuple[float, float]:
        """The peak of the model's error in this part of the state, and its time."""

        def error(times: Array) -> Array:
            return norm((self.planner.predicted(times) - self.flight.at(times))[:, part])

        return locate_maximum(error, self.times, norm(self.errors[:, part]))

    def error_and_separation(self) -> Iterator[Measurement]:
        """How far the model's path ever is from the true one, and the chaser from the target."""
        yield self.length(MAX_POSITION_ERROR, self.largest_error(POSITION)[0])
        yield self.max_separation()
