"""Where a model stops being good enough, why, and what should replace it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cwverify.studies.budgets import budget
    from cwverify.studies.sweep import study
    from cwverify.studies.validity import limit

__all__ = ["budget", "limit", "study"]

# Imported on first use, so that `limit` does not wait for what only a study needs.
_HOMES = {"budget": "budgets", "limit": "validity", "study": "sweep"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
