import io
import re
from datetime import datetime
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from cwverify import InputError
from cwverify.common.inputs.size_limits import LimitError
from cwverify.truth.ephemeris import Defaults
from cwverify.truth.ephemeris.loader import parse
from support.ephemerides import CHIEF, HEADER, ZERO, message, oem, rows, segment, table, tle, xml

TIMES = np.arange(0, 3601, 600.0) + 0.25
ROWS = rows(CHIEF, TIMES)
TEXT, XML, CSV = oem(CHIEF, TIMES), xml(ROWS), table(ROWS)
ZERO_IN_TAI = (datetime.fromisoformat(ZERO) - datetime(2000, 1, 1)).total_seconds() + 37
ZERO_IN_MJD = Decimal(60368) + Decimal(47) / 48
COVARIANCE = "COVARIANCE_START\nEPOCH = 2024-02-29T00:00:00\n1\n0 1\n0 0 1\nCOVARIANCE_STOP\n"


def read(content, **defaults):
    data = content if isinstance(content, bytes) else content.encode()
    return parse(data, "f", Defaults(**defaults))


def assert_is_the_chief(ephemeris, origin=ZERO_IN_TAI, within=1e-11):
    (only,) = ephemeris.counted_from(origin).segments
    assert only.times == pytest.approx(TIMES, abs=within, rel=0)
    assert only.states == pytest.approx(CHIEF.inertial_state(TIMES), rel=1e-15)


def states_only(change, text=TEXT):
    return re.sub(r"(?m)^\d.*", lambda line: change(line[0]), text)


def dated(style, header=HEADER, delimiter=","):
    dates = [datetime.fromisoformat(row[0][:26]).strftime(style) for row in ROWS]
    return table(rows(CHIEF, TIMES, dates=dates), header, delimiter)


def counted(heading, zero, unit=86400):
    dates = [f"{zero + Decimal(time) / unit:.19f}" for time in TIMES]
    return table(rows(CHIEF, TIMES, dates=dates), HEADER.replace("time", heading))


def scaled(size, header):
    return table(rows(CHIEF, TIMES, states=CHIEF.inertial_state(TIMES) * 1000 / size), header)


def workbook():
    book = Workbook()
    for row in [["Chief"], HEADER.split(",")]:
        book.active.append(row)
    for date, *numbers in ROWS:
        book.active.append([datetime.fromisoformat(date[:26]), *map(float, numbers)])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


