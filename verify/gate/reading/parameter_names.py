"""What a parameter can mean, going by its name, its annotation and its default."""

import re
from collections.abc import Sequence

from cwverify.common.text import words_in
from cwverify.gate.quantities.signature import ARGUMENTS, COMPONENTS, INERTIAL
from cwverify.gate.reading.stated_units import split_unit
from cwverify.usercode.base import Parameter
from cwverify.usercode.worker.states import components_named

# Roles that are not arguments of a signature: a number of steps, and the angle nt in place of t.
COUNT, ANGLE, ORBITS = "count", "angle", "orbits"
VECTORS = {"x": 6, "xf": 6, "chief": 6, "deputy": 6}
VECTORS |= dict.fromkeys(("r", "v", "u", "rf", "vf", "rc", "vc", "rd", "vd"), 3)
# What a parameter whose name says nothing may be.
ANYTHING = ("n", "t", "x", "r", "v", "u", "radius", "altitude", *INERTIAL)

_WHOLE_NAMES = {
    "T": "t period",
    "R": "radius r",
    "N": "n count",
    "m": "mass",
    "h": "altitude t",
    "a": "radius u",
    "f": "u",
    "r": "r radius",
    "x": "x r",
    "out": "out",
    "tau": "t angle",
    "ts": "t",
    "t0": "t0 t",
    "t1": "t0 t",
    "r1": "r rf rc",
    "r2": "rf rd",
    "v1": "v vf vc",
    "v2": "vf vd",
    "rc": "rc radius",
    **{name: name for name in ("vc", "rd", "vd", "rf", "vf", "xf")},
    **dict.fromkeys(("s", "y", "statevector", "obs", "observation"), "x"),
    **dict.fromkeys(("ti", "epoch", "tinit", "tstart"), "t0"),
    **dict.fromkeys(("re", "req", "rearth", "earthradius"), "body_radius"),
    **dict.fromkeys(("nt", "theta", "angle"), ANGLE),
    **dict.fromkeys(("orbits", "norbits", "numorbits", "nperiods", "numperiods", "nrevs"), ORBITS),
}
# The first line that has one of a name's words gives its role.
_NOUNS = {
    "": "max min limit std sigma noise cov scale gain dir direction fn func law callback frame "
    "unit units flag use include return with tol method mode",
    COUNT: "steps nsteps substeps points npoints npts samples num count",
    "mu": "mu gm gravitational",
    "mass": "mass",
    "altitude": "altitude alt height",
    "period": "period",
    "n": "omega omeg omg om w mm meanmotion motion rate orbitrate orbitalrate angular "
    "angularrate ω",
    "t": "t dt dts time times tof tf tspan duration step timestep deltat deltatime transfertime "
    "elapsed horizon interval seconds minutes hours days jd mjd",
    "u": "u thrust thruster force control ctrl acc accel acceleration action command cmd input "
    "disturbance perturbation push",
    "radius": "radius sma semi semimajor semimajoraxis orbitradius orbitalradius",
    "v": "v vel velocity dv deltav rhodot rdot dot",
    "x": "state",
    "r": "pos position dr rho deltar point location",
}
_BY_FIRST_WORD = dict(n="n", r="r", x="x", s="x", a="a", f="u", h="altitude", m="mass")  # noqa: C408
_FILLERS = "0 initial init start rel relative delta vec vector the lvlh rtn ric rsw hill eci i o"
_CRAFT = {
    "c": "chief target tgt tar leader ref reference client c t",
    "d": "deputy chaser chase chs follower servicer inspector interceptor dep d",
}
_AIMS = (
    "f t final goal aim des desired end target tgt ref waypoint arrival arrive arr dest "
    "destination dock docking terminal"
)
_STARTS = "0 start initial init begin from"
_PLANETS = "earth planet body central equatorial e eq"
_STEPS = "dt dts step timestep deltat delta h ts"
_DURATIONS = "tof tf duration elapsed horizon transfer flight interval"
_FRAMES = "rel relative lvlh rtn ric rsw hill"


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
    return _has(words_in(name), _STEPS)


def is_duration(name: str) -> bool:
    """Whether a time's name says that it is a length of time, and so must matter."""
    return is_step(name) or _has(words_in(name), _DURATIONS)


def is_initial(name: str) -> bool:
    """Whether a state's name says that it is the one to start from."""
    return _has(words_in(name), _STARTS)


def _named_roles(name: str) -> tuple[str, ...] | None:
    """A unit at the end of a name keeps only the roles that can have it."""
    if whole := _WHOLE_NAMES.get(name) or _WHOLE_NAMES.get("".join(words_in(name))):
        return tuple(whole.split())
    with_unit = [
        role
        for role, kinds in ARGUMENTS.items()
        if (split := split_unit(name, kinds))[1] and role in (_roles_in(split[0]) or ())
    ]
    return tuple(with_unit) or _roles_in(words_in(name))


def _roles_in(words: list[str]) -> tuple[str, ...] | None:
    core = [word for word in words if word not in _FILLERS.split()] or words
    if _has(core, _PLANETS) and _has(core, "r radius") and not _has(core, "orbit"):
        return ("body_radius",)
    if (
        _has(words, "t time epoch jd mjd")
        and _has(words, _STARTS)
        and not _has(core, "r v x pos vel state")
    ):
        return ("t0", "t")
    if core in (["t", "max"], ["max", "time"], ["tmax"]):
        return ("t",)
    if len(core) == 1 and core[0] in _WHOLE_NAMES:
        return tuple(_WHOLE_NAMES[core[0]].split())
    nouns = [word for k, word in enumerate(core) if not (k and word == "t" and core[0] in "rvx")]
    role = next((role for role, known in _NOUNS.items() if _has(nouns, known)), None)
    if role is None and core:
        role = _BY_FIRST_WORD.get(core[0])
    if role == "a":
        return ("radius",) if _has(core, f"orbit {_CRAFT['c']}") else ("u", "radius")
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
        if _has(words, _CRAFT[craft]):
            found += f" {inertial[craft].get(role or '', whole)}"
    if _has(words, _AIMS):
        found += {"r": " rf", "v": " vf", "x": " xf rf"}.get(role or "", " rf xf")
    roles = found.split() or [role or ""]
    kept = tuple(one for one in roles if one and not (one in INERTIAL and _has(words, _FRAMES)))
    return kept or (None if role is None else (role,))


def _has(words: Sequence[str], known: str) -> bool:
    return not set(words).isdisjoint(known.split())
