"""What the names of a function's parameters suggest about its signature."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from cwverify.gate.signatures.layout import NAMES
from cwverify.gate.signatures.signature import COMPONENTS, ORBIT_SIZES

_SPELLINGS = {
    "n": "n omega w om meanmotion mm orbitalrate orbitrate rate angularrate angularvelocity",
    "t": "t dt time times tof tf dts deltat deltatime duration tau ts step timestep transfertime h",
    "x": "x state statevector s y",
    "r": "r pos position dr rho deltar",
    "v": "v vel velocity dv rhodot deltav",
    "radius": "radius r a sma semimajoraxis orbitradius orbitalradius",
    "altitude": "altitude alt h height",
    "period": "period orbitalperiod",
    "mu": "mu gm",
    "u": "u a acc accel acceleration control thrust f force",
    "mass": "mass m",
}
_FILLER = re.compile(r"^(initial|init|rel|relative)|(rel|init|km|sec|seconds|rads|eci|vec)$|0$")
_CRAFT = {"c": "chief|target|tgt|leader|ref", "d": "deputy|chaser|follower|dep"}
_ANYTHING = (
    "n",
    "t",
    "x",
    "r",
    "v",
    "u",
    "radius",
    "altitude",
    "chief",
    "deputy",
    "rc",
    "vc",
    "rd",
    "vd",
)
_MOST_GUESSES = 20_000


class Parameter(NamedTuple):
    """One of the candidate's own parameters, from which to work out a signature."""

    name: str
    required: bool = True
    by_position: bool = True


def argument_lists(
    parameters: Sequence[Parameter],
) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
    """Each plausible list of arguments and their keywords, the likeliest first.

    An optional parameter with a known meaning is always passed, since leaving it out would leave
    its part of the code untested.
    """
    scalars = component_parameters(parameters)
    numbered = dict(zip(scalars, COMPONENTS, strict=False))
    choices = [
        (numbered[p.name],)
        if p.name in numbered
        else _roles(p.name) or (_ANYTHING if p.required else ("",))
        for p in parameters
    ]
    for roles, _ in zip(product(*choices), range(_MOST_GUESSES), strict=False):
        taken = [role for role, p in zip(roles, parameters, strict=True) if p.required]
        arguments, keywords, skipped = [], [], False
        for role, parameter in zip(roles, parameters, strict=True):
            if not parameter.required and _is_spare(role, taken):
                skipped = True
                continue
            taken.append(role)
            arguments.append(role)
            keywords.append(parameter.name if skipped or not parameter.by_position else "")
        if len(set(arguments)) == len(arguments):
            yield tuple(arguments), tuple(keywords) if any(keywords) else ()


def component_parameters(parameters: Sequence[Parameter]) -> dict[str, int]:
    """The parameters that are single components of the state, if there are four or six."""
    found = {}
    for parameter in parameters:
        name = re.sub(r"[_0]", "", parameter.name.lower())
        if match := re.fullmatch(r"([vd]?)([xyz])(d|dot|p|v)?", name):
            found[parameter.name] = NAMES.index(match[2]) + 3 * bool(match[1] or match[3])
        elif name in COMPONENTS:
            found[parameter.name] = COMPONENTS.index(name)
    return found if len(set(found.values())) == len(found) in (4, 6) else {}


def _is_spare(role: str, taken: Sequence[str]) -> bool:
    if role in ORBIT_SIZES:
        return any(other in ORBIT_SIZES for other in taken)
    return not role or role in taken or (role == "mass" and "u" not in taken)


def _roles(name: str) -> tuple[str, ...]:
    if name in ("T", "R"):
        return ("t", "period") if name == "T" else ("radius", "r")
    word = re.sub(r"[^a-z0-9]", "", re.sub(r"_(m|s|ms|mps|kms)$", "", name.lower()))
    word = _FILLER.sub("", word) or word
    if word in ("rc", "vc", "rd", "vd"):
        return (word, "radius") if word == "rc" else (word,)
    for craft, pattern in _CRAFT.items():
        if (rest := re.sub(pattern, "", word)) != word:
            halves = {"r": f"r{craft}", "v": f"v{craft}", "x": pattern.partition("|")[0]}
            roles = _roles(rest) if rest else ("x",)
            return tuple(halves.get(role, role) for role in roles)
    return tuple(role for role, words in _SPELLINGS.items() if word in words.split())
