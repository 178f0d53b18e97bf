"""Options that are declared once, where Python takes them.

An `Option` annotates a keyword parameter or a field. The command line and the service are built
from those annotations, so neither repeats a name, a type, a default or a description.
"""

import inspect
from dataclasses import dataclass
from typing import Any, NamedTuple

REQUIRED = inspect.Parameter.empty
SERVICE = "service"


@dataclass(frozen=True, eq=False, repr=False)
class Option:
    """`kind` is its type outside Python. `flag` replaces the one that its name would give.

    `also` names the other commands that take it. It has `SERVICE` only if the option can name no
    file and no code. With no `metavar`, anything but a switch is left off the command line.
    One that Python takes by position is an argument there, and not a flag.
    """

    metavar: str
    help: str
    kind: Any = str
    flag: str = ""
    also: tuple[str, ...] = ()
    example: str = ""


class Declared(NamedTuple):
    """An option, with its name and default in Python."""

    name: str
    option: Option
    default: Any
    positional: bool = False


def options_of(source: Any, place: str = "") -> list[Declared]:
    """The options of a function or class; with a `place`, those that it `also` takes."""
    usage = {} if inspect.isclass(source) else _usage(source)
    return [
        Declared(name, option, *usage.get(name, (None, False)))
        for name, annotation in inspect.get_annotations(source).items()
        for option in getattr(annotation, "__metadata__", ())
        if isinstance(option, Option) and (not place or place in option.also)
    ]


def posted(metavar: str, description: str, kind: Any = str, example: str = "") -> Option:
    """An option that the service takes too."""
    return Option(metavar, description, kind, also=(SERVICE,), example=example)


def _usage(function: Any) -> dict[str, tuple[Any, bool]]:
    return {
        name: (None if one.kind is one.VAR_POSITIONAL else one.default, one.kind < one.KEYWORD_ONLY)
        for name, one in inspect.signature(function).parameters.items()
    }
