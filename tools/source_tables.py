"""The tables on the manual's pages about the sources, from a run.

A page marks a table by `<!-- KIND: CASE CASE ... -->` before it and `<!-- end -->` after it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from cwverify.reports.values import as_published, value_text
from cwverify.results import Result, Row

_TABLE = re.compile(r"^(<!-- (\w+): ([^>]*?) -->\n).*?^(<!-- end -->)", re.S | re.M)
_Cells = Iterator[Sequence[str]]


def cases_on(page: str) -> list[str]:
    """The ids that a page's tables name."""
    return list(dict.fromkeys(name for table in _TABLE.findall(page) for name in table[2].split()))


def filled(page: str, result: Result) -> str:
    """The page, with each of its tables written anew."""

    def table(match: re.Match[str]) -> str:
        heading, *rows = _KINDS[match[2]](result, match[3].split())
        lines = [f"| {' | '.join(cells)} |\n" for cells in (heading, *rows)]
        return "".join([match[1], lines[0], "|---" * len(heading) + "|\n", *lines[1:], match[4]])

    return _TABLE.sub(table, page)


def _index(result: Result, names: list[str]) -> _Cells:
    yield "Case", "Kind", "What it is"
    for name in names:
        yield f"`{name}`", f"`{result.cases[name].kind}`", result.cases[name].title


def _values(result: Result, names: list[str]) -> _Cells:
    """Every published value, and each flight's cost and miss."""
    yield "Case", "Metric", "Published", "Computed", "Agreement"
    for name in names:
        label = f"`{name}`"
        for row in (row for row in result.rows if row.case == name):
            is_headline = row.metric in _HEADLINES and row.value is not None
            if row.published is not None or (is_headline and not row.noise_limited):
                yield label, f"`{row.metric}`", *_beside_the_paper(result, row)
                label = ""


def _rules(result: Result, names: list[str]) -> _Cells:
    """Each reading as quoted, from the model, and from truth."""
    yield "Case", "Reading", "Quoted", "Linear model", "Agreement", "Two-body"
    for name in names:
        rows, label = {row.metric: row for row in result.rows if row.case == name}, f"`{name}`"
        for metric, row in rows.items():
            if exact := rows.get(f"true_{metric}"):
                yield label, f"`{metric}`", *_beside_the_paper(result, row), _value(result, exact)
                label = ""


def _agreements(result: Result, names: list[str]) -> _Cells:
    yield "Case", "Published values", "Reproduced"
    for name in names:
        found = [row.agreement for row in result.rows if row.case == name and row.agreement]
        yield f"`{name}`", str(len(found)), str(found.count("reproduced"))


def _waypoints(result: Result, names: list[str]) -> _Cells:
    yield "Law", "Time, %", "Published grid", "Grid", "Published refined", "Refined", "Strict"
    for row in result.rows:
        if row.case in names and (match := re.fullmatch(r"((\w+)_(\d+))_grid_dv", row.metric)):
            refined, strict = (result.row(row.case, f"{match[1]}_{s}_dv") for s in _STAGES)
            costs = row.published, row.value, refined.published, refined.value, strict.value
            yield match[2].replace("_", "-"), match[3], *(f"{cost:.4f}" for cost in costs)


def _beside_the_paper(result: Result, row: Row) -> tuple[str, str, str]:
    return row.published_text or "", _value(result, row), row.agreement or ""


def _value(result: Result, row: Row) -> str:
    """What is only rounding is written as zero, so that the page is the same on any machine."""
    if row.value is not None and abs(row.value) < (1e-9 if row.unit == "m" else 1e-12):
        row = replace(row, value=0.0, noise=None, noise_limited=False)
    if row.published_text:
        return as_published(row, _DIGITS)
    return value_text(row, result.cases[row.case].display_unit, _DIGITS)


_DIGITS = 7
_STAGES = ("refined", "strict")
_HEADLINES = (
    *("total_dv", "rendezvous_dv", "corrected_total_dv", "miss_position", "final_mass"),
    *("arrival_speed", "stays_inside", "settled_total_dv", "other_route_total_dv"),
)
_KINDS: dict[str, Callable[[Result, list[str]], _Cells]] = {
    "index": _index,
    "values": _values,
    "rules": _rules,
    "agreements": _agreements,
    "waypoints": _waypoints,
}
