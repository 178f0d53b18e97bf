"""Hold measurements against a case's references and limits, and against its paper."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from cwverify.cases import Case
from cwverify.cases.expectations import Figure, Reference
from cwverify.common.errors import InputError, suggest
from cwverify.flight.measurement import Measurement
from cwverify.results.metrics import Better, direction_of
from cwverify.results.rows import Agreement, Row, is_noise_limited
from cwverify.truth import Truth

_NEAR = 0.05
_LIMITED_INSTEAD = {
    "min_distance": "keep_out_depth",
    "min_sampled_distance": "keep_out_depth",
    "stays_inside": "max_distance_after_docking",
    "final_mass": "propellant_mass",
}
_Figure = TypeVar("_Figure", bound=Figure)


def judge(
    case: Case,
    model: str,
    truth: Truth,
    measurements: Sequence[Measurement],
    default_limits: Mapping[str, float],
) -> list[Row]:
    """One row a measurement. References and published values need the case's own physics."""
    _require_matching_metrics(case, measurements)
    own_limits, references, published = (
        _by_metric(measurements, case.limits),
        _by_metric(measurements, case.reference),
        _by_metric(measurements, case.published),
    )
    limits = {**default_limits, **{name: limit.number for name, limit in own_limits.items()}}
    as_published = model == case.default_model and truth.two_body
    rows = []
    for measurement in measurements:
        row = _unjudged(case.id, model, truth.name, measurement)
        if measurement.required and row.value is None:
            row = _with_verdict(row, False)
        if measurement.breach and not case.allow_breaches:
            row = _with_verdict(row, False)
        if row.metric in limits:
            row = _against_limit(row, limits[row.metric])
        if as_published and row.metric in references:
            row = _against_reference(row, references[row.metric])
        if as_published and row.metric in published:
            row = _against_paper(row, published[row.metric])
        rows.append(row)
    return rows


def _by_metric(
    measurements: Sequence[Measurement], figures: Mapping[str, _Figure]
) -> dict[str, _Figure]:
    """A file's keys are read in lower case, but a metric keeps the capitals of a burn's name."""
    folded = {key.lower(): figure for key, figure in figures.items()}
    names = (item.metric for item in measurements)
    return {name: folded[name.lower()] for name in names if name.lower() in folded}


def _require_matching_metrics(case: Case, measurements: Sequence[Measurement]) -> None:
    """A check on a metric that does not exist would never fail, so it is an error."""
    for name, count in Counter(item.metric for item in measurements).items():
        if count > 1:
            raise InputError(f"two results would be called {name}. Rename a burn or constraint.")
    _require_limits_that_can_fail(case)
    units = {item.metric.lower(): item.unit for item in measurements}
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


def _require_limits_that_can_fail(case: Case) -> None:
    for name in case.limits:
        if direction_of(name.lower()) is Better.HIGHER:
            others = [
                other for end, other in _LIMITED_INSTEAD.items() if name.lower().endswith(end)
            ]
            raise InputError(
                f"limits.{name} would pass a bad flight: a limit is an upper bound, and here "
                f"more is better. Limit {next(iter(others), 'another metric')} instead."
            )


def _unjudged(case: str, model: str, truth: str, item: Measurement) -> Row:
    row = Row(
        case, model, truth, item.metric, item.value, item.unit, noise=item.noise, note=item.note
    )
    return replace(row, noise_limited=is_noise_limited(item.value, item.noise))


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
