"""What every case has, whatever its kind."""

import hashlib
import json
import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    PlainValidator,
    PrivateAttr,
    StrictBool,
    ValidationInfo,
    field_validator,
    model_validator,
)

from cwverify.cases.expectations import Figure, Input, MetricLimit, Reference, SourceTable
from cwverify.cases.fields import (
    ZERO,
    AxesName,
    FieldError,
    Position,
    PositiveTime,
    Table,
    Vector,
    Velocity,
)
from cwverify.cases.orbit_table import OrbitTable
from cwverify.common.arrays import Array
from cwverify.common.errors import InputError, suggest
from cwverify.common.inputs.units import parse_quantity
from cwverify.frames.axes import RTN
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.inertial import rtn_frame
from cwverify.frames.orbit import Orbit

SCHEMA = 1

# Keys that describe or judge a case. Changing one does not change what is flown.
_COMMENTARY = {
    *("schema_version", "id", "title", "model", "display_unit", "source", "inputs"),
    *("published", "reference", "reference_origin", "limits", "allow_breaches"),
}


class Case(Table):
    """A case file's content, in SI but still in the file's own axes and coordinates."""

    schema_version: int = Field(SCHEMA, alias="schema")
    kind: str
    id: str = Field(min_length=1)
    title: str = ""
    model: str = ""
    axes: AxesName = RTN
    coordinates: Coordinates = Coordinates.RECTILINEAR
    display_unit: str = "m"
    orbit_table: OrbitTable = Field(alias="orbit")
    source: SourceTable | None = None
    inputs: dict[str, Input] = Field(default_factory=dict)
    published: dict[str, Figure] = Field(default_factory=dict)
    reference: dict[str, Reference] = Field(default_factory=dict)
    reference_origin: str = ""
    limits: dict[str, MetricLimit] = Field(default_factory=dict)
    allow_breaches: StrictBool = False

    _label: str = PrivateAttr("")

    @property
    def label(self) -> str:
        """What to call the case in an error: its file, or the id of a built-in one."""
        return self._label or self.id

    @property
    def folder(self) -> Path:
        """Where a path in the case starts from."""
        return Path(self._label).parent

    @property
    def orbit(self) -> Orbit:
        """The target's orbit."""
        return self.orbit_table.resolved

    @property
    def default_model(self) -> str:
        """The model that the published and reference values belong to."""
        curved = self.coordinates is Coordinates.CURVILINEAR
        return self.model or ("cw-curvilinear" if curved else "cw")

    def definition_hash(self) -> str:
        """A digest of what is flown. Comments, units and defaults left out do not change it."""
        definition = self.model_dump(exclude=_COMMENTARY, exclude_defaults=True, warnings=False)
        return hashlib.sha256(
            json.dumps(rounded_for_hashing(definition), sort_keys=True).encode()
        ).hexdigest()

    def state(self, position: Vector, velocity: Vector, time: float = 0.0) -> Array:
        """A state in the file's axes and coordinates, as a rectilinear `rtn` one."""
        own = self.axes.to_rtn(np.array([*position, *velocity]))
        return self.coordinates.to_rectilinear(self.orbit, own, time)

    def require_outside_planet(self, key: str, position: Vector, time: float = 0.0) -> None:
        """Refuse a position that is underground, or whose curvilinear angles wrap around."""
        radius = float(self.orbit.motion(time).radius)
        height, along, across = self.axes.to_rtn(np.array(position)).tolist()
        distance = math.hypot(radius + height, along, across)
        if self.coordinates is Coordinates.CURVILINEAR:
            distance = radius + height
            if abs(along) >= math.pi * radius or abs(across) >= math.pi / 2 * radius:
                raise FieldError(key, "is half an orbit away or more. Give the shorter way round.")
        if distance <= self.orbit_table.surface:
            raise FieldError(key, "is inside the planet. Give it relative to the target.")

    def require_circular_orbit(self) -> None:
        """For kinds whose plan would depend on the target's place along an ellipse."""
        if self.orbit.eccentricity:
            raise FieldError(
                "orbit.eccentricity", f"is not zero, but kind {self.kind} needs a circle. Drop it."
            )

    @field_validator("display_unit")
    @classmethod
    def _is_a_length(cls, name: str) -> str:
        parse_quantity(f"1 {name}").require("m")
        return name

    @model_validator(mode="after")
    def _inputs_name_keys(self) -> Self:
        keys = [field.alias or name for name, field in type(self).model_fields.items()]
        keys += [f"orbit.{name}" for name in OrbitTable.model_fields]
        for key in self.inputs:
            if key not in keys:
                raise FieldError(f"inputs.{key}", f"names no key of the case. {suggest(key, keys)}")
        return self


