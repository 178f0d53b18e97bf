"""`kind = "hohmann"`: a Hohmann transfer to the target's orbit, and a rendezvous after it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cwverify.cases.case import Case
from cwverify.cases.fields import (
    NOT_NEGATIVE,
    ZERO,
    Angle,
    Elapsed,
    FieldError,
    Length,
    Mass,
    Name,
    Position,
    PositiveAcceleration,
    PositiveNumber,
    PositiveTime,
    Speed,
    Table,
)

_MOST_BIELLIPTIC = 100


class Rocket(Table):
    """The `[rocket]` table. `budgets` names other totals of Δv to turn into mass."""

    mass: Mass
    specific_impulse: PositiveTime
    standard_gravity: PositiveAcceleration = 9.80665
    budgets: dict[Name, Annotated[Speed, NOT_NEGATIVE]] = Field(default_factory=dict)

    @property
    def exhaust_speed(self) -> float:
        """Isp·g, in m/s."""
        return self.specific_impulse * self.standard_gravity


class Rendezvous(Table):
    """The `[rendezvous]` table: where the transfer ends, and the two burns that follow."""

    behind: Length
    below: Length = 0.0
    coast: Elapsed = 0.0
    duration: PositiveTime
    goal_position: Position = ZERO


class HohmannCase(Case):
    """The chaser starts on a circle in the target's plane, with the target `lead_angle` ahead.

    Without that angle, it starts at the right one for the first burn.
    """

    start_radius: Length | None = None
    start_altitude: Length | None = None
    lead_angle: Angle | None = None
    bielliptic: tuple[PositiveNumber, ...] = ()
    rocket: Rocket | None = None
    rendezvous: Rendezvous | None = None

    @property
    def radii(self) -> tuple[float, float]:
        """Those of the circles on which the transfer starts and ends."""
        first = self.start_radius or self.orbit_table.surface + (self.start_altitude or 0.0)
        return first, self.orbit.semi_major_axis - (self.rendezvous.below if self.rendezvous else 0)

    @model_validator(mode="after")
    def _transfer_can_be_flown(self) -> Self:
        self.require_circular_orbit()
        key, surface = (
            self.exactly_one_of("start_radius", "start_altitude"),
            self.orbit_table.surface,
        )
        first, last = self.radii
        if key == "start_altitude" and not surface:
            raise FieldError(key, "needs a surface, and mu is no known body's. Add body_radius.")
        for name, radius in ((key, first), ("rendezvous.below", last)):
            if radius <= surface:
                raise FieldError(name, "is inside the planet. Raise that orbit.")
        if min(abs(first / other - 1) for other in (last, self.orbit.semi_major_axis)) < 1e-12:
            raise FieldError(key, "is the orbit to be reached. Use kind two-impulse for phasing.")
        if len(set(self.bielliptic)) < len(self.bielliptic):
            raise FieldError("bielliptic", "has an entry twice. Give each once.")
        if not all(1 < ratio <= _MOST_BIELLIPTIC for ratio in self.bielliptic):
            raise FieldError(
                "bielliptic",
                f"is out of range. Give multiples of the higher orbit's radius, above 1 and up to "
                f"{_MOST_BIELLIPTIC}.",
            )
        if self.rendezvous:
            self.require_outside_planet("rendezvous.goal_position", self.rendezvous.goal_position)
        return self
