"""Logs of relative states, and cases that are made from files."""

import json
import tomllib

import numpy as np
import pytest

import cwverify
from cwverify import InputError
from cwverify.cases import loader
from support import ephemeris_formats as formats
from support.ephemerides import (
    CHIEF,
    DEPUTY,
    START,
    TIMES,
    ZERO,
    message,
    oem,
    rows,
    segment,
    table,
)

HEADER = "time [s],x [m],y [m],z [m],vx [m/s],vy [m/s],vz [m/s]"
N, OURS = CHIEF.mean_motion, CHIEF.inertial_state(TIMES)
GAP = DEPUTY.inertial_state(TIMES) - OURS
ORBIT = {"radius": CHIEF.semi_major_axis, "inclination": 0.9, "raan": 1.0, "true_anomaly": 0.5}
STATED = {"axes": "rtn", "velocity_frame": "rotating"}


def on_rtn(vectors):
    """On a circle the velocity is along the track."""
    radial, along = (half / np.linalg.norm(half[0]) for half in (OURS[:, :3], OURS[:, 3:]))
    return np.einsum("ikj,kj->ki", [radial, along, np.cross(radial, along)], vectors)


PLAIN = np.hstack([on_rtn(GAP[:, :3]), on_rtn(GAP[:, 3:])])
RTN = PLAIN - np.pad(np.cross([0, 0, N], PLAIN[:, :3]), ((0, 0), (3, 0)))
TO_LVLH = np.kron(np.eye(2), [[0, 1, 0], [0, 0, -1], [-1, 0, 0]]).T
LOGS = {
    ("rtn", "rotating"): RTN,
    ("rtn", "inertial"): PLAIN,
    ("lvlh", "rotating"): RTN @ TO_LVLH,
    ("lvlh", "inertial"): PLAIN @ TO_LVLH,
    ("+t,+r,-n", "rotating"): RTN[:, [1, 0, 2, 4, 3, 5]] * [1, 1, -1, 1, 1, -1],
    ("inertial", "inertial"): GAP,
}
HOLD = np.tile([100.0, 0, 0, 0, 0, 0], (len(TIMES), 1))  # on R-bar, which takes thrust


def log(states=RTN, header=HEADER, times=TIMES):
    return table([list(map(repr, row)) for row in np.c_[times, states].tolist()], header)


@pytest.mark.parametrize(("axes", "velocity"), LOGS)
@pytest.mark.parametrize("chief", ["ephemeris", "one state", "flags"])
def test_a_log_gives_what_two_ephemerides_do(compared, axes, velocity, chief):
    files = {"ephemeris": [oem(CHIEF, TIMES[::2] * 1.1)], "one state": [formats.opm(CHIEF)]}
    options = {"epoch": ZERO} if chief in files else ORBIT | {"eccentricity": 0}
    options |= {"relative": True, "axes": axes, "velocity_frame": velocity}
    result = compared(*files.get(chief, []), log(LOGS[axes, velocity]), **options)
    assert result.states == pytest.approx(RTN, abs=1e-4)
    assert result.row("kepler", "max_position_error").value < 1e-3
    assert result.caveats == ()


def test_an_oem_in_rtn_is_a_log(compared):
    text = message(segment(rows(None, states=RTN), REF_FRAME="RTN"))
    with pytest.raises(InputError, match=r"holds relative states, in RTN.*--relative"):
        compared(oem(CHIEF), text)
    result = compared(oem(CHIEF), text, relative=True, velocity_frame="rotating")
    assert (result.states, result.caveats) == (pytest.approx(RTN, abs=1e-6), ())


def test_what_was_not_stated_stands_beside_the_verdict(cli, saved):
    flags = "--relative", "--mean-motion", f"{N!r} rad/s", "--model", "cw", "--format", "json"
    outcome = cli("compare", *saved(log()), *flags)
    orbit, convention = json.loads(outcome.out)["caveats"]
    assert "--eccentricity and --inclination zero" in orbit
    assert "give --axes and --velocity-frame" in convention


