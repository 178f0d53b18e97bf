"""Other ways to put one question to a function, which should not change its answer.

Right code need not be built for them, so a silent difference is a warning.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cwverify.common.text import listed
from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.encoding import interface_of
from cwverify.gate.examination import Examination
from cwverify.gate.exchange import Exchange
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.quantities.table import INERTIAL
from cwverify.results.gate import NotChecked
from cwverify.usercode.answers.reading import read_reply
from cwverify.usercode.base import BreakdownError

_SAME = 1e-3
_EPOCH = 1.4e9  # s, as on the GPS clock
_STACK = np.arange(1, 6)[:, None] / 5  # the last row is the state itself
_GRIDS = {
    "times that are unevenly spaced": (0, 0.1, 0.4, 0.6, 1),
    "times that do not begin at the start": (0.2, 0.4, 0.6, 0.8, 1),
    "times of both signs": (0, -0.25, -0.5, 0.5, 1),
    "a thousand times": tuple(np.linspace(0, 1, 1001).tolist()),
}


class _Variation(NamedTuple):
    """Its `row` should be the usual answer. With other than `rows`, it is not built for this."""

    words: str
    changes: dict[str, Any]
    rows: int = 0
    row: int = -1


def try_other_shapes(judgement: Judgement) -> Findings:
    """A warning of the ways in which it gives another answer, and no error."""
    examination = judgement.examination
    usual = examination.typical
    if (
        not (usual and examination.candidate.keeps_shapes)
        or examination.declaration.options.suite == 1
    ):
        return Findings()
    ways = [
        one.words for one in _variations(examination, usual) if _differs(examination, usual, one)
    ]
    if not ways:
        return Findings()
    return Findings(
        warnings=[NotChecked(f"It gives a wrong answer, and no error, for {listed(ways)}.")]
    )


def _variations(examination: Examination, usual: Exchange) -> Iterator[_Variation]:
    declaration, call, start = (
        examination.declaration,
        usual.call.arguments,
        usual.call.arguments.get("t0", 0.0),
    )

    def at(shares: tuple[float, ...]) -> dict[str, Any]:
        return {"t": [start + share * (call["t"] - start) for share in shares]}

    if examination.candidate.takes_many_times():
        yield from (_Variation(words, at(shares)) for words, shares in _GRIDS.items())
    elif "t" in call and declaration.form.coasts:
        yield _Variation("an array of times", at((0.25, 0.5, 1, 1.5, 2)), 5, 2)
    stacks = {name: (_STACK * call[name]).tolist() for name in call if name in ("x", "r", "v")}
    stacks |= {name: [call[name]] * len(_STACK) for name in call if name in INERTIAL}
    if stacks and not examination.candidate.takes_many_times():
        yield _Variation("five states at once, one a row", stacks, 5)
    if any(item.name == "out" for item in declaration.signature.inputs):
        yield _Variation(
            "an out array that is not zero", {"out": np.ones(declaration.parts[0].shape).tolist()}
        )
    if "t0" in call and declaration.reference.is_time_invariant:
        shift = _EPOCH / declaration.size("t0")
        yield _Variation("a start time of 1.4e9 s", {"t0": start + shift, "t": call["t"] + shift})


def _differs(examination: Examination, usual: Exchange, variation: _Variation) -> bool:
    declaration, right = examination.declaration, usual.answer.values
    try:
        (reply,) = examination.candidate.ask(
            interface_of(declaration),
            [usual.call._replace(arguments=usual.call.arguments | variation.changes)],
        )
    except BreakdownError:
        return False
    # With a time, even of zero, any form may have several rows.
    time = 0.0 if usual.call.time is None and variation.rows else usual.call.time
    got = read_reply(reply, interface_of(declaration), time).values
    if got is None or right is None or variation.rows not in (0, len(got)):
        return False
    if variation.rows and len(right) > 1:  # it gives a trajectory of its own anyway
        return False
    sizes = np.abs(right[-1])
    return not (np.abs(got[variation.row] - right[-1]) <= _SAME * sizes + 1e-5 * sizes.max()).all()
