"""Read a stored results file back into a result."""

import json
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import PydanticSerializationError, to_json

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import read_json
from cwverify.results import Result, Row
from cwverify.results.result import SCHEMA, CaseRecord
from cwverify.results.verdict import Verdict

_NO_PASS = (Verdict.FAILED, Verdict.UNVERIFIED)
_REMEDY = "Write it again with --format json or --out."


@dataclass(frozen=True, repr=False)
class StoredResult(Result):
    """A result that keeps its whole document, with any keys that this release does not know."""

    document: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def own_verdict(self) -> Verdict:
        """The stored verdict, if the rows bear it out."""
        stated = Verdict.of(self.document["passed"] or (False if self.checks else None))
        if not self.document["passed"] and self.document.get("verdict") in _NO_PASS:
            stated = Verdict(self.document["verdict"])
        return Verdict.gravest([stated, super().own_verdict])

    def _stored(self) -> dict[str, Any]:
        """The document as it was read, with that verdict."""
        verdict = {"verdict": self.verdict} if "verdict" in self.document else {}
        return {**self.document, "passed": self.passed, **verdict}


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _Provenance(_Strict):
    git_commit: str | None = None
    case_hashes: dict[str, str] = Field(default_factory=dict)
    suite: int | None = None


class _Document(_Strict):
    passed: bool
    results: list[Row] = Field(fail_fast=True)
    provenance: _Provenance = Field(default_factory=_Provenance)
    cases: dict[str, Any] = Field(default_factory=dict)
    caveats: list[str] = Field(default_factory=list)


class _Curves(_Strict):
    record: CaseRecord


def read_result(path: str | os.PathLike[str]) -> StoredResult:
    """The result in a JSON file, or in the `results.json` of a folder that `--out` wrote."""
    file = results_file(Path(path))
    return from_document(read_json(file), str(file))


def results_file(path: Path) -> Path:
    """The file itself, or the one in this folder."""
    return path / "results.json" if os.path.isdir(path) else path  # noqa: PTH112 (never raises)


def as_stored(result: Result, label: str = "The result") -> StoredResult:
    """A result as it would be read back from its file."""
    if isinstance(result, StoredResult):
        return result
    return from_document(json.loads(result.to_json()), label)


def from_document(document: Any, label: str) -> StoredResult:
    """The result in parsed JSON. Errors start with `label`."""
    _require_known_schema(document, label)
    try:
        rows = _Document.model_validate_json(to_json(document)).results
    except PydanticSerializationError:
        raise InputError(f"{label}: some of its text is not valid Unicode. {_REMEDY}") from None
    except ValidationError as error:
        raise InputError(f"{label}: {describe(error)} {_REMEDY}") from None
    keys = Counter((row.case, row.model, row.truth, row.metric) for row in rows)
    for (case, _, _, metric), count in keys.items():
        if count > 1:
            raise InputError(f"{label}: {case} has {count} rows for {metric}. Keep one.")
    records = {name: _record(item, name, label) for name, item in document.get("cases", {}).items()}
    cases = {name: record for name, record in records.items() if record}
    provenance, caveats = document.get("provenance", {}), tuple(document.get("caveats", ()))
    return StoredResult(tuple(rows), provenance, cases, document, caveats=caveats)


def require_sound_bounds(result: Result, label: str) -> None:
    """For what is about to be stored. What was stored before must still open, so it is not held."""
    for row in result.rows:
        for key in (key for key in ("noise", "tolerance") if (getattr(row, key) or 0.0) < 0):
            raise InputError(
                f"{label}: {row.case} has a negative {key} for {row.metric}. Give zero or more."
            )


def _require_known_schema(document: Any, label: str) -> None:
    version = document.get("schema") if isinstance(document, dict) else None
    if type(version) is int and version > SCHEMA:
        raise InputError(
            f"{label}: it has schema {version}, and this release reads up to {SCHEMA}. "
            "Upgrade cwverify."
        )
    if type(version) is not int or version < 1:
        raise InputError(f'{label}: this is not a results file: it has no "schema": 1. {_REMEDY}')


def _record(item: Any, name: str, label: str) -> CaseRecord | None:
    """None if an older release wrote fewer fields. The rows, which are what is judged, stand."""
    try:
        return _Curves.model_validate_json(to_json({"record": item})).record
    except ValidationError as error:
        if all(fault["type"] == "missing" for fault in error.errors()):
            return None
        raise InputError(f"{label}: cases.{name}: {describe(error)} {_REMEDY}") from None


def describe(error: ValidationError) -> str:
    """The first fault, and where it is."""
    fault = error.errors()[0]
    place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in fault["loc"])
    return f"{place.lstrip('.')}: {fault['msg'].lower()}."
