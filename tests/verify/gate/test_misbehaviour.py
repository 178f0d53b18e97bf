"""Code that does not answer properly never passes, and each way gets its own message."""

import json
import sys
import time
from pathlib import Path

import pytest

STM = ("--signature", "n, t -> stm")

PYTHON = {
    "printing": ("print(stm(n, t))", "printed"),
    "nothing": ("stm(n, t)", "returned nothing"),
    "exit": ("sys.exit(0)", "sys.exit(0)"),
    "silent exit": ("import os; os._exit(0)", "exited with code 0"),
    "crash": ("import ctypes; ctypes.string_at(0)", "crashed: Segmentation fault"),
    "error": ("return stm(n, t) if n < 1e-3 else {}['mu']", "for ordinary inputs: KeyError"),
    "NaN": ("return stm(n, t) * np.nan", "NaN or infinity"),
    "NaN for negative time": ("return stm(n, t) * (1 if t >= 0 else np.nan)", "negative-time"),
    "shape": ("return stm(n, t)[:3]", "18 numbers of shape (3, 6)"),
    "text": ("return 'PASS'", "wrong shape"),
    "truth values": ("return np.ones((6, 6), bool)", "wrong shape"),
    "complex": ("return stm(n, t) + 1j", "wrong shape"),
    "late exit": ("return stm(n, t) if t < 3e4 else sys.exit()", "sys.exit"),
}


@pytest.mark.parametrize("name", PYTHON)
def test_a_python_function(cli, project, name):
    body, words = PYTHON[name]
    project("bad.py", f"from my_cw import *\ndef bad(n, t):\n    {body}\n")
    outcome = cli("check", "bad.py:bad", *STM)
    assert outcome.code == 1
    assert words in " ".join(outcome.out.split())


def is_running(pid):
    status = Path(f"/proc/{pid}/stat")
    return status.exists() and status.read_text().split()[2] != "Z"


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for the processes in /proc")
def test_a_hang_is_ended_with_all_that_it_started(cli, project):
    project(
        "hang.py",
        """
        import os, subprocess, sys, time
        def stm(n, t):
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)"])
            print(os.getpid(), child.pid, file=open("pids", "w"), flush=True)
            time.sleep(99)
        """,
    )
    outcome = cli("check", "hang.py:stm", *STM, "--timeout", "3s")
    assert outcome.code == 1
    assert "time limit of 3 s" in outcome.out
    pids, deadline = Path("pids").read_text().split(), time.monotonic() + 20
    while any(map(is_running, pids)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(is_running, pids))


def test_printing_and_plotting_on_import_do_no_harm(cli, project):
    project(
        "script.py",
        """
        import os
        from my_cw import stm
        assert os.environ["MPLBACKEND"] == "Agg"
        print('{"value": 1}')
        os.write(1, b"from a C library\\n")
        """,
    )
    outcome = cli("check", "script.py:stm", "--format", "json")
    assert outcome.code == 0
    assert json.loads(outcome.out)["passed"] is True


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("absent.py:stm", "no file absent.py"),
        ("my_cw.py:stn", 'no "stn" in it. It has: right, stm'),
        ("no_such_package:stm", "ModuleNotFoundError"),
        ("exits.py:stm", "SystemExit"),
        ("my_cw", "Write file.py, file.py:name"),
    ],
)
def test_what_cannot_be_loaded_could_not_run(cli, project, target, words):
    project("exits.py", "raise SystemExit(0)")
    outcome = cli("check", target, *STM)
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_modules_classes_and_constants_are_targets(cli, project):
    project("pack/__init__.py", "")
    project(
        "pack/cw.py",
        """
        from my_cw import stm
        from support.candidates import system
        A = system(0.0011)
        class Model:
            def __init__(self, n):
                self.n = n
            def step(self, x, dt):
                return stm(self.n, dt) @ x
        """,
    )
    assert cli("check", "pack.cw:Model.step").code == 0
    assert cli("check", "pack.cw:A", "--mean-motion", "0.0011rad/s").code == 0
    assert cli("check", "pack.cw:A", "--mean-motion", "0.0012rad/s").code == 1


PROGRAM = """
import json, os, sys
from my_cw import stm
for k, line in enumerate(sys.stdin):
    call = json.loads(line)
    answer = stm(**call).tolist()
    {twist}
    print(json.dumps(answer))
"""
COMMANDS = {
    "right": ("pass", 0, "36 of 36"),
    "flat": ("answer = sum(answer, [])", 0, "36 of 36"),
    "logs": ("print('step', k, file=sys.stderr)", 0, "36 of 36"),
    "refuses": ("if call['t'] < 0: answer = {'error': 'backward'}", 0, "refuses negative time"),
    "refuses by exit": ("if call['t'] < 0: sys.exit('backward')", 0, "refuses negative time"),
    "refuses all": ("answer = {'error': 'no'}", 2, "every call raised an error"),
    "silent": ("continue", 1, "too few answers: only 0"),
    "too few": ("if k == 20: break", 1, "too few answers: only 20"),
    "too many": ("print(json.dumps(answer))", 1, "too many answers"),
    "chatter": ("print('Starting...')", 1, "not JSON: 'Starting...'"),
    "NaN as C prints it": ("print('[' + '-nan, ' * 35 + 'inf]'); continue", 1, "NaN or infinity"),
    "null": ("answer[0][0] = None", 1, "NaN or infinity"),
    "fails at the end": (
        "import atexit; atexit.register(lambda: (sys.stdout.flush(), os._exit(3)))",
        1,
        "code 3",
    ),
    "crash": ("os.abort()", 1, "crashed"),
    "endless output": ("while True: print('[0]')", 1, "too many answers"),
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command(cli, project, name):
    twist, code, words = COMMANDS[name]
    project("program.py", PROGRAM.format(twist=twist))
    outcome = cli("check", "--exec", f"'{sys.executable}' program.py", *STM)
    assert outcome.code == code, outcome.out
    assert words in " ".join((outcome.out + outcome.err).split())


def test_a_command_goes_through_no_shell(cli, project):
    project("program.py", "import sys; open('seen', 'w').write(' '.join(sys.argv[1:]))")
    outcome = cli("check", "--exec", f"'{sys.executable}' program.py $HOME ; touch made", *STM)
    assert outcome.code == 1
    assert Path("seen").read_text() == "$HOME ; touch made"
    assert not Path("made").exists()


def test_a_command_that_does_not_exist_could_not_run(cli, project):
    outcome = cli("check", "--exec", "./no-such-program", *STM)
    assert outcome.code == 2
    assert "cannot be started" in outcome.err
