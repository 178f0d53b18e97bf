"""A study file: its schema, and how it is found and read."""

import math
import os
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, ValidationError, field_validator, model_validator

from cwverify import models, truth
from cwverify.cases.fields import ZERO, FieldError, Number, Position, Table, Velocity
from cwverify.cases.messages import describe, shown
from cwverify.cases.orbit_table import PositiveLength, Surroundings
from cwverify.common.errors import InputError, suggest
from cwverify.common.inputs.files import read_toml
from cwverify.common.inputs.size_limits import SAMPLES
from cwverify.common.inputs.units import parse_quantity
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.studies.durations import Duration
from cwverify.studies.families import ANY
from cwverify.studies.rows import digest
from cwverify.studies.sweep.grid import Grid
from cwverify.truth.perturbed.j2 import required_drag

SCHEMA = 1
_DATA = Path(__file__).parent / "data"


def _whole(least: int) -> PlainValidator:
    def read(written: Any) -> int:
        number = written if type(written) is int else parse_quantity(written).require("")[0]
        if number != int(number) or number < least:
            raise InputError(f"is not a whole number from {least} up. Give one.")
        return int(number)

    return PlainValidator(read)


class MonteCarlo(Table):
    """Random starts about each point's own. `transfer_time` adds a transfer to the target."""

    samples: Annotated[int, _whole(1)]
    seed: Annotated[int, _whole(0)] = 0
    position_sigma: Position = ZERO
    velocity_sigma: Velocity = ZERO
    percentiles: tuple[Number, ...] = Field((50.0, 90.0, 99.0), min_length=1)
    transfer_time: Annotated[Duration, PlainValidator(Duration.parse)] | None = None

    @field_validator("samples")
    @classmethod
    def _is_not_too_many(cls, samples: int) -> int:
        SAMPLES.require(samples, "is too many: each point")
        return samples

    @field_validator("position_sigma", "velocity_sigma")
    @classmethod
    def _is_a_spread(cls, sigma: tuple[float, ...]) -> tuple[float, ...]:
        if min(sigma) < 0:
            raise InputError("has a negative standard deviation. Drop the sign.")
        return sigma

    @field_validator("percentiles")
    @classmethod
    def _are_percentiles(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        if not all(0 < value <= 100 for value in values):
            raise InputError("is out of range. Give numbers above 0 and up to 100.")
        return tuple(sorted({round(value, 9) for value in values}))


class Study(Table):
    """A study file's content, in SI."""

    schema_version: int = Field(SCHEMA, alias="schema")
    id: str = Field(min_length=1)
    title: str = ""
    tolerance: PositiveLength | None = None
    coordinates: Coordinates = Coordinates.RECTILINEAR
    planet: Surroundings = Field(default_factory=Surroundings, alias="orbit")
    grid: Grid
    monte_carlo: MonteCarlo | None = None

    def orbit(self, altitude: float, eccentricity: float, inclination: float) -> Orbit:
        """The orbit at one place in the grid."""
        size = (self.planet.surface + altitude) / (1 - eccentricity)
        return self.planet.orbit(size, eccentricity, min(inclination, math.pi))

    def definition_hash(self) -> str:
        """A digest of all that decides the numbers."""
        return digest(self.model_dump(exclude={"id", "title", "schema_version"}, warnings=False))

    @model_validator(mode="before")
    @classmethod
    def _axes_are_in_the_grid(cls, data: Any) -> Any:
        for key in data["orbit"] if isinstance(data.get("orbit"), dict) else ():
            if key in Grid.model_fields:
                raise FieldError(f"orbit.{key}", "is an axis of the study. Move it to [grid].")
        return data

    @model_validator(mode="before")
    @classmethod
    def _drag_sets_the_default_truth(cls, data: Any) -> Any:
        orbit, grid = data.get("orbit"), data.get("grid")
        if isinstance(orbit, dict) and "drag" in orbit and isinstance(grid, dict):
            return data | {"grid": {"truth": "j2-drag"} | grid}
        return data

    @model_validator(mode="after")
    def _can_be_flown(self) -> Self:
        """Find now what would otherwise end a long study midway."""
        grid, draws = self.grid, self.monte_carlo
        if not self.planet.surface:
            raise FieldError(
                "orbit.mu", "is no known body's, so altitude needs body_radius. Add it."
            )
        spans = [
            grid.duration[-1],
            *([draws.transfer_time] if draws and draws.transfer_time else []),
        ]
        flyers = [*map(truth.get, grid.truth), *map(models.get, grid.model)]
        for altitude, eccentricity in product(grid.altitude, grid.eccentricity):
            orbit = self.orbit(altitude, eccentricity, 0.0)
            for span in spans:
                span.seconds(orbit)
        if any(truth.get(name).has_drag for name in grid.truth):
            required_drag(orbit)
        elif orbit.drag:
            raise FieldError(
                "grid.truth", 'has no drag in it. Add "j2-drag" to it, or drop [orbit.drag].'
            )
        if not all(flyer.two_body for flyer in flyers):
            orbit.oblateness  # noqa: B018
        if draws and grid.family != (ANY,) and not any(draws.position_sigma + draws.velocity_sigma):
            raise FieldError(
                "monte_carlo",
                "has nothing to vary in a family other than any. "
                "Add position_sigma or velocity_sigma.",
            )
        return self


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


def load(study: str | os.PathLike[str]) -> Study:
    """A built-in study by name, or a study file by path."""
    path = locate(study)
    data = {"id": path.stem} | read_toml(path)
    if (version := data.get("schema", SCHEMA)) != SCHEMA or isinstance(version, bool):
        raise InputError(
            f"{study}: schema{shown(version)} is not a format that this release reads. "
            f"Upgrade cwverify, or write schema = {SCHEMA}."
        )
    if "kind" in data:
        raise InputError(f"{study}: this is a case, not a study. Give it to run or to budget.")
    try:
        return Study.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{study}: {describe(error, data)}") from None
