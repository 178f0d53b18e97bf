"""Time scales, frames and interpolation, each against another implementation."""

import socket

import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from scipy.interpolate import BarycentricInterpolator, KroghInterpolator

from cwverify import InputError
from cwverify.common.arrays import norm
from cwverify.common.numerics.interpolation import Scheme
from cwverify.truth.ephemeris.dates import read_dates
from cwverify.truth.ephemeris.reference_frames import to_equator, to_gcrf
from cwverify.truth.ephemeris.time_scales import offline, to_tai
from support.ephemerides import CHIEF, TIMES, ZERO

ORIGIN = to_tai(read_dates([ZERO]), "UTC").whole[0]


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("went to the network"))


@pytest.mark.parametrize("scale", ["UTC", "TAI", "TT", "TDB", "TCG", "TCB", "UT1"])
def test_scales(scale):
    dates = ["1996-12-18T12:00:00.331", "2016-12-31T18:00:00", "2024-02-29T01:02:03.123456789"]
    with offline():
        since = Time(dates, scale=scale.lower()).tai - Time("2000-01-01", scale="tai")
    epochs = to_tai(read_dates(dates), scale)
    gaps = (since.jd1 * 86400 - epochs.whole) + since.jd2 * 86400 - epochs.rest
    assert np.abs(gaps).max() < 1e-10


def test_a_leap_second_is_a_second():
    dates = ["2016-12-31T23:59:59.5", "2016-366T23:59:60.5", "2017-01-01T00:00:00.5"]
    epochs = to_tai(read_dates(dates), "UTC")
    assert epochs.since(epochs.whole[0]).tolist() == [0.5, 1.5, 2.5]


def test_ut1_needs_its_table():
    with pytest.raises(InputError, match=r"UT1 needs Earth orientation.*astropy-iers-data"):
        to_tai(read_dates(["2150-01-01"]), "UT1")


@pytest.mark.parametrize(
    ("frame", "theirs", "speed"),
    [
        # astropy lets a frame of date turn, at 8e-12 rad/s, and that is left out here.
        ("TEME", coordinates.TEME, 1e-4),
        ("TOD", coordinates.TETE, 1e-4),
        (
            "MOD",
            lambda *a, obstime: coordinates.PrecessedGeocentric(
                *a, obstime=obstime, equinox=obstime
            ),
            1e-4,
        ),
        ("EME2000", lambda *a, obstime: coordinates.PrecessedGeocentric(*a, obstime=obstime), 1e-5),
        ("ITRF", coordinates.ITRS, 1e-4),
    ],
)
def test_frames_are_astropys(frame, theirs, speed):
    states, few = CHIEF.inertial_state(TIMES), slice(0, None, 33)
    ours = to_gcrf(frame, states, ORIGIN, TIMES)[few]
    with offline():
        when = Time(ZERO) + TIMES[few] * units.s
        rates = coordinates.CartesianDifferential(states[few, 3:].T * units.m / units.s)
        given = coordinates.CartesianRepresentation(
            states[few, :3].T * units.m, differentials=rates
        )
        found = theirs(given, obstime=when).transform_to(coordinates.GCRS(obstime=when))
    assert norm(ours[:, :3] - found.cartesian.xyz.to_value("m").T).max() < 1e-4
    assert norm(ours[:, 3:] - found.velocity.d_xyz.to_value("m/s").T).max() < speed


@pytest.mark.parametrize("body", ["mars", "moon"])
def test_poles_are_poliastros(body):
    from boinor.core import fixed

    days = ORIGIN / 86400 - 0.5
    elements = getattr(fixed, f"{body}_rot_elements_at_epoch")
    ascension, declination, _ = np.radians(
        getattr(elements, "py_func", elements)(days / 36525, days)
    )
    pole = np.cos(declination) * np.array(
        [np.cos(ascension), np.sin(ascension), np.tan(declination)]
    )
    assert norm(to_equator(body.upper(), ORIGIN, 0.0)[2] - pole) < np.radians(0.1)


NODES = np.cumsum([0, 50, 70, 60, 45, 80, 60, 55, 65, 60, 70, 50.0])
STATES = CHIEF.inertial_state(NODES)


@pytest.mark.parametrize(
    ("degree", "time", "window"),
    [(1, 130, (2, 4)), (2, 130, (1, 4)), (2, 170, (2, 5)), (5, 330, (3, 9)), (5, 660, (6, 12))],
)
def test_lagrange_uses_the_nearest_samples(degree, time, window):
    found = Scheme("Lagrange", degree).interpolate(NODES, STATES, np.array([time]))[0][0]
    wanted = BarycentricInterpolator(NODES[slice(*window)], STATES[slice(*window)])(time)
    assert found == pytest.approx(wanted, abs=1e-7, rel=0)


@pytest.mark.parametrize(("degree", "window"), [(3, slice(5, 7)), (7, slice(4, 8))])
def test_hermite_fits_positions_and_velocities(degree, window):
    found = Scheme("Hermite", degree).interpolate(NODES, STATES, np.array([330.0]))[0][0]
    curve = KroghInterpolator(NODES[window].repeat(2), STATES[window].reshape(-1, 3))
    assert found == pytest.approx(curve.derivatives(330.0, 2).ravel(), abs=1e-7, rel=0)


@pytest.mark.parametrize("count", [2, 3, 6, 12])
@pytest.mark.parametrize(
    "scheme", [Scheme("Lagrange", 1), Scheme("Lagrange", 5), Scheme("Hermite", 3)], ids=str
)
def test_the_error_estimate_is_never_much_too_small(scheme, count):
    times = np.linspace(1, NODES[count - 1] - 1, 99)
    found, estimate = scheme.interpolate(NODES[:count], STATES[:count], times)
    actual = found - CHIEF.inertial_state(times)
    ratio = norm(estimate[:, :3]).max() / norm(actual[:, :3]).max()
    assert ratio > 0.9
    assert ratio < 1.1 or count < scheme.points + 2
