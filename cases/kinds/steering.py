"""What the kinds that fly continuous thrust to a goal have in common."""

import math
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import model_validator

from cwverify.cases.case import ChaserCase
from cwverify.cases.fields import (
    NOT_NEGATIVE,
    ZERO,
    Angle,
    AngularRate,
    FieldError,
    PerSecond,
    PerSecondCubed,
    Position,
    PositiveLength,
    PositiveSpeed,
    PositiveTime,
    Table,
    Velocity,
)
from cwverify.common.arrays import Array, norm

# These end in the goal state. The other two leave a miss by design.
ExactLaw: TypeAlias = Literal["minimum-energy", "mixed", "zem-zev", "ctvg"]
Law: TypeAlias = Literal[ExactLaw, "proportional-navigation", "soft-terminal"]

ON_THE_SPHERE = 1e-9  # in radii, for inputs that were typed with ten digits


class Port(Table):
    """A docking port that circles the target's centre in the orbit's plane.

    Its `angle` at t = 0 runs from straight up toward the direction of flight.
    """

    radius: PositiveLength
    spin: AngularRate
    angle: Angle = 0.0

    def state(self, time: float) -> Array:
        """Its rectilinear `rtn` state."""
        angle = self.angle + self.spin * time
        cos, sin = math.cos(angle), math.sin(angle)
        speed = self.radius * self.spin
        return np.array([self.radius * cos, self.radius * sin, 0, -speed * sin, speed * cos, 0])


class Weights(Table):
    """The `[weights]` that `soft-terminal` puts on the final miss."""

    position: Annotated[PerSecondCubed, NOT_NEGATIVE]
    velocity: Annotated[PerSecond, NOT_NEGATIVE]


class SteeredCase(ChaserCase):
    """The goal is a fixed state or a `[port]`. `keep_out` is the radius of the target's body."""

    goal_position: Position = ZERO
    goal_velocity: Velocity = ZERO
    port: Port | None = None
    keep_out: PositiveLength | None = None
    speed_limit: PositiveSpeed | None = None

    def goal_at(self, time: float) -> Array:
        """The rectilinear `rtn` state in which to arrive at `time`."""
        if self.port:
            return self.port.state(time)
        return self.state(self.goal_position, self.goal_velocity, time)

    def require_distinct(self, key: str) -> None:
        """Refuse a list that repeats itself, since each entry names metrics."""
        if len(set(getattr(self, key))) < len(getattr(self, key)):
            raise FieldError(key, "has an entry twice. Give each once.")

    def require_steps(self, step: float, duration: float, most: int) -> None:
        """Refuse a `step` that does not fit into the flight, or that fits too often."""
        if not 1 <= duration / step <= most:
            raise FieldError("step", f"must fit into the duration 1 to {most} times. Change it.")

    @model_validator(mode="after")
    def _has_one_goal_outside_the_target(self) -> Self:
        for key in ("goal_position", "goal_velocity"):
            if self.port and key in self.model_fields_set:
                raise FieldError(key, "is given as well as [port]. Keep only one.")
        self.require_outside_planet("goal_position", self.goal_position)
        for name, state in (("start", self.start), ("goal", self.goal_at(0.0))):
            if self.keep_out and norm(state[:3]) < (1 - ON_THE_SPHERE) * self.keep_out:
                raise FieldError("keep_out", f"has the {name} inside it. Move that, or shrink it.")
        return self


class TimedCase(SteeredCase):
    """The chaser arrives after `duration`."""

    duration: PositiveTime

    @property
    def goal(self) -> Array:
        """The rectilinear `rtn` state to arrive in."""
        return self.goal_at(self.duration)

    @model_validator(mode="after")
    def _ends_in_space(self) -> Self:
        self.require_outside_planet("goal_position", self.goal_position, self.duration)
        return self
