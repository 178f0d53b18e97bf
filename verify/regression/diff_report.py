"""A diff for people, and as a table."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields

from cwverify.regression.changes import Change, Diff
from cwverify.regression.readings import EXACT, Key, Status
from cwverify.reports.numbers import show
from cwverify.reports.tables import csv_table, latex_table, markdown_table
from cwverify.reports.terminal import count, fit

_HEADINGS = ("status", "case", "model", "truth", "metric", "old", "new", "shift", "reason")
_WHOLE_CASES = (Status.NEW, Status.MISSING, Status.REDEFINED)
_NAMED_METRICS = 3
_DIGITS = 6  # enough to show the smallest shift that counts


def render(found: Diff, style: str = "table") -> str:
    """Everything that is not the same, in one of the output formats."""
    moved = [change for change in found.changes if change.status is not Status.SAME]
    if style == "json":
        return found.to_json()
    if style == "csv":
        return csv_table([column.name for column in fields(Change)], [*map(astuple, moved)])
    if style == "latex":
        return latex_table(_HEADINGS, [*map(cells, moved)])
    if style == "markdown":
        table = markdown_table(_HEADINGS, [*map(cells, moved)]) if moved else ""
        return f"{verdict(found)}\n\n{table}".rstrip() + "\n"
    lines = [*change_lines(moved), *[""] * bool(moved), verdict(found)]
    return "".join(f"{part}\n" for line in lines for part in fit(line))


def verdict(found: Diff) -> str:
    """One line, such as "FAIL  against the baseline: 1 worse, 5 same"."""
    counts = tally(found.changes)
    if found.passed or found.regressed:
        return f"{'PASS' if found.passed else 'FAIL'}  against the baseline: {counts}"
    return f"NOT VERIFIED  nothing could be compared ({counts}). Pin a new baseline."


def tally(changes: Sequence[Change]) -> str:
    """Such as "2 worse, 1 changed"."""
    counts = Counter(change.status for change in changes)
    return ", ".join(f"{number} {status}" for status, number in counts.items()) or "no rows"


def change_lines(changes: Sequence[Change]) -> Iterator[str]:
    """One line a change. Many metrics that came, went or were redefined together share one."""
    sizes = Counter((change.status, change.key[:3]) for change in changes if not change.reason)
    for change in changes:
        group = (change.status, change.key[:3])
        if change.reason or change.status not in _WHOLE_CASES or 0 < sizes[group] <= _NAMED_METRICS:
            remark = "".join(f", {text}" for text in (shift(change), change.reason) if text)
            yield f"{change.status:<10}{label(change.key)}: {_values(change)}{remark}"
        elif size := sizes.pop(group, 0):
            flown = f"{change.case} [{change.model} against {change.truth}]"
            yield f"{change.status:<10}{flown}: {count(size, 'metric')}"


def label(key: Key) -> str:
    """A metric's name in a sentence. No two metrics share one."""
    if key.truth == EXACT:  # the gate's checks all have the same case
        return f"{key.model} {key.metric}"
    against = "" if key.is_speed else f" against {key.truth}"
    return f"{key.case} {key.metric} [{key.model}{against}]"


def cells(change: Change) -> list[str]:
    """A change's row in a table."""
    old, new = (amount(value, change.unit, "") for value in (change.old, change.new))
    return [change.status, *change.key, old, new, shift(change), change.reason]


def amount(value: float | None, unit: str, absent: str = "no answer", digits: int = _DIGITS) -> str:
    """A value with a readable unit."""
    if value is None:
        return absent
    if unit == "s" and abs(value) < 1:  # timings take the same prefixes as lengths
        return show(value, "m", digits).removesuffix("m") + "s"
    return show(value, unit, digits)


def shift(change: Change) -> str:
    """The relative change, where there is one to speak of."""
    if not change.old or change.new is None or change.status is Status.REDEFINED:
        return ""
    ratio = change.new / change.old
    if ratio == 1 or not 1e-3 < ratio < 1e3:  # beyond that, the two values say it better
        return ""
    return f"{100 * (ratio - 1):+.3g}%" if ratio < 2 else f"{ratio:.3g} times"


def _values(change: Change) -> str:
    digits = 3 if change.key.is_speed else _DIGITS
    old, new = (amount(value, change.unit, digits=digits) for value in (change.old, change.new))
    return {Status.NEW: new, Status.MISSING: f"was {old}"}.get(change.status, f"{old} -> {new}")
