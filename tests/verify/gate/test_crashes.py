"""A program's crash is never taken for a refusal, on any system."""

import sys

import pytest

from cwverify.usercode.processes.crashes import crash_in


@pytest.mark.parametrize(
    ("code", "log", "words"),
    [
        (-11, "", "signal 11"),
        (139, "", "signal 11"),
        (134, "", "signal 6"),
        (0xC0000005, "", "an access violation"),
        (0xC00000FD - 2**32, "", "a stack overflow"),
        (1, "sh: line 2: 17 Segmentation fault ./cw", "code 1"),
        (1, "UnboundLocalError: cannot access local variable", "code 1"),
    ],
)
def test_a_crash(code, log, words):
    assert words in crash_in(code, log)


@pytest.mark.parametrize("code", [1, 2, 255])
def test_a_refusal(code):
    assert not crash_in(code, "error: the time must be positive")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_a_signal_behind_a_shell_script(cli, project):
    project(
        "program.py",
        """
        import json, os, sys
        from my_cw import stm
        for line in sys.stdin:
            call = json.loads(line)
            if call["t"] < 0:
                os.abort()
            print(json.dumps(stm(**call).tolist()), flush=True)
        """,
    )
    project("run.sh", f"'{sys.executable}' program.py\nexit $?")
    outcome = cli("check", "--exec", "sh run.sh", "--signature", "n, t -> stm")
    assert outcome.code == 1
    assert "crashed" in outcome.out
