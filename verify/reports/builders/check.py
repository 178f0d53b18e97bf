"""The document of `check`: for each target its verdict, its faults and its figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cwverify.common.text import count
from cwverify.reports.builders.rows import from_rows
from cwverify.reports.document import Document, Picture, Section, Test, TestSuite, Verbatim, Word
from cwverify.reports.figures.dots import Dot, overview
from cwverify.reports.row_tables import metrics_table, standing_cell
from cwverify.reports.tables import Cell, Table
from cwverify.reports.values import check_text, digits_for, requirement_text, value_text
from cwverify.results import Result
from cwverify.results.gate import GateResult, TargetReport
from cwverify.results.rows import Row, grouped

_MOST_CAUSES = 8
_HEADLINES = ("max_position_error", "total_dv", "miss_position")
_LISTED = {
    "failed": "Failed checks",
    "known-failure": "Known failures",
}


def build(result: GateResult) -> Document:
    """Whether the code is right, and whether CW is good enough, stay apart in every format."""
    targets = result.targets
    lines = [line for one in targets for line in _briefly(one)]
    page = _summary(targets), [_section(one, k) for k, one in enumerate(targets, 1)]
    # A lone function's own line is the verdict, if there is nothing to count.
    is_plain = len(targets) == 1 and result.passed and not targets[0].caveats
    conclusion = "" if is_plain and result.baseline is None else _conclusion(result)
    document = from_rows(result, "CW code against exact CW", conclusion, lines, page)
    notes = [f"Warning: {one.name}: {caveat}" for one in targets for caveat in one.caveats]
    return replace(
        document,
        details=lambda: (x for t in targets for x in (*_explain(t), *_figures(t.flights), "")),
        suites=[*map(_suite, targets)],
        notes=notes,
        blocks=lambda: [*document.blocks(), *notes],
    )


def _conclusion(result: GateResult) -> str:
    targets = result.targets
    if result.own_verdict.passed:
        known = sum(o.status == "known-failure" for target in targets for o in target.outcomes)
        qualifications = [
            ("apart from", known, "known failure"),
            ("with", sum(bool(one.guessed) for one in targets), "guessed signature"),
            ("with", sum(len(one.warnings) for one in targets), "warning"),
        ]
        tails = [f"{word} {count(number, noun)}" for word, number, noun in qualifications if number]
        return ", ".join([f"{count(len(targets), 'function')} passed", *tails])
    counts = {
        "could not be checked": sum(bool(one.error) for one in targets),
        "failed": sum(not one.is_right and not one.error for one in targets),
        "passed, but did not meet a case's limits or references": sum(
            one.is_right and not one.passed for one in targets
        ),
    }
    total = count(len(targets), "function")
    return "; ".join(f"{number} of {total} {what}" for what, number in counts.items() if number)


def _briefly(target: TargetReport) -> Iterator[str]:
    """A failure is told in full. A pass is its verdict, its warnings, and one line of remarks."""
    if not target.passed:
        yield from _explain(target)
        yield from _figures([row for row in target.flights if row.passed is False])
        yield ""
        return
    yield from _explain(replace(target, remarks=(), inferred=False))
    remarks = []
    if target.inferred and not target.guessed:
        remarks.append(f"Read as {target.declared.removeprefix('--signature ')}.")
    if met := sum(bool(row.passed) for row in target.flights):
        remarks.append(f"{count(met, 'check')} of your cases passed.")
    if remarks := [*remarks, *target.remarks]:
        yield f"  {' '.join(remarks)}"


def _explain(target: TargetReport) -> Iterator[str]:
    """The lines that say whether the code is right."""
    word = "ERROR" if target.error else "PASS" if target.is_right else "FAIL"
    guess = " (signature guessed)" if target.guessed else ""
    yield f"{word}  {target.name}   {target.error or target.summary}{guess}"
    yield from _causes(target)
    for status, label in _LISTED.items():
        if names := [outcome.check for outcome in target.outcomes if outcome.status == status]:
            yield f"  {label}: {', '.join(names)}."
    yield from (f"  Warning: {warning}" for warning in target.warnings)
    yield from (f"  {remark}" for remark in target.remarks)
    if target.guessed:
        yield Verbatim(
            f"  The code does not state {target.guessed}. Pin it with: {target.declared}"
        )
    elif target.inferred:
        yield Verbatim(f"  Arguments read from their names. Pin them with: {target.declared}")


def _causes(target: TargetReport) -> Iterator[str]:
    shown, repeated = target.causes[:_MOST_CAUSES], set[str]()
    for number, cause in enumerate(shown, 1):
        yield f"  {cause.message}"
        if cause.option:
            yield Verbatim(f"  If that is intended, declare it: {cause.option}")
        if target.effect and number == len(shown):
            yield f"  Effect: {target.effect}"
        if cause.reproduce and cause.reproduce not in repeated:
            repeated.add(cause.reproduce)
            yield Verbatim(f"  Reproduce: {cause.reproduce}")
    if rest := target.causes[_MOST_CAUSES:]:
        yield f"  Also wrong: {', '.join(name for cause in rest for name in cause.entries[:1])}."


def _figures(rows: Sequence[Row]) -> Iterator[str]:
    if rows:
        yield "  Against two-body motion, which shows whether CW itself is good enough:"
    for case, group in grouped(rows, lambda row: row.case).items():
        shown = [row for row in group if row.metric in _HEADLINES or row.passed is not None]
        for number, row in enumerate(shown):
            value = value_text(row, "m", digits_for(row))
            line = f"    {'' if number else case:<14} {row.metric:<21} {value:<15}"
            yield f"{line} {check_text(row)}  {requirement_text(row)}"
        yield from (f"      {note}" for note in dict.fromkeys(r.note for r in shown if r.note))


def _summary(targets: Sequence[TargetReport]) -> Table:
    body: list[list[Cell | str]] = [
        [
            Cell(target.name, section=number),
            target.error or target.summary,
            Cell((word := _word(target, target.is_right)), word.tone),
            standing_cell(target.flights) if target.flights else "",
        ]
        for number, target in enumerate(targets)
    ]
    return Table("The functions", ["Function", "Finding", "Code is right", "Cases"], body)


def _word(target: TargetReport, passed: bool) -> Word:
    return Word.NOT_VERIFIED if target.error else Word.PASS if passed else Word.FAIL


def _picture(target: TargetReport, number: int) -> list[Picture]:
    dots = (Dot(o.check, o.error, o.tolerance, o.passed is False) for o in target.outcomes)
    caption = f"The error of {target.name} in each check, beside its tolerance"
    return overview(f"checks-{number}", caption, "Relative error", dots)


def _section(target: TargetReport, number: int) -> Section:
    checks = [row for row in target.rows() if row not in target.flights]
    return Section(
        target.name,
        _word(target, target.passed),
        [f"Judged as {target.declared}"] if target.declared else [],
        listing=[*_explain(target)],
        pictures=_picture(target, number),
        tables=[
            metrics_table("Is the code right? Its relative error against exact CW", checks),
            metrics_table("Is CW good enough? The code against two-body motion", target.flights),
        ],
    )


def _suite(target: TargetReport) -> TestSuite:
    """One test a check or limit."""
    limits = [_limit_test(row) for row in target.flights if row.passed is not None]
    faults = ["\n".join(filter(None, (c.message, c.option, c.reproduce))) for c in target.causes]
    return TestSuite(
        target.name,
        [*_tests(target), *limits],
        details=[*_explain(target)],
        errors=[*filter(None, [target.error]), *faults, *(t.message for t in limits if t.outcome)],
        warnings=target.caveats,
        file=target.file,
        line=target.line,
    )


def _tests(target: TargetReport) -> Iterator[Test]:
    reason = target.causes[0].message if target.causes else ""
    if target.error or not (target.is_right or any(o.passed is False for o in target.outcomes)):
        yield Test("answers", "error", target.error or reason)
    for outcome in target.outcomes:
        if outcome.passed is False:
            yield Test(outcome.check, "failure", reason)
        else:
            yield Test(outcome.check, "" if outcome.passed else "skipped", outcome.status)


def _limit_test(row: Row) -> Test:
    name = f"{row.case} {row.metric}"
    message = (
        f"{name} is {value_text(row, 'm', digits_for(row))}, and must be {requirement_text(row)}."
    )
    return Test(name, "" if row.passed else "failure", message)


def unfinished(reason: str) -> Document:
    """For CI systems, when there is no result."""
    suite = TestSuite("cwverify", [Test("check", "error", reason)], [reason], [reason])
    document = from_rows(Result(()), "CW code against exact CW", reason, [])
    return replace(document, suites=[suite])
