import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import cwverify
from cwverify import InputError, models
from cwverify.common.inputs.size_limits import LimitError
from cwverify.frames import Orbit
from cwverify.frames.bodies import EARTH
from support.ephemerides import (
    CHIEF,
    DEPUTY,
    HEADER,
    START,
    TIMES,
    ZERO,
    message,
    oem,
    rows,
    segment,
    stamps,
    table,
    tle,
    xml,
)

METRICS = ("max_position_error", "final_position_error", "max_velocity_error")
CASE = """kind = "drift"
duration = "{} s"
position = "100 -1000 50 m"
velocity = "0.1 -0.2 0.05 m/s"
[orbit]
radius = "6878137 m"
"""
OURS, THEIRS = oem(CHIEF), oem(DEPUTY)


@pytest.fixture
def files(tmp_path):
    def write(chief=OURS, deputy=THEIRS):
        for name, text in {"chief": chief, "deputy": deputy}.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / "chief", tmp_path / "deputy"

    return write


@pytest.fixture
def compare(files):
    return lambda *texts, **options: cwverify.compare(*files(*texts), **{"model": "cw"} | options)


def untidy():
    """Tabs, comments, three segments, and day-of-year epochs in TAI that need their nanoseconds."""
    times = np.arange(-120, 6200, 45.0) + 0.123456789
    lines = rows(DEPUTY, times, "TAI")
    parts = [segment(lines[a:b], TIME_SYSTEM="TAI") for a, b in ((0, 50), (49, 90), (89, None))]
    text = message(*parts).replace("META_STOP", "META_STOP\nCOMMENT one\nCOMMENT two")
    return (
        text.replace("2024-02-28", "2024-059").replace("2024-02-29", "2024-060").replace(" ", "\t")
    )


DEPUTIES = {
    **{scale: oem(DEPUTY, scale=scale) for scale in ("UTC", "TAI", "GPS", "TT")},
    "finer": oem(DEPUTY, np.arange(-100, 6100, 17.0)),
    "coarser": oem(DEPUTY, np.arange(-433, 6500, 97.0), INTERPOLATION="HERMITE"),
    "untidy": untidy(),
    "XML": xml(rows(DEPUTY)[:40], rows(DEPUTY)[39:]),
    "CSV": "REF_FRAME = ICRF\n" + table(rows(DEPUTY)),
}


@pytest.mark.parametrize("form", DEPUTIES)
def test_two_body_ephemerides_give_the_error_that_run_does(compare, fly, form):
    flown, result = fly(CASE.format(6000)), compare(OURS, DEPUTIES[form])
    assert result.passed
    assert result.states[0] == pytest.approx(START, abs=1e-6)
    for metric in METRICS:
        assert result.row("cw", metric).value == pytest.approx(flown[metric].value, rel=1e-5)
    assert result.row("kepler", "max_position_error").value < 1e-5
    separation = result.row("ephemeris", "max_separation").value
    assert separation == pytest.approx(flown["max_separation"].value, rel=1e-8)


def test_a_peak_between_samples_is_found(compare, write_case):
    times = np.arange(0, 5601, 200.0)
    flown = cwverify.run(write_case(CASE.format(5600)), cross_check=False)
    result = compare(oem(CHIEF, times), oem(DEPUTY, times))
    assert result.errors["cw"][:, 1].max() < 0.9999 * flown.row("approach", METRICS[2]).value
    for metric in METRICS:
        found, wanted = result.row("compare", metric), flown.row("approach", metric).value
        assert abs(found.value - wanted) < 1.5 * found.noise < 1e-4 * wanted


def test_two_craft_on_one_circle_stand_still(compare):
    angle, radius = -2e-4, CHIEF.semi_major_axis
    result = compare(OURS, oem(replace(CHIEF, true_anomaly=angle)))
    wanted = [radius * (np.cos(angle) - 1), radius * np.sin(angle), 0, 0, 0, 0]
    assert np.abs(result.states - wanted).max() < 1e-7


def test_a_pair_across_a_leap_second(compare):
    times, zero = np.arange(0, 120.0), "2016-12-31T23:59:00"
    utc = [*stamps(times[:60], zero=zero), "2016-12-31T23:59:60", *stamps(times[60:-1], zero=zero)]
    chief = segment(rows(CHIEF, times, dates=utc))
    deputy = segment(rows(DEPUTY, times, dates=stamps(times + 36, zero=zero)), TIME_SYSTEM="TAI")
    result = compare(message(chief), message(deputy))
    assert result.times.tolist() == times.tolist()
    assert result.row("kepler", "max_position_error").value < 1e-6


