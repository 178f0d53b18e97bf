"""The schema of a study over a grid."""

import math
from contextlib import suppress
from itertools import product
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, ValidationError, field_validator, model_validator

from cwverify import models, truth
from cwverify.cases.fields import ZERO, FieldError, Number, Position, Table, Velocity, names_code
from cwverify.cases.orbit_table import PositiveLength, Surroundings
from cwverify.common.errors import InputError
from cwverify.common.inputs.size_limits import SAMPLES
from cwverify.common.inputs.units import parse_quantity
from cwverify.fidelity.truth_choice import simplest_with
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.forces import ON_SURFACES, stated_forces
from cwverify.frames.orbit import Orbit
from cwverify.studies.durations import Duration
from cwverify.studies.families import ANY
from cwverify.studies.grid import WORST, Grid
from cwverify.studies.study_file import StudyFile
from cwverify.truth.perturbed.j2 import required_drag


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


class Study(StudyFile):
    """The content of a study with a `[grid]`, in SI."""

    tolerance: PositiveLength | None = None
    coordinates: Coordinates = Coordinates.RECTILINEAR
    planet: Surroundings = Field(default_factory=Surroundings, alias="orbit")
    grid: Grid
    monte_carlo: MonteCarlo | None = None

    def orbit(self, altitude: float, eccentricity: float, inclination: float) -> Orbit:
        """The orbit at one place in the grid."""
        size = (self.planet.surface + altitude) / (1 - eccentricity)
        return self.planet.orbit(size, eccentricity, min(inclination, math.pi))

    @property
    def model_names(self) -> tuple[str, ...]:
        """Those of the grid."""
        return self.grid.model

    @model_validator(mode="before")
    @classmethod
    def _axes_are_in_the_grid(cls, data: Any) -> Any:
        for key in data["orbit"] if isinstance(data.get("orbit"), dict) else ():
            if key in Grid.model_fields:
                raise FieldError(f"orbit.{key}", "is an axis of the study. Move it to [grid].")
        return data

    @model_validator(mode="before")
    @classmethod
    def _stated_forces_set_the_default_truth(cls, data: Any) -> Any:
        orbit, grid = data.get("orbit"), data.get("grid")
        if isinstance(orbit, dict) and isinstance(grid, dict):
            with suppress(ValidationError):  # which the table itself then reports
                simplest = simplest_with(stated_forces(Surroundings.model_validate(orbit)))
                return data | {"grid": {"truth": simplest.name} | grid}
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
        built_in = (models.get(name) for name in grid.model if not names_code(name))
        flyers = [*map(truth.get, grid.truth), *built_in]
        for altitude, eccentricity in product(grid.altitude, grid.eccentricity):
            orbit = self.orbit(altitude, eccentricity, 0.0)
            for span in spans:
                span.seconds(orbit)
        self._require_its_forces(orbit)
        if not all(flyer.two_body for flyer in flyers):
            orbit.oblateness  # noqa: B018
        if draws and grid.family != (ANY,) and not any(draws.position_sigma + draws.velocity_sigma):
            raise FieldError(
                "monte_carlo",
                "has nothing to vary in a family other than any. "
                "Add position_sigma or velocity_sigma.",
            )
        if grid.phase and "true_anomaly" in self.planet.model_fields_set:
            raise FieldError("grid.phase", "is given as well as orbit.true_anomaly. Keep only one.")
        if draws and WORST in grid.phase:
            raise FieldError("grid.phase", "has no worst for random starts. List some angles.")
        return self

    def _require_its_forces(self, orbit: Orbit) -> None:
        flown = {force for name in self.grid.truth for force in truth.get(name).forces}
        if any(name.endswith("j2-drag") for name in self.grid.truth):
            required_drag(orbit)
        for force in (f for f in ON_SURFACES if getattr(orbit, f) and f not in flown):
            name = simplest_with(stated_forces(orbit)).name
            raise FieldError(
                "grid.truth", f'has no {force} in it. Add "{name}" to it, or drop [orbit.{force}].'
            )
