"""Every kind of file goes through the one reader, and is held to the same limits."""

import codecs
import csv
import io
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

import cwverify
from cwverify import InputError, cases
from cwverify.cases.loader import builtin_text
from cwverify.common.inputs.size_limits import LimitError
from cwverify.gate.project.config import jobs_for
from cwverify.regression.stored import read_result
from cwverify.results import Result, Row
from cwverify.studies.study_file import content_of
from cwverify.studies.sweep.definition import Study
from cwverify.truth.ephemeris import load
from cwverify.usercode.sheet import Sheet
from support.candidates import stm
from support.ephemerides import CHIEF, TIMES, oem

CASE = """kind = "drift"
model = "cw"
coordinates = "curvilinear"
position = "1.5 -200 0.001 km"
velocity = "0 0.9144 0 m/s"
duration = "2 orbit"
[orbit]
semi_major_axis = "7000 km"
eccentricity = 0.001
true_anomaly = "45 deg"
mu = "398600 km3/s2"
"""
STUDY = """tolerance = "1.5 m"
coordinates = "curvilinear"
[grid]
altitude = ["400 km", "500 km"]
eccentricity = 0.001
inclination = "45 deg"
duration = { from = "1 orbit", to = "2 orbit", count = 3 }
separation = "1 km"
model = "cw"
[monte_carlo]
samples = 10
velocity_sigma = "0 0.9144 0 m/s"
"""
CONFIG = """[tool.cwverify]
target = "a.py:stm"
signature = "t -> stm"
altitude = "500 km"
tolerance = 0.001
"""
BASELINE = Result((Row("a", "cw", "kepler", "miss", -0.001, "m", passed=True),)).to_json()


def to_twelve_digits(text):
    return re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.12g}", text)


def answers(path):
    rows = Sheet(path)._rows.values()
    return [[row.number(name) for name in row.cells] for row in rows]


READERS = {
    "case": (CASE, lambda path: (case := cases.load(path)).definition_hash() + case.model),
    "study": (STUDY, lambda path: to_twelve_digits(repr(Study.read(*content_of(path))))),
    "config": (CONFIG, lambda path: [job.options for job in jobs_for({}, path)]),
    "baseline": (BASELINE, lambda path: read_result(path).rows),
    "answers": ("id,n,t,out1,out2\na,0.001,60,1.5,-2\nb,0.002,90,0,error\n", answers),
    "ephemeris": (oem(CHIEF, TIMES[:3]), lambda path: load(path).segments[0].states.tolist()),
}
SAVED = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "Notepad": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "code page": lambda text: text.replace(" deg", "°").replace("\n", "\r").encode("cp1252"),
    "spaces": lambda text: ("\n" + text.replace("\n", " \n\n\t").replace(" ", "\xa0")).encode(),
}
TYPED = {
    "capitals": str.upper,
    "stray spaces": lambda text: re.sub(r'"(.*?)"', r'" \1 "', text),
    "curly quotes": lambda text: re.sub(r'"(.*?)"', "\u201c\\1\u201d", text),
    "minus": lambda text: text.replace("-200", "\N{MINUS SIGN}200"),
    "Fortran": lambda text: text.replace("0.001", "1.0D-3"),
    "decimal commas": lambda text: text.replace("1.5", "1,5").replace("0.001", "0,001"),
    "units": lambda text: (
        text.replace("0.9144 0 m/s", "3 0 fps")
        .replace("2 orbit", "2 rev")
        .replace("1 orbit", "1 orbits")
        .replace("km3/s2", "km^3/sec^2")
    ),
}


@pytest.fixture
def read(tmp_path):
    def outcome(kind, content):
        (path := tmp_path / "file.toml").write_bytes(content)
        return READERS[kind][1](path)

    return outcome


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(read, kind, form):
    text = READERS[kind][0]
    assert read(kind, SAVED[form](text)) == read(kind, text.encode())


@pytest.mark.parametrize("kind", ["case", "study"])
@pytest.mark.parametrize("form", TYPED)
def test_typed_forms(read, kind, form):
    text = READERS[kind][0]
    assert read(kind, TYPED[form](text).encode()) == read(kind, text.encode())