GMAT = ["Sat.UTCGregorian", *(f"Sat.EarthMJ2000Eq.{p}{a}" for p in ("", "V") for a in "XYZ")]
STK = ["Time (UTCG)", *(f"{a} (km)" for a in "xyz"), *(f"v{a} (km/sec)" for a in "xyz")]
SAVED = {
    "version 1": TEXT.replace("= 2.0", "= 1.0"),
    "version 3": TEXT.replace("= 2.0", "= 3.0\nCLASSIFICATION = none\nMESSAGE_ID = A-1"),
    "UTF-16": f"\n\n{TEXT}".replace("\n", "\r\n").encode("utf-16"),
    "tabs": TEXT.replace(" ", "\t"),
    "no spaces": TEXT.replace(" = ", "="),
    "lower case": TEXT.lower(),
    "comments": TEXT.replace("META_STOP\n", "META_STOP\nCOMMENT 45°\nCOMMENT\n\n").encode("cp1252"),
    "day of year": TEXT.replace("2024-02-28", "2024-059").replace("2024-02-29", "2024-060"),
    "zulu": TEXT.replace("250000000", "25Z"),
    "Fortran": states_only(lambda line: re.sub(r"( \S+)", r"\1D+00", line)),
    "minus": TEXT.replace(" -", " \N{MINUS SIGN}"),
    "decimal commas": states_only(lambda line: line.replace(".", ",").replace(" ", ";")),
    "commas": states_only(lambda line: line.replace(" ", ",").replace("T", " ")),
    "accelerations": states_only(lambda line: f"{line} 1e-3 0 0") + COVARIANCE,
    "reordered": message(segment([ROWS[0], *ROWS[::-1]])),
    "XML": XML,
    "XML in UTF-16": XML.replace("UTF-8", "UTF-16").encode("utf-16"),
    "XML namespace": re.sub(r"<(/?)(?=\w)", r"<\1n:", XML).replace(" id=", ' xmlns:n="urn:n" id='),
    "XML in ndm": XML.replace("<oem", "<ndm><COMMENT>a</COMMENT><oem") + "</ndm>",
    "XML indented": XML.replace("><", ">\n  <").replace("<Z>", '<Z units="km">'),
    "XML units": XML.replace("<X>", '<X units="km">\n  ').replace("<EPOCH>", "<EPOCH>\n"),
    "CSV": CSV,
    "CSV in German": "Bahn\n\n" + CSV.replace(",", ";").replace(".", ",") + ";;;\nEnde\n",
    "CSV reordered": table(
        [r[::-1] for r in ROWS[::-1]], ",".join(HEADER.upper().split(",")[::-1])
    ),
    "CSV of units": CSV.replace(
        HEADER, "epoch,rx,ry,rz,X_DOT,Y_DOT,Z_DOT\nUTC" + ",km" * 3 + ",km/s" * 3
    ),
    "CSV of units twice": CSV.replace(HEADER, f"{HEADER}\n-,km,km,km,km/s,-,-"),
    "CSV in metres": scaled(1, "utc,pos_x_m,pos_y_m,pos_z_m,vel_x_mps,vel_y_m_s,vel_z_ms"),
    "CSV in feet": scaled(0.3048, "t,x (ft),y (ft),z (ft),vx (fps),vy (ft/sec),vz"),
    "CSV unitless": scaled(1, "t,x,y,z,vx,vy,vz"),
    "CSV headless": table(ROWS, "", " "),
    "CSV with extras": table([[*r, "1", "9"] for r in ROWS], f"{HEADER},x_sigma,t"),
    "date and time": dated("%d %B %Y,%H:%M:%S.%f", f"date,{HEADER}"),
    "American": dated("%m/%d/%Y %I:%M:%S.%f %p"),
    "European": dated("%d.%m.%Y %H:%M:%S.%f"),
    "MATLAB": dated("%d-%b-%Y %H:%M:%S.%f"),
    "zone": table(
        [
            [f"{row[0]}-01:00", *row[1:]]
            for row in rows(CHIEF, TIMES - 3600, states=CHIEF.inertial_state(TIMES))
        ]
    ),
    "GMAT": dated("%d %b %Y %H:%M:%S.%f", "   ".join(GMAT), "   "),
    "STK": dated(
        "%d %b %Y %H:%M:%S.%f",
        "Sat:  J2000 Position & Velocity\n" + "  ".join(STK) + "\n---  ---",
        "  ",
    ),
    "MJD": counted("MJD", ZERO_IN_MJD),
    "JD": counted("jd_utc", ZERO_IN_MJD + Decimal("2400000.5")),
    "GMAT days": counted(
        "Sat.TAIModJulian", ZERO_IN_MJD - Decimal("29999.5") + Decimal(37) / 86400
    ),
    "Unix": counted("unix time", 1709163000, 1),
    "elapsed": "# EPOCH = 2024-02-28T23:30:18 GPS\n" + counted("time [min]", 0, 60),
    "workbook": workbook(),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_read_alike(form):
    assert_is_the_chief(read(SAVED[form]))


def test_elapsed_times_have_no_scale_until_given_an_epoch():
    elapsed = counted("t", 0, 1)
    assert read(elapsed).time_system is None
    assert_is_the_chief(read(elapsed), origin=0)
    assert_is_the_chief(read(elapsed, epoch="2024-02-28 23:30:37", time_system="tai"))


def test_what_a_table_states_comes_before_the_options():
    options = {"frame": "TEME", "length_unit": "ft", "time_system": "TAI"}
    for form in ("STK", "GMAT"):
        assert read(SAVED[form], frame="TEME").frames == ["EME2000"]
    assert_is_the_chief(read(SAVED["STK"], **options))
    assert read(CSV, **options).frames == ["TEME"]
    assert read("Central body: Mars\n" + CSV).centre == "MARS"
    assert read(table([[*row, "itrf"] for row in ROWS], f"{HEADER},Frame")).frames == ["ITRF"]


def test_a_repeated_time_with_a_new_velocity_is_a_burn():
    burn = [*ROWS[3][:-1], "1.5"]
    before, after = read(table([*ROWS[:4], burn, *ROWS[4:]])).segments
    assert (len(before.times), len(after.times), after.states[0, 5]) == (4, 4, 1500)


@pytest.mark.parametrize(("style", "steps"), [(".6f", (1e-3, 1e-3)), (".5g", (100, 0.1))])
def test_rounding_is_seen(style, steps):
    rounded = [[row[0], *(f"{float(cell):{style}}" for cell in row[1:])] for row in ROWS]
    assert read(table(rounded)).segments[0].rounding == pytest.approx(steps)


def test_a_file_that_ends_early_is_remarked_on():
    assert "cut short" in read(TEXT[: TEXT.index(ROWS[3][0])]).notes[0]
    assert not read(TEXT).notes


FAULTS = {
    "file is empty": " \n",
    "line 1 .*Move that keyword to the first line": f"COMMENT a\n{TEXT}",
    'VERS = "4.0" is unknown': TEXT.replace("= 2.0", "= 4.0"),
    "no segment": message(),
    "no states": TEXT[: TEXT.index("META_STOP")],
    "no REF_FRAME": oem(CHIEF, REF_FRAME=None),
    'frame "TNW" is a local frame': oem(CHIEF, REF_FRAME="TNW"),
    'frame "TOD" is unknown for the centre MARS': oem(CHIEF, REF_FRAME="TOD", CENTER_NAME="Mars"),
    "TEMEOFEPOCH needs its epoch": oem(CHIEF, REF_FRAME="TEMEOFEPOCH"),
    'time system "MET" is unknown': oem(CHIEF, scale="MET"),
    "USEABLE_START_TIME = .* is before START_TIME": oem(
        CHIEF, USEABLE_START_TIME="2024-001T00:00:00"
    ),
    'DEGREE = "2.5"': oem(CHIEF, INTERPOLATION_DEGREE=2.5),
    "line 16 .*6 or 9 numbers": TEXT.replace(f" {ROWS[1][6]}", ""),
    "line 17 .*Malformed": TEXT.replace(ROWS[2][1], "1.2.3"),
    "Duplicate entry: REF_FRAME": TEXT.replace("META_STOP", "REF_FRAME = TEME\nMETA_STOP"),
    "00:00:00.250000000 is not finite": TEXT.replace(ROWS[3][2], "NaN"),
    '"2024-02-30" is not a date': TEXT.replace("02-29", "02-30"),
    '"2023-366" is not a date': TEXT.replace("2024-02-28", "2023-366"),
    "overlap by 600 s": message(segment(ROWS[:4]), segment(ROWS[2:])),
    "different centres, EARTH and MOON": message(
        segment(ROWS[:4]), segment(ROWS[3:], CENTER_NAME="Moon")
    ),
    "2 spacecraft in it. Give --chief-name": message(
        segment(ROWS[:4]), segment(ROWS[3:], OBJECT_NAME="OTHER")
    ),
    "not valid XML": XML[:-20],
    "no <oem> element": "<html></html>",
    'X is in "m"': XML.replace("<X>", '<X units="m">'),
    "line 4, a stateVector has no Y": re.sub("<Y>.*?</Y>", "", XML),
    "entity is declared": XML.replace("<oem", '<!DOCTYPE oem [<!ENTITY a "b">]><oem'),
    "no line has the headings": "a,b\n1,2",
    "no column holds the time": CSV.replace("time", "row"),
    "both hold x": table([[*row, "1"] for row in ROWS], f"{HEADER},x [m]"),
    'line 3 has x \\[km\\] = "", which is not a number': CSV.replace(ROWS[1][1], ""),
    "is a length, not a speed": CSV.replace("vx [km/s]", "vx [km]"),
    "none gives an orbit about EARTH": scaled(1e6, "t,x,y,z,vx,vy,vz"),
    "day or its month first": dated("03/04/%Y %H:%M"),
    "two states at 2024-02-28 23:00.*all their digits": dated("%Y-%m-%d %H:00"),
    "states above the header": table([*ROWS[:2], HEADER.split(","), *ROWS[2:]], ""),
    "no state below the headings": table([]),
    "frame is both GCRF and TEME": "frame: TEME\n" + CSV.replace("x [km]", "x_gcrf [km]"),
    "2 element sets of one spacecraft": tle() + tle(1.0),
    "line 2 of the TLE fails its checksum": tle().replace("51.6416", "51.6417"),
    "line 1 of the TLE has 6. characters": tle().replace("   ", " "),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults_are_named(cause):
    with pytest.raises(InputError, match=f"^f: .*{cause}"):
        read(FAULTS[cause])


def test_a_tle_may_have_a_name_and_stray_spaces():
    (clean,), (saved,) = (
        read(t).segments for t in (tle(), "CRAFT 1\r\n " + tle().replace("\n", " \r\n\r\n"))
    )
    assert (saved.states_at(TIMES)[0] == clean.states_at(TIMES)[0]).all()


@pytest.mark.parametrize("content", [TEXT, XML, CSV], ids=["text", "xml", "csv"])
@pytest.mark.parametrize(("variable", "value"), [("SAMPLES", "6"), ("FILE_MB", "0.0005")])
def test_limits(monkeypatch, content, variable, value):
    monkeypatch.setenv(f"CWVERIFY_MAX_{variable}", value)
    with pytest.raises(LimitError, match=f"^f: .*CWVERIFY_MAX_{variable}="):
        read(content)


def test_nesting_limit():
    with pytest.raises(LimitError, match="32 levels"):
        read("<a>" * 100_000)


SPLINTERS = [
    "",
    "\n",
    " ",
    ",",
    ";",
    '"',
    "-",
    "=",
    "<",
    "0",
    "9" * 20,
    "e999",
    "nan",
    "٣",
    "²",
    "Z",
]


@settings(max_examples=120)
@given(st.data())
@pytest.mark.parametrize("form", ["version 3", "XML", "CSV", "GMAT", "MJD", "elapsed", "TLE"])
def test_any_damaged_file_is_an_ephemeris_or_a_clear_error(form, data):
    words = re.split(r"([\s,<>.:-])", SAVED.get(form) or tle())
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, len(words) - 1))
        words[place] = data.draw(st.sampled_from(SPLINTERS) | st.sampled_from(words))
    try:
        parts = read("".join(words)).segments
        states = [part.states_at(part.times[:1] + 1)[0] for part in parts]
    except InputError as error:
        assert re.fullmatch(r"f: .{20,400}\.", str(error), re.DOTALL)  # noqa: PT017
    else:
        assert np.isfinite(states).all()
        assert all((np.diff(part.times) > 0).all() for part in parts)
