"""One exact pair in every format, what each format refuses, and damaged files."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cwverify import InputError
from cwverify.frames import inertial_to_relative
from cwverify.truth.ephemeris import Defaults, loader
from cwverify.truth.ephemeris.formats import FORMATS
from cwverify.truth.ephemeris.plausibility import examine
from support import ephemeris_formats as formats
from support.ephemerides import CHIEF, DEPUTY, HEADER, TIMES, ZERO, oem, rows, table, tle, xml


def each(write, *arguments, **options):
    return lambda: [write(orbit, *arguments, **options) for orbit in (CHIEF, DEPUTY)]


def split_dates(orbit):
    lines = [[*date.split("T"), *state] for date, *state in rows(orbit)]
    return table(lines, f"date,{HEADER}")


def with_names():
    lines = [[name, *row] for name, one in {"a": CHIEF, "b": DEPUTY}.items() for row in rows(one)]
    return [table(sorted(lines, key=lambda line: line[1]), f"satellite,{HEADER}")]


# The files, and the error in m that their digits and frames allow in the relative position.
PAIRS = {
    "oem": (each(oem), 1e-7),
    "oem, XML": (each(lambda orbit: xml(rows(orbit))), 1e-7),
    "stk": (each(formats.stk), 1e-7),
    "stk, km": (each(formats.stk, unit="Kilometers"), 1e-7),
    "stk, Earth-fixed by default": (each(formats.stk, system=None), 1e-4),
    "stk, positions": (each(formats.stk, "TimePos"), 1e-6),
    "sp3": (lambda: [formats.sp3()], 2e-3),
    "sp3, positions": (lambda: [formats.sp3(velocities=False)], 2e-3),
    "horizons": (each(formats.horizons), 1e-6),
    "horizons, CSV": (each(formats.horizons, csv=True), 1e-6),
    "horizons, ecliptic": (each(formats.horizons, ecliptic=True), 1e-6),
    "horizons, JSON": (each(lambda orbit: json.dumps({"result": formats.horizons(orbit)})), 1e-6),
    "stk_report": (lambda: [formats.stk_report()], 1e-7),
    "tables, split dates": (each(split_dates), 1e-7),
    "tables, both in columns": (lambda: [formats.both_in_columns()], 1e-7),
    "tables, GMAT": (lambda: [formats.both_in_columns("{name}.EarthICRF.{column}")], 1e-7),
    "tables, a column of names": (with_names, 1e-7),
    "stk beside horizons": (lambda: [formats.stk(CHIEF), formats.horizons(DEPUTY)], 1e-3),
}
OTHERS = {
    "opm": lambda: formats.opm(CHIEF),
    "opm, XML": lambda: formats.opm(CHIEF, xml=True),
    "cdm": formats.cdm,
    "cdm, XML": lambda: formats.cdm(xml=True),
    "tle": lambda: f"ONE\n{tle()}",
    **{f"omm, {s}": lambda s=s: formats.omm(s) for s in ("text", "xml", "json", "csv")},
}
SAMPLES = {name: lambda write=write: write()[0] for name, (write, _) in PAIRS.items()} | OTHERS


def test_every_format_has_a_sample():
    assert {re.match(r"\w+", name)[0] for name in SAMPLES} == set(FORMATS)


@pytest.mark.parametrize("name", PAIRS)
def test_one_pair_reads_alike_in_every_format(compared, name):
    write, allowed = PAIRS[name]
    result = compared(*write())
    late = (np.datetime64(result.start[:23]) - np.datetime64(ZERO)) / np.timedelta64(1, "s")
    # The start is printed to the millisecond, in which the deputy moves by under 1 mm.
    allowed += 1e-3 * (late % 1 > 0)
    exact = inertial_to_relative(*(o.inertial_state(result.times + late) for o in (CHIEF, DEPUTY)))
    assert np.abs(result.states - exact)[:, :3].max() < allowed
    kepler = result.row("kepler", "max_position_error")
    assert kepler.value < 1e-4 + 2 * kepler.noise < 1
    assert result.times[-1] > 5000
    assert result.caveats == ()


@pytest.mark.parametrize("style", ["text", "xml", "json", "csv"])
def test_an_omm_moves_as_its_tle_does(style):
    ours, theirs = (loader.parse(t.encode(), "f").segments[0] for t in (formats.omm(style), tle()))
    assert ours.origin == theirs.origin
    assert ours.states_at(TIMES)[0] == pytest.approx(theirs.states_at(TIMES)[0], abs=1e-4)


def test_a_spacecraft_is_chosen_by_its_name(compared):
    usual, swapped = compared(formats.sp3()), compared(formats.sp3(), chief_name="l02")
    assert [source.file[-5:] for source in swapped.sources] == ["(L02)", "(L01)"]
    assert swapped.states[0, :3] == pytest.approx(-usual.states[0, :3], abs=0.2)


def test_a_catalogue_needs_names(compared):
    sets = {"A": tle(), "B": tle(325.03, number=90002), "C": tle(325.04, number=90003)}
    text = "".join(f"{name}\n{lines}" for name, lines in sets.items())
    with pytest.raises(InputError, match="--chief-name with one of: 90001 or A, 90002 or B"):
        compared(text)
    chosen = compared(text, chief_name="a", deputy_name="90003")
    assert (chosen.states == compared(sets["A"], sets["C"]).states).all()


@pytest.mark.parametrize(
    ("odd", "usual"), [("28 24  0 18", "29  0  0 18"), ("28 23 60 18", "29  0  0 18")]
)
def test_sp3_epochs_that_were_not_carried(compared, odd, usual):
    text = formats.sp3()
    assert usual in text
    assert (compared(text.replace(usual, odd)).times == compared(text).times).all()


def test_an_acceleration_on_some_lines_of_an_oem(compared):
    last = rows(DEPUTY)[3][-1]
    mixed = oem(DEPUTY).replace(last, f"{last} 0.001 0.002 0.003")
    assert (compared(oem(CHIEF), mixed).states == compared(oem(CHIEF), oem(DEPUTY)).states).all()


def changed(name, old, new):
    def write():
        text = SAMPLES[name]()
        assert old in text
        return text.replace(old, new)

    return write


REFUSALS = {
    "Orbit Comprehensive Message": lambda: "CCSDS_OCM_VERS = 3.0",
    "Tracking Data Message": lambda: "<tdm id='x'></tdm>",
    "STK attitude file": lambda: "stk.v.11.0\nBEGIN Attitude",
    "RINEX": lambda: "     3.04     N: GNSS NAV DATA     RINEX VERSION / TYPE",
    "EphemerisLLATimePos, which is not read": changed("stk", "TimePosVel", "LLATimePos"),
    "lengths look as if they are in km": changed("stk, km", "DistanceUnit  Kilometers", ""),
    "looks inertial, not Earth-fixed": changed("stk", "CoordinateSystem  ICRF", ""),
    "SP3 version z": changed("sp3", "#dV", "#zV"),
    "line 4 is no epoch": changed("sp3", "*  2024  2 28 23 30", "*  2024 13 28 23 30"),
    "Ask for geometric ones": changed("horizons", "GEOMETRIC", "APPARENT"),
    "origin is the site": changed("horizons", "BODY CENTER", "Goldstone"),
    "needs one table": changed("horizons", "$$EOE", ""),
    "it has no Y_DOT": changed("opm", "Y_DOT", "W_DOT"),
    "X is given twice": changed("opm", "\nY = ", "\nX = "),
    "a single state .OPM.*cases --from": OTHERS["opm"],
    "for DSST, which is another theory": lambda: formats.omm(MEAN_ELEMENT_THEORY="DSST"),
    "for SGP4-XP": lambda: tle(kind=4),
    "SGP4 needs TEME": lambda: formats.omm(REF_FRAME="EME2000"),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals(compared, cause):
    text = REFUSALS[cause]()
    with pytest.raises(InputError, match=cause):
        compared(
            text, text, **{"chief_name": "L01", "deputy_name": "L02"} if text[0] == "#" else {}
        )


SPLINTERS = ["", "\n", " ", ",", '"', "-", "=", "<", "[", "*", "0", "9" * 20, "e999", "nan", "٣"]


@settings(max_examples=40)
@given(st.data())
@pytest.mark.parametrize("name", [name for name in SAMPLES if not name.startswith("oem")])
def test_a_damaged_file_is_read_or_refused_clearly(name, data):
    words = re.split(r"([\s,<>.:=-])", SAMPLES[name]())
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, min(150, len(words) - 1)) | st.integers(0, len(words) - 1))
        words[place] = data.draw(st.sampled_from(SPLINTERS) | st.sampled_from(words[:300]))
    text = "".join(words[: data.draw(st.none() | st.integers(1, len(words)))])
    try:
        for entry in loader.read_entries(text, Defaults()):
            examine(craft := entry.read(), CHIEF.mu)
            part = craft.segments[0]
            assert np.isfinite(part.states_at(part.times[:1])[0]).all()
    except InputError as error:
        assert re.fullmatch(r".{15,400}\.", str(error), re.DOTALL)  # noqa: PT017
