"""`kind = "trajectory"`: a coast or a thrusting flight, and the figures to read off it."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from cwverify.cases.case import ChaserCase
from cwverify.cases.fields import (
    ZERO,
    AccelerationVector,
    Angle,
    Elapsed,
    FieldError,
    Flag,
    Name,
    Number,
    PositiveTime,
    Table,
)
from cwverify.common.errors import suggest

Component: TypeAlias = Literal["x", "y", "z", "vx", "vy", "vz"]

# What can be read at every time of a flight, with its SI unit.
SIGNALS = {
    **dict.fromkeys(("x", "y", "z", "distance", "range"), "m"),
    **dict.fromkeys(("vx", "vy", "vz", "speed", "range_rate"), "m/s"),
    **dict.fromkeys(("thrust_x", "thrust_y", "thrust_z", "thrust_range", "thrust_angle"), "m/s2"),
    "angle": "rad",
    "angle_rate": "rad/s",
}
# These are worked out for one instant, so they cannot mark one.
_DERIVED = {
    "time": "s",
    **dict.fromkeys(("hold_x", "hold_y", "hold_z"), "m/s2"),
    **dict.fromkeys(("equivalent_burn", "safe_closing_speed"), "m/s"),
}
UNITS = SIGNALS | _DERIVED
_MARKS = ("zero", "highest", "lowest")


class Wave(Table):
    """Thrust of `amplitude`·cos(2πt/`period` + `phase`)."""

    amplitude: AccelerationVector
    period: PositiveTime
    phase: Angle = 0.0


class ThrustTable(Table):
    """The `[thrust]` table: the sum of its terms, along the target's axes.

    `ax`, `ay` and `az` hold gains, in multiples of n² on a position and of n on a velocity.
    """

    constant: AccelerationVector = ZERO
    wave: tuple[Wave, ...] = ()
    ax: dict[Component, Number] = Field(default_factory=dict)
    ay: dict[Component, Number] = Field(default_factory=dict)
    az: dict[Component, Number] = Field(default_factory=dict)
    steady_polar_rates: Flag = False
    feedback: Flag = False

    @property
    def reads_state(self) -> bool:
        """Whether any term depends on where the chaser is."""
        return bool(self.ax or self.ay or self.az or self.steady_polar_rates)

    @model_validator(mode="after")
    def _has_something_to_feed_back(self) -> Self:
        if self.feedback and not self.reads_state:
            raise FieldError("feedback", "has no term that reads the state. Add one, or drop it.")
        return self


class MeasureTable(Table):
    """One entry of `[measure]`: a quantity `of` the flight at one instant, by default its end."""

    of: str
    at: Elapsed | None = None
    zero: str | None = None
    highest: str | None = None
    lowest: str | None = None
    magnitude: Flag = False
    per: Annotated[str, AfterValidator(str.lower)] | None = None  # keys are read in lower case

    @model_validator(mode="after")
    def _names_quantities(self) -> Self:
        if self.of not in UNITS:
            raise FieldError("of", f"is no quantity of a flight. {suggest(self.of, UNITS)}")
        if any(getattr(self, key) is not None for key in ("at", *_MARKS)):
            self.exactly_one_of("at", *_MARKS)
        for key in _MARKS:
            if (name := getattr(self, key)) is not None and name not in SIGNALS:
                raise FieldError(key, f"cannot mark an instant. {suggest(name, SIGNALS)}")
        if self.zero == "angle":
            raise FieldError("zero", "also jumps in sign at 180 deg. Use the vertical coordinate.")
        return self


class TrajectoryCase(ChaserCase):
    """A flight of `duration`. Each reading is taken from the model's path and from the true one."""

    duration: PositiveTime
    thrust: ThrustTable | None = None
    measure: dict[Name, MeasureTable] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _readings_can_be_taken(self) -> Self:
        units: dict[str, str] = {}
        for name, reading in self.measure.items():
            if reading.at is not None and reading.at > self.duration * (1 + 1e-12):
                raise FieldError(f"measure.{name}.at", "is after the end. Lengthen the duration.")
            if reading.per is not None and units.get(reading.per) != UNITS[reading.of]:
                raise FieldError(
                    f"measure.{name}.per", "is no earlier reading in the same unit. Name one."
                )
            units[name] = "" if reading.per else UNITS[reading.of]
        if self.thrust and self.thrust.steady_polar_rates and not self.start[:2].any():
            raise FieldError("position", "has no polar angle. Start away from the target.")
        return self
