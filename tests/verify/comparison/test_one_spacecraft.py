"""Each way to write a file is tried on the chief again, and on a deputy a few metres from it."""

import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import GCRS, ITRS, CartesianDifferential, CartesianRepresentation
from astropy.time import Time

from cwverify import InputError
from cwverify.frames import Orbit, relative_to_inertial
from support.ephemerides import CHIEF, HEADER, TIMES, ZERO, message, oem, rows, segment, table, tle

N = CHIEF.mean_motion
FORMATIONS = {"hold": [0, 3, 0, 0, 0, 0], "football": [2, 0, 1, 0, -4 * N, 0]}


def flown(start):
    return Orbit.from_state(relative_to_inertial(CHIEF.inertial_state(), np.array(start, float)))


def csv(lines, frame="GCRF", scale="UTC", header=HEADER):
    return f"REF_FRAME = {frame}\nTIME_SYSTEM = {scale}\n{table(lines, header)}"


def rounded(orbit, decimals, times=TIMES):
    return [
        [date, *(f"{float(x):.{decimals}f}" for x in state)] for date, *state in rows(orbit, times)
    ]


def in_feet(orbit):
    """Rounded to a centimetre first, so that the digits shown say nothing."""
    feet = orbit.inertial_state(TIMES).round(2) / 0.3048
    return csv(rows(orbit, states=feet * 1000), header=HEADER.replace("km", "ft"))


def in_tdb(orbit, times=TIMES):
    dates = (Time(ZERO, precision=3) + times * u.s).tdb.isot.tolist()
    return csv(rows(orbit, times, dates=dates), scale="TDB")


def in_days(orbit, decimals, times=TIMES):
    dates = [f"{60368 + (84600 + time) / 86400:.{decimals}f}" for time in times]
    return csv(rows(orbit, times, dates=dates), header=HEADER.replace("time", "MJD"))


def earth_fixed(orbit):
    states, when = orbit.inertial_state(TIMES).T, Time(ZERO) + TIMES * u.s
    velocity = CartesianDifferential(states[3:] * u.m / u.s)
    inertial = GCRS(CartesianRepresentation(states[:3] * u.m, differentials=velocity), obstime=when)
    fixed = inertial.transform_to(ITRS(obstime=when))
    turned = np.vstack([fixed.cartesian.xyz.si.value, fixed.velocity.d_xyz.si.value]).T
    return csv(rows(orbit, states=turned), "ITRF")


def single_precision(orbit):
    return csv(rows(orbit, states=orbit.inertial_state(TIMES).astype(np.float32).astype(float)))


WRITERS = {
    "another format": lambda orbit: csv(rows(orbit)),
    "nine decimals": lambda orbit: csv(rounded(orbit, 9)),
    "four decimals": lambda orbit: csv(rounded(orbit, 4)),
    "three rows": lambda orbit: csv(rounded(orbit, 6, TIMES[:3])),
    "feet": in_feet,
    "single precision": single_precision,
    "TT": lambda orbit: oem(orbit, scale="TT"),
    "TDB to the millisecond": in_tdb,
    "TDB at other times": lambda orbit: in_tdb(orbit, np.arange(0, 6001, 45.0)),
    "TDB between the rows": lambda orbit: in_tdb(orbit, TIMES + 30),
    "uneven steps": lambda orbit: oem(orbit, TIMES + 9 * np.sin(TIMES)),
    "days": lambda orbit: in_days(orbit, 9),
    "other times": lambda orbit: oem(orbit, np.arange(7, 6001, 47.0)),
    "a quarter second later": lambda orbit: oem(orbit, TIMES + 0.25),
    "long steps": lambda orbit: oem(orbit, TIMES[::11]),
    "two segments": lambda o: message(
        *(segment(rounded(o, 6, t)) for t in np.array_split(TIMES, 2))
    ),
    "Earth-fixed": earth_fixed,
    "J2000 taken for GCRF": lambda orbit: oem(orbit, REF_FRAME="EME2000"),
}
TOO_COARSE_FOR_A_FORMATION = {
    "tens of metres": lambda orbit: csv(rounded(orbit, 2)),
    "days to a second": lambda orbit: in_days(orbit, 5),
    "days at other times": lambda orbit: in_days(orbit, 7, np.arange(7, 6001, 47.0)),
}


@pytest.mark.parametrize("how", [*WRITERS, *TOO_COARSE_FOR_A_FORMATION])
def test_one_spacecraft_twice_meets_no_tolerance(compared, how):
    again = (WRITERS | TOO_COARSE_FOR_A_FORMATION)[how](CHIEF)
    for files in ((oem(CHIEF), again), (again, oem(CHIEF))):
        with pytest.raises(InputError, match="same motion"):
            compared(*files, tolerance="1000 km")


@pytest.mark.parametrize("formation", FORMATIONS)
@pytest.mark.parametrize("how", WRITERS)
def test_a_close_formation_is_compared(compared, how, formation):
    result = compared(oem(CHIEF), WRITERS[how](flown(FORMATIONS[formation])), tolerance="100 km")
    assert result.row("cw", "max_position_error").passed


def test_a_millimetre_is_a_formation_given_the_digits(compared):
    assert compared(oem(CHIEF), oem(flown([0, 1e-3, 0, 0, 0, 0])), tolerance="1 mm")


def test_coarse_interpolation_is_no_separation(cli, saved):
    coarse = {"INTERPOLATION_DEGREE": 3}
    files = saved(oem(CHIEF, TIMES[::2], **coarse), oem(CHIEF, TIMES[1::2], **coarse))
    outcome = cli("compare", *files, "--model", "cw", "--tolerance", "100km")
    assert outcome.code == 2
    assert "same motion" in outcome.err


def test_element_sets_that_differ_in_a_last_digit_are_one(compared):
    with pytest.raises(InputError, match="same motion"):
        compared(tle(325.0288), tle(325.0289), tolerance="1 km")
    assert compared(tle(325.0288), tle(325.0298), tolerance="1 km")


@pytest.mark.parametrize(("speed", "is_noted"), [(0, True), (0.1, False)])
def test_a_case_may_start_at_a_release(cli, saved, speed, is_noted):
    files = saved(oem(CHIEF), csv(rounded(flown([0, 0, 0, speed, 0, 0]), 9)))
    assert ("same motion" in cli("cases", "--from", *files).err) == is_noted
