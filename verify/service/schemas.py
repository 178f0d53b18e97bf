"""What the API takes and gives. No field names a file or code, and unknown fields are refused."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from cwverify.regression.changes import Change
from cwverify.results import Row

_Short = Annotated[str, Field(max_length=200)]
_MOST_CASES = 100


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class PostedCase(_Request):
    """The text of a case file. `id` takes the place of the file's name."""

    id: _Short = "posted"
    toml: str


class RunRequest(_Request):
    """As `cwverify run`. With no `cases`, the core ones."""

    cases: list[_Short | PostedCase] | None = Field(
        None, max_length=_MOST_CASES, examples=[["castello-b"]]
    )
    model: _Short | None = None
    truth: _Short | None = None
    cross_check: bool = True


class LimitRequest(_Request):
    """As `cwverify limit`. Quantities carry their units."""

    altitude: _Short = Field(examples=["500km"])
    tolerance: _Short = Field(examples=["1m"])
    duration: _Short | None = Field(None, examples=["2orbit"])
    separation: _Short | None = None
    family: _Short | None = None
    model: _Short | None = None
    truth: _Short | None = None
    eccentricity: _Short | None = None
    inclination: _Short | None = None
    true_anomaly: _Short | None = None
    argument_of_periapsis: _Short | None = None
    body: _Short | None = None
    coordinates: _Short | None = None
    target_ballistic_coefficient: _Short | None = None
    chaser_ballistic_coefficient: _Short | None = None


class Declared(_Request):
    """The gate's options that say what the code is. Quantities carry their units."""

    signature: _Short = Field(examples=["n, t -> stm"])
    axes: _Short | None = None
    order: _Short | None = None
    length_unit: _Short | None = None
    mean_motion: _Short | None = None
    altitude: _Short | None = None
    radius: _Short | None = None
    period: _Short | None = None
    mu: _Short | None = None
    body_radius: _Short | None = None
    step: _Short | None = None
    mass: _Short | None = None
    suite: int | None = None


class ProbesRequest(Declared):
    """As `cwverify probes`."""

    format: Literal["json", "csv"] = "json"


class CheckRequest(Declared):
    """As `cwverify check answers.csv`."""

    answers: str | dict[_Short, Any] = Field(
        description='The filled-in CSV, or by probe id: its numbers, or "error" to refuse it.'
    )
    name: _Short = "answers"
    tolerance: float | None = None
    tolerances: dict[_Short, float] | None = None
    known_failures: list[_Short] | None = None


class Probe(BaseModel):
    """One call to make."""

    id: str
    arguments: dict[str, float | list[float]]


class Probes(BaseModel):
    """Each answer has `outputs` numbers."""

    suite: int
    outputs: int
    probes: list[Probe]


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
