"""The document of `diff`, and what a baseline adds to any other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields, replace

from cwverify.common.text import count
from cwverify.reports.document import Cell, Document, Section, Table, Test, TestSuite
from cwverify.reports.values import amount
from cwverify.results import Result
from cwverify.results.diff import Change, Diff, Key, Status
from cwverify.results.rows import EXACT
from cwverify.results.verdict import Verdict

_HEADINGS = ("status", "case", "model", "truth", "metric", "old", "new", "shift", "reason")
_WHOLE_CASES = (Status.NEW, Status.MISSING, Status.REDEFINED)
_NAMED_METRICS = 3
_DIGITS = 6  # enough to show the smallest shift that counts


def build(found: Diff) -> Document:
    """Everything that is not the same."""
    moved = [change for change in found.changes if change.status is not Status.SAME]
    counts = count_by_status(found.changes)
    conclusion = f"against the baseline: {counts}"
    if found.verdict is Verdict.UNVERIFIED:
        conclusion = f"nothing could be compared ({counts}). Pin a new baseline."
    document = Document(
        title="Against the baseline",
        verdict=found.verdict,
        conclusion=conclusion,
        lines=[*change_lines(moved), *[""] * bool(moved)],
        blocks=lambda: [document.verdict_line, _full_table(moved)],
        records=lambda: ([column.name for column in fields(Change)], map(astuple, moved)),
        json=found.to_json,
        summary=change_table(moved, 1000),
    )
    return document


def with_baseline(own: Document, result: Result) -> Document:
    """A result's `own` document, followed by its changes, under the one verdict on both."""
    assert result.baseline is not None
    added = build(result.baseline)
    conclusion = "; ".join(filter(None, [own.conclusion.removesuffix("."), added.conclusion]))
    if not result.checks:
        conclusion = added.conclusion
    elif result.own_verdict.passed and not result.passed:
        conclusion = f"{added.conclusion.removesuffix('.')}. Its own checks passed."
    test = Test("baseline", "" if result.baseline.passed else "failure", added.conclusion)
    errors = [added.conclusion] * bool(test.outcome)
    return replace(
        own,
        conclusion=conclusion,
        lines=[*own.lines, *added.lines],
        notes=[*own.notes, *added.lines, added.verdict_line],
        blocks=lambda: [*own.blocks(), *added.blocks()],
        sections=[*own.sections, Section(added.title, added.verdict, tables=[added.summary])],
        suites=[*own.suites, TestSuite("baseline", [test], added.lines, errors)],
    )


def change_table(changes: Sequence[Change], most: int) -> Table:
    """The first changes, for a page."""
    body: list[list[Cell | str]] = [
        [_status_cell(change.status), label(change.key), *_numbers(change), change.reason]
        for change in changes[:most]
    ]
    caption = "What moved" + f": the first {most} of {len(changes)}" * (len(changes) > most)
    numeric = ["Old", "New", "Shift"]
    return Table(caption, ["Status", "Metric", *numeric, "Reason"], body, numeric)


def count_by_status(changes: Sequence[Change]) -> str:
    """Such as "2 worse, 1 changed"."""
    counts = Counter(change.status for change in changes)
    return ", ".join(f"{number} {status}" for status, number in counts.items()) or "no rows"


def change_lines(changes: Sequence[Change]) -> Iterator[str]:
    """One line a change. Many metrics that came, went or were redefined together share one."""
    sizes = Counter((change.status, change.key[:3]) for change in changes if not change.reason)
    for change in changes:
        group = (change.status, change.key[:3])
        if change.reason or change.status not in _WHOLE_CASES or 0 < sizes[group] <= _NAMED_METRICS:
            remark = "".join(f", {text}" for text in (_shift(change), change.reason) if text)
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


def _shift(change: Change) -> str:
    """The relative change, where there is one to speak of."""
    if not change.old or change.new is None or change.status is Status.REDEFINED:
        return ""
    ratio = change.new / change.old
    if ratio == 1 or not 1e-3 < ratio < 1e3:  # beyond that, the two values say it better
        return ""
    return f"{100 * (ratio - 1):+.3g}%" if ratio < 2 else f"{ratio:.3g} times"


def _values(change: Change) -> str:
    digits = 3 if change.key.is_speed else _DIGITS
    old, new = (amount(value, change.unit, digits) for value in (change.old, change.new))
    return {Status.NEW: new, Status.MISSING: f"was {old}"}.get(change.status, f"{old} -> {new}")


def _full_table(changes: Sequence[Change]) -> Table:
    body = [[change.status, *change.key, *_numbers(change), change.reason] for change in changes]
    return Table("What moved", _HEADINGS, body, fixed=True)


def _numbers(change: Change) -> list[str]:
    old, new = (amount(value, change.unit, _DIGITS, "") for value in (change.old, change.new))
    return [old, new, _shift(change)]


def _status_cell(status: Status) -> Cell:
    return Cell(status, "bad" if status.fails else "good" * (status is Status.BETTER))
