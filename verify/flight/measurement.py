"""One measured value of a flight, before it is judged."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from cwverify.results.metrics import Metric

POSITION, VELOCITY = slice(0, 3), slice(3, 6)


@dataclass(frozen=True, repr=False)
class Measurement:
    """A metric's value in SI, or None if there is none. `noise` is None if no truth took part.

    A `required` one is what the flight is for, so the run fails if it has no value. A `breach`
    shows that the flight broke a rule of its case, such as a keep-out sphere. `limit` is an
    upper bound that holds unless the case sets its own.
    """

    metric: Metric
    value: float | None
    noise: float | None = None
    note: str = ""
    required: bool = False
    breach: bool = False
    limit: float | None = None


def prefixed(
    prefix: str, measurements: Iterable[Measurement], words: str = ""
) -> Iterator[Measurement]:
    """The same measurements, with `prefix` before each name, and any `words` for it in titles."""
    return (replace(item, metric=item.metric.prefixed(prefix, words)) for item in measurements)


def without_values(measurements: Iterable[Measurement], reason: str) -> list[Measurement]:
    """The same metrics for a flight that does not exist. The first one says why."""
    first, *rest = (replace(item, value=None, noise=None) for item in measurements)
    return [replace(first, note=reason), *rest]
