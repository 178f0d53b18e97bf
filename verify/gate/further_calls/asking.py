"""Calls that are no probes, and so have no exact answer of their own."""

from collections.abc import Sequence
from typing import Any

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.encoding import interface_of
from cwverify.gate.examination import Examination
from cwverify.usercode.answers.reading import read_reply
from cwverify.usercode.base import BreakdownError
from cwverify.usercode.interface import Call

_ENDS = 300  # characters


def changed(call: Call, **arguments: Any) -> Call:
    """The call with these arguments in place of its own."""
    time = arguments.get("t")
    is_new_time = call.time is not None and isinstance(time, float)
    return call._replace(
        arguments=call.arguments | arguments, time=time if is_new_time else call.time
    )


def answers_to(
    examination: Examination, calls: Sequence[Call], other: Declaration | None = None
) -> list[Array | None]:
    """The rows of numbers that each gives, or None. Right code need not answer any of these."""
    interface = interface_of(other or examination.declaration)
    try:
        replies = examination.candidate.ask(interface, calls) if calls else []
    except BreakdownError:
        return [None] * len(calls)
    pairs = zip(replies, calls, strict=True)
    return [read_reply(reply, interface, call.time).values for reply, call in pairs]


def quoted(examination: Examination, call: Call, other: Declaration | None = None) -> str:
    """How the user would repeat it. The middle of a very long one is left out."""
    text = examination.candidate.quote(interface_of(other or examination.declaration), call)
    return text if len(text) < 4 * _ENDS else f"{text[:_ENDS]} … {text[-_ENDS:]}"
