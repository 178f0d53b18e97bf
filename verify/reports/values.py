"""The one formatter of results' values: no more digits than the truth supports, in any unit."""

import math
import re
from collections.abc import Callable

from cwverify.common.inputs.unit_table import from_table
from cwverify.common.numbers import MOST_DIGITS, plain, show, significant
from cwverify.results.metrics import Role
from cwverify.results.rows import EXACT, Row
from cwverify.results.standing import Standing

NO_ANSWER = "no answer"
DIGITS = 4  # in a terminal, and in a summary
_NANO = 1e-9
_STANDINGS = {
    Standing.FAILED: "FAIL",
    Standing.MEETS: "meets the limit",
    Standing.MATCHES: "matches stored value",
    Standing.NO_REQUIREMENT: "no requirement set",
}
_PUBLISHED = re.compile(r"([+-]?\d*\.?\d+(?:[eE][+-]?\d\d?)?)(.*)")


def value_text(row: Row, length_unit: str = "m", digits: int = MOST_DIGITS) -> str:
    """Such as "2.70279 mm", "~3.1 nm" if the truth's noise matters, or "< 15 nm" if it is all.

    `digits` is the most to show.
    """
    largest = max(abs(row.value or 0.0), row.noise or 0.0)
    if row.unit in ("m", "m/s") and row.value is not None and 0 < largest < _NANO:
        return f"0 (below 1 n{row.unit})"
    return _marked(row, digits, lambda size, shown: show(size, row.unit, shown, length_unit))


def table_text(row: Row, digits: int = 3) -> str:
    """In SI and with its trailing zeros, for a column whose heading has the unit."""
    return _marked(row, digits, significant)


def check_text(row: Row) -> str:
    """What became of a row's check, if it has one."""
    standing = Standing.of(row)
    if standing is Standing.NO_REQUIREMENT:
        return "confirmed" if row.passed else ""
    return _STANDINGS[standing]


def standing_text(row: Row) -> str:
    """A case's standing, from the row that decides it."""
    if (standing := Standing.of(row)) in (Standing.FAILED, Standing.MEETS):
        return f"{_STANDINGS[standing]} on {row.title}"
    return _STANDINGS[standing]


def digits_to_tell(value: float | None, other: float | None) -> int:
    """The usual number, or as many more as it takes to tell two values apart."""
    if value is None or other is None or value == other:
        return DIGITS
    choices = range(DIGITS, MOST_DIGITS)
    return next((k for k in choices if plain(value, k) != plain(other, k)), MOST_DIGITS)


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
    """The reference and the limit that a row is held to."""
    wanted, digits = [], digits_for(row)
    if row.reference is not None:
        within = "" if row.passed else f" ± {show(row.tolerance or 0.0, row.unit, 2, length_unit)}"
        wanted.append(f"{show(row.reference, row.unit, digits, length_unit)}{within}")
    if row.limit is not None:
        wanted.append(f"≤ {show(row.limit, row.unit, 3 if row.passed else digits, length_unit)}")
    return ", ".join(wanted)


def digits_for(row: Row) -> int:
    """Enough to show why it fails, if it does."""
    others = (row.reference, row.limit) if row.passed is False else ()
    return max([DIGITS, *(digits_to_tell(row.value, other) for other in others)])


def cell_text(cell: object, digits: int = 6) -> str:
    """A cell of a case's data table: a rounded number, and nothing for a missing one."""
    if isinstance(cell, float):
        return plain(cell, digits)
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
    is_rounding = row.role == Role.CROSS_CHECK or row.truth == EXACT
    digits = 2 if is_rounding else min(most_digits, significant_digits(row.value, row.noise))
    text = spell(row.value, digits)
    return f"~{text}" if row.noise_limited else text
