"""The times of a table's rows, from one column or from several."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.inputs.sheets import Sheet
from cwverify.common.inputs.units import parse_quantity
from cwverify.truth.ephemeris.dates import (
    DAY,
    JULIAN_ZERO,
    Readings,
    exactly,
    from_counts,
    is_date,
    read_dates,
)
from cwverify.truth.ephemeris.formats.headings import CALENDAR, ZEROS, Heading
from cwverify.truth.ephemeris.segments import Defaults
from cwverify.truth.ephemeris.time_scales import Epochs, require_scale, scale_named, to_tai

_COUNTED = {"unix": (1, "UTC"), "week": (7 * DAY, "GPS")}


class Column(NamedTuple):
    """A heading, and where it stands."""

    place: int
    heading: Heading

    def texts(self, sheet: Sheet) -> list[str]:
        """Its cells."""
        return [cells[self.place] for _, cells in sheet.rows]

    def numbers(self, sheet: Sheet) -> Array:
        """Its cells, which must all be numbers."""
        numbers = [sheet.number(cells[self.place], self.place, line) for line, cells in sheet.rows]
        if None in numbers:
            line, cells = sheet.rows[numbers.index(None)]
            raise InputError(
                f'line {line} has {sheet.headings[self.place]} = "{cells[self.place][:40]}", which '
                "is not a number. Mend or delete that row."
            )
        return np.array(numbers)


def read_times(
    sheet: Sheet, columns: Sequence[Column], stated: Defaults
) -> tuple[list[str], Epochs, str | None]:
    """Of several time columns, dates are best, then day counts, and then elapsed time."""
    first, roles = sheet.rows[0][1], {column.heading.role: column for column in columns[::-1]}
    dated = [column for column in columns if is_date(first[column.place])]
    whole = [*dated, *(c for c in columns if c.heading.role in (*ZEROS, "year"))]
    if not (times := whole or [c for c in columns if c.heading.role not in CALENDAR]):
        raise InputError('no column holds the time. Head it "time", "time [s]" or "MJD".')
    main, others = times[0], [column for column in columns if column not in whole]
    scale = main.heading.scale or (stated.time_system and require_scale(stated.time_system))
    if not whole:
        return main.texts(sheet), *_elapsed(sheet, main, stated.take("epoch"), scale)
    clock = next((c for c in others if re.match(r"\d\d?:\d\d", first[c.place])), None)
    stamps = _calendar(sheet, roles) if main.heading.role == "year" else main.texts(sheet)
    if main in dated or main.heading.role == "year":
        readings = read_dates(stamps := _with_clock(stamps, sheet, clock))
        scale = main.heading.scale or ("UTC" if readings.is_utc else scale)
    else:
        unit, own = _COUNTED.get(main.heading.role, (DAY, ""))
        counts, scale = exactly(stamps, main.numbers(sheet)), own or scale
        readings = from_counts(counts, Decimal(unit), Decimal(ZEROS[main.heading.role]))
    part = next((c for c in others if c is not clock and c.heading.role in ("part", "time")), None)
    if part and _needs_a_part(readings, main, "hour" in roles):
        readings = _with_part(readings, sheet, part)
        stamps = [" ".join(pair) for pair in zip(stamps, part.texts(sheet), strict=True)]
    scale = next((c.heading.scale for c in (clock, part) if c and c.heading.scale), "") or scale
    return stamps, to_tai(readings, scale or "UTC"), scale


def _calendar(sheet: Sheet, roles: dict[str, Column]) -> list[str]:
    """Dates from columns of years and months and days, or of days of the year, and of hours."""
    parts = {
        role: roles[role].numbers(sheet) if role in roles else np.zeros(len(sheet.rows))
        for role in CALENDAR
    }
    if any((values != values.round()).any() for values in parts.values()):
        raise InputError("a year, month, day, hour or minute is no whole number. Export dates.")
    style = "{0:.0f}-{3:03.0f}" if "doy" in roles else "{0:.0f}-{1:02.0f}-{2:02.0f}"
    if "hour" in roles:
        style += "T{4:02.0f}:{5:02.0f}"
    return [style.format(*row) for row in zip(*parts.values(), strict=True)]


def _with_clock(dates: list[str], sheet: Sheet, clock: Column | None) -> list[str]:
    if clock is None:
        return dates
    days = (date.removesuffix("T00:00:00") for date in dates)  # as a workbook has them
    return [" ".join(pair) for pair in zip(days, clock.texts(sheet), strict=True)]


def _needs_a_part(readings: Readings, main: Column, has_hours: bool) -> bool:
    """Whether the main column gives only the day or the week, so that most of its values repeat."""
    instants = DAY * readings.days + readings.seconds + readings.fractions
    is_coarse = has_hours or main.heading.role == "week"
    return is_coarse or 2 * len(np.unique(instants)) <= len(instants)


def _with_part(readings: Readings, sheet: Sheet, part: Column) -> Readings:
    extra = _counted(sheet, part)
    seconds = DAY * extra.days + extra.seconds
    if ((np.diff(readings.days) > 0) & (np.diff(seconds + extra.fractions) > 0)).any():
        raise InputError(
            f'"{sheet.headings[part.place]}" does not start again with each day, so it cannot be '
            "added to the date. Export dates with their time of day."
        )
    days = np.where(seconds > DAY, extra.days, 0.0)  # second 86400 may be a leap second
    return readings._replace(
        days=readings.days + days,
        seconds=readings.seconds + seconds - DAY * days,
        fractions=readings.fractions + extra.fractions,
    )


def _counted(sheet: Sheet, column: Column) -> Readings:
    (seconds,) = parse_quantity(f"1 {column.heading.unit or 's'}").require("s")
    counts = exactly(column.texts(sheet), column.numbers(sheet))
    return from_counts(counts, Decimal(repr(seconds)), Decimal(JULIAN_ZERO))


def _elapsed(sheet: Sheet, column: Column, epoch: str, scale: str) -> tuple[Epochs, str | None]:
    elapsed = to_tai(_counted(sheet, column), "TAI")
    if not epoch.strip():
        return elapsed, None
    *written, last = epoch.split()
    if written and scale_named(last):
        epoch, scale = " ".join(written), require_scale(last)
    reading = read_dates([epoch])
    scale = "UTC" if reading.is_utc else scale
    return elapsed.after(to_tai(reading, scale or "UTC")), scale
