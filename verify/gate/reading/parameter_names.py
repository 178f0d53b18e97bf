"""What a parameter can mean, going by its name, its annotation and its default."""

import re
from collections.abc import Sequence

from cwverify.common.text import words_in
from cwverify.gate.quantities import table
from cwverify.gate.quantities.table import COMPONENTS, INERTIAL
from cwverify.gate.reading import usual_names
from cwverify.gate.reading.stated_units import split_unit
from cwverify.gate.reading.usual_names import ANGLE, COUNT, ELEMENTS, ORBITS
from cwverify.usercode.base import Parameter
from cwverify.usercode.worker.states import components_named

VECTORS = {"x": 6, "xf": 6, "chief": 6, "deputy": 6}
VECTORS |= dict.fromkeys(("r", "v", "u", "rf", "vf", "rc", "vc", "rd", "vd"), 3)
# What a parameter whose name says nothing may be.
ANYTHING = ("n", "t", "x", "r", "v", "u", "radius", "altitude", *INERTIAL)


def roles_of(parameter: Parameter) -> tuple[str, ...] | None:
    """The likeliest first.

    None if its name says nothing; empty if it is not for the gate to pass.
    """
    named = _named_roles(parameter.name)
    return named and tuple(role for role in named if fits_shape(parameter, role))


