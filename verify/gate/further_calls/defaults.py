"""What a function does when its optional arguments are left out, which passing them cannot show."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cwverify.gate.declaration import Declaration
from cwverify.gate.planets import MUS, RADII, is_real_mu, is_real_radius
from cwverify.gate.quantities.signature import GOALS, Item
from cwverify.gate.reading.argument_lists import Passed, with_keywords
from cwverify.gate.reading.parameter_names import roles_of
from cwverify.results.gate import Cause
from cwverify.usercode.base import Description


def passed_to(about: Description, declaration: Declaration) -> list[Passed]:
    """Each input with the parameter that takes it, or nothing if that cannot be told."""
    parameters, inputs = about.parameters or (), declaration.signature.inputs
    named = {parameter.name: parameter for parameter in parameters}
    if len(inputs) > len(parameters) or any(item.keyword not in ("", *named) for item in inputs):
        return []
    return [Passed(named.get(item.keyword, parameters[k]), item) for k, item in enumerate(inputs)]


def without_optional_inputs(about: Description, declaration: Declaration) -> Declaration | None:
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


def with_other_thrusts(about: Description, declaration: Declaration) -> dict[str, Declaration]:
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
    passed |= with_other_thrusts(about, declaration).keys()
    names = [one.name for one in about.parameters or () if passed and one.name not in passed]
    return [*names, *filter(None, [about.more_keywords])]


def default_constants(about: Description, declaration: Declaration) -> Iterator[Cause]:
    """Defaults for the planet that no source gives.

    A misplaced decimal point is `wrong-constant`.
    """
    known = {"mu": (is_real_mu, MUS, 1e9), "body_radius": (is_real_radius, RADII, 1e3)}
    for parameter, item in passed_to(about, declaration):
        value = parameter.default
        if item.name not in known or not isinstance(value, int | float) or value <= 0 or value == 1:
            continue
        is_real, (earths, *_), kilometre = known[item.name]
        if any(is_real(value * unit) for unit in (1.0, kilometre, declaration.size(item.name))):
            continue
        decades = math.log10(value / earths)
        is_slip = abs(decades - round(decades)) < 1e-4 and round(decades) not in (
            0,
            -round(math.log10(kilometre)),
        )
        what = (
            "has Earth's digits, but the wrong power of ten"
            if is_slip
            else "is no known planet's, and was not checked"
        )
        yield Cause(
            "wrong-constant" if is_slip else "",
            f"Its default, {parameter.name} = {value:g}, {what}.",
        )
