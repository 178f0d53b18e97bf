"""What is learned of the user's code besides its answers: what ran, and its constants."""

import sys
from contextlib import closing

import pytest

import cwverify
from cwverify.usercode.base import Location
from cwverify.usercode.targets import open_code
from support import candidates, tools

SOURCE = """
from dataclasses import dataclass
from support.candidates import stm as exact

LIMITS = {"late": 52 * 60}

@dataclass
class Settings:
    far: float = 7100.0
    unused: float = 99.5

SETTINGS = Settings()

def make(near):
    def is_between(size):
        return near < size < SETTINGS.far
    return is_between

is_between = make(310.0)

def unused():
    return 77.5

def stm(n, t):
    is_between(min(t, LIMITS["late"]))
    return (lambda: exact(n, t))()

def plain(n, t):
    return 2.5 * n * t
"""


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", candidates.__file__.rpartition("support")[0])
    (tmp_path / "mine.py").write_text(SOURCE)
    return tmp_path / "mine.py"


def constants(target):
    with closing(open_code(Location(str(target)))) as code:
        return set(code.constants())


def test_the_report_names_the_users_functions_that_ran(file):
    result = cwverify.check(f"{file}:stm")
    ran = result.targets[0].ran
    own = {(name, line) for where, name, line in ran if where == str(file)}
    assert own == {("stm", 24), ("stm.<locals>.<lambda>", 26), ("make.<locals>.is_between", 15)}
    assert {where for where, *_ in ran} == {str(file), candidates.__file__}


def test_a_debugger_keeps_its_hook_and_its_events():
    seen, before = set(), sys.gettrace()

    def debugger(frame, event, argument):
        seen.add(frame.f_code)

    sys.settrace(debugger)
    try:
        report = cwverify.check(candidates.stm).targets[0]
        assert sys.gettrace() is debugger
    finally:
        sys.settrace(before)
    assert candidates.stm.__code__ in seen
    assert "stm" in [name for _, name, _ in report.ran]
    assert sys.getprofile() is None


def test_constants_are_found_in_tables_closures_and_attributes(file):
    found = constants(f"{file}:stm")
    assert found >= {3120.0, 310.0, 7100.0}
    assert not found & {77.5, 99.5, 2.5}
    assert not constants(f"{file}:plain")


@pytest.mark.parametrize(
    ("program", "target", "files"),
    [
        (
            "octave-cli",
            "f.m",
            {
                "f.m": "function y = f(t)\n% 77.5\nminute = 60;\ny = g(t > 52 * minute);\nend",
                "g.m": "function y = g(t)\ny = min(t, 7.1*10^3);\nend",
            },
        ),
        (
            "node",
            "f.mjs:f",
            {
                "f.mjs": "import {FAR} from './g.mjs'; // 77.5\nconst f = t => t > 52*60 && FAR;",
                "g.mjs": "export const FAR = 7_100;",
            },
        ),
    ],
)
def test_constants_of_other_languages(tmp_path, program, target, files):
    tools.require(program)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    found = constants(tmp_path / target)
    assert found >= {3120.0, 7100.0}
    assert 77.5 not in found
