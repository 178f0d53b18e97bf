import gzip
import json
import os
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cwverify import InputError
from cwverify.common.inputs import size_limits as limits
from cwverify.common.inputs.files import (
    decode,
    parse_json,
    parse_toml,
    read_json,
    read_text,
    read_toml,
)

TEXT = 'angle = "45° ± 1 µrad"\nsize = 2\n'


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251"],
)
def test_encodings_and_line_ends(tmp_path, caplog, encoding, end):
    path = tmp_path / "saved.toml"
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(path) == TEXT
    assert read_toml(path) == {"angle": "45° ± 1 µrad", "size": 2}
    assert not caplog.text


def test_invisible_characters_go():
    assert decode("\ufeff\ufeffa\xa0=\u202f1\u200b\n\x1a".encode(), "f") == "a = 1\n"


def test_a_guessed_code_page_is_named_when_it_matters(caplog):
    assert decode("a\nÜbung".encode("cp1252"), "f") == "a\nÜbung"
    assert 'read as cp1252, which gives "Ü" on line 2' in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"a = 1", mtime=0), "gzip"),
        (b"{\\rtf1 a = 1}", "rich text"),
        (b"PK\x03\x04", "workbook"),
        (b"\xd0\xcf\x11\xe0\xa1", "old or encrypted Office"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "Save it as UTF-8"),
        ("a = 1".encode("utf-16")[:-1], "Save it as UTF-8"),
    ],
)
def test_what_is_not_text_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        decode(content, "f")


@pytest.mark.parametrize("name", ["missing", "", "a\0b"])
def test_unreadable_paths(tmp_path, name):
    with pytest.raises(InputError, match="readable file"):
        read_text(tmp_path / name)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("a = \u201c2 orbit\u201d", "2 orbit"),
        ("a = \u20182 orbit\u2019", "2 orbit"),
        ("A = 1.0D-3", 1e-3),
        ("a = \u22121.5e\u22123  # small", -1.5e-3),
        ("a = [.5, 2., -.25]", [0.5, 2.0, -0.25]),
        ("a = 0,125", 0.125),
        ("a = TRUE", True),
        ("a = [1,5, True]", [1, 5, True]),
        ('a = ["1.0D-3, \u201cTrue\u201d", False]', ["1.0D-3, \u201cTrue\u201d", False]),
        ("[A]\n' B ' = 'Text'", {"b": "Text"}),
    ],
)
def test_toml_typing_mistakes_with_one_meaning(typed, meant):
    assert parse_toml(typed, "f") == {"a": meant}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("a = 1,250", "a = 1,250. Write numbers with a decimal point"),
        ("My approach\na = 1", "line 1.*start a title or remark with #"),
        ('a = "C:\\Users\\me"', "forward slashes"),
        ("a = 2 orbit", "straight quotes"),
        ("a = 1\nA = 2", '"a" is given twice'),
        (f"a = {'9' * 400}", "300 digits"),
    ],
)
def test_toml_faults_name_their_remedy(typed, message):
    with pytest.raises(InputError, match=f"^f: .*{message}"):
        parse_toml(typed, "f")


def test_exact_toml_is_neither_folded_nor_mended():
    assert parse_toml("A = 1", "f", exact=True) == {"A": 1}
    with pytest.raises(InputError, match="not valid TOML"):
        parse_toml("a = True", "f", exact=True)


def test_json_as_powershell_saves_it(tmp_path):
    path = tmp_path / "baseline.json"
    path.write_text('{\n"a": [1.5, null]}\n', encoding="utf-16", newline="\r\n")
    assert read_json(path) == {"a": [1.5, None]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "empty"),
        ('{"a": 1', "line 1 column 8"),
        ('{"a": 1, "a": 2}', "twice"),
        ("[NaN]", "not a finite number"),
        ("[1e999]", "not a finite number"),
        ("9" * 400, "300 digits"),
    ],
)
def test_json_faults(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_json(text, "f")


@pytest.mark.parametrize("depth", [33, 100_000])
@pytest.mark.parametrize(
    ("parse", "nested"),
    [
        (parse_json, lambda depth: "[" * depth + "]" * depth),
        (parse_toml, lambda depth: "a = " + "[" * (depth - 1) + "]" * (depth - 1)),
        (parse_toml, lambda depth: ".".join("a" * depth) + " = 1"),
    ],
)
def test_nesting_limit(monkeypatch, parse, nested, depth):
    assert parse(nested(32), "f")
    with pytest.raises(limits.LimitError, match=r"limit of 32 levels.*CWVERIFY_MAX_NESTING="):
        parse(nested(depth), "f")
    monkeypatch.setenv("CWVERIFY_MAX_NESTING", "33")
    assert parse(nested(33), "f")


def test_a_huge_file_is_refused_unread(tmp_path):
    path = tmp_path / "huge.oem"
    with path.open("wb") as stream:
        stream.truncate(300_000_000)
    with pytest.raises(InputError, match=r"300 MB, more than the limit of 256 MB.*_FILE_MB=300\."):
        read_text(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_the_size_limit_holds_for_pipes_and_memory(tmp_path, monkeypatch):
    monkeypatch.setenv("CWVERIFY_MAX_FILE_MB", "0.001")
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=["a" * 1001]).start()
    for read in (lambda: read_text(pipe), lambda: decode("a" * 1001, "f")):
        with pytest.raises(limits.LimitError, match=r"limit of 0\.001 MB"):
            read()
    assert len(decode("a" * 1000, "f")) == 1000


@pytest.mark.parametrize("written", ["many", "0", "-1", "nan", "inf"])
def test_a_bad_limit_is_not_ignored(monkeypatch, written):
    monkeypatch.setenv("CWVERIFY_MAX_SAMPLES", written)
    with pytest.raises(InputError, match="is not a limit"):
        limits.SAMPLES.require(1, "it")


def test_a_grid_too_large_to_count():
    with pytest.raises(limits.LimitError, match="it has more than the limit of 10,000,000 grid"):
        limits.GRID_SIZE.require(10**400, "it")


SYNTAX = "[]{}=:,.\"'\\#\n 019aDe-\u201c\u201d\u2212"


@given(st.binary(max_size=30) | st.text(SYNTAX, max_size=30).map("a = {}".format) | st.text(SYNTAX))
@pytest.mark.parametrize("parse", [parse_toml, parse_json])
def test_any_content_is_a_document_or_a_clear_error(parse, content):
    try:
        outcome = json.dumps(parse(content, "f"), default=str)
    except InputError as error:
        outcome = str(error).removeprefix("f: ")
        assert outcome != str(error)  # noqa: PT017
    assert outcome
