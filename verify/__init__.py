"""Verification and regression for Clohessy-Wiltshire relative-motion models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cwverify.common.errors import CwverifyError, InputError, PlanError, PropagationError
    from cwverify.comparison.runner import compare
    from cwverify.fidelity.model_choice import own_model
    from cwverify.gate.runner import check
    from cwverify.regression.changes import diff
    from cwverify.reports.folder import publish
    from cwverify.results import Result
    from cwverify.runs.runner import run
    from cwverify.studies.budget.runner import budget
    from cwverify.studies.limit.runner import limit
    from cwverify.studies.runner import study

__version__ = "0.3.0"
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
    "own_model",
    "publish",
    "run",
    "study",
]

# Imported on first use, so that `cwverify --help` does not wait for numpy.
_HOMES = {
    "run": "runs.runner",
    "check": "gate.runner",
    "limit": "studies.limit.runner",
    "budget": "studies.budget.runner",
    "study": "studies.runner",
    "compare": "comparison.runner",
    "own_model": "fidelity.model_choice",
    "diff": "regression.changes",
    "publish": "reports.folder",
    "Result": "results",
    "CwverifyError": "common.errors",
    "InputError": "common.errors",
    "PlanError": "common.errors",
    "PropagationError": "common.errors",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in ("run", "limit", "budget", "study", "compare", "publish", "own_model"):
        import_module(f"{__name__}.common.installation").require_everything(f"cwverify.{name}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
