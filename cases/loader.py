"""Find a case by id or path, and read it."""

import os
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cwverify.cases.case import SCHEMA, Case
from cwverify.cases.fields import folded, names_code
from cwverify.cases.kinds import KINDS, schema
from cwverify.cases.messages import describe, shown
from cwverify.cases.orbit_table import OrbitTable
from cwverify.common.errors import InputError, suggest
from cwverify.common.inputs.files import parse_toml, read_text
from cwverify.common.inputs.size_limits import LimitError

_DATA = Path(__file__).parent / "data"
_CORE = ("dannemiller", *(f"castello-{letter}" for letter in "abcde"), "hohmann-cw", "thesis-150s")


def names(*, core_only: bool = False) -> list[str]:
    """The ids of the built-in cases, with the core ones first."""
    others = sorted({path.stem for path in _DATA.glob("*.toml")} - set(_CORE))
    return [*_CORE, *([] if core_only else others)]


def load(case: str | os.PathLike[str]) -> Case:
    """A built-in case by id, or a case file by path."""
    if isinstance(case, str) and (case in _CORE or case in names()):
        return parse(builtin_text(case), label=case, default_id=case)
    path = Path(case)
    if not path.suffix and len(path.parts) == 1 and not os.path.lexists(path):
        raise InputError(f'There is no case or file "{case}". {suggest(str(case), names())}')
    return parse(read_text(path), label=str(path), default_id=path.stem)


def builtin_text(name: str) -> str:
    """The file of a built-in case."""
    if name not in _CORE and name not in names():
        raise InputError(f'There is no built-in case "{name}". {suggest(name, names())}')
    return read_text(_DATA / f"{name}.toml")


def parse(text: str, *, label: str, default_id: str) -> Case:
    """A case from the text of its file. Errors start with `label`."""
    data = parse_toml(text, label)
    try:
        keys = ["kind"] if names_code(str(data.get("model"))) else ["kind", "model"]
        named = {key: folded(data[key]) for key in keys if key in data}
        case = _validate({"id": default_id} | data | named)
    except InputError as error:
        raise type(error)(f"{label}: {error}") from None
    case._label = label
    return case


def _validate(data: dict[str, Any]) -> Case:
    kind = _schema_for(data)
    context = {"period": _period(data)}
    try:
        return kind.model_validate(data, context=context)
    except ValidationError as error:
        cause = error.errors()[0].get("ctx", {}).get("error")
        refusal = LimitError if isinstance(cause, LimitError) else InputError
        raise refusal(describe(error, data)) from None


def _schema_for(data: dict[str, Any]) -> type[Case]:
    version, kind = data.get("schema", SCHEMA), data.get("kind")
    if version != SCHEMA or isinstance(version, bool):
        raise InputError(
            f"schema{shown(version)} is not a format that this release reads. "
            f"Upgrade cwverify, or write schema = {SCHEMA}."
        )
    if kind is None:
        raise InputError(
            f"kind is missing. Add it above any [section], as one of {', '.join(KINDS)}."
        )
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"kind{shown(kind)} is not a kind of case. {suggest(str(kind), KINDS)}")
    return schema(kind)


def _period(data: dict[str, Any]) -> float | None:
    """The orbit is read first, because other quantities may be given in orbits."""
    if "orbit" not in data:
        return None  # the case's own validation then reports it, or its misspelling
    try:
        return OrbitTable.model_validate(data["orbit"]).resolved.period
    except ValidationError as error:
        raise InputError(describe(error, data["orbit"], "orbit")) from None
