"""The two spacecraft that the files and options of `compare` describe."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from cwverify.common.errors import InputError
from cwverify.common.inputs.quantities import read_positive
from cwverify.common.inputs.units import parse_quantity
from cwverify.common.text import listed
from cwverify.common.unused import flag_for, unused, used
from cwverify.fidelity.orbit_choice import ANGLES, SIZES, orbit_of, with_named_orbit
from cwverify.frames import Orbit
from cwverify.frames.bodies import body_with_mu
from cwverify.frames.orbit import size_for_period
from cwverify.results.comparison import Source
from cwverify.truth.ephemeris import Defaults, Ephemeris, Pair, load, load_both, relative_log
from cwverify.truth.ephemeris.plausibility import examine, gravity_of
from cwverify.truth.ephemeris.segments import Tabulated, centre_named

File: TypeAlias = str | os.PathLike[str]
Given: TypeAlias = Mapping[str, Any]

_SIZES = (*SIZES, "mean_motion")
_ORBIT = (*_SIZES, "eccentricity", *ANGLES)
_OF_A_TABLE = ("center", "frame", "time_system", "length_unit", "epoch")
_OF_A_LOG = ("axes", "velocity_frame", *_ORBIT)


class Spacecraft(NamedTuple):
    """`caveats` are what was assumed or stays in doubt, and could change the answer."""

    pair: Pair
    mu: float
    sources: tuple[Source, Source]
    caveats: list[str]


def read_spacecraft(chief: File, deputy: File | None, options: Given) -> Spacecraft:
    """From two files, or one that holds both; with `relative`, the last is a log."""
    given = {key: value for key, value in options.items() if value is not None}
    defaults = _defaults(given)
    unused(
        *map(flag_for, _OF_A_TABLE),
        because="it fills in what a table does not state, and no file needed that",
    )
    if given.get("relative"):
        return _from_log(None if deputy is None else chief, deputy or chief, defaults, given)
    if idle := _flags(given, _OF_A_LOG):
        raise InputError(f"Only a log of relative states takes {idle}. Add --relative.")
    names = given.get("chief_name"), given.get("deputy_name")
    if deputy is None:
        both = load_both(chief, defaults, names)
    else:
        both = load(chief, defaults, names[0]), load(deputy, defaults, names[1], "deputy")
    mu = gravity_of(both[0].centre, defaults.mu)
    if both[0].centre != both[1].centre:
        Pair(*both)  # which refuses them
    caveats = [doubt for one in both for doubt in examine(one, mu)]
    return Spacecraft(Pair(*both), mu, (_source(both[0]), _source(both[1])), caveats)


def _defaults(given: Given) -> Defaults:
    unit = given.get("length_unit", "")
    try:
        parse_quantity(f"1 {unit or 'm'}").require("m")
    except InputError as error:
        raise InputError(f'--length-unit "{unit}" {error}') from None
    mu = read_positive("--mu", given["mu"], "m3/s2") if "mu" in given else None
    center, frame, scale = (given.get(key, "") for key in ("center", "frame", "time_system"))
    return Defaults(center, frame, scale, unit, given.get("epoch", ""), mu)


def _from_log(file: File | None, log_file: File, defaults: Defaults, given: Given) -> Spacecraft:
    """--frame is then the chief's and --length-unit the log's, as no orbit can tell the latter."""
    log = load(
        log_file, replace(defaults, frame="", relative=True), given.get("deputy_name"), "deputy"
    )
    if file is None:
        used("--center")
        unused("--chief-name", because="the chief is an orbit, and comes from no file")
        orbit, caveats = _orbit(given, defaults)
        body = body_with_mu(mu := orbit.mu)
        log = replace(log, centre=centre_named(body.name.removeprefix("the ") if body else ""))
        chief = relative_log.on_orbit(orbit, log)
    elif idle := _flags(given, _ORBIT):
        raise InputError(f"The chief is given both by {file} and by {idle}. Keep one.")
    else:
        chief = load(file, replace(defaults, length_unit=""), given.get("chief_name"))
        caveats = examine(chief, mu := gravity_of(chief.centre, defaults.mu))
    found = relative_log.about(
        chief, log, mu, given.get("axes", ""), given.get("velocity_frame", "")
    )
    axes, velocity = found.convention
    frame = f"relative on {axes or 'inertial'} axes with {velocity} velocity"
    sources = _source(chief), replace(_source(log), center=chief.centre, frame=frame)
    return Spacecraft(Pair(found.chief, found.deputy), mu, sources, [*caveats, *found.doubts])


def _orbit(given: Given, defaults: Defaults) -> tuple[Orbit, list[str]]:
    if sum(key in given for key in _SIZES) != 1:
        raise InputError(
            "A log needs the chief's orbit. Give its ephemeris before the log, or exactly one of "
            f"{_flags(dict.fromkeys(_SIZES), _SIZES)}."
        )
    asked = {key: given[key] for key in _ORBIT if key in given} | {"body": defaults.center or None}
    if "mean_motion" in asked:
        asked["period"] = math.tau / read_positive("--mean-motion", asked["mean_motion"], "rad/s")
    orbit = orbit_of(asked := with_named_orbit(asked))
    if defaults.mu:
        if body_with_mu(defaults.mu) is not body_with_mu(orbit.mu):
            raise InputError("--mu is not that of the centre. Give --center, or the chief's file.")
        size = size_for_period(orbit.period, defaults.mu) if "period" in asked else None
        orbit = replace(orbit, mu=defaults.mu, semi_major_axis=size or orbit.semi_major_axis)
    phase = ["true_anomaly"] if orbit.eccentricity or orbit.inclination else []
    zeros = [key for key in ("eccentricity", "inclination", *phase) if key not in asked]
    flags = _flags(dict.fromkeys(zeros), _ORBIT)
    return orbit, [f"The chief's orbit is taken to have {flags} zero."] if zeros else []


def _flags(given: Given, keys: tuple[str, ...]) -> str:
    flags = [flag_for(key) for key in keys if key in given]
    return listed(flags) if flags else ""


def _source(craft: Ephemeris) -> Source:
    tables = [part for part in craft.segments if isinstance(part, Tabulated)]
    return Source(
        file=craft.label,
        format=craft.kind if craft.file else "two-body motion",
        center=craft.centre,
        frame=", ".join(craft.frames),
        time_system=craft.time_system or "",
        states=sum(len(table.times) for table in tables),
        segments=len(tables),
        interpolation=", ".join(dict.fromkeys(str(table.scheme_in_use) for table in tables)),
    )