def _read_chaser(written: Any, info: ValidationInfo) -> Any:
    """Few cases have one, and its schema would slow every start of the gate."""
    from cwverify.cases.chaser_table import ChaserTable

    return ChaserTable.model_validate(written, context=info.context)


class ChaserCase(Case):
    """A case in which the chaser starts from one given state."""

    position: Position = (math.nan,) * 3
    velocity: Velocity = ZERO
    # These only stand for a position and velocity, so they are no part of the definition.
    chaser: Annotated[Any, PlainValidator(_read_chaser)] = Field(None, exclude=True)
    velocity_frame: Literal["rotating", "inertial"] = Field("rotating", exclude=True)

    @property
    def start(self) -> Array:
        """The rectilinear `rtn` state at t = 0."""
        return self.state(self.position, self.velocity)

    @model_validator(mode="after")
    def _starts_in_space(self) -> Self:
        given = self.model_fields_set
        if self.chaser:
            for key in (key for key in ("position", "velocity", "velocity_frame") if key in given):
                raise FieldError(key, "is given as well as [chaser]. Keep only one.")
            self._start_from(self._chaser_state())
        elif "position" not in given:
            raise FieldError("position", "is missing. Add it above any [section], or add [chaser].")
        elif self.velocity_frame == "inertial":
            self._start_from(self._less_the_frame_rate())
        self.require_outside_planet("chaser" if self.chaser else "position", self.position)
        return self

    def _chaser_state(self) -> Array:
        try:
            return np.asarray(self.chaser.relative_to(self.orbit))
        except InputError as error:
            key = f"chaser.{error.key}" if isinstance(error, FieldError) else "chaser"
            raise FieldError(key, str(error)) from None

    def _less_the_frame_rate(self) -> Array:
        if self.coordinates is Coordinates.CURVILINEAR:
            raise FieldError(
                "velocity_frame", "has no meaning in curvilinear coordinates. Drop it."
            )
        if {"goal_position", "goal_velocity"} <= self.model_fields_set:
            raise FieldError(
                "velocity_frame",
                "is for the start alone, and leaves goal_velocity in doubt. "
                "Give both velocities as seen in the rotating frame.",
            )
        axes, spin = rtn_frame(self.orbit.first_state(), self.orbit.roll_strength)
        position, velocity = np.split(self.start, 2)
        return np.concatenate([position, velocity - np.cross(axes @ spin, position)])

    def _start_from(self, state: Array) -> None:
        own = self.axes.from_rtn(self.coordinates.from_rectilinear(self.orbit, state)).tolist()
        vars(self).update(position=tuple(own[:3]), velocity=tuple(own[3:]))


class GoalCase(ChaserCase):
    """A case that reaches a goal after `duration`. By default that is at rest on the target."""

    duration: PositiveTime
    goal_position: Position = ZERO
    goal_velocity: Velocity = ZERO

    @property
    def goal(self) -> Array:
        """The rectilinear `rtn` state to arrive in."""
        return self.state(self.goal_position, self.goal_velocity, self.duration)

    @model_validator(mode="after")
    def _ends_in_space(self) -> Self:
        self.require_outside_planet("goal_position", self.goal_position, self.duration)
        return self


def rounded_for_hashing(value: Any) -> Any:
    """Numbers to 14 digits, so that "1.1 km" and "1100 m" are the same definition."""
    if isinstance(value, dict):
        return {key: rounded_for_hashing(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [rounded_for_hashing(item) for item in value]
    return f"{value + 0.0:.13e}" if isinstance(value, float) else value
