"""The `[orbit]` table of a case file."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from cwverify.cases.fields import (
    Angle,
    Count,
    FieldError,
    Flag,
    Gravity,
    Length,
    Number,
    Position,
    PositiveTime,
    Table,
    Velocity,
    read_quantity,
)
from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.frames.bodies import EARTH, body_named, body_with_mu
from cwverify.frames.drag import Drag
from cwverify.frames.orbit import GRAVITY_DEGREES, NO_SUCH_DEGREE, Orbit, size_for_period
from cwverify.frames.sunlight import Sunlight, read_epoch


def _positive(unit: str) -> PlainValidator:
    def read(written: object, info: Any) -> float:
        (value,) = read_quantity(written, info).require(unit)
        if value <= 0:
            raise InputError("is not positive. Give a value above zero.")
        return value

    return PlainValidator(read)


def _read_inclination(written: object, info: Any) -> float:
    (angle,) = read_quantity(written, info).require("rad")
    if not 0 <= angle <= math.pi:
        raise InputError("is out of range. Give from 0 to 180 deg.")
    return angle


PositiveLength = Annotated[float, _positive("m")]
Inclination = Annotated[float, PlainValidator(_read_inclination)]
SIZES = ("radius", "altitude", "period", "semi_major_axis", "mean_motion")
SHAPE = ("eccentricity", "inclination", "raan", "argument_of_periapsis", "true_anomaly")
_AIR = ("density", "reference_altitude", "scale_height")


class DragTable(Table):
    """Each spacecraft's m/(C_D·A), and the atmosphere if it is not Earth's mean one."""

    target_ballistic_coefficient: Annotated[float, _positive("kg/m2")]
    chaser_ballistic_coefficient: Annotated[float, _positive("kg/m2")]
    density: Annotated[float, _positive("kg/m3")] | None = None
    reference_altitude: Length | None = None
    scale_height: PositiveLength | None = None
    turning: Flag = False

    def resolved(self, mu: float, altitude: float) -> Drag:
        """The drag on an orbit whose periapsis is at `altitude`."""
        craft = self.target_ballistic_coefficient, self.chaser_ballistic_coefficient
        if self.density is not None:
            air = {key: getattr(self, key) for key in _AIR}
            return Drag(*craft, **air, turning=self.turning)
        if body_with_mu(mu) is not EARTH:
            raise InputError(f"only Earth has a built-in atmosphere. Give drag {', '.join(_AIR)}.")
        return replace(Drag.of_earth(*craft, altitude), turning=self.turning)

    @model_validator(mode="after")
    def _air_is_whole(self) -> Self:
        missing = [key for key in _AIR if getattr(self, key) is None]
        if 0 < len(missing) < len(_AIR):
            raise FieldError(missing[0], f"is missing. Give all of {', '.join(_AIR)}, or none.")
        return self


class SunlightTable(Table):
    """Each spacecraft's area over its mass, and the coefficient C_R that they share."""

    target_area_to_mass: Annotated[float, _positive("m2/kg")]
    chaser_area_to_mass: Annotated[float, _positive("m2/kg")]
    reflectivity: Annotated[float, _positive("")]


