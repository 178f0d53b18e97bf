"""What a parameter can mean to other dynamics, going by its name."""

import re
from collections.abc import Sequence

from cwverify.common.text import words_in
from cwverify.gate.quantities.signature import COMPONENTS
from cwverify.gate.reading import parameter_names as cw
from cwverify.gate.reading.dynamics_names import is_eccentricity
from cwverify.gate.reading.stated_units import split_unit
from cwverify.usercode.base import Parameter

# Roles that the output settles: an anomaly that is not said to be the first or the last, and a
# vector of elements.
TRUE, MEAN, ELEMENTS = "true anomaly", "mean anomaly", "elements"
_WHOSE = {"chief", "target", "tgt", "ref", "c", "leader", "orbit", "orbital"}
_FIRST, _LAST = "(0|i|init|initial|start)", "(f|1|end|final|now)"
_TRUE, _MEAN = "(nu|f|theta|th|ta|trueanom(aly)?|anomaly|ν|θ)", "(m|ma|meananom(aly)?)"
_PATTERNS = {
    f"{_TRUE}{_FIRST}|{_FIRST}{_TRUE}": ("nu0",),
    f"{_TRUE}{_LAST}|final{_TRUE}": ("nu",),
    _TRUE: (TRUE,),
    f"{_MEAN}{_FIRST}": ("mean0",),
    f"{_MEAN}{_LAST}": ("mean",),
    _MEAN: (MEAN,),
    f"{_TRUE}0?(dot|d|rate)|(angular|frame)(rate|velocity)": ("rate",),
    f"{_TRUE}0?(ddot|dd|dotdot)|(omega|w)dot": ("rate_dot",),
    "r0?(dot|d)0?|radial(rate|speed)": ("rdot", "v"),
    "(a|sma|semimajor(axis)?)0?": ("a",),
    "p|semilatus(rectum)?": ("p",),
    "h|angularmomentum": ("h", "t", "altitude"),
    "(i|inc|incl|inclination)0?": ("i",),
    "raan|node|lan": ("raan",),
    "(argp|aop|arg(of)?peri[a-z]*)0?": ("argp",),
    "(omega|w|ω)0?": ("argp", "n", "rate"),
    "j2": ("j2",),
    "j": ("clock",),
    "(u|aol|lat|meanlat[a-z]*|arg(of)?lat[a-z]*)0?": ("u", "lat"),
    "[a-z]*roes?0?|d(elta)?(alpha|oe)0?|qns|rel(ative)?elements": ("roe",),
    "[ack]?oes?0?|(kep|keplerian|mean)?elements|kep": (ELEMENTS,),
    "r0?": ("r", "radius"),
    "rho(p|prime|dot)[a-z]?": ("v",),
    "rel|relative|rtn|lvlh|ric|rv(rtn|lvlh|ric|rel)": ("x",),
}


def roles_for(parameters: Sequence[Parameter], takes: str) -> list[tuple[str, ...] | None]:
    """The likeliest first. `takes` is what a conversion starts from, going by its name."""
    numbered = dict(zip(cw.component_parameters(parameters), COMPONENTS, strict=False))
    return [
        (numbered[one.name],) if one.name in numbered else _of_a_conversion(_roles(one), takes)
        for one in parameters
    ]


def _roles(parameter: Parameter) -> tuple[str, ...] | None:
    if is_eccentricity(parameter.name):
        return ("e",)
    if framed := re.fullmatch("(..+)_[NHO]", parameter.name):  # Schaub and Junkins' frames
        return _roles(parameter._replace(name=framed[1]))
    if parameter.name in ("Omega", "O", "Ω"):
        return ("raan",)
    words = split_unit(parameter.name, ("angle", "length"))[0] or words_in(parameter.name)
    plain = "".join(word for word in words if word not in _WHOSE)
    usual = cw.roles_of(parameter)
    if usual and {"rc", "vc"} & {*usual}:
        return usual
    found = next((roles for text, roles in _PATTERNS.items() if re.fullmatch(text, plain)), None)
    if found is None or parameter.default in ("bool", "str"):
        return usual and tuple(
            role for role in usual if role not in (cw.COUNT, cw.ANGLE, cw.ORBITS, "mass")
        )
    return tuple(
        role for role in found if role in (ELEMENTS, "roe") or cw.fits_shape(parameter, role)
    )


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
    return tuple(dict.fromkeys([*renamed, *["chief"] * ("x" in roles)]))
