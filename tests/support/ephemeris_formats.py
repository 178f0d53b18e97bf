"""The pair of `support.ephemerides` in each format, written from the format's own definition.

Earth-fixed states come from astropy's frames, and TDB from its time scales.
"""

import json
from datetime import datetime
from functools import cache

import numpy as np
from astropy import units as u
from astropy.coordinates import GCRS, ITRS, CartesianDifferential, CartesianRepresentation
from astropy.time import Time

from cwverify.truth.ephemeris.time_scales import offline
from support.ephemerides import CHIEF, DEPUTY, TIMES, ZERO, rows, stamps, table

KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
ELEMENTS = {  # those of `tle()`
    "OBJECT_NAME": "ONE",
    "OBJECT_ID": "2024-001A",
    "EPOCH": "2024-02-29T12:00:00.000000",
    "MEAN_MOTION": 15.5,
    "ECCENTRICITY": 0.0006703,
    "INCLINATION": 51.6416,
    "RA_OF_ASC_NODE": 247.4627,
    "ARG_OF_PERICENTER": 130.536,
    "MEAN_ANOMALY": 325.0288,
    "NORAD_CAT_ID": 90001,
    "BSTAR": 1e-5,
}


@cache
def earth_fixed(orbit):
    states = orbit.inertial_state(TIMES).T
    rates = CartesianDifferential(states[3:] * u.m / u.s)
    with offline():
        when = Time(stamps(TIMES))
        inertial = GCRS(
            CartesianRepresentation(states[:3] * u.m, differentials=rates), obstime=when
        )
        fixed = inertial.transform_to(ITRS(obstime=when))
    return np.vstack([fixed.cartesian.xyz.to_value("m"), fixed.velocity.d_xyz.to_value("m/s")]).T


def stk(orbit, kind="TimePosVel", unit=None, system="ICRF"):
    states = earth_fixed(orbit) if system in (None, "Fixed") else orbit.inertial_state(TIMES)
    states = states[:, : 3 if kind == "TimePos" else 6] / (1000 if unit else 1)
    keys = {"NumberOfEphemerisPoints": len(TIMES), "ScenarioEpoch": "28 Feb 2024 23:30:00.000000"}
    keys |= {"InterpolationSamplesM1": 7, "CoordinateSystem": system, "DistanceUnit": unit}
    lines = [" ".join(f"{value:.16e}" for value in row) for row in np.column_stack([TIMES, states])]
    settings = [f"{key}  {value}" for key, value in keys.items() if value]
    return "\n".join(
        ["stk.v.12.0", "BEGIN Ephemeris", *settings, f"Ephemeris{kind}", *lines, "END Ephemeris\n"]
    )


def sp3(velocities=True):
    lines = [
        f"#d{'PV'[velocities]}2024  2 28 23 30 18.00000000 {len(TIMES):7} ORBIT IGS20 FIT  TEST",
        "+    2   L01L02",
        "%c L  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
    ]
    for row, stamp in enumerate(stamps(TIMES, "GPS")):
        date = datetime.fromisoformat(stamp[:19]).timetuple()[:6]
        lines.append("*  {:4} {:2} {:2} {:2} {:2} {:11.8f}".format(*date))
        for name, orbit in {"L01": CHIEF, "L02": DEPUTY}.items():
            halves = {
                "P": earth_fixed(orbit)[row, :3] / 1000,
                "V": earth_fixed(orbit)[row, 3:] * 10,
            }
            for kind in "PV"[: 1 + velocities]:
                lines.append(kind + name + "".join(f"{x:14.6f}" for x in [*halves[kind], 999999.9]))
    return "\n".join([*lines, "EOF\n"])


