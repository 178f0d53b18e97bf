"""What a study measures at each point of its grid."""

from collections.abc import Iterator

from cwverify.results.metrics import MAX_POSITION_ERROR, MISS_POSITION, Better, Metric, error
from cwverify.studies.sweep.definition import MonteCarlo, Study
from cwverify.studies.worst_start import ANGLE_METRICS


def sampled(draws: MonteCarlo) -> list[Metric]:
    """What is measured on each random start."""
    return [MAX_POSITION_ERROR, MISS_POSITION] if draws.transfer_time else [MAX_POSITION_ERROR]


def levels(draws: MonteCarlo) -> list[float]:
    """The percentiles that were asked for, and the maximum."""
    return sorted({*draws.percentiles, 100.0})


def percentile(metric: Metric, percent: float) -> Metric:
    """Such as `miss_position_p99.9`."""
    which = "worst sample" if percent == 100 else f"percentile {percent:.12g}"
    name, title = f"{metric.name}_p{percent:.12g}", f"{metric.title} ({which})"
    return Metric(name, metric.unit, title, metric.better)


def share_within(metric: Metric) -> Metric:
    """The share of the flights that are within the tolerance."""
    return Metric(f"{metric.name}_share_within", "", f"{metric.title} share within", Better.HIGHER)


def undefined(metric: Metric) -> Metric:
    """The number of flights for which the truth has no answer."""
    return error(f"{metric.name}_undefined", "", f"{metric.title} undefined")


def unanswered(metric: Metric) -> Metric:
    """The number of flights for which only the model has no answer."""
    return error(f"{metric.name}_unanswered", "", f"{metric.title} unanswered")


def headlines(study: Study) -> list[Metric]:
    """The metrics that are mapped and fitted. Of percentiles, that is the highest one asked for."""
    if draws := study.monte_carlo:
        return [percentile(metric, draws.percentiles[-1]) for metric in sampled(draws)]
    return [MAX_POSITION_ERROR]


def point_metrics(study: Study) -> Iterator[Metric]:
    """All that a point can have. A checkpoint keeps only their names."""
    yield from (MAX_POSITION_ERROR, *ANGLE_METRICS.values())
    if draws := study.monte_carlo:
        for metric in sampled(draws):
            yield from (percentile(metric, level) for level in levels(draws))
            yield from (share_within(metric), undefined(metric), unanswered(metric))
