"""What can be asked of the user's code, whatever language it is in."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cwverify.usercode.interface import Call, Interface, Pick, Reply
from cwverify.usercode.paths import CallPath, Outline


class Location(NamedTuple):
    """Where the code is: a `target` such as file.py:name, or the `command` of a program.

    Paths start from `folder`. `timeout` is in s, for all the answers to one `ask`.
    """

    target: str = ""
    command: tuple[str, ...] = ()
    folder: Path = Path()
    python: str = ""
    interpreter: str = ""  # the program that runs MATLAB or JavaScript
    timeout: float = 60.0


class BreakdownError(Exception):
    """The code stopped answering: it hung, crashed, exited or broke the protocol.

    `call` is the number of the call that it stopped at, where that is known. Code that
    `was_answering` when its time ran out is slow, and need not be stuck.
    """

    def __init__(self, kind: str, message: str, call: int | None = None) -> None:
        super().__init__(message)
        self.was_answering = False
        self.kind, self.call, self.reproduce = kind, call, ""


class Parameter(NamedTuple):
    """One of the function's own parameters. `default` is numbers, None, or the name of a type."""

    name: str
    required: bool = True
    by_position: bool = True
    annotation: str = ""
    default: Any = None

    @property
    def is_zero_by_default(self) -> bool:
        """Whether leaving it out means none of it."""
        numbers = self.default if isinstance(self.default, list) else [self.default]
        return not self.required and not any(numbers)


class Description(NamedTuple):
    """What the code reveals about itself before it is called."""

    name: str = ""
    parameters: tuple[Parameter, ...] | None = None
    file: str = ""
    line: int = 0
    doc: str = ""
    returned: tuple[str, ...] = ()  # the names of the variables that it returns
    more_keywords: str = ""  # such as **options
    source: str = ""  # its own text, if it is Python
    # The parameters that take an object of the code's own, each with the fields that make one.
    settings: tuple[tuple[str, tuple[Parameter, ...]], ...] = ()

    def opened(self) -> "Description":
        """With those fields in place of each object. From the first on, all go by keyword."""
        fields, parameters, by_position = dict(self.settings), list[Parameter](), True
        for one in self.parameters or ():
            by_position = by_position and one.by_position and one.name not in fields
            parameters += [p._replace(by_position=by_position) for p in fields.get(one.name, [one])]
        return self._replace(parameters=tuple(parameters)) if fields else self


class ConstantPattern(NamedTuple):
    """A number of the code's own: one whose name matches, or whose value is between the two."""

    name: str
    low: float = math.inf
    high: float = math.inf


class UserCode(ABC):
    """A function, a program or a filled-in sheet.

    `notes` and `warnings` gather what to tell about how it had to be called.
    """

    can_be_asked_anything = True
    limit = math.inf  # s, for the answers to one `ask`
    keeps_shapes = False  # whether a matrix comes back as one, and not as a list of numbers
    shares_memory = False  # whether it is handed arrays, which it could change or keep

    def __init__(self) -> None:
        self.notes: dict[str, str] = {}
        self.warnings: list[str] = []
        self.has_answered = False  # and so can be asked whatever else the caller wants to know

    def describe(self) -> Description:
        """Its name, parameters and place, as far as they can be known."""
        return Description()

    @abstractmethod
    def ask(self, interface: Interface, calls: Sequence[Call]) -> list[Reply]:
        """One reply a call. BreakdownError is raised if it stops answering."""

    @abstractmethod
    def quote(self, interface: Interface, call: Call, pick: Pick | None = None) -> str:
        """How a user would repeat one call, and pick one number from its answer."""

    def has_any_of(self, ids: Iterable[str]) -> bool:
        """Whether it can answer one of these calls. Only a sheet may not."""
        return True

    def takes_many_times(self) -> bool:
        """Whether it is handed an array of times in place of t."""
        return False

    def is_given_a_stand_in(self, interface: Interface) -> bool:
        """Whether, called so, it gets an object that only has the number which it asks for."""
        return False

    def ask_with_larger(
        self, interface: Interface, call: Call, constant: ConstantPattern, factor: float
    ) -> Reply | None:
        """The reply while each such constant of its own is scaled, or None if none can be."""
        return None

    def trace(self) -> None:  # noqa: B027
        """From now on, note which of the user's functions run. Only Python can."""

    def ran(self) -> tuple[tuple[str, str, int], ...]:
        """The file, qualified name and first line of each of those."""
        return ()

    def constants(self) -> tuple[float, ...]:
        """The numbers that its code may compare with or clamp to, in its own units, ascending.

        Other numbers of the code are among them, and a sign may be missing.
        """
        return ()

    def outline(self) -> Outline:
        """The blocks and tests in the files of the functions that ran."""
        return Outline([], [], is_whole=False)

    def watch(self, interface: Interface, calls: Sequence[Call], most_steps: int) -> list[CallPath]:
        """Make these calls only to see their paths. It is for code that has an outline."""
        raise NotImplementedError

    def close(self) -> None:  # noqa: B027
        """End whatever was started."""
