import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from cwverify import InputError
from cwverify.common.inputs.numerals import read_number
from cwverify.common.inputs.sheets import find_sheet, read_sheet
from cwverify.common.inputs.size_limits import LimitError

MEANT = {"a": [1.234, -0.001], "b": [1500.25, 2.0]}
ROWS = [["id", "out1", "out2"], ["a", 1.234, -0.001], ["b", 1500.25, 2]]


@pytest.fixture
def read(tmp_path):
    def numbers(content):
        path = tmp_path / "answers"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        records = read_sheet(path, ("id", "out1"))
        return {r.text("id"): [r.number("out1"), r.number("out2")] for r in records}

    return numbers


def workbook(*sheets, hidden=()):
    book = Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"tab{number}")
        sheet.sheet_state = "hidden" if number in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def repacked(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target:
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new))
    return stream.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        "id,out1,out2\na,1.234,-0.001\nb,1500.25,2",
        "sep=;\r\nid;out1;out2\r\na;1,234;-0,001\r\nb;1.500,25;2\r\n;;\r\n",
        "id\tout1\tout2\na\t1,234\t-1,0E-03\nb\t1 500,25\t2\n".encode("utf-16"),
        'id,out1,out2\na,"1,234","-0,001"\nb,"1500,25",2',
        'id,out1,out2\na,1.234,-0.001\nb,"1,500.25",2',
        "My answers, 3 May\n\n OUT 2 , Id ,Out1,,\n\n2,b,1500.25,,\n\u22121.0D-3 , a ,1.234,,",
        "# id out1 out2\na 1.234 -1e-3\n% halfway\nb 1500.25 2",
        "id    out1      out2\n--- ------- ------\na     1.234  -0.001\nb 1500.25 2",
        'id,out1,out2,note\na,1.234,-0.001,"two\nlines, ""quoted"""\nb,1500.25,2,a 5" bolt',
        'id,out1,out2\na,\'1.234,="-0.001"\nid,out1,out2\nb,+1500.25,2.',
        ",id,out1,out2\n0,a,1.234,-0.001\n1,b,1500.25,2",
        workbook([["Notes"]], [["Title"], [], *ROWS[:2], [], [*ROWS[2], None, "aside"]]),
        workbook(ROWS, ROWS, ROWS[:1], hidden=[0]),
        workbook([ROWS[0], ["a", 1.234, "-0,001"], [" b ", "1\xa0500,25", "\uff12"]]),
    ],
    ids=range(14),
)
def test_saved_forms_read_alike(read, saved):
    assert read(saved) == MEANT


def test_neighbours_settle_thousands(read):
    assert read("id;out1;out2\na;1.234;0,5") == {"a": [1234, 0.5]}
    assert read('id,out1,out2\na,"1,234",0.5') == {"a": [1234, 0.5]}


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("id;out1;out2\na;1.234;2", 'line 2 has "1.234", which could have decimals or thousands'),
        ("id;out1;out2\na;0,5;0\nb;0.5;0\nc;1,234;0", "line 4.*decimals or thousands"),
        ("id,out1,out2\na,1,5,2,5", "line 2 has more cells"),
        ('id,out1,out2\na,"1,2\nb,3,4', "line 2 opens a quotation"),
        ("id,out1,OUT1", 'same heading, "out1"'),
        ("a,1,2", "Keep the header row"),
        (workbook(ROWS, ROWS), '"tab0" and "tab1" both hold a table'),
        (workbook([ROWS[0], ["a", "=1+1", 2]]), "row 2 has a formula that was never calculated"),
        (workbook(ROWS)[:900], "not a readable .xlsx"),
    ],
    ids=range(9),
)
def test_faults_are_named(read, saved, message):
    with pytest.raises(InputError, match=message):
        read(saved)


def test_a_formula_gives_its_saved_result(read):
    blank = workbook([ROWS[0], ["a", "=1/3", 2]])
    empty = b"<v></v>" if b"<v></v>" in unpacked(blank) else b"<v />"
    assert read(repacked(blank, empty, b"<v>0.3333333333333333</v>")) == {"a": [1 / 3, 2]}


def unpacked(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"".join(map(archive.read, archive.namelist()))


def test_spreadsheet_errors_are_rows_not_remarks(read):
    assert read("out1,id,out2\n#DIV/0!,a,1\n#N/A,b,2") == {"a": [None, 1], "b": [None, 2]}


def test_limits(read, monkeypatch):
    monkeypatch.setenv("CWVERIFY_MAX_FILE_MB", "0.5")
    with pytest.raises(LimitError, match="unpacked, the workbook"):
        read(repacked(workbook(ROWS), b"<sheetData>", b" " * 600_000 + b"<sheetData>"))
    monkeypatch.setenv("CWVERIFY_MAX_SAMPLES", "1")
    for saved in ("id,out1\na,1\nb,2", workbook(ROWS)):
        with pytest.raises(LimitError, match="CWVERIFY_MAX_SAMPLES"):
            read(saved)


@pytest.mark.parametrize("text", ["", "1_000", "1.2.3", "1,23,4", "1e", "--1", "5%", "1 2", "0x1"])
def test_what_is_no_number(text):
    assert read_number(text) is None


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=4),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", "."), (";", ".")]),
    st.sampled_from(["e", "E", "D"]),
    st.sampled_from(["-", "\N{MINUS SIGN}"]),
)
def test_any_number_survives_any_style(values, style, exponent, minus):
    delimiter, mark = style
    spelling = str.maketrans({".": mark, "e": exponent, "-": minus})
    rows = [f"a{delimiter}{repr(value).translate(spelling)}" for value in [0.5, *values]]
    sheet = find_sheet("\n".join([f"id{delimiter}x", *rows]), "f", lambda cells: "x" in cells)
    assert [sheet.number(cells[1], 1, line) for line, cells in sheet.rows[1:]] == values


def numbers_or_error(content):
    try:
        sheet = find_sheet(content, "f", lambda cells: "id" in cells)
        rows = sheet.rows if sheet else []
        found = [sheet.number(c, k, line) for line, cells in rows for k, c in enumerate(cells)]
    except InputError as error:
        return str(error).startswith("f: ")
    return all(isinstance(number, float | None) for number in found)


@given(st.sampled_from(",;\t "), st.text("01.,;\t \n\r\"'=#-eD\u2212\0", max_size=40))
def test_any_text_is_a_table_or_a_clear_error(delimiter, body):
    assert numbers_or_error(f"id{delimiter}x\n{body}")


@settings(max_examples=25)
@given(st.sampled_from([b"<v>", b't="n"', b'r="B2"', b"<row ", b"rId1"]), st.binary(max_size=4))
def test_any_damaged_workbook_is_a_table_or_a_clear_error(part, junk):
    assert numbers_or_error(repacked(workbook(ROWS), part, part[:-2] + junk + part[-1:]))
