"""How the user's code is called, and what is expected back."""

import math
from typing import Any, NamedTuple


class Argument(NamedTuple):
    """One argument. With no `name` it is the `literal`, and `out` is an array to be written in.

    `keyword` is the parameter to pass it by. `components` numbers the parts of a state, 0 to 5 for
    x to vz, for code that wants them by name. `unit` is for code that wants quantities.
    """

    name: str
    keyword: str = ""
    literal: Any = None
    size: int = 1
    components: tuple[int, ...] = ()
    unit: str = ""


class Part(NamedTuple):
    """One returned vector, or matrix if it has `columns`. One that is not wanted has no `rows`.

    `fields` are patterns for the keys or attributes that may hold it, the likeliest first.
    `directions` says which of x, y and z is radial (0), along-track (1) and cross-track (2).
    """

    name: str
    rows: tuple[int, ...]
    columns: tuple[int, ...] = ()
    fields: tuple[str, ...] = ()
    directions: tuple[int, ...] = (0, 1, 2)

    @property
    def shape(self) -> tuple[int, ...]:
        """Its shape as an array."""
        return (len(self.rows), len(self.columns)) if self.columns else (len(self.rows),)


class Interface(NamedTuple):
    """`side_by_side` says that a flat answer holds two matrices joined, as in [Ad Bd]."""

    arguments: tuple[Argument, ...]
    parts: tuple[Part, ...]
    side_by_side: bool = False
    length_unit: str = "m"

    def place_in_flat_answer(self, slot: int) -> int:
        """Where one of the wanted numbers stands in a flat list of all, counted from 1."""
        wanted = are_wanted(self.parts)
        places = [place for place, is_wanted in enumerate(wanted, 1) if is_wanted]
        return int((taken_apart(places, self.parts) if self.side_by_side else places)[slot])


class Call(NamedTuple):
    """One call's numbers, by the name of each argument. A sheet finds its row by the `id`.

    `time` is the one that was passed, if the answer could be a trajectory up to it.
    """

    id: str
    arguments: dict[str, Any]
    time: float | None = None
    may_refuse: bool = False
    integers: bool = False  # whole numbers are to be passed as integers


class Reply(NamedTuple):
    """What one call produced: JSON-like data, or an error. `printed` is its last output."""

    value: Any = None
    error: str = ""
    crashed: bool = False  # the error is a fault in the code, and no refusal
    printed: str = ""
    extras: bool = False  # a tuple, whose last items may be more than are wanted
    effect: str = ""  # a side effect that the call had
    rows: int = 0  # how many rows a trajectory had, if it was thinned


class Pick(NamedTuple):
    """One number of an answer: its `slot` among those wanted, and the `row` of a trajectory."""

    slot: int
    row: int = -1


def are_wanted(parts: tuple[Part, ...]) -> list[bool]:
    """For each number of a flat answer. There, a part that is not wanted is one number."""
    return [bool(part.rows) for part in parts for _ in range(math.prod(part.shape) or 1)]


def taken_apart(numbers: list[Any], parts: tuple[Part, ...]) -> list[Any]:
    """The numbers of [A B], rows first, as those of A and then those of B."""
    left, width = len(parts[0].columns), len(numbers) // len(parts[0].rows)
    first = [number for k, number in enumerate(numbers) if k % width < left]
    return first + [number for k, number in enumerate(numbers) if k % width >= left]
