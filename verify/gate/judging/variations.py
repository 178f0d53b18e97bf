"""Other ways to put one question to Python code, which should not change its answer.

Right code need not be built for them, so a silent difference is a warning.
"""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.text import listed
from cwverify.gate.candidates.base import BreakdownError, Call
from cwverify.gate.judging.examination import Examination
from cwverify.gate.judging.exchanges import Exchange, read_answer

_SAME = 1e-3
_EPOCH = 1.4e9  # s, as on the GPS clock
_STACK = np.arange(1, 6)[:, None] / 5  # the last row is the state itself


def silent_differences(examination: Examination) -> Iterator[str]:
    """A warning of the ways in which it gives another answer, and no error."""
    candidate, declaration = examination.candidate, examination.declaration
    usable = takewhile(lambda one: one.answer.status == "ok", examination.exchanges)
    usual = next((one for one in usable if one.probe.label.endswith(("-1m", "matrix"))), None)
    if usual is None or not candidate.shares_memory or declaration.options.suite == 1:
        return
    ways = []
    for words, call in _variations(examination, usual):
        try:
            (reply,) = candidate.ask(declaration, [usual.probe], [usual.call | call])
        except BreakdownError:
            continue
        got, right = read_answer(declaration, usual.call, reply).values, usual.answer.values
        if "x" in call:  # any other shape shows that it is not built for many states
            got = _rows(reply.value, len(declaration.slots))
        if got is not None and right is not None and _differ(got[-1], right[-1]):
            ways.append(words)
    if ways:
        yield f"It gives a wrong answer, and no error, for {listed(ways)}."


def _variations(examination: Examination, usual: Exchange) -> Iterator[tuple[str, Call]]:
    call, start = usual.call, usual.call.get("t0", 0.0)
    if examination.candidate.takes_many_times():
        for words, shares in (
            ("times that are unevenly spaced", (0, 0.1, 0.4, 0.6, 1)),
            ("times that do not begin at the start", (0.2, 0.4, 0.6, 0.8, 1)),
            ("times of both signs", (0, -0.25, -0.5, 0.5, 1)),
            ("a thousand times", np.linspace(0, 1, 1001).tolist()),
        ):
            yield words, {"t": [start + share * (call["t"] - start) for share in shares]}
    elif "x" in call and examination.declaration.signature.form != "targeting":
        yield "five states at once, one a row", {"x": (_STACK * call["x"]).tolist()}
    if any(item.name == "out" for item in examination.declaration.signature.inputs):
        yield (
            "an out array that is not zero",
            {"out": np.ones(examination.declaration.parts[0].shape).tolist()},
        )
    if "t0" in call:
        shift = _EPOCH / examination.declaration.size("t0")
        yield "a start time of 1.4e9 s", {"t0": start + shift, "t": call["t"] + shift}


def _rows(value: object, width: int) -> Array | None:
    try:
        rows = np.array(value, dtype=float)
    except (TypeError, ValueError):
        return None
    return rows if rows.shape == (len(_STACK), width) else None


def _differ(got: Array, right: Array) -> bool:
    return not np.abs(got - right).max() <= _SAME * np.abs(right).max()
