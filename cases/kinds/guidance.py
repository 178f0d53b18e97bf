"""`kind = "guidance"`: continuous thrust to a goal."""

from typing import Self

from pydantic import model_validator

from cwverify.cases.fields import FieldError, Position, PositiveTime, Table, Velocity
from cwverify.cases.kinds.steering import Law, TimedCase, Weights

_MAX_STEPS = 100_000


class WaypointTable(Table):
    """One `[[waypoint]]`: a state to steer through on the way."""

    time: PositiveTime
    position: Position
    velocity: Velocity


class GuidanceCase(TimedCase):
    """The open-loop minimum-energy flight, and each of `laws` as feedback.

    With a `step`, each law is also flown with its command held for that long.
    """

    laws: tuple[Law, ...] = ()
    step: PositiveTime | None = None
    weights: Weights | None = None
    waypoint: tuple[WaypointTable, ...] = ()

    @model_validator(mode="after")
    def _laws_can_be_flown(self) -> Self:
        self.require_distinct("laws")
        if "soft-terminal" in self.laws and not self.weights:
            raise FieldError("weights", "is missing, and soft-terminal needs it. Add it.")
        if self.weights and "soft-terminal" not in self.laws:
            raise FieldError("weights", 'is used by no law. Add "soft-terminal" to laws.')
        if self.step is None:
            return self
        if not self.laws:
            raise FieldError("step", 'has no feedback to hold. Add, say, laws = ["zem-zev"].')
        self.require_steps(self.step, self.duration, _MAX_STEPS)
        return self

    @model_validator(mode="after")
    def _waypoints_are_on_the_way(self) -> Self:
        last = 0.0
        for number, waypoint in enumerate(self.waypoint, 1):
            key = f"waypoint[{number}]"
            if not last < waypoint.time < self.duration:
                raise FieldError(f"{key}.time", "is out of order. Put it before the next arrival.")
            if min(waypoint.time - last, self.duration - waypoint.time) < 1e-4 * self.duration:
                raise FieldError(
                    f"{key}.time", "leaves a leg of under 0.01% of the flight. Move it."
                )
            self.require_outside_planet(f"{key}.position", waypoint.position, waypoint.time)
            last = waypoint.time
        return self
