"""What the API takes and gives. No field names a file or code, and unknown fields are refused."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, create_model

import cwverify
from cwverify.common.options import REQUIRED, SERVICE, Declared, options_of
from cwverify.gate.options import ANSWERS, Options
from cwverify.results import Row
from cwverify.results.diff import Change

_Short = Annotated[str, Field(max_length=200)]
_MOST_CASES = 100
_BOUNDED = {str: _Short, list[str]: list[_Short], dict[str, float]: dict[_Short, float]}
_Model = TypeVar("_Model", bound=BaseModel)


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def _taking(source: Any, place: str = SERVICE) -> Callable[[type[_Model]], type[_Model]]:
    """Add the options that `source` declares for the service, unless the class has its own."""

    def extend(own: type[_Model]) -> type[_Model]:
        declared = [one for one in options_of(source, place) if one.name not in own.model_fields]
        fields: dict[str, Any] = {one.name: _field(one) for one in declared}
        return create_model(own.__name__, __base__=own, __doc__=own.__doc__, **fields)

    return extend


def _field(declared: Declared) -> tuple[Any, Any]:
    option = declared.option
    kind: Any = _BOUNDED.get(option.kind, option.kind)
    about: dict[str, Any] = {"description": option.help}
    about |= {"examples": [option.example]} if option.example else {}
    if declared.default is REQUIRED:
        return kind, Field(**about)
    return kind | None, Field(None, **about)


class PostedCase(_Request):
    """The text of a case file. `id` takes the place of the file's name."""

    id: _Short = "posted"
    toml: str


@_taking(cwverify.run)
class RunRequest(_Request):
    """As `cwverify run`. With no `cases`, the core ones."""

    cases: list[_Short | PostedCase] | None = Field(
        None, max_length=_MOST_CASES, examples=[["castello-b"]]
    )


@_taking(cwverify.limit)
class LimitRequest(_Request):
    """As `cwverify limit`. Quantities carry their units."""


@_taking(Options)
class ProbesRequest(_Request):
    """As `cwverify probes`. Quantities carry their units."""

    signature: _Short = Field(examples=["n, t -> stm"])
    format: Literal["json", "csv"] = "json"


@_taking(Options, ANSWERS)
class CheckRequest(_Request):
    """As `cwverify check answers.csv`."""

    signature: _Short = Field(examples=["n, t -> stm"])
    answers: str | dict[_Short, Any] = Field(
        description='The filled-in CSV, or by probe id: its numbers, or "error" to refuse it.'
    )
    name: _Short = "answers"


class Probe(BaseModel):
    """One call to make."""

    id: str
    arguments: dict[str, float | list[float]]


class Probes(BaseModel):
    """Each answer has `outputs` numbers."""

    suite: int
    outputs: int
    probes: list[Probe]
    notes: list[str]


class ResultDocument(BaseModel):
    """The result format, in SI. It may have more keys."""

    version: int = Field(alias="schema")
    passed: bool
    provenance: dict[str, Any]
    results: list[Row]


class DiffDocument(BaseModel):
    """Metrics that are the same are only counted."""

    version: int = Field(alias="schema")
    passed: bool
    counts: dict[str, int]
    changes: list[Change]


class Refusal(BaseModel):
    """The cause, and the remedy."""

    detail: str
