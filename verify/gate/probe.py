"""One question for the candidate, in SI and `rtn`, before it is put in the candidate's terms."""

from dataclasses import dataclass
from typing import NamedTuple

from cwverify.common.arrays import Array
from cwverify.gate.planets import Planet


class TargetOrbit(NamedTuple):
    """An orbit to probe on."""

    n: float
    mu: float


@dataclass(frozen=True, eq=False, repr=False)
class Probe:
    """`inputs` holds the state and the commanded acceleration: nine numbers.

    Probes with one `setting` share their orbit and time. Those that are `alone` have one input
    each, so that together they reveal the candidate's matrix.
    """

    setting: str
    label: str
    site: TargetOrbit
    time: float
    inputs: Array
    alone: bool = False
    may_refuse: bool = False
    chief: Array | None = None  # a conversion's inertial target
    earth: Planet | None = None  # it is judged only for code that uses these constants
    goal: Array | None = None  # the state that a transfer must reach, if not the origin at rest
    start: float | None = None  # the start time, if not the usual one
    mass_factor: float = 1.0
    integers: bool = False  # its numbers are whole, and are passed as integers
    added: bool = False  # suite 1 does not have it
    beyond: str = ""  # in what way it is outside suite 1's range, so that refusing it is no fault
    row: int | None = None  # the row of a trajectory that it stands for, if not the main one
    main_row: int = -1  # the row of a trajectory that holds the answer at t

    @property
    def id(self) -> str:
        """Its stable name, such as `negative-time/1/mixed`."""
        return f"{self.setting}/{self.label}"

    @property
    def check(self) -> str:
        """The check that it belongs to."""
        return self.setting.partition("/")[0]
