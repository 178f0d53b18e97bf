"""What a function does when its optional arguments are left out, which passing them cannot show."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cwverify.common.text import listed
from cwverify.gate.checks.judgement import Judgement, judge, outcome_of
from cwverify.gate.declaration import Declaration
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.quantities.signature import Item
from cwverify.gate.quantities.table import GOALS
from cwverify.gate.reading.argument_lists import passed_to, with_keywords
from cwverify.gate.reading.parameter_names import roles_of
from cwverify.gate.suites import suite_for
from cwverify.results.gate import Cause, NotChecked
from cwverify.usercode.base import Description, UserCode


def check_defaults(judgement: Judgement) -> Findings:
    """The default constants, and the calls that leave out or swap an optional input."""
    candidate, declaration = judgement.examination.candidate, judgement.examination.declaration
    about = candidate.describe()
    constants = [*_unknown_constants(about, declaration)]
    causes = [one for one in constants if one.kind]
    warnings = [NotChecked(one.message) for one in constants if not one.kind]
    if unprobed := left_out(about, declaration):
        warnings.append(NotChecked(f"Not probed: {listed(unprobed)}, left at the default."))
    thrusts = _with_other_thrusts(about, declaration)
    others = {f"With {name} for its thrust": other for name, other in thrusts.items()}
    if bare := _without_optional_inputs(about, declaration):
        others["Without its optional arguments"] = bare
    for how, other in others.items():
        found = _faults_of(candidate, other)
        causes += [replace(one, message=f"{how}: {one.message}", option="") for one in found]
    if not (others or causes):
        return Findings(warnings=warnings)
    outcome = outcome_of("defaults", math.inf if causes else 0.0, declaration.options)
    return Findings([outcome], causes if outcome.passed is False else [], warnings)


def _faults_of(candidate: UserCode, other: Declaration) -> list[Cause]:
    if (judgement := judge(candidate, other, suite_for(other).first_group())).passed:
        return []
    from cwverify.gate.diagnosis.explainers import diagnose

    return diagnose(judgement) or [Cause("wrong", "Its answers are wrong.")]


def _without_optional_inputs(about: Description, declaration: Declaration) -> Declaration | None:
    """The call without thrust, aim point and start time, where those default to nothing."""
    passed = passed_to(about, declaration)
    kept = [
        one
        for one in passed
        if not (one.parameter.is_zero_by_default and one.item.name in ("u", "t0", *GOALS))
    ]
    if len(kept) == len(passed) or declaration.options.suite == 1:
        return None
    signature = replace(declaration.signature, inputs=with_keywords(kept, about.parameters or ()))
    return replace(declaration, signature=signature)


def _with_other_thrusts(about: Description, declaration: Declaration) -> dict[str, Declaration]:
    """The call with each further optional acceleration, such as a disturbance, in place of u."""
    passed, parameters = passed_to(about, declaration), about.parameters or ()
    thrust = next((one for one in passed if one.item.name == "u"), None)
    if not thrust or thrust.parameter.required or declaration.options.suite == 1:
        return {}
    if declaration.signature.takes("mass") or declaration.options.mass or thrust.item.unit:
        return {}  # one may be a force, and the other an acceleration
    kept, found = [one for one in passed if one is not thrust], {}
    for other in parameters:
        is_thrust = other.is_zero_by_default and (roles_of(other) or ("",))[0] == "u"
        if is_thrust and other not in [one.parameter for one in passed]:
            inputs = (*with_keywords(kept, parameters), Item("u", other.name))
            found[other.name] = replace(
                declaration, signature=replace(declaration.signature, inputs=inputs)
            )
    return found


def left_out(about: Description, declaration: Declaration) -> list[str]:
    """The optional parameters that no probe passes."""
    passed = {one.parameter.name for one in passed_to(about, declaration)}
    passed |= _with_other_thrusts(about, declaration).keys()
    names = [one.name for one in about.parameters or () if passed and one.name not in passed]
    return [*names, *filter(None, [about.more_keywords])]


def _unknown_constants(about: Description, declaration: Declaration) -> Iterator[Cause]:
    """Defaults for the planet that no source gives. One with no `kind` is only a warning."""
    for parameter, item in passed_to(about, declaration):
        quantity, value = declaration.signature.taken.get(item.name), parameter.default
        is_given = isinstance(value, int | float) and value > 0 and value != 1
        if not (quantity and quantity.constant and is_given):
            continue
        earths, in_kilometres, is_real = quantity.constant
        if any(is_real(value * unit) for unit in (1.0, in_kilometres, declaration.size(item.name))):
            continue
        decades, default = math.log10(value / earths), f"Its default, {parameter.name} = {value:g}"
        has_its_digits = abs(decades - round(decades)) < 1e-4
        if has_its_digits and round(decades) not in (0, -round(math.log10(in_kilometres))):
            yield Cause(
                "wrong-constant", f"{default}, has Earth's digits, but the wrong power of ten."
            )
        else:
            yield Cause("", f"{default}, is no known planet's, and was not checked.")
