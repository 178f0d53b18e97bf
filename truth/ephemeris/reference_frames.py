"""The frames that ephemerides come in, and their rotation to GCRF by the IAU 2006/2000A models.

The matrices are ERFA's, the routines under astropy's frames. Nutation is costly and smooth, so it
is evaluated hourly and interpolated. A frame of date counts as inertial at each instant.
"""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.numerics.interpolation import lagrange
from cwverify.truth.ephemeris.dates import DAY, read_dates
from cwverify.truth.ephemeris.segments import Tabulated
from cwverify.truth.ephemeris.time_scales import as_time, earth_rotation_table, offline, to_tai

UNSTATED, EARTH_FIXED, RELATIVE = "", ("ITRF", "TIRS"), ("RTN", "LVLH")
_NAMES = {
    "GCRF": r"GCR[FS]\d?|ICR[FS]\d?",
    "EME2000": r"EME2000|EME2K|J2000|J2K|MJ2000EQ",
    "ECLIPJ2000": r"ECLIPJ2000|J2000ECLIPTIC|MJ2000EC",
    "B1950": r"B1950",
    "MCI": r"MCI|MARSIAU",
    "TEME": r"TEME(OFDATE|OFEPOCH)?",
    "TOD": r"TOD(EQ|EARTH)?|TOEEARTH|TETE|TRUEOF(DATE|EPOCH)",
    "MOD": r"MOD(EQ|EARTH)?|MOEEARTH|MEANOF(DATE|EPOCH)",
    "CIRS": r"CIR[FS]",
    "ITRF": r"[ID]TR[FS]\d*|ECEF|ECF|FIXED(EARTH)?|EARTHFIXED|WGS84",
    "TIRS": r"TIR[FS]|TDR|GRC|GTOD|EFG|PEF",  # which differ by well under a metre
    "RTN": r"(RTN|RIC|RSW|QSW)(ROTATING)?|HILL",
    "LVLH": r"LVLH(ROTATING)?",
    UNSTATED: r"ECI|INERTIAL",
}
_OF_DATE = ("TEME", "TOD", "MOD", "CIRS")
_CONSTANT = ("EME2000", "ECLIPJ2000", "B1950", "MCI")
_ANY_CENTRE = ("GCRF", *_CONSTANT, *RELATIVE, UNSTATED)
_NOT_READ = {
    r"MOON(ME|PA).*|IAU(MOON|MARS)|FIXEDCB": "turns with a body other than Earth",
    r"[MT]O[DE](CB|MOON)|INERTIALCB": "follows the equator of a body other than Earth",
    r"ALIGN.*|UVWGOINERTIAL": "is a rotating frame that was stopped at an epoch",
    r"TRUEECLIPTIC.*": "is the ecliptic of date",
    r"(TNW|NTW|VNC|VNB|NSW|PQW|EQW|SEZ|UVW).*": "is a local frame that does not follow the radius",
}
_OBLIQUITY = 84381.448  # arcseconds, as JPL and SPICE define the ecliptic of J2000
_EARTH_SPIN = math.tau * 1.00273781191135448 / DAY
_HOUR = 3600.0


def frame_named(name: str) -> str | None:
    """A frame's standard name, if it is a known one."""
    word = _squeezed(name)
    return next((frame for frame, names in _NAMES.items() if re.fullmatch(names, word)), None)


def _squeezed(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.upper())


def require_frame(name: str, centre: str) -> str:
    """As `frame_named`, or an error."""
    frame = frame_named(name) if name else UNSTATED
    if frame is None:
        word = _squeezed(name)
        kinds = (
            f"{kind}, and is not read" for key, kind in _NOT_READ.items() if re.fullmatch(key, word)
        )
        raise InputError(
            f'the frame "{name[:40]}" {next(kinds, "is unknown")}. '
            "Export in ICRF, EME2000 or, about Earth, in TEME, TOD, MOD or ITRF."
        )
    if centre != "EARTH" and frame not in _ANY_CENTRE:
        raise InputError(
            f'the frame "{name}" is unknown for the centre {centre}. Export in ICRF or EME2000.'
        )
    return frame


def frozen(tables: list[Tabulated], name: str, epoch: str | None, scale: str) -> list[Tabulated]:
    """A frame of date with an `epoch` of its own is a constant one. Its states become GCRF's."""
    if epoch is None and re.search("OFEPOCH|[MT]OEEARTH", _squeezed(name)):
        raise InputError(f"the frame {name[:40]} needs its epoch. Add it, or export in EME2000.")
    if epoch is None or (frame := frame_named(name)) not in _OF_DATE:
        return tables
    instant = to_tai(read_dates([epoch]), scale)
    matrix = _matrices(str(frame), float(instant.whole[0]), instant.rest)[0].T
    return [replace(one, frame="GCRF", states=rotated(matrix, one.states)) for one in tables]


