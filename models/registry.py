"""Every model, by name. The command line, the docs and the tests all read this list."""

from cwverify.common.errors import look_up
from cwverify.common.registry import Registry
from cwverify.models.base import LinearModel, Model, require_linear

# From the simplest to the most involved, which is the order in which an error budget tries them.
_REGISTRY: Registry[Model] = Registry(
    "cwverify.models.dynamics",
    {
        "cw": "cw:ClohessyWiltshire",
        "cw-curvilinear": "cw:CurvilinearClohessyWiltshire",
        "yamanaka-ankersen": "yamanaka_ankersen:YamanakaAnkersen",
        "yamanaka-ankersen-curvilinear": "yamanaka_ankersen:CurvilinearYamanakaAnkersen",
        "cw-second-order": "second_order:SecondOrderClohessyWiltshire",
        "cw-drag": "cw_drag:DraggedClohessyWiltshire",
        "cw-sunlight": "cw_sunlight:SunlitClohessyWiltshire",
        "schweighart-sedwick-plain": "schweighart_sedwick_plain:PlainSchweighartSedwick",
        "cw-mean": "cw_mean:MeanClohessyWiltshire",
        "schweighart-sedwick": "schweighart_sedwick:SchweighartSedwick",
        "roe-j2": "roe_j2:RelativeElements",
        "roe-j2-drag": "roe_j2_drag:DraggedRelativeElements",
    },
)


def get(name: str) -> Model:
    """The model with this name."""
    return look_up(_REGISTRY, name, "model")


def names() -> list[str]:
    """The name of every model."""
    return list(_REGISTRY)


def linear(model: str | Model) -> LinearModel:
    """A linear model, given as itself or by name."""
    return require_linear(get(model) if isinstance(model, str) else model)
