"""The keywords of an OPM, OMM or CDM, as text or XML, and the state vector that they may hold.

Only the keywords that are used are held to the standard. Real messages break it in many others.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import read_number
from cwverify.common.inputs.size_limits import NESTING
from cwverify.common.inputs.units import parse_quantity
from cwverify.common.numerics.interpolation import Scheme
from cwverify.truth.ephemeris.dates import read_dates
from cwverify.truth.ephemeris.reference_frames import frozen, require_frame
from cwverify.truth.ephemeris.segments import Tabulated, tabulate
from cwverify.truth.ephemeris.time_scales import require_scale, to_tai

_STATE = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
_LINE = re.compile(r"(\w+)\s*=(.*?)(?:\[([^\[\]]*)\])?")
_MAY_REPEAT = re.compile(r"MAN_.*|COMMENT|USER_DEFINED.*|CREATION_DATE|ORIGINATOR|MESSAGE_ID")


class Value(NamedTuple):
    """As it is written, and its unit if one is."""

    text: str
    unit: str = ""


class Block(dict[str, Value]):
    """The keywords of one spacecraft."""

    def text(self, key: str, default: str | None = None) -> str:
        """A keyword without a `default` must be there."""
        if (found := self[key].text if key in self else default) is None:
            raise InputError(f"it has no {key}. Add it, or export the file again.")
        return found

    def number(self, key: str, default: str | None = None) -> float:
        """As it is written."""
        found = read_number(written := self.text(key, default))
        if found is None or not abs(found) < 1e20:
            raise InputError(f'{key} = "{written[:40]}" is not a number. Mend it.')
        return found

    def unit_size(self, key: str, usual: str, si: str) -> float:
        """That of the unit which is written, or else of the standard's."""
        try:
            return parse_quantity(f"1 {self[key].unit or usual}").require(si)[0]
        except InputError as error:
            raise InputError(f"{key} {error}") from None

    def names(self, *keys: str) -> tuple[str, ...]:
        """The values of those that it has."""
        return tuple(self[key].text for key in keys if key in self)


def is_message(kind: str, head: str) -> bool:
    """Whether this starts a CCSDS message of this kind."""
    pattern = rf"<(\w+:)?{kind}[\s>]" if head[0] == "<" else rf"^[ \t\"]*CCSDS_{kind}_VERS"
    return bool(re.search(pattern, head, re.IGNORECASE | re.MULTILINE))


def blocks(text: str, first_key: str) -> list[Block]:
    """What comes before the first `first_key`, and then what follows each."""
    found = [Block()]
    for key, value in _in_xml(text.lstrip()) if text.lstrip()[0] == "<" else _in_text(text):
        if key == first_key:
            found.append(Block())
        if value.text and found[-1].setdefault(key, value) != value and not _MAY_REPEAT.match(key):
            raise InputError(f"{key[:40]} is given twice for one spacecraft. Keep one.")
    if len(found) == 1:
        raise InputError(f"it has no {first_key}. Add it, or export the file again.")
    return found


def one_state(block: Block, when: str, centre: str, scale: str) -> list[Tabulated]:
    """The block's state vector, as a segment of a single sample."""
    numbers = np.array([[block.number(key) for key in _STATE]])
    units = np.array([block.unit_size(key, unit, unit[1:]) for key, unit in _STATE.items()])
    frame, scale = require_frame(block.text("REF_FRAME"), centre), require_scale(scale)
    tables = tabulate([when], to_tai(read_dates([when]), scale), numbers, units, frame, Scheme())
    return frozen(tables, block.text("REF_FRAME"), block.text("REF_FRAME_EPOCH", "") or None, scale)


def _in_text(text: str) -> Iterator[tuple[str, Value]]:
    for number, written in enumerate(text.split("\n"), 1):
        line = written.strip(' \t,;"')
        if not line or re.match(r"(?i)COMMENT|(META|COVARIANCE)_ST(ART|OP)$", line):
            continue
        if not (match := _LINE.fullmatch(line[:2000])):
            raise InputError(f'line {number} is not KEYWORD = value: "{line[:60]}". Mend it.')
        key, value, unit = match[1].upper(), match[2].strip(), (match[3] or "").strip()
        is_name = key.endswith("_NAME")  # which may end in brackets of its own
        yield key, Value(line.partition("=")[2].strip()) if is_name else Value(value, unit)


def _in_xml(text: str) -> list[tuple[str, Value]]:
    found: list[tuple[str, Value]] = []
    units, pieces, parser = list[str](), list[str](), expat.ParserCreate()

    def start(_tag: str, attributes: dict[str, str]) -> None:
        NESTING.require(len(units) + 1, "the file")
        units.append(attributes.get("units", ""))
        pieces.clear()

    def end(tag: str) -> None:
        value = Value(" ".join("".join(pieces).split()), units.pop())
        found.append((tag.rpartition(":")[2].upper(), value))
        pieces.clear()

    def refuse(*_: object) -> None:
        raise InputError("an entity is declared, which could expand without limit. Remove it.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = pieces.append, refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"this is not valid XML: {error}. Export the file again.") from None
    return found
