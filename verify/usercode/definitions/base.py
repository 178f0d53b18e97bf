"""One piece of a file, in any language, and the graph of which piece uses which."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

TOP_LEVEL = "__main__"  # the statements that belong to no other definition
MATRIX_NAMES = ("A", "a_matrix", "A_cw", "A_CW", "A_c", "Ac", "Ad", "A_d", "Phi", "PHI", "STM")
ACTS = "plots, prompts or writes"
NESTED = "is defined inside another function"
NOT_A_FUNCTION = "is not a function"


class Definition(NamedTuple):
    """A function, a method, a constant or the top level. One inside another is `outer.inner`."""

    name: str
    line: int
    code: str  # its own, without comments and strings
    doc: str = ""
    required: list[str] | None = None  # its parameters without a default, where they are known
    obstacle: str = ""  # why it must not be tried, or cannot be
    uses: frozenset[str] = frozenset()  # definitions, and imported names in full
    sources: frozenset[str] = frozenset()  # those of them that its result is computed from
    kept: frozenset[str] = frozenset()  # those that a constant names, and does not call
    has_result: bool = True  # whether it returns or stores anything but a figure, text or a truth
    is_function: bool = True
    is_traceable: bool = False  # whether a trace of the probes would show that it ran

    @property
    def member(self) -> str:
        """Its name without that of its class or its outer function."""
        return self.name.rpartition(".")[2]

    def is_in(self, name: str) -> bool:
        """Whether it has this name, or is a part of the class or function that has."""
        return f"{self.name}.".startswith(f"{name}.")


def used_by(names: Iterable[str], definitions: Sequence[Definition]) -> set[str]:
    """All that these use, themselves or through others."""
    uses = {one.name: one.uses for one in definitions}
    found, waiting = set[str](), [*names]
    while waiting:
        new = uses.get(waiting.pop(), frozenset()) - found
        found |= new
        waiting += new
    return found


def with_callers_acting(definitions: Sequence[Definition]) -> list[Definition]:
    """A function that uses one that plots, prompts or writes does so too."""
    acting = {one.name for one in definitions if one.obstacle == ACTS and one.is_function}
    return [
        one._replace(obstacle=ACTS)
        if not one.obstacle and acting & used_by([one.name], definitions)
        else one
        for one in definitions
    ]


def linked_by_name(definitions: Sequence[Definition], activity: set[str]) -> list[Definition]:
    """For a language that is not parsed: each uses all that it names.

    `activity` holds the language's own functions that plot, prompt or write.
    """
    own, linked = {one.name for one in definitions}, []
    for one in definitions:
        assigned = {*re.findall(r"(\w+)\s*=(?![=>])", one.code), *(one.required or ())}
        named = own.intersection(re.findall(r"\w+", one.code))
        uses = frozenset({*named, *re.findall(r"(\w+)\s*\(", one.code)} - assigned - {one.name})
        acts = activity & uses - own
        linked.append(
            one._replace(
                uses=uses,
                sources=uses if one.has_result else frozenset(),
                obstacle=ACTS if acts else one.obstacle,
            )
        )
    return with_callers_acting(linked)