def fits_shape(parameter: Parameter, role: str) -> bool:
    """Whether its annotation and its default allow this role."""
    default, size = parameter.default, VECTORS.get(role, 1)
    if isinstance(default, list):
        return size > 1 and len(default) in (size, size * 2 // 3)
    if default in ("bool", "str", "function") or re.fullmatch("bool|str", parameter.annotation):
        return False
    if role in ("altitude", "radius") and isinstance(default, int | float) and 0 < default < 100:
        return False  # no orbit in any unit: h=0.1 is a step
    is_scalar = re.fullmatch("float|int", parameter.annotation) or isinstance(default, int | float)
    return size == 1 or not is_scalar or (default == 0 and not parameter.annotation)


def component_parameters(parameters: Sequence[Parameter]) -> dict[str, int]:
    """The parameters that are single components of the state, if they are all of it."""
    names = [parameter.name for parameter in parameters]
    found = {name: COMPONENTS.index(name) for name in names if name in COMPONENTS}
    found = found if len(found) in (4, 6) else components_named(names)
    is_position = sorted(found.values()) == [0, 1, 2]  # all that targeting needs
    return found if is_position or len(set(found.values())) == len(found) in (4, 6) else {}


def is_step(name: str) -> bool:
    """Whether a time's name says that it is one step, as `dt` does."""
    return _has(words_in(name), usual_names.STEPS)


def is_duration(name: str) -> bool:
    """Whether a time's name says that it is a length of time, and so must matter."""
    return is_step(name) or _has(words_in(name), usual_names.DURATIONS)


def is_initial(name: str) -> bool:
    """Whether a state's name says that it is the one to start from."""
    return _has(words_in(name), usual_names.STARTS)


def is_acceleration(name: str) -> bool:
    """Whether a thrust's name says that it is no force."""
    return _has(words_in(name), "a acc accel acceleration")


def is_eccentricity(name: str) -> bool:
    """Such as `e`, `ecc` or `e_chief`."""
    plain = "".join(words_in(name))
    return name != "E" and bool(
        re.fullmatch("(chief|target)?(e|ecc|eccentricity)(0|c|t|chief|target|tgt|ref)?", plain)
    )


def _named_roles(name: str) -> tuple[str, ...] | None:
    """A unit at the end of a name keeps only the roles that can have it."""
    if whole := usual_names.WHOLE_NAMES.get(name) or usual_names.WHOLE_NAMES.get(
        "".join(words_in(name))
    ):
        return tuple(whole.split())
    with_unit = [
        role
        for role, quantity in table.arguments().items()
        if (split := split_unit(name, quantity.units))[1] and role in (_roles_in(split[0]) or ())
    ]
    return tuple(with_unit) or _roles_in(words_in(name))


def _roles_in(words: list[str]) -> tuple[str, ...] | None:
    core = [word for word in words if word not in usual_names.FILLERS.split()] or words
    if _has(core, usual_names.PLANETS) and _has(core, "r radius") and not _has(core, "orbit"):
        return ("body_radius",)
    if (
        _has(words, "t time epoch jd mjd")
        and _has(words, usual_names.STARTS)
        and not _has(core, "r v x pos vel state")
    ):
        return ("t0", "t")
    if core in (["t", "max"], ["max", "time"], ["tmax"]):
        return ("t",)
    if len(core) == 1 and core[0] in usual_names.WHOLE_NAMES:
        return tuple(usual_names.WHOLE_NAMES[core[0]].split())
    nouns = [word for k, word in enumerate(core) if not (k and word == "t" and core[0] in "rvx")]
    role = next((role for role, known in usual_names.NOUNS.items() if _has(nouns, known)), None)
    if role is None and core:
        role = usual_names.BY_FIRST_WORD.get(core[0])
    if role == "a":
        return ("radius",) if _has(core, f"orbit {usual_names.CRAFT['c']}") else ("u", "radius")
    if role in ("r", "v", "x", None):
        return _vector_roles(role, words)
    return (role,) if role else ()


def _vector_roles(role: str | None, words: list[str]) -> tuple[str, ...] | None:
    """Whose it is: the chaser's start, the aim point, or either spacecraft in inertial space."""
    if role == "r" and _has(words, "orbit orbital"):
        return ("radius",)
    inertial = {"c": {"r": "rc radius", "v": "vc"}, "d": {"r": "rd r", "v": "vd v"}}
    found = ""
    for craft, whole in (("c", "chief"), ("d", "deputy x")):
        if _has(words, usual_names.CRAFT[craft]):
            found += f" {inertial[craft].get(role or '', whole)}"
    if _has(words, usual_names.AIMS):
        found += {"r": " rf", "v": " vf", "x": " xf rf"}.get(role or "", " rf xf")
    roles = found.split() or [role or ""]
    kept = tuple(
        one for one in roles if one and not (one in INERTIAL and _has(words, usual_names.FRAMES))
    )
    return kept or (None if role is None else (role,))


def _has(words: Sequence[str], known: str) -> bool:
    return not set(words).isdisjoint(known.split())


def roles_about_an_ellipse(
    parameters: Sequence[Parameter], takes: str
) -> list[tuple[str, ...] | None]:
    """Those of each parameter, the likeliest first.

    `takes` is what a conversion starts from, going by its name.
    """
    numbered = dict(zip(component_parameters(parameters), COMPONENTS, strict=False))
    return [
        (numbered[one.name],)
        if one.name in numbered
        else _of_a_conversion(_roles_about_an_ellipse(one), takes)
        for one in parameters
    ]


def _roles_about_an_ellipse(parameter: Parameter) -> tuple[str, ...] | None:
    if is_eccentricity(parameter.name):
        return ("e",)
    if framed := re.fullmatch("(..+)_[NHO]", parameter.name):  # Schaub and Junkins' frames
        return _roles_about_an_ellipse(parameter._replace(name=framed[1]))
    if parameter.name in ("Omega", "O", "Ω"):
        return ("raan",)
    words = split_unit(parameter.name, ("angle", "length"))[0] or words_in(parameter.name)
    plain = "".join(word for word in words if word not in usual_names.WHOSE)
    usual = roles_of(parameter)
    if usual and {"rc", "vc"} & {*usual}:
        return usual
    found = next(
        (roles for text, roles in usual_names.PATTERNS.items() if re.fullmatch(text, plain)), None
    )
    if found is None or parameter.default in ("bool", "str"):
        return usual and tuple(role for role in usual if role not in (COUNT, ANGLE, ORBITS))
    if parameter.name == "m":
        found = (*found, "mass") if parameter.required else ("mass", *found)
    return tuple(role for role in found if role in (ELEMENTS, "roe") or fits_shape(parameter, role))


def _of_a_conversion(roles: tuple[str, ...] | None, takes: str) -> tuple[str, ...] | None:
    """Whatever is not the target is what the function's name says it starts from."""
    if not takes or not roles or roles[0] in ("chief", "rc", "vc"):
        return roles
    whole = {"relative": "x", "inertial": "deputy"}.get(takes, takes)
    halves = {"rd": "r", "vd": "v"} if takes == "relative" else {"r": "rd", "v": "vd"}
    halves = halves if takes in ("relative", "inertial") else {}
    renamed = (
        whole if role in ("x", "deputy") else halves.get(role, role)
        for role in roles
        if role != "u"
    )
    or_the_target = ["chief"] if "x" in roles else []
    return tuple(dict.fromkeys([*renamed, *or_the_target]))
