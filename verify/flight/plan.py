"""A plan: a start, and the coasts, burns and thrusting arcs that follow it.

Times are seconds on the orbit's clock. States are SI, `rtn` and rectilinear, and thrust is an
acceleration along the target's axes. Each step begins where the one before it ended.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.integration import Acceleration
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit

_SHRINK = 6  # each arc of feedback cuts the time to go by this factor


class CoastArc(NamedTuple):
    """Free motion until `end`. Tabulate a path that will be searched many times."""

    end: float
    is_tabulated: bool = False


class Impulse(NamedTuple):
    """A coast until `time`, and then a burn along the burn axes of these `coordinates`.

    The velocity `change` in m/s is (3,), or (N, 3) to give each start of a batch its own.
    """

    name: str
    time: float
    change: Array
    coordinates: Coordinates = Coordinates.RECTILINEAR

    @property
    def end(self) -> float:
        """A burn takes no time."""
        return self.time


class ThrustArc(NamedTuple):
    """Thrust by a smooth `law(time, state)` until `end`.

    `rate` is the fastest motion under the law in rad/s, if that is not the orbit's own.
    """

    law: Acceleration
    end: float
    rate: float | None = None


class HeldArc(NamedTuple):
    """Thrust until `end`, with the command of `law(time, states)` held for each `hold` seconds.

    Only the first hold may be shorter. The law is handed all the states of a batch at once.
    """

    law: Acceleration
    end: float
    hold: float


Step: TypeAlias = CoastArc | Impulse | ThrustArc | HeldArc


@dataclass(frozen=True)
class Plan:
    """The `steps` to fly from the time `begin`, and one `start` (6,) or a batch (N, 6)."""

    orbit: Orbit
    start: Array
    steps: Sequence[Step]
    begin: float = 0.0

    def __post_init__(self) -> None:
        spans = np.diff([self.begin, *(step.end for step in self.steps)])
        is_one_coast = len(self.steps) == 1 and isinstance(self.steps[0], CoastArc)
        if (spans < 0).any() and not is_one_coast:
            raise ValueError("A plan's steps must be in order. Only a lone coast may run backward.")

    @property
    def end(self) -> float:
        """The time at which the last step ends."""
        return self.steps[-1].end

    @property
    def impulses(self) -> list[Impulse]:
        """The burns, in order."""
        return [step for step in self.steps if isinstance(step, Impulse)]

    @property
    def has_thrust(self) -> bool:
        """Whether any arc is under thrust."""
        return any(isinstance(step, ThrustArc | HeldArc) for step in self.steps)

    def then(self, *steps: Step) -> Self:
        """This plan, continued."""
        return replace(self, steps=[*self.steps, *steps])


def feedback_arcs(law: Acceleration, begin: float, end: float, last_hold: float) -> Iterator[Step]:
    """Ever shorter arcs, for a law whose gains are unbounded at `end`. Its last command is held."""
    time = begin
    while end - time > 2 * last_hold:
        time = end - max((end - time) / _SHRINK, last_hold)
        yield ThrustArc(law, time)
    yield HeldArc(law, end, end - time)
