"""Whether anyone will see right code's error in the core cases. No verdict depends on that."""

from contextlib import AbstractContextManager
from contextvars import ContextVar

from cwverify.common.context import set_within

_is_brief = ContextVar("is_brief", default=False)


def brief(is_brief: bool) -> AbstractContextManager[None]:
    """Within this, a pass may leave those rows out, which saves a twentieth of its time."""
    return set_within(_is_brief, is_brief)


def is_brief() -> bool:
    """Whether only the short report will be shown."""
    return _is_brief.get()
