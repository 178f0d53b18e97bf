"""What a heading says: `vx [km/s]`, `pos_x_m`, `Sat.EarthMJ2000Eq.X`, `Time (UTCG)`."""

import re
from dataclasses import dataclass

from cwverify.truth.ephemeris.reference_frames import frame_named
from cwverify.truth.ephemeris.time_scales import scale_named

STATE = ("x", "y", "z", "vx", "vy", "vz")
# Julian dates of the zeros. GMAT's modified Julian date is not the usual one.
ZEROS = {"jd": "0", "mjd": "2400000.5", "modjulian": "2430000", "unix": "2440587.5"}
_ROLES = {
    **{f"v{a}": rf"(v|vel|velocity) ?{a}|{a} ?(dot|vel|velocity)|d{a}[ /]?dt" for a in "xyz"},
    **{a: rf"((r|p|pos|position) ?)?{a}( ?(pos|position))?" for a in "xyz"},
    "mjd": r"((time|epoch) )?(mjd|modified julian date)",
    "modjulian": r"modjulian",
    "jd": r"((time|epoch) )?(jd|jdate|julian date)",
    "unix": r"((time|epoch) )?(unix|posix)( ?time)?",
    "time": r"date ?time|timestamp|epoch|gregorian|t|time( since \w+)?|elapsed( ?time)?",
    "date": r"date",
}
_PATTERNS = {
    role: re.compile(rf"({names})(?: (?P<unit>.+))?", re.IGNORECASE)
    for role, names in _ROLES.items()
}
_UNIT = re.compile(
    r"(?P<length>k?m|ft|feet|(kilo)?met(er|re)s?|n?mi|[cm]m)"
    r"(?P<rate>( ?/ ?| per | |p)?(s|sec|second|min|h|day)( ?\^?-?1)?)?|fps",
)
_TIME_UNIT = re.compile(r"ms|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?")
_GMAT_TIME = re.compile(r"^(a1|tai|utc|tt|tdb)(?=gregorian|modjulian)|^elapsed(?=secs|days)")


@dataclass(frozen=True)
class Heading:
    """A column's role, and whatever else its heading states."""

    role: str
    unit: str = ""
    frame: str | None = None
    centre: str = ""
    scale: str = ""


def read_heading(text: str) -> Heading | None:
    """None for a column that is neither the time nor a part of the state."""
    *owners, name = text[:200].lower().strip().split(".")
    words = re.sub(r"[\[\](){},_]|\bin\b", " ", _GMAT_TIME.sub(r"\g<0> ", name)).split()
    frame = next((word for word in words if frame_named(word) is not None), None)
    scale = next((word for word in words if scale_named(word)), "")
    rest = " ".join(word for word in words if word not in (frame, scale, "iso"))
    for role, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(rest or ("time" if scale else "")):
            unit = _unit(role, match["unit"] or "")
            if unit is None:
                continue
            centre = ""
            if len(owners) == 2 and role in STATE:  # GMAT's Craft.EarthMJ2000Eq.X
                system = re.fullmatch(r"(earth|luna|moon|mars)?(.*)", owners[1], re.DOTALL)
                centre, frame = system.groups("") if system else ("", frame)
            return Heading(role, unit, frame, centre, scale_named(scale) or "")
    return None


def _unit(role: str, text: str) -> str | None:
    """None if the words after the name are no unit, so that `x_sigma` is not taken for `x`."""
    if not text:
        return ""
    if role not in STATE:
        return text if _TIME_UNIT.fullmatch(text) else None
    match = _UNIT.fullmatch(text)
    if not match or not match["length"]:
        return match and "ft/s"
    if role[0] != "v" or not match["rate"]:
        return text
    return f"{match['length']}/{match[6]}"
