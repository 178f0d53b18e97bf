"""A flight: one case as a model predicts it, and as a truth really flies it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from cwverify.cases import Case
from cwverify.common.arrays import Array, norm, state_size
from cwverify.common.numerics.extrema import locate_maximum
from cwverify.flight.impulses import Impulse
from cwverify.flight.sampling import sample_times
from cwverify.models import Model
from cwverify.models.base import pace
from cwverify.results.data import DataTable
from cwverify.truth import Truth


@dataclass(frozen=True, repr=False)
class Measurement:
    """A metric's value in SI, or None if there is none. `noise` is None if no truth took part.

    A `required` one is what the flight is for, so the run fails if it has no value. A `breach`
    shows that the flight broke a rule of its case, such as a keep-out sphere.
    """

    metric: str
    value: float | None
    unit: str
    noise: float | None = None
    note: str = ""
    required: bool = False
    breach: bool = False


class Flight(ABC):
    """What a kind of case provides. It plans once, however many truths then fly the plan."""

    def __init__(self, case: Case, model: Model, duration: float) -> None:
        self.orbit, self.model, self.duration = case.orbit, model, duration
        self.times = sample_times(self.orbit, duration)

    @abstractmethod
    def predicted(self, times: Array) -> Array:
        """The model's states (M, 6)."""

    @abstractmethod
    def flown(self, truth: Truth, times: Array) -> Array:
        """The true states (M, 6), under the same burns or thrust."""

    @abstractmethod
    def measure(self, trial: "Trial") -> Iterator[Measurement]:
        """The kind's metrics, most important first."""

    def truth_for(self, truth: Truth) -> Truth:
        """The truth that really does the flying when `truth` is asked for."""
        return truth

    def impulses(self) -> list[Impulse]:
        """The planned burns, in order."""
        return []

    def tables(self) -> dict[str, DataTable]:
        """Data that is no metric, such as a cost map, by name."""
        return {}


class Trial:
    """One flight under one truth."""

    def __init__(self, flight: Flight, truth: Truth) -> None:
        self.flight, self.truth = flight, flight.truth_for(truth)
        self.states = flight.flown(self.truth, flight.times)

    @cached_property
    def predicted(self) -> Array:
        """The model's states at the flight's sample times."""
        return self.flight.predicted(self.flight.times)

    @cached_property
    def errors(self) -> Array:
        """Model less truth, at the flight's sample times."""
        return self.predicted - self.states

    @cached_property
    def length_noise(self) -> float:
        """The truth's own error in position, in m."""
        orbit = self.flight.orbit
        size = float(state_size(self.states, orbit.mean_motion).max())
        return self.truth.noise(orbit, size, self.flight.duration)

    @property
    def speed_noise(self) -> float:
        """The truth's own error in velocity, in m/s."""
        return self.length_noise * pace(self.flight.orbit, self.flight.duration)

    def length(self, metric: str, value: Array | float | None, note: str = "") -> Measurement:
        """A length that was measured under this truth."""
        return Measurement(metric, _plain(value), "m", self.length_noise, note)

    def speed(self, metric: str, value: Array | float | None, note: str = "") -> Measurement:
        """A speed that was measured under this truth."""
        return Measurement(metric, _plain(value), "m/s", self.speed_noise, note)

    def largest_error(self, part: slice) -> tuple[float, float]:
        """The peak of the model's error in this part of the state, and its time."""

        def error(times: Array) -> Array:
            gap = self.flight.predicted(times) - self.flight.flown(self.truth, times)
            return norm(gap[:, part])

        return locate_maximum(error, self.flight.times, norm(self.errors[:, part]))

    def max_position_error(self) -> Measurement:
        """How far the model's path ever is from the true one."""
        return self.length("max_position_error", self.largest_error(POSITION)[0])

    def max_separation(self) -> Measurement:
        """How far the chaser ever really is from the target."""

        def distance(times: Array) -> Array:
            return norm(self.flight.flown(self.truth, times)[:, POSITION])

        farthest, _ = locate_maximum(distance, self.flight.times, norm(self.states[:, POSITION]))
        return self.length("max_separation", farthest)


POSITION, VELOCITY = slice(0, 3), slice(3, 6)


def prefixed(prefix: str, measurements: Iterable[Measurement]) -> Iterator[Measurement]:
    """The same measurements, with `prefix` before each name."""
    return (replace(item, metric=prefix + item.metric) for item in measurements)


def _plain(value: Array | float | None) -> float | None:
    return None if value is None else float(value)
