"""The formats of ephemeris. Each module has `recognises(head)` and `read(text, defaults)`.

`read` gives an `Entry` for each spacecraft. A format is told by its content, not by its name.
"""

import re
from importlib import import_module

from cwverify.common.errors import InputError
from cwverify.truth.ephemeris.segments import Defaults, Entry

# In the order in which they are tried. Anything else may be a table.
FORMATS = ("oem", "opm", "omm", "cdm", "stk", "sp3", "horizons", "tle", "stk_report", "tables")
_HEAD = 100_000  # characters in which a format shows itself
_MESSAGES = {
    "OCM": "Orbit Comprehensive",
    "AEM": "Attitude Ephemeris",
    "APM": "Attitude Parameter",
    "ACM": "Attitude Comprehensive",
    "TDM": "Tracking Data",
    "RDM": "Re-entry Data",
}
_NOT_READ = {
    **{
        rf"^[ \t]*CCSDS_{key}_VERS|<(\w+:)?{key}[\s>]": f"a CCSDS {name} Message ({key})"
        for key, name in _MESSAGES.items()
    },
    r"^[ \t]*BEGIN\s+Attitude": "an STK attitude file",
    r"RINEX VERSION / TYPE": "a RINEX file",
    r"^H1 +CPF": "an ILRS Consolidated Prediction Format file",
    r"<Earth_(Explorer|Observation)_File": "an ESA Earth Explorer file",
    r"^FreeFlyer .{0,30}Ephemeris": "a FreeFlyer ephemeris",
    r"^ephemeris_start:": "a modified ITC ephemeris",
    r"^\*+ +Week .{0,10}almanac for": "a YUMA almanac",
    r"^DAFETF NAIF": "a SPICE transfer file",
}


def read_entries(text: str, defaults: Defaults) -> list[Entry]:
    """The spacecraft in a text of any format."""
    if not (head := text[: 2 * _HEAD].lstrip()[:_HEAD] or text.strip()[:_HEAD]):
        raise InputError("the file is empty. Export it again.")
    for start, what in _NOT_READ.items():
        if re.search(start, head, re.IGNORECASE | re.MULTILINE):
            raise InputError(f"this is {what}, which is not read. Export a CCSDS OEM, or CSV.")
    modules = (import_module(f"{__name__}.{name}") for name in FORMATS)
    entries: list[Entry] = next(one for one in modules if one.recognises(head)).read(text, defaults)
    return entries
