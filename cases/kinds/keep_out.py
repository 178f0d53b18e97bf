"""`kind = "keep-out"`: the minimum-energy flight that stays outside the target."""

from typing import Self

from pydantic import model_validator

from cwverify.cases.fields import FieldError, PositiveLength
from cwverify.cases.kinds.steering import ON_THE_SPHERE, TimedCase
from cwverify.common.arrays import norm


class KeepOutCase(TimedCase):
    """The flight may touch the sphere of radius `keep_out`, and may start or end on it."""

    keep_out: PositiveLength

    @model_validator(mode="after")
    def _ends_do_not_cross_the_sphere(self) -> Self:
        if self.speed_limit:
            raise FieldError("speed_limit", "is not planned for here. Use [limits] max_speed.")
        for key, state, sign in (("velocity", self.start, -1), ("goal_velocity", self.goal, 1)):
            position, velocity = state[:3], sign * state[3:]
            is_on_it = norm(position) < (1 + ON_THE_SPHERE) * self.keep_out
            if is_on_it and position @ velocity > ON_THE_SPHERE * self.keep_out * norm(velocity):
                raise FieldError(key, "leads through the keep-out sphere. Turn it, or shrink that.")
        return self