def test_thrust_is_read_once_the_axes_are_stated(compared):
    result = compared(log(HOLD), relative=True, **ORBIT, **STATED)
    assert result.states == pytest.approx(HOLD, abs=1e-6)
    assert "Unless that is thrust" in result.caveats[-1]


def test_a_noisy_log_is_read(compared):
    noise = np.random.default_rng(1).normal(size=RTN.shape) * np.repeat([1, 0.005], 3)
    assert compared(log(RTN + noise), relative=True, **ORBIT, **STATED).times[-1] == 6000


REFUSALS = {
    "velocities look inertial": (log(PLAIN), STATED),
    "velocities look rotating": (log(HOLD), STATED | {"velocity_frame": "inertial"}),
    "it is with --axes lvlh --velocity-frame rotating": (log(RTN @ TO_LVLH), {}),
    "it is with --axes inertial": (log(GAP), {}),
    "do not match its positions": (log(RTN * np.repeat([1, 1e-3], 3)), STATED),
    "have no units.*--length-unit": (log(header="t,x,y,z,vx,vy,vz"), STATED),
    "drop --relative": (log(OURS), STATED),
    "wraps at midnight": (log(times=(TIMES + 86100) % 86400), STATED),
    "is in RTN. Drop --axes lvlh": (f"REF_FRAME = RTN\n{log()}", {"axes": "lvlh"}),
    "exactly one of --altitude": (log(), {"radius": None}),
    "--mu is not that of the centre": (log(), {"mu": "4902.8 km3/s2"}),
    "Only a log of relative states takes --radius": (log(), {"relative": False}),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals(compared, cause):
    text, options = REFUSALS[cause]
    with pytest.raises(InputError, match=cause):
        compared(text, **{"relative": True} | ORBIT | options)


def test_the_chief_is_given_once(compared):
    with pytest.raises(InputError, match=r"given both by .* and by --altitude"):
        compared(oem(CHIEF), log(), relative=True, altitude="500 km")


SOURCES = {
    "two ephemerides": ([oem(CHIEF), oem(DEPUTY)], [], START),
    "later": ([oem(CHIEF), oem(DEPUTY)], ["--skip", "10min"], RTN[10]),
    "two OPMs": ([formats.opm(CHIEF), formats.opm(DEPUTY, xml=True)], [], START),
    "an OPM and an OEM": ([formats.opm(CHIEF), oem(DEPUTY, TIMES - 600)], [], START),
    "tables of one row": ([table(rows(orbit)[:1]) for orbit in (CHIEF, DEPUTY)], [], START),
    "a CDM": ([formats.cdm()], [], START),
    "a CDM in XML": ([formats.cdm(xml=True)], [], START),
    "a log": (
        [log(PLAIN)],
        ["--relative", "--radius=6878137m", "--velocity-frame=inertial"],
        START,
    ),
}


@pytest.mark.parametrize("source", SOURCES)
def test_a_case_from_files_starts_where_they_do(cli, saved, write_case, source):
    texts, flags, start = SOURCES[source]
    path = write_case(cli("cases", "--from", *saved(*texts), *flags).out)
    case = loader.load(path)
    assert case.start == pytest.approx(start, abs=1e-7)
    assert case.orbit.semi_major_axis == pytest.approx(CHIEF.semi_major_axis, abs=1e-5)
    assert cwverify.run(path).passed


def test_a_name_stays_a_comment(cli, tmp_path):
    path = tmp_path / 'a\nmodel = "x.py"'
    path.write_text(formats.cdm())
    assert "model" not in tomllib.loads(cli("cases", "--from", path).out)


def test_states_of_different_times_make_no_case(cli, saved):
    later = formats.opm(DEPUTY).replace("23:30:00", "23:31:00")
    outcome = cli("cases", "--from", *saved(formats.opm(CHIEF), later))
    assert (outcome.code, "no common time" in outcome.err) == (2, True)


def test_reading_options_need_a_file(cli):
    assert "Add --from FILE" in cli("cases", "--frame", "ITRF").err
