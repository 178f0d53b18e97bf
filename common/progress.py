"""A progress bar on standard error, shown only to a person at a terminal."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from cwverify.common.context import set_within

_Item = TypeVar("_Item")
_HIDDEN = ContextVar("hidden", default=False)


def tracked(items: Iterable[_Item], description: str, total: int) -> Iterator[_Item]:
    """The items, with a bar that advances as each one is finished with."""
    if total < 2 or not _has_a_viewer():
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield from bar.track(items, total=total, description=description)


@contextmanager
def working(description: str) -> Iterator[None]:
    """A bar with no end in sight, and the time so far, for a search."""
    if not _has_a_viewer():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns, console = (description, BarColumn(), TimeElapsedColumn()), Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        bar.add_task(description, total=None)
        yield


def hidden(is_hidden: bool) -> AbstractContextManager[None]:
    """Show no bar within, if that is asked."""
    return set_within(_HIDDEN, is_hidden)


def _has_a_viewer() -> bool:
    return not _HIDDEN.get() and bool(sys.stderr) and sys.stderr.isatty()
