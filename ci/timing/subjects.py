"""One version of something to time, in processes of its own."""

import json
import platform
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from subprocess import Popen
from tempfile import TemporaryFile
from threading import TIMEOUT_MAX, Timer
from typing import IO, Any, NamedTuple, Protocol

import numpy as np

from cwverify.ci.timing import stopwatch
from cwverify.ci.timing.checkout import Checkout
from cwverify.ci.timing.rounds import Watch
from cwverify.common.errors import InputError
from cwverify.common.text import excerpt
from cwverify.gate.encoding import interface_of
from cwverify.gate.project.config import Job
from cwverify.gate.reading.signatures import read
from cwverify.gate.suites import suite_for
from cwverify.usercode.base import BreakdownError
from cwverify.usercode.languages.python import ChildPython, interpreter_for
from cwverify.usercode.processes.child import Child
from cwverify.usercode.processes.programs import located
from cwverify.usercode.targets import open_code
from cwverify.usercode.worker import start

_SUITE_PATIENCE = 600.0  # seconds; a fresh copy must compile its kernels
_PROGRAM_LINES = 1000


class Started(NamedTuple):
    """A subject that is ready to be timed, and the Python that runs its yardstick."""

    watch: Watch
    python: str


class Subject(Protocol):
    """It can be started any number of times."""

    def start(self) -> AbstractContextManager[Started]:
        """A fresh process, which ends with the block."""


@dataclass(frozen=True)
class _Script:
    python: str
    folder: Path
    request: dict[str, Any]
    patience: float

    @contextmanager
    def start(self) -> Iterator[Started]:
        child = Child([self.python, stopwatch.__file__], self.folder, self.patience)
        with closing(child):
            python = self._ask(child, self.request)
            yield Started(lambda *job: tuple(self._ask(child, job)), python)

    def _ask(self, child: Child, request: object) -> Any:
        child.deadline = time.monotonic() + self.patience
        child.send(json.dumps(request) + "\n")
        try:
            if (line := child.line()) is None:
                raise child.ending()
        except BreakdownError as error:
            raise InputError(f"it could not be timed. {error}") from None
        reply = json.loads(line)
        if "error" in reply:
            raise InputError(f"it could not be timed: {reply['error'][:500]}.")
        return reply["answer"]


@dataclass(frozen=True)
class _Program:
    """Each timing is of one start, so it includes the program's start-up."""

    command: Sequence[str]
    folder: Path
    lines: list[str]
    patience: float

    def start(self) -> AbstractContextManager[Started]:
        return nullcontext(Started(self._time, platform.python_version()))

    def _time(self, name: str, loops: int) -> tuple[float, int]:
        if name == stopwatch.YARDSTICK:
            return stopwatch.Stopwatch({})(name, loops)
        lines = self.lines * (_PROGRAM_LINES // len(self.lines) + 1)
        with TemporaryFile() as asked, TemporaryFile() as answers:
            asked.write("".join(lines[:_PROGRAM_LINES]).encode())
            asked.seek(0)
            seconds, code, said = self._run(asked, answers)
            answers.seek(0)
            if code or sum(bool(line.strip()) for line in answers) != _PROGRAM_LINES:
                problem = f"it did not answer every probe. Try cwverify check. {said}"
                raise InputError(problem.strip())
        return seconds, _PROGRAM_LINES

    def _run(self, asked: IO[bytes], answers: IO[bytes]) -> tuple[float, int, str]:
        """A timer keeps the time limit, because a timed wait polls, and would blur the result."""
        with TemporaryFile() as log:
            start = time.perf_counter()
            try:
                process = Popen(
                    [located(self.command[0], self.folder), *self.command[1:]],
                    stdin=asked,
                    stdout=answers,
                    stderr=log,
                    cwd=self.folder,
                )
            except OSError as error:
                raise InputError(f"it cannot be started: {error}. Check the command.") from None
            (timer := Timer(min(self.patience, TIMEOUT_MAX), process.kill)).start()
            try:
                code, seconds = process.wait(), time.perf_counter() - start
            finally:
                timer.cancel()
                process.kill()
            if seconds >= self.patience:
                raise InputError(f"it was stopped after {self.patience:g} s. Raise --timeout.")
            log.seek(0)
            return seconds, code, excerpt(log.read(1000).decode(errors="replace"))


def package(parent: Path) -> Subject:
    """The suite's workloads, on the copy of cwverify in this folder."""
    request = {"workloads": str(Path(__file__).with_name("workloads.py")), "tree": str(parent)}
    return _Script(sys.executable, parent, request, _SUITE_PATIENCE)


class Calls(NamedTuple):
    """The gate's ordinary probes: as a program's lines, or as a request to Python's worker."""

    lines: list[str]
    request: dict[str, Any]


def calls_for(job: Job) -> Calls:
    """How to call a target: as stated, or as the gate works it out."""
    options = job.options
    with closing(open_code(options.location(job.folder))) as candidate, np.errstate(all="ignore"):
        if not candidate.can_be_asked_anything:
            raise InputError("a sheet of answers cannot be timed. Give the code itself.")
        try:
            suite = suite_for(read(candidate, options).main)
            calls = suite.calls(suite.first_group())
            request = (
                candidate.request(interface_of(suite.declaration), calls)
                if isinstance(candidate, ChildPython)
                else {}
            )
        except BreakdownError as error:
            raise InputError(f"it could not be timed. {error}") from None
    return Calls([json.dumps(call.arguments) + "\n" for call in calls], request)


def target(job: Job, calls: Calls, checkout: Checkout | None = None) -> Subject:
    """A user's code, as it stands or as it is in a checkout."""
    options, folder = job.options, checkout.twin(job.folder) if checkout else job.folder
    if options.exec:
        command = checkout.command(options.exec, job.folder) if checkout else options.exec
        return _Program(command, folder, calls.lines, options.timeout)
    if not calls.request:
        raise InputError("only Python functions and programs can be timed. Give one with --exec.")
    where, _, name = options.target.rpartition(":")
    if checkout and where.endswith((".py", ".ipynb")):
        where = str(checkout.file(job.folder / where))
    request = calls.request | {"worker": start.__file__, "where": where, "name": name}
    request |= {
        "home": str(checkout.home) if checkout else "",
        "tree": str(checkout.tree) if checkout else "",
    }
    return _Script(
        located(interpreter_for(options.location(folder)), job.folder),
        folder,
        request,
        options.timeout,
    )
