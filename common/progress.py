"""A progress bar on standard error, shown only to a person at a terminal."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")


def tracked(items: Iterable[_Item], description: str, total: int) -> Iterator[_Item]:
    """The items, with a bar that advances as each one is finished with."""
    if total < 2 or not sys.stderr or not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield from bar.track(items, total=total, description=description)
