"""What a heading says: `vx [km/s]`, `sat_position_ecef_x[m]`, `Sat.EarthMJ2000Eq.X`, `JDTDB`."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from cwverify.truth.ephemeris.reference_frames import frame_named
from cwverify.truth.ephemeris.time_scales import scale_named

STATE = ("x", "y", "z", "vx", "vy", "vz")
# Julian dates of the zeros. GMAT's modified Julian date is not the usual one.
ZEROS = {"jd": "0", "mjd": "2400000.5", "modjulian": "2430000", "unix": "2440587.5"}
ZEROS |= {"week": "2444244.5"}
CALENDAR = ("year", "month", "day", "doy", "hour", "minute")
_TIMES = {
    "part": r"(time|sec|secs|seconds?) (of )?(day|week)|[st]o[dw]|(day )?fr(ac|action)?( of day)?",
    "mjd": r"((time|epoch) )?(mjd|modified julian (date|day))",
    "modjulian": r"modjulian",
    "jd": r"((time|epoch) )?(jd|jdate|julian (date|day))",
    "unix": r"((time|epoch) )?(unix|posix)( ?time)?",
    "week": r"week",
    "doy": r"doy|day of year",
    **{part: part for part in ("year", "month", "day", "hour")},
    "minute": r"min|minute",
    "time": r"date ?time|time ?stamp|epoch|gregorian|t|time( since \w+)?|elapsed( ?time)?"
    r"|sec|secs|seconds?|clock",
    "date": r"(calendar )?date",
}
_TIME_UNIT = r"[mun]s|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?"
_UNIT = re.compile(
    r"(?:^| )(?:(?P<length>[kdcm]?m|ft|feet|(?:kilo)?met(?:er|re)s?|n?mi|au)"
    r"(?P<rate>(?: ?/ ?| per | |p)?(?P<time>s|sec|second|min|h|day|d)(?: ?\^?-?1)?)?|fps)$",
)
_POSITION = {"r", "p", "pos", "position"}
_VELOCITY = {"v", "vel", "velocity", "dot", "rate", "dt"}
_DIRECTIONS = {
    "x": r"radial|r",
    "y": r"(along|in)track|transverse|tangential|t|i",
    "z": r"crosstrack|normal|n|c",
}
_NOT_A_STATE = re.compile(
    r"sig(ma)?|std(dev)?|sd|err(or)?|cov\w*|var(iance)?|rms|res(id\w*)?|unc\w*|acc\w*|ang\w*"
)
_GLUED = [
    (r"^(a1|tai|utc|tt|tdb)(?=gregorian|modjulian)|^elapsed(?=secs|days)", r"\g<0> "),
    (r"\b(m?jd)(tdb|tt|tai|utc|ut1)\b", r"\1 \2"),
    (r"\bjdut\b", "jd utc"),
    (r"\b(along|in|cross)[- ]track", r"\1track"),
    (r"\bin\b", " "),
    (r"\bd([xyz]) ?/? ?dt\b", r"v \1"),
    (
        r"\b(d?)(r|p|pos|position|v|vel|velocity)?(\d?)([xyz])(pos|position|dot|vel|velocity)?(\d?)\b",
        r"\1 \2 \3 \4 \5 \6",
    ),
    (r"\b([rv])(\d)\b", r"\1 \2"),
]


@dataclass(frozen=True)
class Heading:
    """A column's role, and whatever else its heading states. The `owner` is all other words."""

    role: str
    unit: str = ""
    frame: str | None = None
    centre: str = ""
    scale: str = ""
    owner: str = ""


@lru_cache(maxsize=1024)
def read_heading(text: str) -> Heading | None:
    """None for a column that is neither a time nor a part of a state."""
    *owners, name = text[:200].strip().split(".")
    if len(owners) == 2 and owners[1].lower() not in _POSITION | _VELOCITY:
        found = read_heading(name)
        if found and found.role in STATE:  # GMAT's Craft.EarthMJ2000Eq.X
            system = re.fullmatch(r"(earth|luna|moon|mars)?(.*)", owners[1].lower(), re.DOTALL)
            centre, frame = system.groups("") if system else ("", "")
            return replace(found, frame=frame, centre=centre, owner=owners[0].lower())
    words = _words(" ".join(owners)) + _words(name)
    named = next((word for word in words if frame_named(word) is not None), None)
    scale = next((word for word in words if scale_named(word)), "")
    rest = " ".join(word for word in words if word not in (named, scale, "iso"))
    found = _of_a_state(rest) or _of_a_time("time" if scale and not rest else rest)
    return found and replace(found, frame=named or found.frame, scale=scale_named(scale) or "")


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=(?:Pos|Vel|Time|[XYZ]\b))", " ", text).lower()
    text = re.sub(r"[\[\](){},_:]", " ", text)
    for pattern, spaced in _GLUED:
        text = re.sub(pattern, spaced, text)
    return text.split()


def _of_a_state(text: str) -> Heading | None:
    unit = _UNIT.search(text)
    words = (text[: unit.start()] if unit else text).split()
    kinds = {*words} & (_POSITION | _VELOCITY)
    axis = [(word, word) for word in words if word in _DIRECTIONS]
    axis = axis or [
        (word, name)
        for word in words
        for name, pattern in _DIRECTIONS.items()
        if re.fullmatch(pattern, word) and (len(word) > 1 or kinds - {"r", word})
    ]
    if len(axis) != 1 or any(map(_NOT_A_STATE.fullmatch, words)):
        return None
    ((word, name),), is_velocity = axis, bool(kinds & _VELOCITY)
    others = [other for other in words if other not in (word, *kinds)]
    if others[-1:] == ["d"] and unit and unit["rate"]:  # dx [km/s]
        others, is_velocity = others[:-1], True
    frame = None if word == name else "rtn"
    return Heading(
        f"v{name}" if is_velocity else name, _spelled(unit), frame, owner=" ".join(others)
    )


def _spelled(unit: re.Match[str] | None) -> str:
    if not unit or not unit["length"]:
        return "ft/s" if unit else ""
    return f"{unit['length']}/{unit['time']}" if unit["rate"] else unit["length"]


def _of_a_time(text: str) -> Heading | None:
    """A role's own words come first, so that "time since launch" has no owner."""
    for other in ("", r"(?:(?P<owner>.+?) )??"):
        for role, names in _TIMES.items():
            if other and role in CALENDAR:
                continue
            after = r"(?: (?P<after>\d|chief|deputy|target|chaser))?" if other else ""
            match = re.fullmatch(rf"{other}(?:{names}){after}(?: (?P<unit>{_TIME_UNIT}))?", text)
            if match:
                owner = other and (match["owner"] or match["after"] or "")
                is_day_fraction = role == "part" and re.search(r"\bfr", text)
                unit = match["unit"] or ("d" if is_day_fraction else "")
                return Heading(role, unit, owner=owner)
    return None