def horizons(orbit, *, csv=False, ecliptic=False):
    """Round times of TDB, which fall between the others' samples."""
    dates = Time(stamps(TIMES + 60), scale="tdb")
    with offline():
        states = orbit.inertial_state((dates.tai - Time(ZERO).tai).sec) / 1000
    if ecliptic:
        cos, sin = np.cos(tilt := np.radians(84381.448 / 3600)), np.sin(tilt)
        states = (states.reshape(-1, 3) @ [[1, 0, 0], [0, cos, -sin], [0, sin, cos]]).reshape(-1, 6)
    record = "{:.9f} = A.D. {} TDB\n X ={: .15E} Y ={: .15E} Z ={: .15E}\n"
    record += " VX={: .15E} VY={: .15E} VZ={: .15E}"
    record = "{:.9f}, A.D. {}, " + "{: .15E}, " * 6 if csv else record
    lines = [
        record.format(date.jd, date.strftime("%Y-%b-%d %H:%M:%S") + ".0000", *state)
        for date, state in zip(dates, states, strict=True)
    ]
    settings = {
        "Target body name": "Probe (spacecraft) (-1)",
        "Center body name": "Earth (399)    {source: DE441}",
        "Center-site name": "BODY CENTER",
        "Output units    ": "KM-S",
        "Output type     ": "GEOMETRIC cartesian states",
        "Reference frame ": "Ecliptic of J2000.0" if ecliptic else "ICRF",
    }
    heading = (
        "JDTDB, Calendar Date (TDB), X, Y, Z, VX, VY, VZ," if csv else "JDTDB\nX Y Z\nVX VY VZ"
    )
    head = [*(f"{key}: {value}" for key, value in settings.items()), "*" * 79, heading, "*" * 79]
    return "\n".join([*head, "$$SOE", *lines, "$$EOE\n"])


def both_in_columns(pattern="{name}_{column} [{unit}]"):
    units = dict(zip(("x", "y", "z", "vx", "vy", "vz"), ["km"] * 3 + ["km/s"] * 3, strict=True))
    header = [
        pattern.format(name=name, column=column, unit=unit)
        for name in ("chief", "deputy")
        for column, unit in units.items()
    ]
    lines = [[*ours, *theirs[1:]] for ours, theirs in zip(rows(CHIEF), rows(DEPUTY), strict=True)]
    return table(lines, ",".join(["time", *header]))


def stk_report():
    header = "Time (UTCG),x (km),y (km),z (km),vx (km/sec),vy (km/sec),vz (km/sec)"
    return "\n".join(
        f"Satellite-{name}:  ICRF Position & Velocity\n\n{table(rows(orbit), header)}"
        for name, orbit in {"One": CHIEF, "Two": DEPUTY}.items()
    )


def keywords(kind, pairs, *, xml=False):
    if not xml:
        return "".join(f"{key} = {value}\n" for key, value in [(f"CCSDS_{kind}_VERS", 2.0), *pairs])
    body = "\n".join(f"<{key}>{value}</{key}>" for key, value in pairs)
    return f'<?xml version="1.0"?>\n<{kind.lower()}><body>{body}</body></{kind.lower()}>\n'


def opm(orbit, **style):
    date, *state = rows(orbit)[0]
    about = {"OBJECT_NAME": "A", "CENTER_NAME": "EARTH", "REF_FRAME": "GCRF", "TIME_SYSTEM": "UTC"}
    pairs = [*about.items(), ("EPOCH", date), *zip(KEYS, state, strict=True)]
    return keywords("OPM", pairs, **style)


def cdm(**style):
    """Its RELATIVE_VELOCITY_R is the plain difference, as in real ones."""
    pairs = [("TCA", ZERO), ("RELATIVE_VELOCITY_R", 1.2068)]
    for number, orbit in enumerate((CHIEF, DEPUTY), 1):
        pairs += [("OBJECT", f"OBJECT{number}"), ("REF_FRAME", "GCRF")]
        pairs += zip(KEYS, rows(orbit)[0][1:], strict=True)
    return keywords("CDM", pairs, **style)


def omm(style="text", **changes):
    keys = ELEMENTS | changes
    if style == "json":
        return json.dumps([keys])
    if style == "csv":
        return table([list(map(str, keys.values()))], ",".join(keys))
    return keywords("OMM", keys.items(), xml=style == "xml")
