"""Dates and times as programs and spreadsheets write them, with every digit kept."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple, NoReturn

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError

DAY = 86400
ZERO = date(2000, 1, 1)
JULIAN_ZERO = 2451544.5
_YEARS = range(1900, 2201)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_CLOCK = re.compile(
    r"(?:A\.D\. )?(?P<date>.{6,20}?)(?:(?:T|[,:]? +|[_:])(?P<h>\d\d?):(?P<m>\d\d)"
    r"(?::(?P<s>\d\d?)(?:[.,](?P<f>\d*))?)?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|[+-]\d\d(?::?\d\d)?)?)?",
    re.ASCII,
)
_STANDARD = re.compile(r"(?:19|20)\d\d-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d*)?", re.ASCII)
_DAY_OF_YEAR = re.compile(r"(\d{4})[-/:](\d{3})", re.ASCII)
_THREE_PARTS = re.compile(r"(\d{1,4}|[A-Z]{3,9})([-/. ]) ?(\d\d?|[A-Z]{3,9}),?\2 ?(\d{1,4})", re.A)


class Readings(NamedTuple):
    """What a clock showed: days since 2000, and whole and part seconds. 86400 is a leap second."""

    days: Array
    seconds: Array
    fractions: Array
    is_utc: bool = False


def read_dates(texts: Sequence[str]) -> Readings:
    """Calendar or day-of-year times. Those that name a zone become UTC."""
    return _standard_dates(texts) or _any_dates(texts)


def _standard_dates(texts: Sequence[str]) -> Readings | None:
    """The usual form, at speed. Leap seconds and faults are left to `_any_dates`."""
    if not all(map(_STANDARD.fullmatch, texts)):
        return None
    try:
        wholes = np.array([text[:19] for text in texts], dtype="datetime64[s]")
    except ValueError:
        return None
    days, seconds = np.divmod((wholes - np.datetime64(ZERO)).astype(float), DAY)
    return Readings(days, seconds, np.array([float(f"0{text[19:]}") for text in texts]))


def _any_dates(texts: Sequence[str]) -> Readings:
    matches = [_CLOCK.fullmatch(text.strip().upper()) or _refuse(text) for text in texts]
    dates = dict.fromkeys(match["date"] for match in matches)
    day_first = _is_day_first(list(dates))
    days = {text: _day(text, day_first) for text in dates}
    table = np.array([_reading(match, days[match["date"]]) for match in matches], dtype=float)
    numbers, seconds, fractions = table.reshape(-1, 3).T
    return Readings(numbers, seconds, fractions, any(match["zone"] for match in matches))


def is_date(text: str) -> bool:
    """Whether this has the shape of a date, valid or not."""
    match = _CLOCK.fullmatch(text.strip().upper())
    day = match["date"] if match else ""
    return bool(_DAY_OF_YEAR.fullmatch(day) or _THREE_PARTS.fullmatch(day))


def from_counts(counts: Sequence[Decimal], unit: Decimal, zero: Decimal) -> Readings:
    """Counts of `unit` seconds from the Julian date `zero`. A float would blur them by 40 µs."""
    start = (zero - Decimal(JULIAN_ZERO)) * DAY
    totals = [start + count * unit for count in counts]
    if any(abs(total) > 200 * 365 * DAY for total in totals):
        raise InputError("a time is centuries away. Check the unit in the time column's heading.")
    wholes = [int(total // 1) for total in totals]
    fractions = [float(total - whole) for total, whole in zip(totals, wholes, strict=True)]
    days, seconds = np.divmod(np.array(wholes, dtype=float), DAY)
    return Readings(days, seconds, np.array(fractions))


def exactly(stamps: Sequence[str], numbers: Array) -> list[Decimal]:
    """Counts with every digit that is written. A Julian date can have more than a float."""
    if not np.isfinite(numbers).all() or np.abs(numbers).max() > 1e19:
        raise InputError("a time is not finite. Mend or delete that row.")
    plain = (re.fullmatch(r"\d{1,15}[.,]\d{4,30}|\d{16,19}", stamp, re.ASCII) for stamp in stamps)
    return [
        Decimal(match[0].replace(",", ".") if match else repr(number))
        for match, number in zip(plain, numbers.tolist(), strict=True)
    ]


def _reading(match: re.Match[str], day: int) -> tuple[int, int, float]:
    _, hours, minutes, seconds, digits, half, zone = match.groups("")
    hour, minute, second = int(hours or 0), int(minutes or 0), int(seconds or 0)
    if hour > (12 if half else 23) or minute > 59 or second > 60:
        _refuse(match[0])
    if half:
        hour = hour % 12 + 12 if half == "PM" else hour % 12
    minute += 60 * hour
    if zone[:1] in ("+", "-"):
        minute -= int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0))
    carry, minute = divmod(minute, 1440)
    return day + carry, 60 * minute + second, float(f"0.{digits}")


def _is_day_first(dates: Sequence[str]) -> bool:
    """Whether 03/04/2025 is in April, as the other dates show."""
    parts = [match for text in dates if (match := _THREE_PARTS.fullmatch(text))]
    parts = [p for p in parts if (p[1] + p[3]).isdigit() and len(p[1]) < 3 and len(p[4]) == 4]
    if any(int(p[1]) > 12 or p[2] == "." for p in parts):
        return True
    doubtful = [p[0] for p in parts if int(p[1]) != int(p[3])]
    if doubtful and not any(int(p[3]) > 12 for p in parts):
        raise InputError(
            f'the date "{doubtful[0]}" could have its day or its month first. '
            "Save times as text like 2025-03-04T12:00:00.000."
        )
    return False


def _day(text: str, day_first: bool) -> int:
    try:
        if ordinal := _DAY_OF_YEAR.fullmatch(text):
            year = int(ordinal[1])
            day = date(year, 1, 1) + timedelta(int(ordinal[2]) - 1)
        else:
            year, month, number = _year_month_day(text, day_first)
            day = date(year, month, number)
    except (ValueError, OverflowError):
        _refuse(text)
    if day.year != year or year not in _YEARS:
        _refuse(text)
    return (day - ZERO).days


def _year_month_day(text: str, day_first: bool) -> tuple[int, int, int]:
    match = _THREE_PARTS.fullmatch(text) or _refuse(text)
    first, second, third = match[1], match[3], match[4]
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif second.isalpha() or (day_first and first.isdigit()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    number = _MONTHS.split().index(month[:3].lower()) + 1 if month.isalpha() else int(month)
    return int(year), number, int(day)


def _refuse(text: str) -> NoReturn:
    raise InputError(
        f'"{text[:40]}" is not a date and time from {_YEARS[0]} to {_YEARS[-1]}. '
        "Write it like 2025-03-04T12:00:00.000 or 2025-063T12:00:00.000."
    )
