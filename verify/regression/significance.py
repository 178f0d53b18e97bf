"""When two values of one metric differ, and whether for better or worse.

Diffs and the history both judge by this one rule.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from cwverify.results import Result, Row
from cwverify.results.diff import Change, Key, Status
from cwverify.results.metrics import Better, Role
from cwverify.results.rows import CLOCK, EXACT, NOISE_SHARE
from cwverify.results.timing import RELATIVE_TIME, SLOWDOWN, TIME

# Shares of a value. The first is above what machines differ by, even in an optimiser's answer. The
# second is just below the 0.1% of an error that must be caught, even where the truth's noise, being
# a cautious bound, is larger.
_NEVER_A_SHIFT = 1e-4
_ALWAYS_A_SHIFT = 9e-4
# Imported seconds are taken to come from a quiet machine. Ratios to the yardstick are meant for
# shared ones, on which they wander by up to a third from run to run.
_TIME_SHIFT, _RATIO_SHIFT = 0.2, 0.5
# A value that no truth measured is rounded relative to its neighbours: a burn's zero component may
# come out as 1e-17 m/s.
_ROUNDING, _SMALLEST_SCALE = 1e-12, 0.01
# The gate's relative error for right code, such as a matrix exponential over ten orbits.
_GATE_ROUNDING = 1e-10


class MetricValue(NamedTuple):
    """A value, the shift that is only `noise`, and a digest of the `definition` behind it."""

    value: float | None
    unit: str
    passed: bool | None
    noise: float
    definition: str
    role: str
    better: Better | None = None  # a history keeps none, since the newer value decides


def metric_values(result: Result) -> dict[Key, MetricValue]:
    """Every row that can be compared across runs. Seconds yield to a ratio, if there is one."""
    # A slowdown is left out, because each has a version of its own to go by.
    rows = [row for row in result.rows if (row.truth, row.metric) != (CLOCK, SLOWDOWN.name)]
    scales, vectors = _largest(rows, lambda row: (row.case, row.unit)), _largest(rows, _vector)
    found = {}
    for row, scale, vector in zip(rows, scales, vectors, strict=True):
        key = Key(row.case, row.model, row.truth, row.metric)
        # A small component is no surer than its vector.
        blur = min(_NEVER_A_SHIFT * vector, _most_allowed(row.better, row.value))
        noise = max(_noise(row, max(scale, _SMALLEST_SCALE)), blur)
        found[key] = MetricValue(
            row.value, row.unit, row.passed, noise, _definition(row, result), row.role, row.better
        )
    for key in [key for key in found if key.is_speed and key.metric == RELATIVE_TIME.name]:
        found.pop(key._replace(metric=TIME.name), None)
    return found


def change_between(key: Key, old: MetricValue | None, new: MetricValue | None) -> Change:
    """The change from one value to the next. One of them may be absent."""
    if old and new:
        status, reason = _classify(key, old, new)
        return Change(*key, status, old.value, new.value, new.unit, reason)
    if new:
        reason = "it fails its check" if new.passed is False else ""
        return Change(*key, Status.NEW, None, new.value, new.unit, reason)
    assert old is not None
    return Change(*key, Status.MISSING, old.value, None, old.unit)


def _classify(key: Key, old: MetricValue, new: MetricValue) -> tuple[Status, str]:
    """The status, and its reason where the two values do not show it."""
    if old.definition and new.definition and old.definition != new.definition:
        return Status.REDEFINED, "it fails its check" if new.passed is False else ""
    if new.passed is False and old.passed is not False:
        return Status.WORSE, "it now fails its check"
    if new.passed is None and old.passed is not None:
        return Status.CHANGED, "it is no longer checked"
    if old.unit != new.unit:
        return Status.CHANGED, f'its unit was "{old.unit}"'
    status = _shift(key, old, new)
    if old.passed is False and new.passed:
        if status in (Status.SAME, Status.WORSE):
            return Status.CHANGED, "it passes only because its check was changed"
        return Status.BETTER, "it now passes its check"
    return status, ""


def _shift(key: Key, old: MetricValue, new: MetricValue) -> Status:
    if old.value is None or new.value is None:
        if old.value is new.value:
            return Status.SAME
        return Status.WORSE if new.value is None else Status.BETTER
    if abs(new.value - old.value) <= _allowance(key, old, new):
        return Status.SAME
    if new.better == Better.HIGHER:
        return Status.BETTER if new.value > old.value else Status.WORSE
    if new.better == Better.LOWER and abs(new.value) > abs(old.value):
        return Status.WORSE
    turned = new.value * old.value < 0 and abs(new.value) > old.noise
    return Status.BETTER if new.better == Better.LOWER and not turned else Status.CHANGED


def _allowance(key: Key, old: MetricValue, new: MetricValue) -> float:
    """For accuracy only the old noise counts, so that a truth gone bad cannot excuse itself."""
    size = abs(old.value or 0.0)
    if key.is_speed:
        share = _RATIO_SHIFT if key.metric == RELATIVE_TIME.name else _TIME_SHIFT
        return max(share * min(size, abs(new.value or 0.0)), old.noise + new.noise)
    if old.noise >= NOISE_SHARE * size:
        return old.noise
    return min(old.noise, _most_allowed(new.better, old.value))


def _most_allowed(better: Better | None, value: float | None) -> float:
    return _ALWAYS_A_SHIFT * abs(value or 0.0) if better == Better.LOWER else math.inf


def _vector(row: Row) -> Hashable:
    return row.case, row.model, row.truth, (row.vector, row.unit) if row.vector else row.metric


def _largest(rows: Sequence[Row], group_of: Callable[[Row], Hashable]) -> list[float]:
    """For each row, the largest magnitude in its group."""
    groups, sizes = [*map(group_of, rows)], defaultdict[Hashable, float](float)
    for row, group in zip(rows, groups, strict=True):
        sizes[group] = max(sizes[group], abs(row.value or 0.0))
    return [sizes[group] for group in groups]


def _noise(row: Row, scale: float) -> float:
    if row.noise is not None:
        return abs(row.noise)
    if row.role == Role.CROSS_CHECK:  # it is itself noise, of which its limit is the bound
        return abs(row.limit or 0.0)
    return _GATE_ROUNDING if row.truth == EXACT else _ROUNDING * scale


def _definition(row: Row, result: Result) -> str:
    if (row.truth, row.metric) == (EXACT, "answers"):  # it means the same in every suite
        return ""
    if row.truth == EXACT and result.provenance.get("suite"):
        return f"suite {result.provenance['suite']}"
    return str(result.provenance.get("case_hashes", {}).get(row.case, ""))
