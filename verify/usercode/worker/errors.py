"""What an exception says: where it was raised, and whether it is a crash or a refusal."""

from __future__ import annotations

import dis
import os
import traceback

# Nobody refuses an input by letting one of these escape.
_CRASHES = (NameError, TypeError, AttributeError, LookupError, RecursionError, MemoryError)
_CRASHES += (ImportError, OSError, StopIteration, ArithmeticError)  # type: ignore[assignment]
_LIBRARIES = ("site-packages", "dist-packages", os.path.dirname(os.__file__), "<frozen")  # noqa: PTH120
_OURS = os.path.dirname(os.path.abspath(__file__))  # noqa: PTH100, PTH120


def describe(error: BaseException, home: str = "") -> str:
    """Its type and message, and the last line that it passed of the user's own code."""
    frames = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append((error.filename, error.lineno))
    own = [frame for frame in frames if is_own(frame[0], home)]
    place = f" ({os.path.basename(own[-1][0])}, line {own[-1][1]})" if own else ""  # noqa: PTH119
    message = error.msg if isinstance(error, SyntaxError) else str(error)
    return f"{type(error).__name__}: {' '.join(str(message).split())[:160]}{place}"


def is_crash(error: BaseException, home: str = "") -> bool:
    """Whether only a fault raises its kind, and no `raise` of the user's asked for it."""
    last = error.__traceback__
    while last is not None and last.tb_next is not None:
        last = last.tb_next
    if last is None or not isinstance(error, _CRASHES):
        return False
    code = last.tb_frame.f_code
    was_raised = dis.opname[code.co_code[last.tb_lasti]] == "RAISE_VARARGS"
    return not (was_raised and is_own(code.co_filename, home))


def is_own(file: str, home: str = "") -> bool:
    """Whether a file is the user's. `home` is the user's file, even in an installed package."""
    if home and os.path.dirname(file) == os.path.dirname(home):  # noqa: PTH120
        return True
    return not file.startswith(_OURS) and not any(place in file for place in _LIBRARIES)
