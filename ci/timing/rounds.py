"""Take short timings in turn, so that whatever slows the machine slows all alike."""

import math
import statistics
from collections.abc import Callable, Sequence
from typing import TypeAlias

# Runs the named job for a number of loops, and gives the seconds taken and the calls made.
Watch: TypeAlias = Callable[[str, int], tuple[float, int]]

_SAMPLE_SECONDS = 0.004
_FEWEST_ROUNDS, _MOST_ROUNDS, _ENOUGH_SECONDS = 4, 24, 2.0


class Sampler:
    """One job, warmed up, in batches that are long enough to time."""

    def __init__(self, watch: Watch, name: str) -> None:
        self._watch, self._name = watch, name
        watch(name, 1)
        self._loops = math.ceil(_SAMPLE_SECONDS / max(watch(name, 1)[0], 1e-6))
        self.spent = 0.0

    def take(self) -> float:
        """Seconds a call."""
        seconds, calls = self._watch(self._name, self._loops)
        self.spent += seconds
        return seconds / calls


def alternate(samplers: Sequence[Sampler]) -> list[list[float]]:
    """Each sampler's timings. The order is reversed every round, so that none is favoured."""
    times: list[list[float]] = [[] for _ in samplers]
    order = list(zip(samplers, times, strict=True))
    for number in range(1, _MOST_ROUNDS + 1):
        for sampler, taken in order:
            taken.append(sampler.take())
        order.reverse()
        if number >= _FEWEST_ROUNDS and sum(one.spent for one in samplers) > _ENOUGH_SECONDS:
            break
    return times


def ratios(above: Sequence[float], below: Sequence[float]) -> list[float]:
    """Round by round."""
    return [top / bottom for top, bottom in zip(above, below, strict=True)]


def summary(values: Sequence[float]) -> tuple[float, float]:
    """The median, and half the interquartile range."""
    low, middle, high = statistics.quantiles(values, method="inclusive")
    return middle, (high - low) / 2
