"""Whether anyone will see right code's error in the core cases. No verdict depends on that."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_brief = ContextVar("is_brief", default=False)


@contextmanager
def brief(is_brief: bool) -> Iterator[None]:
    """Within this, a pass may leave those rows out, which saves a twentieth of its time."""
    token = _is_brief.set(is_brief)
    try:
        yield
    finally:
        _is_brief.reset(token)


def is_brief() -> bool:
    """Whether only the short report will be shown."""
    return _is_brief.get()
