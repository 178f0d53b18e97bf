"""A propagator's optional plan of burns, each a time and a Δv, is flown against its own coasts."""

import re
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.asking import answers_to, changed, quoted
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.quantities.layout import FULL_ORDER
from cwverify.gate.quantities.signature import Item
from cwverify.gate.reading.argument_lists import passed_to
from cwverify.results.gate import Cause, NotChecked
from cwverify.usercode.base import Description
from cwverify.usercode.interface import Call

_PLANS = r"burn|impulse|man(?:oe|e)uv|plan"
_PAIRS = r"\((?:t|t_\w+|time\w*), *(?:dv|delta[_ -]?v|Δv)\w*\)"
_TIMES = (0.2, 0.45, 0.85)  # as shares of the flight
_BURNS = np.array([[1, -0.6, 0.3], [-0.4, 0.9, -0.8], [0.7, 0.2, 0.5]])  # of the start's speed


def plan_parameter(about: Description, declaration: Declaration) -> str:
    """The name of the optional parameter that says it takes such pairs, if they can be flown."""
    signature = declaration.signature
    can_chain = (
        signature.takes("x")
        and signature.takes("t")
        and not signature.takes("t0")
        and [item.name for item in signature.outputs] == ["state"]
        and declaration.layout.order == FULL_ORDER
        and declaration.reference.is_time_invariant
    )
    if not (can_chain and declaration.options.suite > 2 and re.search(_PAIRS, about.doc, re.I)):
        return ""
    passed = [one.parameter for one in passed_to(about, declaration)]
    unused = (one for one in about.parameters or () if one.is_zero_by_default and one not in passed)
    return next((one.name for one in unused if re.search(_PLANS, one.name, re.I)), "")


def findings_on_a_plan(examination: Examination, usual: Call, allowed: float) -> Findings:
    """`allowed` is a share of the largest position, and of the largest velocity."""
    declaration = examination.declaration
    if not (name := plan_parameter(examination.candidate.describe(), declaration)):
        return Findings()
    burns = _BURNS * np.abs(usual.arguments["x"][3:]).max()
    times = [share * usual.arguments["t"] for share in _TIMES]
    plan = Item("", name, literal=repr([*zip(times, burns.tolist(), strict=True)]))
    signature = replace(declaration.signature, inputs=(*declaration.signature.inputs, plan))
    planned = replace(declaration, signature=signature)
    (got,) = answers_to(examination, [usual], planned)
    right = _coast_by_coast(examination, usual, burns)
    if got is None or right is None:
        return Findings(warnings=[NotChecked(f"Not probed: {name}, which it refused as pairs.")])
    sizes = np.repeat(np.abs(right).reshape(2, 3).max(axis=1), 3)
    if (np.abs(got[-1] - right) <= allowed * sizes).all():
        return Findings()
    message = "With a plan of three burns, it does not end where its own coasts between them do."
    return Findings(causes=[Cause("other-use", message, quoted(examination, usual, planned))])


def _coast_by_coast(examination: Examination, usual: Call, burns: Array) -> Array | None:
    state, spans = np.array(usual.arguments["x"]), np.diff([0, *_TIMES, 1]) * usual.arguments["t"]
    for span, burn in zip(spans.tolist(), [*burns, np.zeros(3)], strict=True):
        (rows,) = answers_to(examination, [changed(usual, x=state.tolist(), t=span)])
        if rows is None:
            return None
        state = rows[-1] + np.pad(burn, (3, 0))
    return state
