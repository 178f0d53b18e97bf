"""The document of `diff`, and what a baseline adds to any other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields, replace

from cwverify.common.text import count
from cwverify.reports.document import Document, Picture, Section, Test, TestSuite, Word
from cwverify.reports.figures.dots import Dot, overview
from cwverify.reports.tables import Cell, Table
from cwverify.reports.values import amount, digits_to_tell
from cwverify.results import Result
from cwverify.results.diff import Change, Diff, Key, Status
from cwverify.results.rows import EXACT
from cwverify.results.standing import Standing
from cwverify.results.verdict import Verdict

_HEADINGS = ("status", "case", "model", "truth", "metric", "old", "new", "shift", "reason")
_WHOLE_CASES = (Status.NEW, Status.MISSING, Status.REDEFINED)
_NAMED_METRICS = 3


def build(found: Diff) -> Document:
    """Everything that is not the same."""
    moved = [change for change in found.changes if change.status is not Status.SAME]
    counts = count_by_status(found.changes)
    conclusion = f"against the baseline: {counts}"
    if found.verdict is Verdict.UNVERIFIED:
        conclusion = f"nothing could be compared ({counts}). Pin a new baseline."
    document = Document(
        title="Against the baseline",
        word=_word(found),
        conclusion=conclusion,
        lines=[*change_lines(moved), ""] if moved else [],
        blocks=lambda: [document.verdict_line, _full_table(moved)],
        records=lambda: ([column.name for column in fields(Change)], map(astuple, moved)),
        json=found.to_json,
        summary=change_table(moved, 1000),
        sections=[Section("The shifts", pictures=_picture(moved or found.changes))],
    )
    return document


def _word(found: Diff) -> Word:
    """Where something got better, it is no match; but the rule against regressions is met."""
    standing = Standing.MEETS if found.counts[Status.BETTER] else Standing.MATCHES
    return Word.of(Standing.FAILED if found.regressed else standing, found.verdict)


def _picture(changes: Sequence[Change]) -> list[Picture]:
    dots = (
        Dot(f"{one.case} {one.metric}", (one.new or 0.0) / one.old, 1.0, one.status.fails)
        for one in changes
        if one.old and one.new is not None
    )
    return overview("shifts", "Each value over its baseline", "New over old", dots)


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
    errors = [added.conclusion] if test.outcome else []
    changes = [line for line in added.lines if isinstance(line, str)]
    return replace(
        own,
        conclusion=conclusion,
        details=lambda: [*(own.details() if own.details else own.lines), *changes],
        lines=[*own.lines, *changes],
        notes=[*own.notes, *changes],
        blocks=lambda: [f"{own.word}  {conclusion}", *[*own.blocks()][1:], *[*added.blocks()][1:]],
        sections=[*own.sections, Section(added.title, added.word, tables=[added.summary])],
        suites=[*own.suites, TestSuite("baseline", [test], changes, errors)],
    )


def change_table(changes: Sequence[Change], most: int) -> Table:
    """The first changes, for a page."""
    body: list[list[Cell | str]] = [
        [_status_cell(change.status), label(change.key), *_numbers(change), change.reason]
        for change in changes[:most]
    ]
    caption = "What moved"
    if len(changes) > most:
        caption += f": the first {most} of {len(changes)}"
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
    digits = 3 if change.key.is_speed else digits_to_tell(change.old, change.new)
    old, new = (amount(value, change.unit, digits) for value in (change.old, change.new))
    return {Status.NEW: new, Status.MISSING: f"was {old}"}.get(change.status, f"{old} -> {new}")


def _full_table(changes: Sequence[Change]) -> Table:
    body = [[change.status, *change.key, *_numbers(change), change.reason] for change in changes]
    return Table("What moved", [*map(str.title, _HEADINGS)], body, ["Old", "New"], keys=2)


def _numbers(change: Change) -> list[str]:
    digits = digits_to_tell(change.old, change.new)
    old, new = (amount(value, change.unit, digits, "") for value in (change.old, change.new))
    return [old, new, _shift(change)]


def _status_cell(status: Status) -> Cell:
    if status is Status.BETTER:
        return Cell(status, "good")
    return Cell(status, "bad" if status.fails else "")
