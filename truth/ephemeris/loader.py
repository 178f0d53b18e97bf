"""Tell an ephemeris's format from its content, since file names say little."""

import os
import re
from pathlib import Path

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import decode, read_bytes
from cwverify.common.inputs.workbooks import is_workbook
from cwverify.truth.ephemeris.formats import oem_xml as oem_xml
from cwverify.truth.ephemeris.formats import tle
from cwverify.truth.ephemeris.formats.oem import read_oem
from cwverify.truth.ephemeris.formats.tables import read_table
from cwverify.truth.ephemeris.segments import Defaults, Ephemeris

_HEAD = 100_000  # characters in which a format shows itself
_OTHER_FORMATS = {
    r"stk\.v\.": "an STK ephemeris",
    r"CCSDS_(?!OEM)\w{3}_VERS": "a CCSDS message of another kind",
}


def load(path: str | os.PathLike[str], defaults: Defaults | None = None) -> Ephemeris:
    """An OEM in text or XML, a table of states, or a TLE."""
    return parse(read_bytes(Path(path)), str(path), defaults)


def parse(content: bytes, label: str, defaults: Defaults | None = None) -> Ephemeris:
    """As `load`. Errors start with `label`."""
    try:
        if is_workbook(content):
            return read_table(content, label, defaults or Defaults())
        return _from_text(decode(content, label), label, defaults or Defaults())
    except InputError as error:
        raise type(error)(f"{label}: {str(error).removeprefix(f'{label}: ')}") from None


def _from_text(text: str, label: str, defaults: Defaults) -> Ephemeris:
    head = text.lstrip()[:_HEAD]
    if not head:
        raise InputError("the file is empty. Export it again.")
    if head.startswith("<"):
        return read_oem(oem_xml.as_lines(text), label)
    for start, what in _OTHER_FORMATS.items():
        if re.match(start, head, re.IGNORECASE):
            raise InputError(f"this is {what}. Export a CCSDS OEM, or CSV of time and state.")
    if re.search("CCSDS_OEM_VERS|META_START", head, re.IGNORECASE):
        return read_oem(enumerate(text.split("\n"), 1), label)
    if re.search(r"(?m)^[ \t]*1 +\w{1,6} .{0,12}\d{5}\.\d{8} ", head) and tle.LINE.search(head):
        return tle.read_tle(text, label)
    return read_table(text, label, defaults)
