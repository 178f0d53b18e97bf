"""The gate's result for a terminal: for each target its verdict, its faults and its figures."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from cwverify.reports.numbers import show, significant_digits
from cwverify.reports.terminal import count, fit, printable
from cwverify.results import Row

if TYPE_CHECKING:
    from cwverify.gate.result import GateResult, TargetReport

_MOST_CAUSES = 8
_HEADLINES = ("max_position_error", "total_dv", "miss_position")
_LISTED = {
    "failed": "Failed checks",
    "known-failure": "Known failures",
    "unexpected-pass": "Unexpected passes, to take off the known failures",
}


def render(result: "GateResult") -> str:
    """Every target, then one verdict line."""
    blocks = ["\n".join([*explain(target), *_figures(target.flights)]) for target in result.targets]
    return "\n\n".join([*blocks, verdict(result)]) + "\n"


def explain(target: "TargetReport") -> Iterator[str]:
    """The lines that say whether the code is right. Those meant for copying are never wrapped."""
    word = "ERROR" if target.error else "PASS" if target.is_right else "FAIL"
    yield from fit(f"{word}  {target.name}   {target.error or target.summary}")
    yield from _causes(target)
    for status, label in _LISTED.items():
        if names := [outcome.check for outcome in target.outcomes if outcome.status == status]:
            yield from fit(f"  {label}: {', '.join(names)}.")
    for remark in target.remarks:
        yield from fit(f"  {remark}")
    if target.inferred:
        yield printable(f"  Its signature was worked out. Pin it with: {target.declared}")


def _causes(target: "TargetReport") -> Iterator[str]:
    shown, repeated = target.causes[:_MOST_CAUSES], set[str]()
    for number, cause in enumerate(shown, 1):
        yield from fit(f"  {cause.message}")
        if cause.option:
            yield printable(f"  If that is intended, declare it: {cause.option}")
        if target.effect and number == len(shown):
            yield from fit(f"  Effect: {target.effect}")
        if cause.reproduce and cause.reproduce not in repeated:
            repeated.add(cause.reproduce)
            yield printable(f"  Reproduce: {cause.reproduce}")
    if rest := target.causes[_MOST_CAUSES:]:
        yield from fit(
            f"  Also wrong: {', '.join(name for cause in rest for name in cause.entries[:1])}."
        )


def _figures(rows: Sequence[Row]) -> Iterator[str]:
    if rows:
        yield "  Against two-body truth, which shows whether CW itself is good enough:"
    for case, group in groupby(rows, key=lambda row: row.case):
        shown = [row for row in group if row.metric in _HEADLINES or row.passed is not None]
        for number, row in enumerate(shown):
            yield from fit(f"    {'' if number else case:<14} {_figure(row)}")
        for note in dict.fromkeys(row.note for row in shown if row.note):
            yield from fit(f"      {note}")


def _figure(row: Row) -> str:
    value, check = "no answer", ""
    if row.value is not None:
        digits = min(6, significant_digits(row.value, row.noise))
        value = "~" * row.noise_limited + show(row.value, row.unit, digits)
    if row.limit is not None:
        check = f"{'ok' if row.passed else 'FAIL':<4}  limit {show(row.limit, row.unit, 6)}"
    return f"{row.metric:<21} {value:<15} {check}"


def verdict(result: "GateResult") -> str:
    """PASS or FAIL, and the counts behind it."""
    targets = result.targets
    if result.passed:
        known = sum(
            outcome.status == "known-failure" for target in targets for outcome in target.outcomes
        )
        tail = f", apart from {count(known, 'known failure')}" * bool(known)
        return (
            f"PASS  {count(len(result.checks), 'check')} of {count(len(targets), 'target')}{tail}"
        )
    counts = {
        "could not be checked": sum(bool(target.error) for target in targets),
        "not shown right": sum(not target.is_right and not target.error for target in targets),
        "right but past a case's limit": sum(
            target.is_right and not target.passed for target in targets
        ),
    }
    parts = [f"{number} {what}" for what, number in counts.items() if number]
    return f"FAIL  of {count(len(targets), 'target')}: {', '.join(parts)}"
