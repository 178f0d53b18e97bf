"""`kind = "guidance"`: continuous thrust to a goal."""

from typing import Literal, Self

from pydantic import model_validator

from cwverify.cases.case import GoalCase
from cwverify.cases.fields import FieldError, PositiveTime

_MAX_STEPS = 100_000


class GuidanceCase(GoalCase):
    """The open-loop minimum-energy flight, and each of `laws` as feedback.

    With a `step`, each law is also flown with its command held for that long.
    """

    laws: tuple[Literal["minimum-energy", "mixed", "zem-zev"], ...] = ()
    step: PositiveTime | None = None

    @model_validator(mode="after")
    def _laws_can_be_flown(self) -> Self:
        if len(set(self.laws)) < len(self.laws):
            raise FieldError("laws", "names a law twice. Give each once.")
        if self.step is None:
            return self
        if not self.laws:
            raise FieldError("step", 'has no feedback to hold. Add, say, laws = ["zem-zev"].')
        if not 1 <= self.duration / self.step <= _MAX_STEPS:
            raise FieldError(
                "step", f"must fit into the duration 1 to {_MAX_STEPS} times. Change it."
            )
        return self
