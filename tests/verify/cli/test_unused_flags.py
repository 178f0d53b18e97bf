import shlex

import pytest
import typer

import cwverify
from cwverify.cli.app import app
from support.candidates import stm
from support.ephemerides import CHIEF, DEPUTY, HEADER, TIMES, oem, rows, table
from support.flags import SAMPLES, flags_of

SOME = TIMES[:12]
BARE = table(rows(DEPUTY, SOME), "time,x,y,z,vx,vy,vz")
ELAPSED = table(rows(DEPUTY, SOME, dates=[*map(str, SOME)]))
STATED = {"center": "Earth", "frame": "GCRF", "time_system": "UTC", "length_unit": "km"}


def idle(notes):
    heads = (note.partition(" had no effect")[0] for note in notes if " had no effect" in note)
    return {word.strip(",") for head in heads for word in head.split()} - {"Note:", "and"}


def test_every_flag_has_a_sample_for_the_sweep():
    """The sweep then fails if the flag can change nothing, and get no note."""
    commands = set(typer.main.get_command(app).commands) - {"serve"}
    assert {flag for command in commands for flag in flags_of(command)} == SAMPLES.keys()


@pytest.mark.parametrize(
    ("deputy", "unused"),
    [
        (oem(DEPUTY, SOME), "--center --frame --time-system --length-unit --epoch"),
        (BARE, "--epoch"),
        (ELAPSED, "--length-unit"),
        (f"REF_FRAME = GCRF\nTIME_SYSTEM = UTC\n{BARE}", "--frame --time-system --epoch"),
        (
            f"EPOCH = 2024-02-28T23:30:00\nCENTER = Earth\n{ELAPSED}",
            "--center --length-unit --epoch",
        ),
        (
            table(rows(DEPUTY, SOME, "TAI"), HEADER.replace("time", "Time (TAI)")),
            "--time-system --length-unit --epoch",
        ),
    ],
    ids=["OEM", "bare", "elapsed", "frame and clock", "epoch and centre", "clock in a heading"],
)
def test_a_keyword_that_every_file_overrules_is_a_caveat(project, deputy, unused):
    files = project("chief", oem(CHIEF, SOME)), project("deputy", deputy)
    result = cwverify.compare(*files, model="cw", epoch="2024-02-28T23:30:00", **STATED)
    assert idle(result.caveats) == set(unused.split())


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        ("study leo-validity --show --out report --format table", "--out --format"),
        ("cases castello-b --format json", "--format"),
        ("run castello-b -v --format json", "--verbose"),
        ("run castello-b hohmann-cw -v", ""),
        ("probes --signature 'n, t -> stm' --axes lvlh", "--axes"),
        ("probes --signature 'x, n, t -> state' --axes lvlh --coordinates rectilinear", ""),
        ("probes stm --signature 'n, t -> stm'", "NAME"),
        ("check my_cw.py:stm --interpreter node --timeout 99s --suite 1", "--interpreter"),
    ],
)
@pytest.mark.usefixtures("project", "no_flights")
def test_a_command_ends_with_a_note_and_the_same_exit_code(cli, command, unused):
    outcome = cli(*shlex.split(command))
    assert outcome.code == 0
    assert idle(outcome.err.splitlines()) == set(unused.split())


@pytest.mark.usefixtures("no_flights")
def test_a_function_of_this_process_has_no_time_limit():
    result = cwverify.check(stm, "n, t -> stm", timeout=5, python=None, suite=1)
    assert result
    assert idle(result.caveats) == {"--timeout"}
