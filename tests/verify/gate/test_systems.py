"""What differs on Windows, as far as it can be tested elsewhere, and a candidate's end."""

import os
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path, PurePosixPath, PureWindowsPath
from unittest.mock import Mock

import pytest

from cwverify.common.commands import join_command, split_command
from cwverify.regression.database import sqlite_uri
from cwverify.usercode.processes.lifeline import tie_by_job
from cwverify.usercode.processes.programs import located
from cwverify.usercode.targets import split_target


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"build\Release\cw.exe -q", [r"build\Release\cw.exe", "-q"]),
        (r'"C:\Program Files\cw.exe" --in="a b"', [r"C:\Program Files\cw.exe", "--in=a b"]),
        (r"\\server\share\cw.exe 'a b' it's", [r"\\server\share\cw.exe", "a b", "it's"]),
    ],
)
def test_a_backslash_in_a_windows_command_stays(text, words):
    assert split_command(text, windows=True) == words
    assert split_command(join_command(words, windows=True), windows=True) == words


def test_a_drives_colon_does_not_start_a_name():
    assert split_target(r"C:\work\cw.py") == (r"C:\work\cw.py", "")
    assert split_target(r"C:\work\cw.py:stm") == (r"C:\work\cw.py", "stm")


def test_a_relative_program_is_made_absolute_from_its_targets_folder(tmp_path):
    assert Path(located("build/cw", tmp_path)) == tmp_path / "build/cw"
    assert located("no-such-program", tmp_path) == "no-such-program"


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\runs.db"), "file:////server/share/runs.db"),
        (PureWindowsPath(r"C:\my runs\#1.db"), "file:///C:/my%20runs/%231.db"),
        (PurePosixPath("/runs/50%?.db"), "file:///runs/50%25%3F.db"),
    ],
)
def test_a_historys_address_has_no_host(path, uri):
    assert sqlite_uri(path) == uri


@pytest.mark.skipif(os.name != "posix", reason="here, two slashes at the start mean one")
def test_sqlite_takes_the_address_of_a_share(tmp_path):
    sqlite3.connect(sqlite_uri(PureWindowsPath(f"/{tmp_path}/runs.db")), uri=True).close()
    assert (tmp_path / "runs.db").exists()


def test_a_windows_job_ends_its_processes_when_it_closes():
    """The numbers are those of Microsoft's JOBOBJECT_EXTENDED_LIMIT_INFORMATION, in 64 bits."""
    kernel = Mock(**{"CreateJobObjectW.return_value": 7, "OpenProcess.return_value": 8})
    end = tie_by_job(1234, kernel)
    _, kind, limits, size = kernel.SetInformationJobObject.call_args.args
    assert (kind, size, int.from_bytes(limits, "little")) == (9, 144, 0x2000 << 128)
    assert [one.value for one in kernel.AssignProcessToJobObject.call_args.args] == [7, 8]
    end()
    assert [call.args[0].value for call in kernel.CloseHandle.call_args_list] == [8, 7]


def test_a_cp1252_console_loses_nothing(project):
    project("Δv.py", "print('μ')\nfrom my_cw import stm")

    def printed(*flags):
        command = [sys.executable, "-m", "cwverify", "check", "Δv.py:stm", *flags]
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout

    text = printed().decode("cp1252")
    assert "PASS  dv.py:stm" in text
    assert "Warning" not in text
    assert "Δv.py:stm" in printed("--format", "csv").decode("utf-8")


def within_a_minute(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL", "SIGHUP"])
def test_a_candidate_and_its_children_end_when_cwverify_is_killed(project, name):
    project(
        "spin.py",
        """
        import os, subprocess, time
        def stm(n, t):
            helper = subprocess.Popen(["sleep", "100"])
            with open("draft", "w") as file:
                file.write(f"{os.getpid()} {helper.pid}")
            os.rename("draft", "pids")
            time.sleep(100)
        """,
    )
    with subprocess.Popen([sys.executable, "-m", "cwverify", "check", "spin.py:stm"]) as gate:
        assert within_a_minute(Path("pids").exists)
        pids = Path("pids").read_text().split()
        assert all(map(is_running, pids))
        gate.send_signal(getattr(signal, name))
    assert within_a_minute(lambda: not any(map(is_running, pids)))
