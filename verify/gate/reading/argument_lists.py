"""Every way to call a function that its parameters' names allow, the likeliest first."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from cwverify.gate.declaration import Declaration
from cwverify.gate.quantities import table
from cwverify.gate.quantities.signature import Item
from cwverify.gate.quantities.table import COMPONENTS, GOALS, ORBIT_SIZES
from cwverify.gate.quantities.units import length_in
from cwverify.gate.reading import parameter_names as names
from cwverify.gate.reading.stated_units import unit_said
from cwverify.gate.reading.usual_names import ANGLE, COUNT, ORBITS
from cwverify.usercode.base import Description, Parameter

_MOST = 20_000
_CLOCK, _INNER_STEP, _NOTHING = "clock", "inner step", "nothing"
# What is passed for a role that no probe fills.
_LITERALS = {COUNT: "8", _CLOCK: "640.0", _INNER_STEP: "1.0", _NOTHING: "None"}
_ANGLES = {ANGLE: "rad", ORBITS: "orbit"}
_INERTIAL = {"r": "rd", "v": "vd", "x": "deputy"}
_SIZES = ("radius", "altitude", "body_radius", "mu")


class Passed(NamedTuple):
    """One parameter, and what it is given."""

    parameter: Parameter
    item: Item


class ArgumentList(NamedTuple):
    """`guessed` says what in it the code did not state.

    `scalars` are left out, which is fair only if they turn out to take no vector.
    """

    passed: tuple[Passed, ...]
    length_unit: str
    guessed: str
    scalars: frozenset[str]


def argument_lists(parameters: Sequence[Parameter], doc: str, unit: str) -> Iterator[ArgumentList]:
    """`unit` is the length unit that the user stated, if any.

    An optional parameter with a known meaning is always passed, since leaving it out would leave
    its part of the code untested.
    """
    choices, unnamed = _choices(parameters)
    guessed = f"the meaning of {', '.join(unnamed)}" if unnamed else ""
    for roles in islice(product(*choices), _MOST):
        passed = _assigned(parameters, roles, doc)
        taken = [one.item.name for one in passed if one.item.name]
        given = {one.parameter.name for one in passed}
        dropped = [
            (one.name, role)
            for one, role, own in zip(parameters, roles, choices, strict=True)
            if one.name not in given and role != own[0]
        ]
        if any(role for _, role in dropped):
            continue  # a less likely role is no reason to leave a parameter out
        if len(set(taken)) == len(taken) and _keeps_its_time(passed, roles):
            for number, (items, length) in enumerate(_in_each_unit(passed, unit)):
                said = guessed or ("its units" if number else "")
                yield ArgumentList(items, length, said, frozenset(name for name, _ in dropped))


def with_keywords(passed: Sequence[Passed], parameters: Sequence[Parameter]) -> tuple[Item, ...]:
    """The items, by keyword from the first parameter on that is left out."""
    return tuple(
        item._replace(keyword="" if p.name == parameters[k].name and p.by_position else p.name)
        for k, (p, item) in enumerate(passed)
    )


def as_called(about: Description, declaration: Declaration) -> Description:
    """With the fields of its objects of settings, if the signature passes those or skips them."""
    own, inputs = [one.name for one in about.parameters or ()], declaration.signature.inputs
    given = {item.keyword or "".join(own[k : k + 1]) for k, item in enumerate(inputs)}
    return about if given & dict(about.settings).keys() else about.opened()


def passed_to(about: Description, declaration: Declaration) -> list[Passed]:
    """Each input with the parameter that takes it, or nothing if that cannot be told."""
    parameters, inputs = (
        as_called(about, declaration).parameters or (),
        declaration.signature.inputs,
    )
    named = {parameter.name: parameter for parameter in parameters}
    if len(inputs) > len(parameters) or any(item.keyword not in ("", *named) for item in inputs):
        return []
    return [Passed(named.get(item.keyword, parameters[k]), item) for k, item in enumerate(inputs)]


def suited_to(output: str, passed: Sequence[Passed]) -> list[Passed]:
    """Without the optional parameters that code with this output has no place for."""
    quantity = table.outputs()[output]
    foreign = {"u", "mass"} if quantity.form == "targeting" else {*GOALS}
    if quantity.columns:
        foreign |= {"x", "r", "v", "u"}
        if quantity.columns != "thrusts":
            foreign.add("mass")
    elif not any(one.item.name == "u" for one in passed):
        foreign.add("mass")
    return [one for one in passed if one.parameter.required or one.item.name not in foreign]


def _choices(parameters: Sequence[Parameter]) -> tuple[list[tuple[str, ...]], list[str]]:
    """The roles of each parameter, and the names that say nothing."""
    numbered = dict(zip(names.component_parameters(parameters), COMPONENTS, strict=False))
    is_alphabet = {"a", "b"} <= {parameter.name for parameter in parameters}
    choices, unnamed = [], list[str]()
    for one in parameters:
        roles = (numbered[one.name],) if one.name in numbered else names.roles_of(one)
        if (roles is None or (is_alphabet and one.name == "a")) and (possible := _possible(one)):
            roles, unnamed = possible, [*unnamed, one.name]
        if roles and roles[0] in names.VECTORS and isinstance(one.default, int | float):
            roles = (*roles, "")
        choices.append(roles or (_NOTHING if one.required else "",))
    if any({"rc", "chief"} & {*roles} for roles in choices):  # a plain state may then be inertial
        choices = [(*one, *(_INERTIAL[r] for r in one if r in _INERTIAL)) for one in choices]
        choices = [tuple(dict.fromkeys(one)) for one in choices]
    clocks = [k for k, p in enumerate(parameters) if p.required and choices[k] == ("t",)]
    for k in clocks if len(clocks) > 1 else ():
        choices[k] += (_INNER_STEP if names.is_step(parameters[k].name) else _CLOCK,)
    return choices, unnamed


def _possible(parameter: Parameter) -> tuple[str, ...]:
    """A zero vector for a default can only be more physics."""
    if parameter.required:
        return (*(role for role in names.ANYTHING if names.fits_shape(parameter, role)), _NOTHING)
    if isinstance(parameter.default, list) and parameter.is_zero_by_default:
        return tuple(role for role in ("u", *GOALS) if names.fits_shape(parameter, role))
    return ()


def _assigned(parameters: Sequence[Parameter], roles: Sequence[str], doc: str) -> list[Passed]:
    taken = [role for role, p in zip(roles, parameters, strict=True) if p.required]
    lasts = any(r == "t" and names.is_step(p.name) for r, p in zip(roles, parameters, strict=True))
    passed = []
    for role, parameter in zip(roles, parameters, strict=True):
        if parameter.required or not _is_spare(role, taken, roles):
            taken.append(role)
            # Beside a step, a start time only tells the clock, which must make no difference.
            passed.append(
                Passed(parameter, _item(parameter, _CLOCK if lasts and role == "t0" else role, doc))
            )
    return passed


def _is_spare(role: str, taken: Sequence[str], roles: Sequence[str]) -> bool:
    if role in ORBIT_SIZES:
        return any(other in ORBIT_SIZES for other in taken)
    if role in ("t", *_ANGLES):
        return any(other in ("t", *_ANGLES) for other in taken)
    if role in ("x", "r", "v") and {"x", "x1"} & {*taken}:
        return True
    needs = {"t0": ("t",), "body_radius": ("altitude",)}.get(role, (role,))
    return role in ("", "out", COUNT, *taken) or not {*needs} & {*roles}


def _item(parameter: Parameter, role: str, doc: str) -> Item:
    if role in _LITERALS:
        return Item("", literal=_LITERALS[role])
    if role in _ANGLES:
        return Item("t", unit=unit_said(parameter, role, ("angle",), doc) or _ANGLES[role])
    return Item(role, unit=unit_said(parameter, role, table.arguments()[role].units, doc))


def _keeps_its_time(passed: Sequence[Passed], roles: Sequence[str]) -> bool:
    return not {_CLOCK, _INNER_STEP} & {*roles} or any(one.item.name == "t" for one in passed)


def _in_each_unit(passed: list[Passed], stated: str) -> Iterator[tuple[tuple[Passed, ...], str]]:
    """First with every length that has no unit in that of the others, and then as it might be."""
    said = [length for one in passed if (length := length_in(one.item.unit))]
    common = stated or next(iter(said), "m")
    yield _tidied(passed, common), common
    silent = [one.item.name for one in passed if one.item.name in _SIZES and not one.item.unit]
    if silent and not (stated or said):
        yield _tidied(passed, "km"), "km"
    for name in silent if said and not stated else ():
        other = "km" if common == "m" else "m"
        yield (
            _tidied(_with_units(passed, {name: f"{other}3/s2" if name == "mu" else other}), common),
            common,
        )
    times = {
        one.item.name: one.item.unit for one in passed if one.item.name in ("n", "period", "t")
    }
    if (
        times.get("t", "s") not in ("", "s")
        and times.get("n", times.get("period", "")).removeprefix("rad/") == times["t"]
    ):
        # Code that counts all time in minutes has its velocities per minute too.
        yield _tidied(_with_units(passed, dict.fromkeys(times, "")), common), common


def _with_units(passed: list[Passed], units: dict[str, str]) -> list[Passed]:
    return [Passed(p, item._replace(unit=units.get(item.name, item.unit))) for p, item in passed]


def _tidied(passed: list[Passed], length: str) -> tuple[Passed, ...]:
    """Without the units that go without saying."""
    usual = {"s", "rad/s", "kg", length, f"{length}/s", f"{length}/s2", f"{length}3/s2"}
    return tuple(
        _with_units(passed, {one.item.name: "" for one in passed if one.item.unit in usual})
    )
