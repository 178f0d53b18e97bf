"""A child process that is talked to in lines, under a time limit and with bounded memory."""

import contextlib
import os
import queue
import subprocess
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from cwverify.common.errors import InputError
from cwverify.usercode.base import BreakdownError
from cwverify.usercode.processes.crashes import crash_in, telling_line
from cwverify.usercode.processes.launch import launch
from cwverify.usercode.processes.lifeline import tie
from cwverify.usercode.processes.programs import located

_LINES_AHEAD = 64
_KEPT_LOG = 4096
_POLL = 0.05


class Child:
    """No shell is involved. It has `limit` seconds, unless its monotonic `deadline` is moved."""

    def __init__(
        self,
        command: Sequence[str],
        folder: Path,
        limit: float,
        longest_line: int = 1 << 20,
        started: "subprocess.Popen[bytes] | None" = None,
    ) -> None:
        try:
            self._process = started or launch([located(command[0], folder), *command[1:]], folder)
        except OSError as error:
            raise InputError(
                f'"{command[0]}" cannot be started: {error.strerror}. Check its name and path; '
                "the command goes through no shell."
            ) from None
        self._end_all, self._longest_line = tie(self._process.pid), longest_line
        self.deadline = time.monotonic() + limit
        self._limit, self._log, self._closed = limit, b"", False
        self._lines: queue.Queue[bytes] = queue.Queue(_LINES_AHEAD)
        self._logger = threading.Thread(
            target=self._keep_log, args=[self._process.stderr], daemon=True
        )
        self._logger.start()
        threading.Thread(target=self._read_lines, args=[self._process.stdout], daemon=True).start()

    def send(self, text: str, *, last: bool = False) -> None:
        """Write in the background, since the child may answer before it has read everything."""
        threading.Thread(
            target=self._write, args=[self._process.stdin, text, last], daemon=True
        ).start()

    def line(self) -> str | None:
        """The next line of output, or None at its end."""
        try:
            data = self._lines.get(timeout=self._time_left())
        except queue.Empty:
            raise self._hang() from None
        return data.decode("utf-8-sig", "replace") if data else None

    def exit_code(self) -> int:
        """Wait for the end. A negative code is a signal."""
        try:
            code = self._process.wait(self._time_left())
        except subprocess.TimeoutExpired:
            raise self._hang() from None
        self._logger.join(1.0)
        return code

    def last_words(self) -> str:
        """The end of what it wrote to standard error."""
        return telling_line(self._log.decode("utf-8", "replace"))

    def ending(self) -> BreakdownError:
        """How it ended, as a failure."""
        code, said = self.exit_code(), self.last_words()
        tail = f" Its last message: {said}" if said else ""
        if how := crash_in(code, self._log.decode("utf-8", "replace")):
            return BreakdownError("crash", f"It crashed: {how}.{tail}")
        return BreakdownError("exit", f"It exited with code {code}.{tail}")

    def close(self) -> None:
        """End the process and all that it started."""
        if self._closed:
            return
        self._closed = True
        self._end_all()
        with contextlib.suppress(OSError):
            self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()

    def _time_left(self) -> float:
        if (left := self.deadline - time.monotonic()) <= 0:
            raise self._hang()
        return min(left, threading.TIMEOUT_MAX)

    def _hang(self) -> BreakdownError:
        return BreakdownError(
            "hang",
            f"It did not finish within the time limit of {self._limit:g} s, and was stopped. "
            "Look for an endless loop, or raise --timeout.",
        )

    def _write(self, stream: IO[bytes], text: str, last: bool) -> None:
        with contextlib.suppress(OSError, ValueError):  # it has gone, which the reader will see
            stream.write(text.encode())
            stream.close() if last else stream.flush()

    def _read_lines(self, stream: IO[bytes]) -> None:
        with stream:
            data = b"\n"
            while data and not self._closed:
                data = stream.readline(self._longest_line)
                while not self._closed:
                    with contextlib.suppress(queue.Full):
                        self._lines.put(data, timeout=_POLL)
                        break

    def _keep_log(self, stream: IO[bytes]) -> None:
        with stream:
            while data := os.read(stream.fileno(), 1 << 16):
                self._log = (self._log + data)[-_KEPT_LOG:]
