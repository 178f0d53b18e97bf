"""Many states and many times in one call, whose answer has an axis for each."""

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.encoding import interface_of
from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.asking import answers_to, changed, quoted
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.reading import offers
from cwverify.gate.reading.argument_lists import passed_to
from cwverify.results.gate import Cause
from cwverify.usercode.base import BreakdownError
from cwverify.usercode.interface import Call

# No two axes of the answer are as long, so that its shape says which is which.
_STATES, _TIMES = 7, 8


def findings_on_a_batch_of_flights(
    examination: Examination, usual: Call, allowed: float
) -> Findings:
    """Only for code that takes many times, and offers to take many states."""
    candidate, declaration = examination.candidate, examination.declaration
    about = candidate.describe()
    holders = [one.parameter for one in passed_to(about, declaration) if one.item.name == "x"]
    if not (candidate.takes_many_times() and offers.offers_a_batch(about, holders)):
        return Findings()
    start = usual.arguments.get("t0", 0.0)
    times = np.linspace(start, usual.arguments["t"], _TIMES).tolist()
    shares = np.cos(np.outer(np.arange(1, _STATES + 1), np.arange(len(usual.arguments["x"])) + 1))
    states = shares * usual.arguments["x"]
    singles = answers_to(examination, [changed(usual, x=x, t=times) for x in states.tolist()])
    flights = [one for one in singles if one is not None and len(one) == _TIMES]
    is_by_columns = offers.stated_layouts(about, holders[0]) == {offers.COLUMNS}
    call = changed(usual, x=(states.T if is_by_columns else states).tolist(), t=times)
    if len(flights) < _STATES:
        return Findings()
    right = np.array(flights)
    got = _in_the_shape(examination, call, right.shape)
    if got is None or (np.abs(got - right) <= allowed * np.abs(right).max(axis=(0, 1))).all():
        return Findings()
    message = (
        "It gives a wrong answer, and no error, for many states and many times at once, which it "
        "offers to take. Each state's flight is right when it is asked for alone."
    )
    return Findings(causes=[Cause("other-use", message, quoted(examination, call))])


def _in_the_shape(examination: Examination, call: Call, shape: tuple[int, ...]) -> Array | None:
    """None unless the answer has those axes, in any order."""
    try:
        (reply,) = examination.candidate.ask(interface_of(examination.declaration), [call])
        got = np.array(reply.value, dtype=float)
    except (BreakdownError, TypeError, ValueError):
        return None
    if sorted(got.shape) != sorted(shape):
        return None
    return got.transpose([got.shape.index(size) for size in shape])
