"""Ephemerides of two spacecraft, each flown by its own elements and dated by plain arithmetic."""

import numpy as np

from cwverify.frames import Orbit, relative_to_inertial

CHIEF = Orbit(6878137.0, inclination=0.9, raan=1.0, argument_of_periapsis=0.5)
START = np.array([100.0, -1000.0, 50.0, 0.1, -0.2, 0.05])
DEPUTY = Orbit.from_state(relative_to_inertial(CHIEF.inertial_state(), START))
TIMES = np.arange(0, 6001, 60.0)
ZERO = "2024-02-28T23:30:00"  # UTC
AHEAD_OF_UTC = {"UTC": 0, "TAI": 37, "GPS": 18, "TT": 69.184}  # since 2017
HEADER = "time,x [km],y [km],z [km],vx [km/s],vy [km/s],vz [km/s]"


def stamps(times, scale="UTC", zero=ZERO):
    nanoseconds = np.round((np.asarray(times) + AHEAD_OF_UTC.get(scale, 0)) * 1e9).astype("int64")
    return (np.datetime64(zero, "ns") + nanoseconds).astype(str).tolist()


def rows(orbit, times=TIMES, scale="UTC", *, dates=None, states=None):
    states = orbit.inertial_state(times) if states is None else states
    pairs = zip(dates or stamps(times, scale), (states / 1000).tolist(), strict=True)
    return [[date, *map(repr, state)] for date, state in pairs]


def metadata(lines, **changes):
    usual = {"OBJECT_NAME": "CRAFT", "OBJECT_ID": "2024-001A", "CENTER_NAME": "EARTH"}
    usual |= {"REF_FRAME": "GCRF", "TIME_SYSTEM": "UTC"}
    usual |= {"START_TIME": lines[0][0], "STOP_TIME": lines[-1][0]}
    usual |= {"INTERPOLATION": "LAGRANGE", "INTERPOLATION_DEGREE": 9}
    return {key: value for key, value in (usual | changes).items() if value is not None}


def segment(lines, **changes):
    settings = [f"{key} = {value}" for key, value in metadata(lines, **changes).items()]
    return "\n".join(["META_START", *settings, "META_STOP", *map(" ".join, lines), ""])


def message(*segments, version="2.0"):
    head = f"CCSDS_OEM_VERS = {version}\nCREATION_DATE = 2024-01-01T00:00:00\nORIGINATOR = TEST\n"
    return head + "".join(segments)


def oem(orbit, times=TIMES, scale="UTC", **changes):
    return message(segment(rows(orbit, times, scale), TIME_SYSTEM=scale, **changes))


def xml(*blocks):
    keys, text = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), ""
    for lines in blocks:
        vectors = (_elements(zip(keys, line, strict=True)) for line in lines)
        data = "\n".join(f"<stateVector>{vector}</stateVector>" for vector in vectors)
        parts = {"metadata": _elements(metadata(lines).items()), "data": data}
        text += f"<segment>{_elements(parts.items())}</segment>\n"
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<oem id="CCSDS_OEM_VERS" version="3.0">\n'
        f"<header><ORIGINATOR>TEST</ORIGINATOR></header>\n<body>{text}</body></oem>\n"
    )


def table(lines, header=HEADER, delimiter=","):
    return "\n".join([header, *map(delimiter.join, lines), ""])


def tle(anomaly=325.0288, drag=" 10000-4", number=90001, kind=0):
    lines = (
        f"1 {number}U 24001A   24060.50000000  .00000000  00000-0 {drag} {kind}  999",
        f"2 {number}  51.6416 247.4627 0006703 130.5360 {anomaly:8.4f} 15.50000000  100",
    )
    sums = [sum(int(c) if c.isdigit() else c == "-" for c in line) % 10 for line in lines]
    return "".join(f"{line}{total}\n" for line, total in zip(lines, sums, strict=True))


def _elements(pairs):
    return "".join(f"<{key}>{value}</{key}>" for key, value in pairs)
