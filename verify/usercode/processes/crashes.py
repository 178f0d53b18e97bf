"""Tell a program's crash from its refusal, by its exit code and its last words."""

import re
import signal

from cwverify.common.text import excerpt

_SHELL = 128  # a shell reports a child's signal as this plus its number
_WINDOWS = 0xC0000000  # exceptions, such as an access violation, are exit codes from here up
_WINDOWS_NAMES = {0xC0000005: "an access violation", 0xC00000FD: "a stack overflow"}
_SIGNALS = range(1, 32)
# What Python, JavaScript, MATLAB, Octave, Julia, Rust, Fortran and shells print for a fault.
_FAULT = re.compile(
    r"\b(?:UnboundLocal|Name|Type|Attribute|Index|Key|Recursion|Reference|UndefVar|Method|Bounds)Error\b"
    r"|Segmentation fault|core dumped|Bus error|Floating point exception|SIGSEGV|Fortran "
    r"runtime error"
    r"|' undefined|Undefined function|Unrecognized function|not assigned|out of bound|Index exceeds"
    r"|nonconformant arguments|NullPointerException|DimensionMismatch"
)


def crash_in(code: int, log: str) -> str:
    """What kind of crash ended a program, or nothing if it may have refused on purpose."""
    if code & 0xFFFFFFFF >= _WINDOWS and not -_SHELL < code < 0:
        status = code & 0xFFFFFFFF
        return f"{_WINDOWS_NAMES.get(status, 'an exception')} (status {status:#X})".replace(
            "0X", "0x"
        )
    if (number := -code if code < 0 else code - _SHELL) in _SIGNALS or code < 0:
        return f"{_signal_name(number)} (signal {number})"
    return f"it exited with code {code}" if is_a_fault(log) else ""


def is_a_fault(message: str) -> bool:
    """Whether an error's text is one that only a fault in the code gives."""
    return bool(_FAULT.search(message))


def telling_line(log: str) -> str:
    """The line that says what went wrong. Octave follows its own with "error: called from"."""
    lines = [
        line
        for line in log.strip().splitlines()
        if not re.search("called from|ignoring const", line)
    ]
    errors = (line for line in reversed(lines) if re.search(r"(?i)error|panicked", line))
    place = re.search(r"called from\s+(\S+ at line \d+)", log)
    return excerpt(next(errors, "".join(lines[-1:]))) + (f" (in {place[1]})" if place else "")


def _signal_name(number: int) -> str:
    try:
        return signal.strsignal(number) or "a signal"
    except ValueError:
        return "a signal"
