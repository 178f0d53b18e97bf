"""Code that uses a force which its declared dynamics lack, such as J2, gets no verdict from them.

Agreement would be no pass, since a slip may have made that force too small to see. So each such
constant of the code's own is made larger and larger, until the answer moves.
"""

import re
from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.gate.encoding import interface_of
from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.asking import answers_to, changed
from cwverify.usercode.answers.reading import read_reply
from cwverify.usercode.base import BreakdownError, ConstantPattern
from cwverify.usercode.interface import Call

_J2_SPAN = 1.0799e-3, 1.0831e-3  # from three digits to all of them
_FORCES = {
    "J2": ConstantPattern(r"(?<![a-z])j_?2(?!\d)", *_J2_SPAN),
    "the higher zonal terms": ConstantPattern(r"(?<![a-z])j_?[3-6](?!\d)"),
    "drag or sunlight": ConstantPattern(r"drag|ballistic|density|srp|^c_?d$"),
}
# Each is a million times the last, so that no integrator is given an absurd force.
_FACTORS = (1e2, 1e8, 1e14, 1e20, 1e26)
_NUDGE, _MOVED = 3e-9, 1e-4


def require_no_other_force(examination: Examination) -> None:
    """InputError, and so exit code 2, whether or not the probes passed."""
    declaration, typical = examination.declaration, examination.typical
    if not typical or typical.answer.values is None or declaration.options.suite == 1:
        return
    for force, constant in _FORCES.items():
        if force == "J2" and "j2" in declaration.reference.depends_on:
            continue
        if not declaration.takes_orbit:  # its own mean motion may have the very digits of J2
            constant = ConstantPattern(constant.name)
        if _depends_on(examination, typical.call, typical.answer.values, constant):
            raise InputError(
                f"its answer depends on {force}, and that of {declaration.reference.title} does "
                "not, so the gate cannot say whether it is right. Measure it against a truth "
                "instead: give it as --model to cwverify limit or run."
            )


def _depends_on(
    examination: Examination, call: Call, usual: Array, constant: ConstantPattern
) -> bool:
    tolerance = examination.declaration.options.tolerance
    least = _MOVED * np.abs(usual) + 30 * tolerance * np.abs(usual).max()
    answers = _with_ever_more(examination, call, constant)
    alike = (one for one in answers if one is not None and one.shape == usual.shape)
    return any(not (np.abs(one - usual) <= least).all() for one in alike)


def _with_ever_more(
    examination: Examination, call: Call, constant: ConstantPattern
) -> Iterator[Array | None]:
    """Of a constant that the code holds, or that it is passed."""
    interface = interface_of(examination.declaration)
    passed = [name for name in call.arguments if re.fullmatch(constant.name, name)]
    for number, factor in enumerate(_FACTORS, 1):
        # Every argument is nudged, so that no cache of the code's has the answer.
        factors = dict.fromkeys(call.arguments, 1 + number * _NUDGE) | dict.fromkeys(passed, factor)
        other = changed(
            call, **{k: np.multiply(call.arguments[k], f).tolist() for k, f in factors.items()}
        )
        if passed:
            yield from answers_to(examination, [other])
            continue
        try:
            reply = examination.candidate.ask_with_larger(interface, other, constant, factor)
        except BreakdownError:
            return
        if reply is None:
            return
        yield read_reply(reply, interface, other.time).values
