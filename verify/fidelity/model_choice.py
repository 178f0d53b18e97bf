"""A model, from whatever stands for one: a built-in name, the user's code, or a `Model`."""

import copy
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from cwverify import models
from cwverify.cases.fields import names_code
from cwverify.common.context import set_within
from cwverify.common.errors import InputError
from cwverify.common.options import Option
from cwverify.frames.forces import FORCES
from cwverify.frames.orbit import Orbit
from cwverify.models import Model
from cwverify.truth import Truth

ModelLike: TypeAlias = str | os.PathLike[str] | Model | Callable[..., Any]
Settings: TypeAlias = Mapping[str, Any] | Sequence[str] | None
MODEL_HELP = "See cwverify models; or your own, such as my_cw.py:stm."
SignatureOption = Annotated[str | None, Option("S", "Of your own model, as for check.")]
SettingsOption = Annotated[
    Settings,
    Option(
        "KEY=VALUE",
        "Another option of check for your own model. Repeatable.",
        list[str],
        "--model-option",
        example="axes=lvlh",
    ),
]
_may_run_code = ContextVar("may_run_code", default=True)


def built_in_models_only() -> AbstractContextManager[None]:
    """For work that a stranger asks for. Every model that is given by text is looked up here."""
    return set_within(_may_run_code, False)


def is_built_in(model: Model) -> bool:
    """Whether it is the registry's own."""
    return model.name in models.names() and models.get(model.name) is model


def model_for(
    given: ModelLike, signature: str | None = None, settings: Settings = None, folder: Path = Path()
) -> Model:
    """`signature` and `settings` are the gate's, and describe the user's code."""
    stated = _as_table(settings) | ({"signature": signature} if signature else {})
    if isinstance(given, Model) or (isinstance(given, str) and not names_code(given)):
        model = _named(given) if isinstance(given, Model) else models.get(given)
        if stated:
            raise InputError(
                f"{next(iter(stated))} describes code of your own, and {model.name} needs none. "
                "Drop it, or give --model FILE:NAME."
            )
        return model
    if not _may_run_code.get():
        raise InputError(
            f'The model "{given}" names code, and the service runs none that it is sent. Use the '
            f"command line, or choose from: {', '.join(models.names())}."
        )
    if not (callable(given) or isinstance(given, str | os.PathLike)):
        raise InputError(f"model is a {type(given).__name__}. Pass a name, a function or a Model.")
    from cwverify.gate.own_model import open_model

    return open_model(given, stated, folder)


def own_model(target: ModelLike, signature: str | None = None, **options: Any) -> Model:
    """Your code as a `Model`. The arguments are those of `check`."""
    return model_for(target, signature, options)


def model_caveats(model: Model, truth: Truth, orbit: Orbit) -> Iterator[str]:
    """How the user's code was read, and any force that makes the comparison unfair."""
    yield from getattr(model, "remarks", ())
    acting = model.forces_on(orbit)
    if idle := [FORCES[force] for force in model.forces if force not in acting]:
        yield f"No {idle[0]} was given, so {model.name} has none."
    if extra := [FORCES[force] for force in acting if force not in truth.forces]:
        yield f"{model.name} has {extra[0]}, and {truth.name} has none, so this is no fair test."


def _named(model: Model) -> Model:
    """A subclass inherits a built-in name, and must not be taken for the model that has it."""
    if getattr(model, "name", "") and (model.name not in models.names() or is_built_in(model)):
        return model
    renamed = copy.copy(model)
    vars(renamed)["name"] = f"{type(model).__module__}:{type(model).__name__}"
    return renamed


def _as_table(settings: Settings) -> dict[str, Any]:
    if settings is None or isinstance(settings, Mapping):
        return dict(settings or {})
    pairs = [
        item.partition("=") for item in ([settings] if isinstance(settings, str) else settings)
    ]
    for key, equals, _ in pairs:
        if not equals:
            raise InputError(f'--model-option "{key}" has no value. Write it like axes=lvlh.')
    return {key.strip().lstrip("-"): value.strip() for key, _, value in pairs}
