import textwrap
from dataclasses import dataclass

import pytest
from hypothesis import settings
from typer.testing import CliRunner

import cwverify
from cwverify.cli.app import app
from support.texts import ROOT

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


MY_CW = f"""
import sys
sys.path.insert(0, {str(ROOT / "tests")!r})
import numpy as np
from support.candidates import PHI, stm as right

def stm(n, t):
    return right(n, t)

def wrong_sign(n, t):
    return right(n, t, PHI | {{(5, 2): [(1, "sin", 1)]}})

def forward_only(n, t):
    return right(n, abs(t))

def rough(n, t):
    return right(n, t).astype(np.float32)
"""


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli():
    """Run the command line in this process."""

    def invoke(*arguments):
        result = CliRunner().invoke(app, [str(item) for item in arguments], catch_exceptions=False)
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return invoke


@pytest.fixture
def write_case(tmp_path):
    """Write a case file, and return its path."""

    def write(text, name="approach.toml"):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def fly(write_case):
    """Run a case from its text, and return its rows by metric."""

    def run(text, **options):
        result = cwverify.run(write_case(text), **{"cross_check": False} | options)
        return {row.metric: row for row in result.rows}

    return run


@pytest.fixture
def no_flights(monkeypatch):
    """Run no core case, in tests that are only about the first verdict."""
    monkeypatch.setattr("cwverify.gate.flights.cases.names", lambda **_: [])


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Work in a user's folder, which has `my_cw.py`. Call it to write another file there."""

    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(textwrap.dedent(text), encoding="utf-8")
        return tmp_path / name

    monkeypatch.chdir(tmp_path)
    write("my_cw.py", MY_CW)
    return write
