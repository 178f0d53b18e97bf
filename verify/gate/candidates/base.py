"""What the gate needs of any candidate."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from cwverify.gate.declaration import Declaration
from cwverify.gate.probes.probe import Probe
from cwverify.gate.signatures.answers import Reply, side_by_side
from cwverify.gate.signatures.words import Parameter

Call: TypeAlias = dict[str, Any]


class BreakdownError(Exception):
    """The candidate stopped answering: it hung, crashed, exited or broke the protocol."""

    def __init__(self, kind: str, message: str, probe: int | None = None) -> None:
        super().__init__(message)
        self.kind, self.probe, self.reproduce = kind, probe, ""


class Description(NamedTuple):
    """What the candidate reveals about itself before it is called."""

    name: str = ""
    parameters: tuple[Parameter, ...] | None = None
    file: str = ""
    line: int = 0
    doc: str = ""
    returned: tuple[str, ...] = ()  # the names of the variables that it returns
    more_keywords: str = ""  # such as **options


class Pick(NamedTuple):
    """One number of an answer: its `slot`, and the `row` of a trajectory."""

    slot: int
    row: int = -1


class Candidate(ABC):
    """Someone's CW code.

    `notes` and `warnings` gather what to tell about how it had to be called.
    """

    can_be_asked_anything = True
    limit = math.inf  # s, for the answers to one `ask`
    keeps_shapes = False  # whether a matrix comes back as one, and not as a list of numbers
    shares_memory = False  # whether it is handed arrays, which it could change or keep

    def __init__(self) -> None:
        self.notes: dict[str, str] = {}
        self.warnings: list[str] = []
        self.has_answered = False  # and so can be asked whatever else the gate wants to know

    def describe(self) -> Description:
        """Its name, parameters and place, as far as they can be known."""
        return Description()

    @abstractmethod
    def ask(
        self, declaration: Declaration, probes: Sequence[Probe], calls: Sequence[Call]
    ) -> list[Reply]:
        """One reply a probe."""

    @abstractmethod
    def quote(
        self, declaration: Declaration, probe: Probe, call: Call, pick: Pick | None = None
    ) -> str:
        """How a user would repeat one call, and pick one number from its answer."""

    def has_any_of(self, probes: Iterable[Probe]) -> bool:
        """Whether it can answer one of these. Only a sheet may not."""
        return True

    def takes_many_times(self) -> bool:
        """Whether it is handed an array of times in place of t."""
        return False

    def close(self) -> None:  # noqa: B027
        """End whatever was started."""


def place_in_flat_answer(declaration: Declaration, slot: int) -> int:
    """Where a slot's number stands in one list of numbers, counted from 1."""
    places = [
        k for part in declaration.parts for k in [bool(part.rows)] * (math.prod(part.shape) or 1)
    ]
    numbers = [k for k, is_checked in enumerate(places, 1) if is_checked]
    is_joined = declaration.signature.side_by_side
    return int((side_by_side(numbers, declaration.parts) if is_joined else numbers)[slot])
