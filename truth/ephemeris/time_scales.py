"""Time scales. Inside, every epoch is TAI, in two parts so that no nanosecond is lost."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.truth.ephemeris.dates import DAY, JULIAN_ZERO, Readings

# Each scale's name in astropy, and the seconds to add to a reading to be on that scale.
_SCALES = {name: (name.lower(), 0.0) for name in ("UTC", "TAI", "TT", "TDB", "TCG", "TCB", "UT1")}
_SCALES |= {"GPS": ("tai", 19.0), "A1": ("tai", -0.0343817), "BDT": ("tai", 33.0)}
_ALIASES = {"UTCG": "UTC", "TAIG": "TAI", "GPSG": "GPS", "GPST": "GPS", "TDT": "TT", "TDTG": "TT"}
_ALIASES |= dict.fromkeys(("GAL", "QZS", "IRN"), "GPS")  # which are steered to within nanoseconds
_WHOLE_LEAPS_FROM = -10227  # 1972


@dataclass(frozen=True)
class Epochs:
    """Seconds of TAI since 2000 began: whole ones, and the rest."""

    whole: Array
    rest: Array

    def since(self, origin: float) -> Array:
        """Seconds since the whole second `origin`."""
        return (self.whole - origin) + self.rest

    def after(self, zero: "Epochs") -> "Epochs":
        """These, taken as seconds since the one instant `zero`."""
        return Epochs(zero.whole + self.whole, zero.rest + self.rest)

    def __getitem__(self, index: Any) -> "Epochs":
        return Epochs(self.whole[index], self.rest[index])


def scale_named(name: str) -> str | None:
    """A time scale's standard name, if it is one."""
    name = name.strip().upper()
    return name if name in _SCALES else _ALIASES.get(name)


def require_scale(name: str) -> str:
    """As `scale_named`, or an error."""
    if scale := scale_named(name):
        return scale
    raise InputError(
        f'the time system "{name[:40]}" is unknown. Export in one of {", ".join(_SCALES)}.'
    )


def to_tai(readings: Readings, scale: str) -> Epochs:
    """The instants at which a clock on this scale showed these readings.

    A 60th second is a leap second where there is one, and otherwise 59.9999 rounded up.
    """
    days, seconds, fractions, _ = readings
    own, shift = _SCALES[scale]
    if own == "ut1":
        require_earth_rotation(days, "the time system UT1")
    if own in ("tai", "tt") or (own == "utc" and (days >= _WHOLE_LEAPS_FROM).all()):
        unique, places = np.unique(days, return_inverse=True)  # the offset holds for a whole day
        offsets = _offsets(own, unique, 0 * unique).round(9)[places] + shift
    else:
        offsets = _offsets(own, days, (seconds + fractions) / DAY)
    leap = np.floor(offsets)
    return Epochs(DAY * days + seconds + leap, fractions + (offsets - leap))


def as_time(origin: float, seconds: Any) -> Any:
    """Seconds since `origin` as an astropy time. Convert it inside `offline`."""
    from astropy.time import Time

    days, rest = divmod(origin, DAY)
    return Time(JULIAN_ZERO + days, (rest + seconds) / DAY, format="jd", scale="tai", precision=3)


def utc_text(origin: float, seconds: float) -> str:
    """An instant, for people."""
    with offline():
        return f"{as_time(origin, seconds).utc.isot} UTC"


def leap_seconds_known(origin: float, seconds: float) -> bool:
    """Whether astropy's table of leap seconds reaches this instant."""
    with offline():
        return bool(as_time(origin, seconds) < _load_leap_seconds())


def earth_rotation_table() -> Any:
    """The Earth orientation data that is installed with astropy."""
    from astropy.utils import iers

    with offline():
        return iers.earth_orientation_table.get()


def require_earth_rotation(days: Array, need: str) -> None:
    """Refuse days since 2000 on which the Earth's rotation has not been measured or predicted."""
    first, last = earth_rotation_table()["MJD"].value[[0, -1]] - (JULIAN_ZERO - 2400000.5)
    if days.min() < first or days.max() >= last:
        span = " to ".join(utc_text(DAY * day, DAY / 2)[:10] for day in (first, last))
        raise InputError(
            f"{need} needs Earth orientation data, which is installed only for {span}. "
            "Export in an inertial frame and UTC, or run: pip install -U astropy-iers-data"
        )


@contextmanager
def offline() -> Iterator[None]:
    """astropy with the tables that it has. Where their age matters, the callers say so."""
    import erfa
    from astropy.utils import iers

    with (
        iers.conf.set_temp("auto_download", False),
        iers.conf.set_temp("auto_max_age", None),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        warnings.simplefilter("ignore", iers.IERSWarning)
        _load_leap_seconds()
        yield


@cache
def _load_leap_seconds() -> Any:
    """Give ERFA the newest installed table, which astropy may not do itself; return its end."""
    from astropy.utils import iers

    table = iers.LeapSeconds.auto_open()
    table.update_erfa_leap_seconds()
    return table.expires


def _offsets(scale: str, days: Array, parts: Array) -> Array:
    """TAI less this scale, in s."""
    from astropy.time import Time

    if scale == "tai" or not len(days):
        return np.zeros_like(days)
    with offline():
        tai = Time(JULIAN_ZERO + days, parts, format="jd", scale=scale).tai
    return np.asarray(((tai.jd1 - JULIAN_ZERO - days) + tai.jd2 - parts) * DAY)
