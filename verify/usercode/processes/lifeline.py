"""Ties a child, and all that it starts, to this process: they end when it does, however it does."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Any

# The read returns only when this process's end of the pipe closes, as it does even on SIGKILL.
_WATCH = 'read -r _; kill -s KILL -- "-$1"'
_EXTENDED_LIMITS, _KILL_ON_JOB_CLOSE = 9, 0x2000
_FLAGS_AT = 16  # bytes, in JOBOBJECT_EXTENDED_LIMIT_INFORMATION
_TERMINATE_AND_SET_QUOTA = 0x0101


def tie(pid: int) -> Callable[[], None]:
    """Returns what ends them sooner. On POSIX, the child must lead its own process group."""
    if sys.platform == "win32":
        import ctypes

        return tie_by_job(pid, ctypes.WinDLL("kernel32"))
    else:  # noqa: RET505
        quiet = subprocess.DEVNULL
        watcher = subprocess.Popen(
            ["/bin/sh", "-c", _WATCH, "sh", str(pid)],
            stdin=subprocess.PIPE,
            stdout=quiet,
            stderr=quiet,
            start_new_session=True,
        )

        def end() -> None:
            with contextlib.suppress(OSError):
                os.killpg(pid, signal.SIGKILL)
            watcher.kill()
            watcher.communicate()

        return end


def tie_by_job(pid: int, kernel: Any) -> Callable[[], None]:
    """Windows ends every process of such a job when its last handle closes."""
    import ctypes

    pointer = ctypes.c_void_p
    kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = pointer
    job = pointer(kernel.CreateJobObjectW(None, None))
    limits = bytearray(144 if ctypes.sizeof(pointer) == 8 else 112)
    limits[_FLAGS_AT : _FLAGS_AT + 4] = _KILL_ON_JOB_CLOSE.to_bytes(4, "little")
    kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, bytes(limits), len(limits))
    process = pointer(kernel.OpenProcess(_TERMINATE_AND_SET_QUOTA, False, pid))
    kernel.AssignProcessToJobObject(job, process)
    kernel.CloseHandle(process)

    def end() -> None:
        kernel.CloseHandle(job)

    return end
