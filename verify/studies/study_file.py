"""What every study file has, and how one is found and read."""

import os
from abc import abstractmethod
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
from pydantic import Field, PrivateAttr, ValidationError

from cwverify import models
from cwverify.cases.fields import Table, names_code
from cwverify.cases.messages import describe, shown
from cwverify.common.arrays import warn_of_a_likely_slip
from cwverify.common.errors import InputError, suggest
from cwverify.common.inputs.files import read_toml
from cwverify.fidelity.model_choice import model_for
from cwverify.models import Model
from cwverify.studies.digest import digest

SCHEMA = 1
StudyLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
_UNITS = {
    **dict.fromkeys(("tolerance", "altitude", "separation"), "m"),
    **dict.fromkeys(("duration", "transfer_time"), "s"),
    **dict.fromkeys(("inclination", "phase"), "rad"),
}
_DATA = Path(__file__).parent / "data"


class StudyFile(Table):
    """`[[models]]` has the gate's options for each of the user's own models that needs any."""

    schema_version: int = Field(SCHEMA, alias="schema")
    id: str = Field(min_length=1)
    title: str = ""
    own_models: list[dict[str, Any]] = Field(default_factory=list, alias="models")

    _models: dict[str, Model] = PrivateAttr(default_factory=dict)

    @property
    @abstractmethod
    def model_names(self) -> tuple[str, ...]:
        """The models that it measures."""

    def model(self, name: str) -> Model:
        """One of them."""
        return self._models[name]

    def definition_hash(self) -> str:
        """A digest of all that decides the numbers, but for the code of the user's own models."""
        return digest(self.model_dump(exclude={"id", "title", "schema_version"}, warnings=False))

    @classmethod
    def read(cls, label: str, data: dict[str, Any], folder: Path) -> Self:
        """From what `content_of` gives. Errors start with `label`."""
        given, data = _without_objects(data)
        try:
            study = cls.model_validate(data)
            study._models = given | study._open_models(given, folder)
        except ValidationError as error:
            raise InputError(f"{label}: {describe(error, data)}") from None
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        return study

    def _open_models(self, given: Mapping[str, Model], folder: Path) -> dict[str, Model]:
        options = {str(table.get("target")): table for table in self.own_models}
        for name in (name for name in options if name not in self.model_names):
            raise InputError(
                f'[[models]] has the target "{name}", which is unused. Add it to the list "model".'
            )
        return {
            name: model_for(
                name,
                None,
                {k: v for k, v in options.get(name, {}).items() if k != "target"},
                folder,
            )
            for name in self.model_names
            if name not in given
        }


def names() -> list[str]:
    """The built-in studies."""
    return sorted(path.stem for path in _DATA.glob("*.toml"))


def locate(study: str | os.PathLike[str]) -> Path:
    """The file of a built-in study by name, or else the path itself."""
    if isinstance(study, str) and study in names():
        return _DATA / f"{study}.toml"
    path = Path(study)
    if not path.suffix and len(path.parts) == 1 and not os.path.lexists(path):
        raise InputError(f'There is no study or file "{study}". {suggest(str(study), names())}')
    return path


def content_of(study: StudyLike) -> tuple[str, dict[str, Any], Path]:
    """What to call it in an error, its tables, and the folder that its paths start from."""
    if isinstance(study, Mapping):
        label, data, folder = "The study", {"id": "study", **_as_in_a_file(study)}, Path()
    else:
        path = locate(study)
        label, data, folder = str(study), {"id": path.stem} | read_toml(path), path.parent
    if (version := data.get("schema", SCHEMA)) != SCHEMA or isinstance(version, bool):
        raise InputError(
            f"{label}: schema{shown(version)} is not a format that this release reads. "
            f"Upgrade cwverify, or write schema = {SCHEMA}."
        )
    if "kind" in data:
        raise InputError(f"{label}: this is a case, not a study. Give it to run or to budget.")
    return label, data, folder


def _as_in_a_file(value: Any, key: str = "") -> Any:
    """Python may give arrays, astropy quantities, and plain numbers in SI."""
    if isinstance(value, Mapping):
        return {k: _as_in_a_file(v, key if k in ("from", "to") else k) for k, v in value.items()}
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
        return [_as_in_a_file(item, key) for item in value]
    if hasattr(value, "unit") and hasattr(value, "value"):
        return f"{float(value.value)!r} {value.unit}"
    if isinstance(value, Real) and not isinstance(value, bool) and key in _UNITS:
        warn_of_a_likely_slip(key, value, _UNITS[key])
        return f"{float(value)!r} {_UNITS[key]}"
    return value.item() if isinstance(value, np.generic) else value


def _without_objects(data: dict[str, Any]) -> tuple[dict[str, Model], dict[str, Any]]:
    """Python may give functions and `Model`s. They are set aside, and their names put in."""
    given: dict[str, Model] = {}

    def name_of(item: Any) -> Any:
        if not (callable(item) or isinstance(item, Model)):
            return item
        model = model_for(item)
        name = (
            model.name
            if model.name in models.names() or names_code(model.name)
            else f"model:{model.name}"
        )
        given[name] = model
        return name

    for key in ("grid", "limits"):
        if isinstance(table := data.get(key), Mapping) and "model" in table:
            items = table["model"] if isinstance(table["model"], list | tuple) else [table["model"]]
            if any(not isinstance(item, str) for item in items):
                data = data | {key: {**table, "model": [*map(name_of, items)]}}
    return given, data