def test_j2_about_the_pole_of_date_explains_what_two_body_motion_cannot(compare):
    import erfa

    pole = erfa.pnm06a(2460369.5, 0.0)[2]

    def rates(_, state):
        r = np.linalg.norm(state[:3])
        up, sine = state[:3] / r, state[:3] @ pole / r
        bulge = (
            1.5 * EARTH.j2 * (EARTH.radius / r) ** 2 * ((1 - 5 * sine**2) * up + 2 * sine * pole)
        )
        return np.r_[state[3:], -EARTH.mu / r**2 * (up + bulge)]

    options = {"method": "DOP853", "t_eval": TIMES, "rtol": 1e-13, "atol": 1e-9}
    flown = [
        solve_ivp(rates, (0, 6000), o.inertial_state(), **options).y.T for o in (CHIEF, DEPUTY)
    ]
    result = compare(*(message(segment(rows(None, states=states))) for states in flown))
    assert result.row("kepler", "max_position_error").value > 1
    assert result.row("j2", "max_position_error").value < 1e-4
    assert "no two-body model can explain that" in str(result)


@pytest.mark.parametrize("frame", ["EME2000", "TEME", "ITRF2014"])
def test_a_deputy_in_another_frame(compare, frame):
    from astropy import coordinates, units
    from astropy.time import Time

    from cwverify.truth.ephemeris.time_scales import offline

    times = TIMES[:8]
    states, when = DEPUTY.inertial_state(times), Time(ZERO) + times * units.s
    kinds = {"TEME": coordinates.TEME, "ITRF2014": coordinates.ITRS}
    rates = coordinates.CartesianDifferential(states[:, 3:].T * units.m / units.s)
    given = coordinates.CartesianRepresentation(states[:, :3].T * units.m, differentials=rates)
    with offline():
        wanted = kinds.get(frame, coordinates.PrecessedGeocentric)(obstime=when)
        there = coordinates.GCRS(given, obstime=when).transform_to(wanted)
    turned = np.vstack([there.cartesian.xyz.to_value("m"), there.velocity.d_xyz.to_value("m/s")]).T
    result = compare(OURS, message(segment(rows(None, times, states=turned), REF_FRAME=frame)))
    assert result.states[0] == pytest.approx(START, abs=1e-4)
    assert "The frames differ" in result.notes[0]


def test_earth_fixed_files_past_the_rotation_table(compare):
    spin, dates = 7.292115146706979e-5, stamps(TIMES, zero="2150-01-01T00:00:00")

    def fixed(orbit):
        x, y, z, u, v, w = orbit.inertial_state(TIMES).T
        turn = np.exp(-1j * spin * TIMES)
        place, rate = turn * (x + 1j * y), turn * (u + 1j * v - 1j * spin * (x + 1j * y))
        states = np.column_stack([place.real, place.imag, z, rate.real, rate.imag, w])
        return message(segment(rows(None, dates=dates, states=states), REF_FRAME="ITRF"))

    assert compare(fixed(CHIEF), fixed(DEPUTY)).states[0] == pytest.approx(START, abs=1e-6)
    with pytest.raises(InputError, match="ITRF with GCRF needs Earth orientation data"):
        compare(fixed(CHIEF), message(segment(rows(DEPUTY, dates=dates))))


@pytest.mark.parametrize("form", ["segments", "table"])
def test_nothing_is_interpolated_across_a_burn(compare, form):
    kicked = Orbit.from_state(DEPUTY.inertial_state(3010.0) + np.array([0, 0, 0, 3, 0, 0]))
    early, late = np.arange(-20, 3011, 30.0), np.arange(3010, 6100, 30.0)
    before, after = rows(DEPUTY, early), rows(None, late, states=kicked.inertial_state(late - 3010))
    deputy = table(before + after) if form == "table" else message(segment(after), segment(before))
    result = compare(OURS, deputy, frame="GCRF")
    assert result.errors["kepler"][result.times <= 3010, 0].max() < 1e-3
    assert result.row("kepler", "max_position_error").value > 1000
    assert "A segment ends after 3010 s" in "".join(result.notes)
    later = compare(OURS, deputy, frame="GCRF", skip="3010 s", duration="0.25 orbit")
    assert later.times[-1] == pytest.approx(CHIEF.period / 4)
    assert later.row("kepler", "max_position_error").value < 1e-3


