"""The one formatter of results' values: no more digits than the truth supports, in any unit."""

import math
import re
from collections.abc import Callable

from cwverify.common.inputs.unit_table import from_table
from cwverify.common.numbers import MOST_DIGITS, plain, show
from cwverify.results.rows import CROSS_CHECK, EXACT, Row

NO_ANSWER = "no answer"
CHECK_WORDS = {True: "ok", False: "FAIL", None: ""}
_PUBLISHED = re.compile(r"([+-]?\d*\.?\d+(?:[eE][+-]?\d\d?)?)(.*)")


def value_text(row: Row, length_unit: str = "m", digits: int = MOST_DIGITS) -> str:
    """Such as "2.70279 mm", "~3.1 nm" if the truth's noise matters, or "< 15 nm" if it is all.

    `digits` is the most to show.
    """
    return _marked(row, digits, lambda size, shown: show(size, row.unit, shown, length_unit))


def si_text(row: Row, digits: int = MOST_DIGITS) -> str:
    """The same in SI, for a table whose unit stands elsewhere."""
    return _marked(row, digits, plain)


def as_published(row: Row, digits: int = 7) -> str:
    """The same in the unit that the row's paper printed, if it has one."""
    printed = _PUBLISHED.fullmatch(row.published_text or "")
    unit = printed[2].strip() if printed else ""
    if printed and row.published:
        scale = float(printed[1]) / row.published
    elif unit and (size := from_table(unit)):  # a published zero shows no ratio
        scale = 1 / size[0]
    else:
        return value_text(row, digits=digits)
    return _marked(row, digits, lambda x, shown: f"{plain(x * scale, shown)} {unit}".strip())


def amount(value: float | None, unit: str, digits: int, absent: str = NO_ANSWER) -> str:
    """A value whose noise is not known, as in a diff or a trend."""
    if value is None:
        return absent
    if unit == "s" and abs(value) < 1:  # timings take the same prefixes as lengths
        return show(value, "m", digits).removesuffix("m") + "s"
    return show(value, unit, digits)


def requirement_text(row: Row, length_unit: str = "m") -> str:
    """The reference and the limit that a row is held to. They are given in full if it fails."""
    wanted = []
    if row.reference is not None and row.passed is False:
        within = show(row.tolerance or 0.0, row.unit, 2, length_unit)
        wanted.append(f"{show(row.reference, row.unit, length_unit=length_unit)} ± {within}")
    elif row.reference is not None:
        wanted.append("reference")
    if row.limit is not None:
        wanted.append(f"≤ {show(row.limit, row.unit, 3 if row.passed else 9, length_unit)}")
    return ", ".join(wanted)


def cell_text(cell: object) -> str:
    """A cell of a case's data table: a number to six digits, and nothing for a missing one."""
    if isinstance(cell, float):
        return plain(cell, 6)
    return "" if cell is None else str(cell)


def significant_digits(value: float, noise: float | None) -> int:
    """The digits that are certain, and one more."""
    if not value or not noise:
        return MOST_DIGITS
    return max(1, min(MOST_DIGITS, math.floor(math.log10(abs(value)) - math.log10(abs(noise))) + 2))


def _marked(row: Row, most_digits: int, spell: Callable[[float, int], str]) -> str:
    if row.value is None:
        return NO_ANSWER
    if row.noise and abs(row.value) < row.noise:
        return f"< {spell(row.noise, 2)}"
    is_rounding = row.metric == CROSS_CHECK or row.truth == EXACT
    digits = 2 if is_rounding else min(most_digits, significant_digits(row.value, row.noise))
    return "~" * row.noise_limited + spell(row.value, digits)
