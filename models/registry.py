"""Every model, by name. The command line, the docs and the tests all read this list."""

from cwverify.common.errors import look_up
from cwverify.models.base import LinearModel, Model, require_linear
from cwverify.models.dynamics.cw import ClohessyWiltshire, CurvilinearClohessyWiltshire
from cwverify.models.dynamics.roe_j2 import RelativeElements
from cwverify.models.dynamics.schweighart_sedwick import SchweighartSedwick
from cwverify.models.dynamics.second_order import SecondOrderClohessyWiltshire
from cwverify.models.dynamics.yamanaka_ankersen import CurvilinearYamanakaAnkersen, YamanakaAnkersen

# From the simplest to the most involved, which is the order in which an error budget tries them.
_MODELS = (
    ClohessyWiltshire(),
    CurvilinearClohessyWiltshire(),
    YamanakaAnkersen(),
    CurvilinearYamanakaAnkersen(),
    SecondOrderClohessyWiltshire(),
    SchweighartSedwick(),
    RelativeElements(),
)
_REGISTRY: dict[str, Model] = {model.name: model for model in _MODELS}


def get(name: str) -> Model:
    """The model with this name."""
    return look_up(_REGISTRY, name, "model")


def names() -> list[str]:
    """The name of every model."""
    return list(_REGISTRY)


def linear(model: str | Model) -> LinearModel:
    """A linear model, given as itself or by name."""
    return require_linear(get(model) if isinstance(model, str) else model)