def test_gaps_and_unusable_ends_are_left_out(compare):
    lines = rows(DEPUTY)
    parts = segment(lines[:30], USEABLE_START_TIME=lines[5][0]), segment(lines[60:])
    result = compare(OURS, message(*parts))
    assert (result.times + 300).tolist() == [*TIMES[5:30], *TIMES[60:]]
    assert result.start == "2024-02-28T23:35:00.000 UTC"


@pytest.mark.parametrize(("degree", "passed"), [(1, False), (3, True), (5, True)])
def test_the_stated_degree_is_used_and_its_error_reported(compare, degree, passed):
    from cwverify.frames import inertial_to_relative

    others = np.arange(-330, 6400, 60.0)
    result = compare(
        oem(CHIEF, INTERPOLATION_DEGREE=degree), oem(DEPUTY, others, INTERPOLATION_DEGREE=degree)
    )
    exact = inertial_to_relative(*(orbit.inertial_state(result.times) for orbit in (CHIEF, DEPUTY)))
    actual = np.linalg.norm((result.states - exact)[:, :3], axis=1).max()
    assert actual == pytest.approx(
        {1: 3790, 3: 3.14, 5: 2.88e-3}[degree], rel=0.02
    )  # the remainder term
    assert result.row("ephemeris", "interpolation_error").value == pytest.approx(actual, rel=0.02)
    assert result.passed is passed
    floor = result.row("kepler", "max_position_error")
    assert floor.value < floor.noise


def test_rounded_files_cannot_pass_a_model_by_luck(compare):
    def rounded(orbit):
        return table([[r[0], *(f"{float(cell):.6f}" for cell in r[1:])] for r in rows(orbit)])

    result = compare(rounded(CHIEF), rounded(DEPUTY))
    floor, error = (result.row(name, "max_position_error") for name in ("kepler", "cw"))
    assert 0.5 < floor.value < floor.noise < 30
    assert "mostly through rounding. Export more digits" in result.notes[-1]
    judged = compare(rounded(CHIEF), rounded(DEPUTY), tolerance=1.01 * error.value)
    assert not judged.passed
    assert "not by the margin" in judged.row("cw", "max_position_error").note


def test_a_pair_of_tles(compare):
    from sgp4.api import Satrec

    result = compare(tle(), tle(325.1288))
    sets = [Satrec.twoline2rv(*text.splitlines()) for text in (tle(), tle(325.1288))]
    ends = [np.array(one.sgp4_tsince(result.times[-1] / 60)[1]) for one in sets]
    assert np.linalg.norm(result.states[-1, :3]) == pytest.approx(
        1000 * np.linalg.norm(ends[1] - ends[0])
    )
    assert result.times[-1] == pytest.approx(result.orbit.period)
    assert result.start == "2024-02-29T12:00:00.000 UTC"
    assert "too coarse to be truth at close range" in result.notes[0]
    minutes = np.arange(-10, 30)
    states = 1000 * np.array([np.ravel(sets[0].sgp4_tsince(time)[1:]) for time in minutes])
    lines = rows(None, dates=stamps(60.0 * minutes, "GPS", "2024-02-29T12:00:00"), states=states)
    itself = compare(message(segment(lines, REF_FRAME="TEME", TIME_SYSTEM="GPS")), tle())
    assert np.abs(itself.states).max() < 1e-5


def test_another_centre_needs_its_gravity_and_has_no_j2(compare):
    texts = [oem(replace(orbit, mu=3.24859e14), CENTER_NAME="Venus") for orbit in (CHIEF, DEPUTY)]
    with pytest.raises(InputError, match=r'"VENUS" is unknown.*--mu'):
        compare(*texts)
    result = compare(*texts, mu="324859 km^3/s^2")
    assert result.row("kepler", "max_position_error").value < 1e-5
    assert result.row("j2", "max_position_error").value is None
    assert "no answer" in str(result)


