"""The XML form of an OEM, as lines of its text form.

Streaming it keeps memory small, and lets namespaces, an <ndm> wrapper and stated units be honoured,
which the XML reader of the `oem` package does not do.
"""

import re
from collections.abc import Iterator
from xml.parsers import expat

from cwverify.common.errors import InputError
from cwverify.common.inputs.size_limits import NESTING

_STATE = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
_VECTOR = ("EPOCH", *_STATE)
# Nearly every state is written like this. As one element, it costs an eighth of the callbacks.
_USUAL_STATE = re.compile(
    r"<stateVector>(\s*)<EPOCH>([\w:.-]+)</EPOCH>"
    + "".join(
        rf'(\s*)<{key}(?: units="{unit}")?>([\w.+-]+)</{key}>' for key, unit in _STATE.items()
    )
    + r"(\s*)</stateVector>"
)
_CHUNK = 1 << 20


def as_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each keyword or state, with its line in the XML."""
    reader, document = _Reader(), text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(document))
    document = _USUAL_STATE.sub(lambda m: f"<STATE>{' '.join(m.groups())}</STATE>", document)
    for start in range(0, len(document), _CHUNK):
        try:
            reader.parser.Parse(document[start : start + _CHUNK], start + _CHUNK >= len(document))
        except expat.ExpatError as error:
            raise InputError(f"this is not valid XML: {error}. Export the file again.") from None
        yield from ((number + blank_lines, line) for number, line in reader.lines)
        reader.lines.clear()
    if not reader.has_message:
        raise InputError("this XML has no <oem> element, nor <opm>, <omm> or <cdm>. Export one.")


class _Reader:
    def __init__(self) -> None:
        self.lines: list[tuple[int, str]] = []
        self.has_message = False
        self._path, self._text, self._deepest = [""], list[str](), NESTING.value
        self._state: dict[str, str] = {}
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entity

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        if len(self._path) > self._deepest:
            raise NESTING.error("the file")
        self._path.append(name)
        self._text.clear()
        if name in _STATE and (unit := attributes.get("units")):
            if unit.strip().lower() != _STATE[name]:
                raise self._fault(f'{name} is in "{unit[:20]}". An OEM must give {_STATE[name]}')
        elif name == "METADATA":
            self._add("META_START")
        elif name == "OEM":
            if self.has_message:
                raise self._fault("a second <oem> starts. Keep one in a file")
            self.has_message = True
            self._add(f"CCSDS_OEM_VERS = {attributes.get('version') or 'none'}")

    def _end(self, _tag: str) -> None:
        name, parent = self._path.pop(), self._path[-1]
        if parent == "STATEVECTOR":
            if name in self._state and name != "COMMENT":
                raise self._fault(f"a stateVector has {name} twice. Keep one")
            self._state[name] = "".join(self._text).strip()
        elif "OEM" not in self._path:
            return
        elif parent == "METADATA" and name != "COMMENT":
            self._add(f"{name} = {' '.join(''.join(self._text).split())}")
        elif name == "STATE":
            self._add(" ".join("".join(self._text).split()))
        elif name == "METADATA":
            self._add("META_STOP")
        elif name == "STATEVECTOR":
            parts = [self._state.get(key, "") for key in _VECTOR]
            if "" in parts:
                raise self._fault(f"a stateVector has no {_VECTOR[parts.index('')]}. Add it")
            self._add(" ".join(parts))
            self._state.clear()

    def _add(self, line: str) -> None:
        self.lines.append((self.parser.CurrentLineNumber, line))

    def _refuse_entity(self, *_: object) -> None:
        raise self._fault("an entity is declared, which could expand without limit. Remove it")

    def _fault(self, problem: str) -> InputError:
        return InputError(f"on line {self.parser.CurrentLineNumber}, {problem}.")
