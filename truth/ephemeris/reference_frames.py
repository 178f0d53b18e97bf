"""The frames that ephemerides come in, and their rotation to GCRF by the IAU 2006/2000A models.

The matrices are ERFA's, the routines under astropy's frames. Nutation is costly and smooth, so it
is evaluated hourly and interpolated. A frame of date counts as inertial at each instant.
"""

import math
import re
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.numerics.interpolation import lagrange
from cwverify.truth.ephemeris.dates import DAY
from cwverify.truth.ephemeris.time_scales import as_time, earth_rotation_table, offline

UNSTATED, EARTH_FIXED = "", "ITRF"
_NAMES = {
    "GCRF": r"GCR[FS]\d?|ICR[FS]\d?",
    "EME2000": r"EME2000|EME2K|J2000|J2K|MJ2000EQ",
    "TEME": r"TEME(OFDATE)?",
    "TOD": r"TOD(EQ)?|TETE|TRUEOFDATE",
    "MOD": r"MOD(EQ)?|MEANOFDATE",
    EARTH_FIXED: r"ITR[FS]\d*|ECEF|FIXED",
    UNSTATED: r"ECI|INERTIAL",
}
_ANY_CENTRE = ("GCRF", "EME2000", UNSTATED)
_EARTH_SPIN = math.tau * 1.00273781191135448 / DAY
_HOUR = 3600.0


def frame_named(name: str) -> str | None:
    """A frame's standard name, if it is a known one."""
    word = re.sub(r"[-_ ]", "", name.upper())
    return next((frame for frame, names in _NAMES.items() if re.fullmatch(names, word)), None)


def require_frame(name: str, centre: str) -> str:
    """As `frame_named`, or an error."""
    frame = frame_named(name) if name else UNSTATED
    if frame is None:
        known = ", ".join(filter(None, _NAMES))
        raise InputError(f'the frame "{name[:40]}" is unknown. Export in one of ICRF, {known}.')
    if centre != "EARTH" and frame not in _ANY_CENTRE:
        raise InputError(
            f'the frame "{name}" is unknown for the centre {centre}. Export in ICRF or EME2000.'
        )
    return frame


def to_gcrf(frame: str, states: Array, origin: float, times: Array) -> Array:
    """States (M, 6) on GCRF axes. Those in an unstated frame stay as they are."""
    if frame in ("GCRF", UNSTATED):
        return states
    if frame == EARTH_FIXED:
        states = _to_intermediate(states, origin, times)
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
    if frame == "EME2000" or len(hours) >= len(times):
        return _matrices(frame, origin, times)
    matrices = _matrices(frame, origin, hours).reshape(-1, 9)
    return lagrange(hours, matrices, times, 4).reshape(-1, 3, 3)


def _matrices(frame: str, origin: float, times: Array) -> Array:
    """From GCRF to the frame. For the Earth-fixed one, only as far as the intermediate frame."""
    import erfa

    if frame == "EME2000":
        return np.asarray(erfa.bp06(erfa.DJ00, 0.0)[0])
    with offline():
        time = as_time(origin, times)
        tt, utc = _parts(time.tt), _parts(time.utc)
    matrices = {"MOD": erfa.pmat06, "TOD": erfa.pnm06a}.get(frame, erfa.c2i06a)(*tt)
    if frame == "TEME":  # both angles turn with the Earth, so UTC serves for UT1
        matrices = erfa.rz(erfa.era00(*utc) + erfa.sp00(*tt) - erfa.gmst82(*utc), matrices)
    return np.asarray(matrices)


def _to_intermediate(states: Array, origin: float, times: Array) -> Array:
    """Undo polar motion and the Earth's spin. Outside the table, the pole does not wander."""
    import erfa

    table = earth_rotation_table()
    with offline():
        time = as_time(origin, times)
        utc = time.utc
        utc.delta_ut1_utc = table.ut1_utc(utc, return_status=True)[0]
        *pole, status = table.pm_xy(utc, return_status=True)
        x, y = (np.where(status < 0, 0.0, angle.to_value("rad")) for angle in pole)
        wobble = erfa.pom00(x, y, erfa.sp00(*_parts(time.tt)))
        spin = erfa.c2tcio(np.eye(3), erfa.era00(*_parts(utc.ut1)), wobble)
    states = rotated(spin.swapaxes(-1, -2), states)
    states[:, 3:] += np.cross([0.0, 0.0, _EARTH_SPIN], states[:, :3])
    return states


def _parts(time: Any) -> tuple[Array, Array]:
    return time.jd1, time.jd2