PLAIN = table(rows(DEPUTY))
ELAPSED = table(rows(DEPUTY, dates=[str(time / 60) for time in TIMES]))
REFUSALS = {
    "different centres: EARTH in .*chief, and MOON in": (oem(DEPUTY, CENTER_NAME="Moon"), {}),
    "no common time: .*23:30:00.000 UTC to .*01:10:00.000 UTC": (oem(DEPUTY, TIMES + 6000), {}),
    "names no frame.*--frame GCRF": (PLAIN, {}),
    "has elapsed times.*--epoch": (ELAPSED.replace("time", "time [min]"), {"frame": "GCRF"}),
    "times look as if they are in min": (ELAPSED, {"frame": "GCRF", "epoch": ZERO}),
    "velocities look as if they are in km/s, and were read as m/s": (
        PLAIN.replace("km/s", "m/s"),
        {"frame": "GCRF"},
    ),
    r'head them "time \[min\]"': (
        table(rows(DEPUTY, TIMES[::10], dates=list(map(str, range(0, 101, 10))))),
        {"frame": "GCRF", "epoch": ZERO},
    ),
    "only 6000 s in common": (THEIRS, {"skip": "2 h"}),
    '--duration = "5" has no unit': (THEIRS, {"duration": "5"}),
    "--tolerance = 0 m is not positive": (THEIRS, {"tolerance": "0 m"}),
    '--length-unit "s" is a time': (THEIRS, {"length_unit": "s"}),
    "like an orbit about Earth: give --center Earth, and no --mu": (THEIRS, {"mu": "1000 km3/s2"}),
    'no model "cww"': (THEIRS, {"model": "cww"}),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals(compare, cause):
    deputy, options = REFUSALS[cause]
    with pytest.raises(InputError, match=cause):
        compare(OURS, deputy, **options)


def test_an_unstated_time_system_is_not_guessed_beside_tai(compare):
    with pytest.raises(InputError, match=r"names no time system.*--time-system"):
        compare(oem(CHIEF, scale="TAI"), PLAIN, frame="GCRF")


def test_the_span_is_limited(compare):
    with pytest.raises(LimitError, match=r"--duration.*CWVERIFY_MAX_COMPARED_ORBITS"):
        compare(tle(), tle(1.0), duration="1e9 s")


@pytest.mark.parametrize(
    ("tolerance", "code", "verdict"), [("1 km", 0, "PASS"), ("1 mm", 1, "FAIL")]
)
def test_a_tolerance_judges_cw(cli, files, tolerance, code, verdict):
    outcome = cli("compare", *files(), "--tolerance", tolerance)
    assert outcome.code == code
    assert re.fullmatch(f"{verdict}  cw is .*within .*", outcome.out.splitlines()[-1])
    assert max(map(len, outcome.out.splitlines())) <= 100


def test_every_model_is_in_the_json_and_the_figures(cli, files):
    paths = files(table(rows(CHIEF), HEADER), PLAIN)
    outcome, result = cli("compare", *paths, "--format", "json"), cwverify.compare(*paths)
    stored = json.loads(outcome.out)
    assert (outcome.code, stored["schema"], stored["passed"]) == (0, 1, True)
    stored = json.loads(result.to_json())
    unpushed = [name for name in models.names() if not re.search("drag|sunlight", name)]
    assert list(stored["comparison"]["position_error"]) == [*unpushed, "kepler", "j2"]
    assert (
        stored["comparison"]["position_error"]["cw"]
        == result.error_history().position_error.tolist()
    )
    assert "Neither file names a frame" in outcome.err
    assert not result.to_frame().duplicated(["model", "metric"]).any()
    assert result.relative_states().loc[0, "y"] == pytest.approx(START[1])
    errors, motion = result.figures().values()
    assert len(errors.axes[0].lines) == len(result.errors)
    assert motion.axes[1].lines[0].get_ydata().tolist() == result.states[:, 1].tolist()
    errors.savefig(io.BytesIO(), format="svg")


@pytest.mark.parametrize(("year", "remarks"), [("2024", 0), ("2124", 1)])
def test_unknown_leap_seconds_are_remarked_on(compare, year, remarks):
    texts = (text.replace("2024-0", f"{year}-0") for text in (OURS, DEPUTIES["TAI"]))
    assert sum("leap seconds" in note for note in compare(*texts).notes) == remarks


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 1), st.integers(0, 3), st.integers(0, 6)), max_size=4),
    st.sampled_from(["0", "1e-300", "1e16", "-7000", "60.000000001", "1e7"]),
    st.sampled_from([0.0, 30.0, 179.9999999]),
)
def test_any_numbers_give_a_result_or_a_clear_error(compare, cells, value, shift):
    grids = TIMES[:4], TIMES[:4] + shift
    crafts = [
        rows(orbit, times, dates=list(map(str, times)))
        for orbit, times in zip((CHIEF, DEPUTY), grids, strict=True)
    ]
    for craft, row, column in cells:
        crafts[craft][row][column] = value
    try:
        result = compare(*map(table, crafts), model=None)
    except InputError as error:
        assert re.fullmatch(r".{20,500}\.", str(error))  # noqa: PT017
    else:
        assert json.loads(result.to_json())["passed"] == ("\nMEASURED" in str(result))
