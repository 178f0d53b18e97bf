"""What a function does when its optional arguments are left out, which passing them cannot show."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.gate.checks.judgement import Judgement, judge, judge_in_full, outcome_of
from cwverify.gate.declaration import Declaration
from cwverify.gate.encoding import interface_of
from cwverify.gate.examination import examine
from cwverify.gate.further_calls.default_constants import findings_on_constants
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.further_calls.impulses import plan_parameter
from cwverify.gate.quantities.signature import Item
from cwverify.gate.quantities.table import GOALS, ORBIT_SIZES
from cwverify.gate.quantities.units import length_in
from cwverify.gate.reading.argument_lists import Passed, as_called, passed_to, with_keywords
from cwverify.gate.reading.built_in import implied_constant
from cwverify.gate.reading.parameter_names import roles_of
from cwverify.gate.reading.signatures import with_its_own_objects
from cwverify.gate.reading.stated_units import unit_said
from cwverify.gate.suites import suite_for
from cwverify.results.gate import Cause, NotChecked, SwitchedOff
from cwverify.usercode.base import Description, UserCode

_OPTIONAL = (*GOALS, "u", "t0", "mass", "mu", "body_radius", "j2")


def check_defaults(judgement: Judgement) -> Findings:
    """The default constants, and the calls that leave out or swap an optional input."""
    candidate, declaration = judgement.examination.candidate, judgement.examination.declaration
    about = as_called(candidate.describe(), declaration)
    parts = [findings_on_constants(about, declaration)]
    if unprobed := left_out(about, declaration):
        empty = {one.name for one in about.parameters or () if one.default in (None, [])}
        kind = SwitchedOff if empty.intersection(unprobed) else NotChecked
        warning = kind(f"Not probed: {listed(unprobed)}, left at the default.")
        parts.append(Findings(warnings=[warning]))
    others = _other_calls(about, declaration) if declaration.options.suite > 1 else {}
    parts += [_of_another_call(candidate, declaration, *one) for one in others.items()]
    if declaration.options.suite > 1:
        parts += [
            _without_orbit_or_time(candidate, declaration),
            _with_real_objects(candidate, declaration),
        ]
    if declaration.options.suite > 2:
        parts += _without_each_alone(candidate, declaration)
    causes = [cause for part in parts for cause in part.causes]
    warnings = [warning for part in parts for warning in part.warnings]
    if not (others or causes):
        return Findings(warnings=warnings)
    outcome = outcome_of("defaults", math.inf if causes else 0.0, declaration.options)
    return Findings([outcome], causes if outcome.passed is False else [], warnings)


def _other_calls(about: Description, declaration: Declaration) -> dict[str, Declaration]:
    thrusts = _with_other_thrusts(about, declaration)
    others = {f"With {name} for its thrust": other for name, other in thrusts.items()}
    if bare := _without(about, declaration, _OPTIONAL):
        others["Without its optional arguments"] = bare
    return others


def _without_each_alone(candidate: UserCode, declaration: Declaration) -> Iterator[Findings]:
    """One default may be set only in the branch that sets another. Code may insist on both."""
    about = as_called(candidate.describe(), declaration)
    calls = {name: one for name in _OPTIONAL if (one := _without(about, declaration, (name,)))}
    for name, fewer in calls.items() if len(calls) > 1 else ():
        trial = examine(candidate, fewer, suite_for(fewer).first_group()[:1])
        if any(one.answer.status != "error" for one in trial.exchanges):
            yield _of_another_call(candidate, declaration, f"Without {name}", fewer)


def _of_another_call(
    candidate: UserCode, stated: Declaration, how: str, other: Declaration
) -> Findings:
    found = _faults_of(candidate, other)
    if found and _may_default_to_kilometres(candidate.describe(), stated, other):
        found = found if _faults_of(candidate, replace(other, unit_name="km")) else []
    if any(one.option.startswith(("--mu", "--body-radius")) for one in found):
        return Findings(warnings=[NotChecked(f"{how}: {found[0].message}")])  # a real planet
    return Findings(causes=[replace(c, message=f"{how}: {c.message}", option="") for c in found])


def _without_orbit_or_time(candidate: UserCode, declaration: Declaration) -> Findings:
    about, warnings = as_called(candidate.describe(), declaration), []
    for names, what in ((ORBIT_SIZES, "orbit"), (("t",), "time")):
        bare = _without(about, declaration, names)
        if bare and _has_an_unknown_constant(candidate, bare):
            warnings.append(NotChecked(f"Without its {what}, it is right for no {what} at all."))
    return Findings(warnings=warnings)


def _with_real_objects(candidate: UserCode, declaration: Declaration) -> Findings:
    """Where the signature led to a stand-in for an object of settings."""
    about = candidate.describe()
    if not (about.settings and candidate.is_given_a_stand_in(interface_of(declaration))):
        return Findings()
    name, reading = about.settings[0][0], with_its_own_objects(candidate, declaration.options)
    if reading is None:
        advice = "State the orbit that its class has built in, as with --altitude."
        return Findings(warnings=[NotChecked(f"It got a stand-in for {name}. {advice}")])
    found = _of_another_call(candidate, declaration, f"With its own {name}", reading.main)
    causes = [*found.causes, *findings_on_constants(about, reading.main).causes]
    if causes and reading.guessed:
        raise InputError(
            f"it is right with a stand-in for {name}, but not with a real one, as far as that "
            f"could be read. Correct and state that reading: {reading.flags()}"
        )
    return found._replace(causes=causes)


def _may_default_to_kilometres(about: Description, stated: Declaration, bare: Declaration) -> bool:
    """Code that is given its planet works in any unit, and need not say which its own is in."""
    taken = stated.signature.taken
    is_left_out = any(
        one.constant and name not in bare.signature.taken for name, one in taken.items()
    )
    said = (
        unit_said(parameter, item.name, taken[item.name].units, about.doc) or item.unit
        for parameter, item in passed_to(about, stated)
        if item.name in taken
    )
    return is_left_out and stated.unit_name == "m" and not any(map(length_in, said))


def _has_an_unknown_constant(candidate: UserCode, bare: Declaration) -> bool:
    """Any built-in orbit or step may be meant, provided that the answers are exact for it."""
    if not suite_for(bare).is_fitted or bare.lacks_orbit == bare.lacks_step:
        return False
    answers = examine(candidate, bare, suite_for(bare).first_setting()).seen
    return len(answers) > 0 and implied_constant(candidate, bare) is None


def _faults_of(candidate: UserCode, other: Declaration) -> list[Cause]:
    suite = suite_for(other)
    aimed = [one for one in suite.probes() if one.check == "goal"] if other.held("goal") else []
    judgement = judge(candidate, other, [*suite.first_group(), *aimed])
    if not (judgement.passed or suite.is_fitted):  # it may hold another of the recognised Earths
        judgement = judge_in_full(candidate, other)
    if judgement.passed:
        return []
    from cwverify.gate.diagnosis.explainers import diagnose

    return diagnose(judgement) or [Cause("wrong", "Its answers are wrong.")]


def _without(
    about: Description, declaration: Declaration, names: Sequence[str]
) -> Declaration | None:
    """The call without those of these arguments that default to nothing, if there are any.

    A default that is a number takes the same path through the code as one that is passed.
    """
    passed = passed_to(about, declaration)
    kept = [one for one in passed if one.item.name not in names or not _defaults_to_nothing(one)]
    if len(kept) == len(passed):
        return None
    signature = replace(declaration.signature, inputs=with_keywords(kept, about.parameters or ()))
    return replace(declaration, signature=signature)


def _defaults_to_nothing(one: Passed) -> bool:
    """A thrust or a start time may default to zero, and anything else only to None."""
    can_be_zero = one.item.name in (*GOALS, "u", "t0")
    return one.parameter.is_zero_by_default and (can_be_zero or one.parameter.default is None)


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
    about = as_called(about, declaration)
    passed = {one.parameter.name for one in passed_to(about, declaration)}
    if passed:
        passed |= {*_with_other_thrusts(about, declaration), plan_parameter(about, declaration)}
    names = [one.name for one in about.parameters or () if passed and one.name not in passed]
    return [*names, *filter(None, [about.more_keywords])]
