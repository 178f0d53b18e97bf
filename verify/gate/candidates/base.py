"""What the gate needs of any candidate."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

from cwverify.gate.answers import Reply
from cwverify.gate.declaration import Calls, Declaration
from cwverify.gate.probe import Probe
from cwverify.gate.signatures.parameter_names import Parameter


class BreakdownError(Exception):
    """The candidate stopped answering: it hung, crashed, exited or broke the protocol."""

    def __init__(self, kind: str, message: str, probe: int | None = None) -> None:
        super().__init__(message)
        self.kind, self.probe = kind, probe


class Description(NamedTuple):
    """What the candidate reveals about itself before it is called."""

    name: str = ""
    parameters: tuple[Parameter, ...] | None = None
    file: str = ""
    line: int = 0


class Candidate(ABC):
    """Someone's CW code. `remarks` gathers what is worth telling about how it had to be called."""

    can_be_asked_anything = True

    def __init__(self) -> None:
        self.remarks: dict[str, str] = {}

    def describe(self) -> Description:
        """Its name, parameters and place, as far as they can be known."""
        return Description()

    @abstractmethod
    def ask(self, declaration: Declaration, probes: Sequence[Probe], calls: Calls) -> list[Reply]:
        """One reply a probe."""

    @abstractmethod
    def quote(
        self, declaration: Declaration, probe: Probe, call: dict[str, Any], slot: int | None
    ) -> str:
        """How a user would repeat one call, and pick the number at `slot` from its answer."""

    def close(self) -> None:  # noqa: B027
        """End whatever was started."""