class Surroundings(Table):
    """The keys of `[orbit]` that cases and studies share: the planet, the forces and the angles."""

    # The name only stands for a μ, so it is no part of a case's definition.
    body: str | None = Field(None, exclude=True)
    mu: Gravity = EARTH.mu
    body_radius: Length | None = None
    j2: Number | None = None
    true_anomaly: Angle = 0.0
    raan: Angle = 0.0
    argument_of_periapsis: Angle = 0.0
    drag: DragTable | None = None
    sunlight: SunlightTable | None = None
    epoch: Annotated[str, PlainValidator(read_epoch)] | None = None
    gravity_degree: Count | None = None
    mean_elements: Flag = False
    frame_roll: Flag = False

    @property
    def surface(self) -> float:
        """The planet's radius: as given, or that of the body with this μ, or else zero."""
        body = body_with_mu(self.mu)
        known = body.radius if body else 0.0
        return known if self.body_radius is None else self.body_radius

    def orbit(self, size: float, eccentricity: float, inclination: float) -> Orbit:
        """The orbit with this semi-major axis, shape and tilt."""
        lowest = size * (1 - eccentricity) - self.surface
        return Orbit(
            size,
            eccentricity,
            self.true_anomaly,
            self.mu,
            inclination=inclination,
            raan=self.raan,
            argument_of_periapsis=self.argument_of_periapsis,
            body_radius=self.body_radius,
            j2=self.j2,
            drag=self.drag.resolved(self.mu, lowest) if self.drag else None,
            sunlight=Sunlight(**dict(self.sunlight)) if self.sunlight else None,
            epoch=self.epoch,
            gravity_degree=self.gravity_degree,
            mean_elements=self.mean_elements,
            frame_roll=self.frame_roll,
        )

    @model_validator(mode="before")
    @classmethod
    def _mu_from_name(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("body") is None:
            return data
        try:
            return {"mu": f"{body_named(data['body']).mu!r} m3/s2"} | data
        except InputError as error:
            raise FieldError("body", str(error)) from None

    @model_validator(mode="after")
    def _is_one_planet(self) -> Self:
        for name in ("mu", "body_radius"):
            if getattr(self, name) is not None and getattr(self, name) <= 0:
                raise FieldError(name, "is not positive. Give a value above zero.")
        if self.body and body_with_mu(self.mu) is not (named := body_named(self.body)):
            raise FieldError("mu", f"is not that of {named.name}. Keep only one of mu and body.")
        if self.j2 is not None and not 0 <= self.j2 < 0.1:
            raise FieldError("j2", "is no planet's. Give from 0 to below 0.1; Earth's is 0.00108.")
        if self.gravity_degree is not None and self.gravity_degree not in GRAVITY_DEGREES:
            raise FieldError("gravity_degree", NO_SUCH_DEGREE)
        if self.sunlight and self.sunlight.reflectivity > 2:
            raise FieldError("sunlight.reflectivity", "is more than a mirror's. Give up to 2.")
        return self


class Placement(Table):
    """The keys that `[orbit]` and `[chaser]` share: an orbit's size, or else an inertial state."""

    radius: Length | None = None
    altitude: Length | None = None
    period: PositiveTime | None = None
    semi_major_axis: Length | None = None
    mean_motion: Annotated[float, _positive("rad/s")] | None = None
    # A state only stands for the elements or offsets that it gives, which define the case.
    position: Position | None = Field(None, exclude=True)
    velocity: Velocity | None = Field(None, exclude=True)

    def stated_state(self) -> Array | None:
        """The inertial state, if one is given. It leaves no element to give."""
        given = [key for key in ("position", "velocity") if key in self.model_fields_set]
        if len(given) == 1:
            other = "velocity" if given == ["position"] else "position"
            raise FieldError(other, f"is missing. Add the inertial {other}, or drop {given[0]}.")
        for key in (key for key in (*SIZES, *SHAPE) if given and key in self.model_fields_set):
            raise FieldError(key, "is given as well as position and velocity. Keep only one.")
        return np.array([self.position, self.velocity]).ravel() if given else None

    def stated_size(self, mu: float, surface: float, eccentricity: float) -> float:
        """The semi-major axis, of an orbit that must be closed and clear of the surface."""
        key = self.exactly_one_of(*SIZES)
        if not 0 <= eccentricity < 1:
            raise FieldError("eccentricity", "is not a closed orbit. Give from 0 to below 1.")
        if eccentricity and key in ("radius", "altitude"):
            raise FieldError(key, "is ambiguous on an ellipse. Give semi_major_axis or period.")
        if key == "altitude" and not surface:
            raise FieldError(key, "needs a surface, and mu is no known body's. Add body_radius.")
        size: float = getattr(self, key)
        if key == "altitude":
            size += surface
        elif key in ("period", "mean_motion"):
            size = size_for_period(size if key == "period" else math.tau / size, mu)
        _require_clearance(key, size * (1 - eccentricity), surface, eccentricity)
        return size


class OrbitTable(Placement, Surroundings):
    """The target's orbit: its elements, sized by exactly one key, or its inertial state."""

    eccentricity: Number = 0.0
    inclination: Inclination = 0.0

    @cached_property
    def resolved(self) -> Orbit:
        """The orbit that the table describes."""
        size = self.stated_size(self.mu, self.surface, self.eccentricity)
        try:
            return self.orbit(size, self.eccentricity, self.inclination)
        except InputError as error:
            raise FieldError(self.exactly_one_of(*SIZES), f"gives no orbit: {error}") from None

    @model_validator(mode="after")
    def _is_flyable(self) -> Self:
        self._take_elements_from_state()
        self.resolved  # noqa: B018
        return self

    def _take_elements_from_state(self) -> None:
        if (state := self.stated_state()) is None:
            return
        if self.mean_elements:
            raise FieldError(
                "mean_elements", "is given with a state, which is osculating. Drop it."
            )
        try:
            orbit = Orbit.from_state(state, self.mu)
        except InputError as error:
            raise FieldError("velocity", f"gives no orbit at that position: {error}") from None
        _require_clearance("position", orbit.periapsis, self.surface, 0.0)
        vars(self).update({key: getattr(orbit, key) for key in ("semi_major_axis", *SHAPE)})


def _require_clearance(key: str, lowest: float, surface: float, eccentricity: float) -> None:
    hints = {
        "radius": "For a height above the surface, use the key altitude",
        "position": "Give a state in an inertial frame, from the planet's centre",
    }
    if lowest <= surface:
        hint = hints.get(key, "Raise it, or lower the eccentricity" if eccentricity else "Raise it")
        raise FieldError(
            key,
            f"puts the orbit inside the planet: it comes within {lowest / 1e3:.7g} km of the "
            f"centre, and the surface is at {surface / 1e3:.7g} km. {hint}.",
        )