def to_gcrf(frame: str, states: Array, origin: float, times: Array) -> Array:
    """States (M, 6) on GCRF axes. Those in an unstated frame stay as they are."""
    if frame in ("GCRF", UNSTATED):
        return states
    if frame in EARTH_FIXED:
        states = _to_intermediate(states, origin, times, wanders=frame == "ITRF")
    return rotated(_from_gcrf(frame, origin, times).swapaxes(-1, -2), states)


def rotated(matrices: Array, states: Array) -> Array:
    """Both halves of states (..., 6), turned by matrices (..., 3, 3)."""
    halves = states.reshape(*states.shape[:-1], 2, 3)
    return np.asarray(halves @ matrices.swapaxes(-1, -2)).reshape(states.shape)


def to_equator(centre: str, origin: float, time: float) -> Array:
    """The matrix from GCRF to axes with z along the pole of Earth, the Moon or Mars.

    The last two have the leading terms of Archinal et al., "Report of the IAU Working Group on
    Cartographic Coordinates and Rotational Elements: 2009".
    """
    import erfa

    if centre == "EARTH":
        return np.asarray(_from_gcrf("TOD", origin, np.array([time]))[0])
    days = (origin + time) / DAY - 0.5
    centuries, node = days / 36525, math.radians(125.045 - 0.0529921 * days)
    ascension, declination = {
        "MARS": (317.68143 - 0.1061 * centuries, 52.8865 - 0.0609 * centuries),
        "MOON": (269.9949 - 3.8787 * math.sin(node), 66.5392 + 1.5419 * math.cos(node)),
    }[centre]
    turned = erfa.rz(math.radians(90 + ascension), np.eye(3))
    return np.asarray(erfa.rx(math.radians(90 - declination), turned))


def _from_gcrf(frame: str, origin: float, times: Array) -> Array:
    hours = np.unique(np.unique(np.floor(times / _HOUR))[:, None] + np.arange(-1, 3)) * _HOUR
    if frame in _CONSTANT or len(hours) >= len(times):
        return _matrices(frame, origin, times)
    matrices = _matrices(frame, origin, hours).reshape(-1, 9)
    return lagrange(hours, matrices, times, 4).reshape(-1, 3, 3)


def _matrices(frame: str, origin: float, times: Array) -> Array:
    """From GCRF to the frame. For the Earth-fixed one, only as far as the intermediate frame."""
    import erfa

    if frame in _CONSTANT:
        return _constant(frame)
    with offline():
        time = as_time(origin, times)
        tt, utc = _parts(time.tt), _parts(time.utc)
    matrices = {"MOD": erfa.pmat06, "TOD": erfa.pnm06a}.get(frame, erfa.c2i06a)(*tt)
    if frame == "TEME":  # both angles turn with the Earth, so UTC serves for UT1
        matrices = erfa.rz(erfa.era00(*utc) + erfa.sp00(*tt) - erfa.gmst82(*utc), matrices)
    return np.asarray(matrices)


def _constant(frame: str) -> Array:
    import erfa

    if frame == "ECLIPJ2000":
        return np.asarray(erfa.rx(_OBLIQUITY * erfa.DAS2R, np.eye(3)))
    if frame == "MCI":
        return to_equator("MARS", DAY / 2, 0.0)
    bias = erfa.bp06(erfa.DJ00, 0.0)[0]
    return np.asarray(erfa.pmat76(*erfa.epb2jd(1950.0)) @ bias if frame == "B1950" else bias)


def _to_intermediate(states: Array, origin: float, times: Array, wanders: bool) -> Array:
    """Undo polar motion and the Earth's spin. Outside the table, the pole does not wander."""
    import erfa

    table = earth_rotation_table()
    with offline():
        time = as_time(origin, times)
        utc = time.utc
        utc.delta_ut1_utc = table.ut1_utc(utc, return_status=True)[0]
        *pole, status = table.pm_xy(utc, return_status=True)
        x, y = (np.where(status < 0, 0.0, wanders * angle.to_value("rad")) for angle in pole)
        wobble = erfa.pom00(x, y, erfa.sp00(*_parts(time.tt)))
        spin = erfa.c2tcio(np.eye(3), erfa.era00(*_parts(utc.ut1)), wobble)
    states = rotated(spin.swapaxes(-1, -2), states)
    states[:, 3:] += np.cross([0.0, 0.0, _EARTH_SPIN], states[:, :3])
    return states


def _parts(time: Any) -> tuple[Array, Array]:
    return time.jd1, time.jd2
