"""Hold measurements against a case's references and limits, and against its paper."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from cwverify.cases import Case
from cwverify.cases.expectations import Figure, Reference
from cwverify.common.errors import InputError, suggest
from cwverify.flight.measurement import Measurement
from cwverify.results.metrics import Better
from cwverify.results.rows import Agreement, Names, Row
from cwverify.truth import Truth

_NEAR = 0.05
_Figure = TypeVar("_Figure", bound=Figure)


def judge(
    case: Case,
    model: str,
    truth: Truth,
    measurements: Sequence[Measurement],
) -> list[Row]:
    """One row a measurement. References and published values need the case's own physics."""
    _require_matching_metrics(case, measurements)
    limits, references, published = (
        _by_metric(measurements, case.limits),
        _by_metric(measurements, case.reference),
        _by_metric(measurements, case.published),
    )
    as_published = model == case.default_model and truth.two_body
    rows = []
    for measurement in measurements:
        if own_limit := limits.get(measurement.metric.name):
            measurement = replace(measurement, limit=own_limit.number)
        row = as_row((case.id, model, truth.name), measurement)
        if measurement.required and row.value is None:
            row = _with_verdict(row, False)
        if measurement.breach and not case.allow_breaches:
            row = _with_verdict(row, False)
        if as_published and row.metric in references:
            row = _against_reference(row, references[row.metric])
        if as_published and row.metric in published:
            row = _against_paper(row, published[row.metric])
        rows.append(row)
    return rows


def as_row(names: Names, item: Measurement) -> Row:
    """A measurement that is held to its limit, if it has one."""
    row = Row.of(names, item.metric, item.value, note=item.note).with_noise(item.noise)
    return row if item.limit is None else _against_limit(row, item.limit)


def advice_on_limits(case: Case, measurements: Sequence[Measurement]) -> Iterator[str]:
    """A sentence for each limit of the case that may not say what its author meant."""
    limits = _by_metric(measurements, case.limits)
    for metric in (item.metric for item in measurements):
        if metric.advice and metric.name in limits:
            yield f"limits.{metric.name} is an upper bound. {metric.advice}"


def _by_metric(
    measurements: Sequence[Measurement], figures: Mapping[str, _Figure]
) -> dict[str, _Figure]:
    """A file's keys are read in lower case, but a metric keeps the capitals of a burn's name."""
    folded = {key.lower(): figure for key, figure in figures.items()}
    names = (item.metric.name for item in measurements)
    return {name: folded[name.lower()] for name in names if name.lower() in folded}


def _require_matching_metrics(case: Case, measurements: Sequence[Measurement]) -> None:
    """A check on a metric that does not exist would never fail, so it is an error."""
    for name, count in Counter(item.metric.name for item in measurements).items():
        if count > 1:
            raise InputError(f"two results would be called {name}. Rename a burn or constraint.")
    _require_limits_that_can_fail(case, measurements)
    units = {item.metric.name.lower(): item.metric.unit for item in measurements}
    for section in ("limits", "reference", "published"):
        for name, figure in getattr(case, section).items():
            if name.lower() not in units:
                raise InputError(
                    f"{section}.{name} is no metric of this run. {suggest(name, units)}"
                )
            try:
                figure.value.require(units[name.lower()])
            except InputError as error:
                raise InputError(f'{section}.{name} = "{figure.value.text}" {error}') from None


def _require_limits_that_can_fail(case: Case, measurements: Sequence[Measurement]) -> None:
    limits = _by_metric(measurements, case.limits)
    for metric in (item.metric for item in measurements):
        if metric.better is Better.HIGHER and metric.name in limits:
            raise InputError(
                f"limits.{metric.name} would pass a bad flight: a limit is an upper bound, and "
                f"here more is better. {metric.advice or 'Limit another metric instead.'}"
            )


def _against_limit(row: Row, limit: float) -> Row:
    """A limit holds only if it would still hold with the truth's noise against it."""
    row = replace(row, limit=limit)
    if row.value is None or abs(row.value) > limit:
        return _with_verdict(row, False)
    if abs(row.value) + (row.noise or 0.0) > limit:
        reason = f"The noise of {row.truth} is too large to show that the limit holds."
        return _with_note(_with_verdict(row, False), reason)
    return _with_verdict(row, True)


def _against_reference(row: Row, reference: Reference) -> Row:
    """A match that only a noisy truth allows proves nothing, so it gets no verdict."""
    row = replace(row, reference=reference.number, tolerance=reference.allowed)
    noise = row.noise or 0.0
    if row.value is None or abs(row.value - reference.number) > reference.allowed + noise:
        return _with_verdict(row, False)
    unresolved = row.noise_limited and noise > reference.allowed
    return row if unresolved else _with_verdict(row, True)


def _against_paper(row: Row, paper: Figure) -> Row:
    row = replace(row, published=paper.number, published_text=paper.value.text)
    if row.value is None:
        return row
    gap, agreement = row.value - paper.number, _agreement(row.value, paper)
    if agreement != "reproduced" and paper.number:
        side = "above" if gap > 0 else "below"
        share = abs(gap / paper.number)
        amount = f"{share:.1%}" if share >= 1e-3 else f"{100 * share:.1g}%"
        row = _with_note(row, f"{amount} {side} the published value.")
    elif agreement != "reproduced":
        row = _with_note(row, "The published value is zero.")
    return _with_note(replace(row, agreement=agreement), paper.note)


def _agreement(value: float, paper: Figure) -> Agreement:
    gap = abs(value - paper.number)
    if gap <= paper.rounding + 1e-14 * abs(value):
        return "reproduced"
    return "near" if gap <= _NEAR * abs(paper.number) else "differs"


def _with_verdict(row: Row, passed: bool) -> Row:
    return replace(row, passed=passed and row.passed is not False)


def _with_note(row: Row, note: str) -> Row:
    return replace(row, note=f"{row.note} {note}".strip())
