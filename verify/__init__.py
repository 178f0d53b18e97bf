"""Verification and regression for Clohessy-Wiltshire relative-motion models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cwverify.comparison import compare
    from cwverify.flight import run
    from cwverify.frames.errors import CwverifyError, InputError, PlanError, PropagationError
    from cwverify.gate import check
    from cwverify.regression import diff
    from cwverify.reports.folder import publish
    from cwverify.results import Result
    from cwverify.studies import budget, limit, study

__version__ = "0.1.0"
__all__ = [
    "CwverifyError",
    "InputError",
    "PlanError",
    "PropagationError",
    "Result",
    "budget",
    "check",
    "compare",
    "diff",
    "limit",
    "publish",
    "run",
    "study",
]

# Imported on first use, so that `cwverify --help` does not wait for numpy.
_HOMES = {
    "run": "flight",
    "check": "gate",
    "limit": "studies",
    "budget": "studies",
    "study": "studies",
    "compare": "comparison",
    "diff": "regression",
    "publish": "reports.folder",
    "Result": "results",
    "CwverifyError": "frames.errors",
    "InputError": "frames.errors",
    "PlanError": "frames.errors",
    "PropagationError": "frames.errors",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
