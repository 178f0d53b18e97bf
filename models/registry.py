"""Every model, by name. The command line, the docs and the tests all read this list."""

from cwverify.frames.propagator import look_up
from cwverify.models.base import LinearModel, Model, require_linear
from cwverify.models.cw import ClohessyWiltshire, CurvilinearClohessyWiltshire

_REGISTRY: dict[str, Model] = {
    model.name: model for model in (ClohessyWiltshire(), CurvilinearClohessyWiltshire())
}


def get(name: str) -> Model:
    """The model with this name."""
    return look_up(_REGISTRY, name, "model")


def names() -> list[str]:
    """The name of every model."""
    return list(_REGISTRY)


def linear(model: str | Model) -> LinearModel:
    """A linear model, given as itself or by name."""
    return require_linear(get(model) if isinstance(model, str) else model)