def test_a_comma_on_a_studys_axis_is_not_guessed(read):
    with pytest.raises(InputError, match=r'"1,5 km" could be one value or several'):
        read("study", STUDY.replace('"1 km"', '"1,5 km"').encode())


def test_answers_in_a_workbook(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("cwverify.gate.flights.cases.names", lambda core_only: ["thesis-150s"])
    header, *rows = csv.reader(io.StringIO(cli("probes", "--signature", "n, t -> stm").out))
    book = Workbook()
    for row in (["Answers"], [], header):
        book.active.append(row)
    for name, n, t, *_ in rows:
        book.active.append([name, float(n), float(t), *stm(float(n), float(t)).ravel().tolist()])
    book.save(path := tmp_path / "Answers.XLSX")
    assert cwverify.check(str(path), "n, t -> stm").passed
    book.active["D9"] = book.active["D9"].value + 0.01
    book.save(path)
    assert not cwverify.check(str(path), "n, t -> stm").passed


@pytest.mark.parametrize("kind", READERS)
def test_the_size_limit(read, monkeypatch, kind):
    monkeypatch.setenv("CWVERIFY_MAX_FILE_MB", "0.00001")
    with pytest.raises(LimitError, match="CWVERIFY_MAX_FILE_MB="):
        read(kind, READERS[kind][0].encode())


@pytest.mark.parametrize("kind", ["case", "study", "config", "baseline"])
def test_the_nesting_limit(read, kind):
    with pytest.raises(LimitError, match="CWVERIFY_MAX_NESTING="):
        read(kind, (b"" if kind == "baseline" else b"a = ") + b"[" * 40 + b"]" * 40)


@pytest.mark.parametrize(
    ("old", "new", "variable"),
    [
        ("samples = 10", "samples = 1e12", "SAMPLES"),
        ("count = 3", "count = 1_000_000_000_000", "GRID"),
        ("2 orbit", "1e9 orbit", "ORBITS"),
    ],
)
def test_the_limits_of_a_study(read, old, new, variable):
    with pytest.raises(InputError, match=f"more than the limit.*CWVERIFY_MAX_{variable}="):
        read("study", STUDY.replace(old, new).encode())


VALUES = ["0", "-1", "1e308", "1e-320", "nan", "true", "[]", "[[1]]", "{}", '""', '"x"', "null"]
VALUES += ['"0 m"', '"1e300 m"', '"1e300 s"', '"1e-300 s"', "2024-01-01", "9" * 30, '["1 m", 2]']
_VALUE = re.compile(r'(?:(?<== )|(?<=: )|(?<=,))("[^"\n]*"|[^,\s]+)')
KINDS = {cases.load(name).kind: name for name in cases.names()}


@st.composite
def damaged(draw, text):
    """Another value in some places, a line lost or doubled, or the end cut off."""
    parts = _VALUE.split(text)
    for place in draw(st.lists(st.sampled_from(range(1, len(parts), 2)), max_size=2)):
        parts[place] = draw(st.sampled_from(VALUES) | st.sampled_from(parts[1::2]))
    lines = "".join(parts).splitlines(keepends=True)
    lines[draw(st.integers(0, len(lines) - 1))] *= draw(st.sampled_from([1, 1, 1, 0, 2]))
    return "".join(lines).encode()[: draw(st.sampled_from([None, None, None, -9]))]


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
@pytest.mark.parametrize("kind", [*READERS, *KINDS.values()])
def test_any_damaged_file_is_read_or_clearly_refused(read, kind, data):
    reader, text = (kind, READERS[kind][0]) if kind in READERS else ("case", builtin_text(kind))
    content = data.draw(damaged(text.partition("\n[published]")[0]))
    try:
        read(reader, content)
    except InputError as error:
        assert re.fullmatch(r".{20,500}[.?]", str(error))  # noqa: PT017


def test_an_orbit_too_large_to_have_a_period(read):
    with pytest.raises(InputError, match="give no period"):
        read("case", CASE.replace("7000 km", "1e300 m").encode())
