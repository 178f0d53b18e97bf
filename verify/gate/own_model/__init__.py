"""The user's code as a model, to be measured against truth. It is read as the gate reads it."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cwverify import models
from cwverify.common.arrays import norm
from cwverify.common.errors import CwverifyError, InputError
from cwverify.frames.axes import RTN, Axes, every_axes
from cwverify.frames.orbit import Orbit
from cwverify.gate.options import Options, with_units
from cwverify.gate.own_model.adapters import LinearOwnModel, NonlinearOwnModel, is_linear
from cwverify.gate.own_model.caller import Caller
from cwverify.gate.project.config import name_of
from cwverify.models import Model
from cwverify.usercode.targets import is_whole_file, open_code

_NEARLY = 0.1
_OF_THE_GATE = {"known_failures", "tolerances", "cases", "suite", "strict"}


def open_model(
    target: Callable[..., Any] | str | os.PathLike[str], settings: Mapping[str, Any], folder: Path
) -> Model:
    """A model that can plan burns if the code is linear, and otherwise one that only coasts."""
    function = target if callable(target) else None
    own = {"name": _name_of(target)} if callable(target) else {"target": os.fspath(target)}
    options = Options.read(own | with_units(settings))
    name = name_of(options)
    try:
        if unused := sorted(_OF_THE_GATE & options.model_fields_set):
            raise InputError(f"{unused[0]} is for check alone. Drop it.")
        if is_whole_file(options.target, folder):
            raise InputError(f"a model is one function. Name it, as in {options.target}:stm.")
        caller = Caller(name, open_code(options.location(folder), function), options)
    except CwverifyError as error:
        raise type(error)(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None
    model = LinearOwnModel(caller) if is_linear(caller) else NonlinearOwnModel(caller)
    if caller.guessed and not _is_nearly_cw(model, caller.typical_orbit()):
        raise InputError(
            f"{name}: {caller.guessed} had to be guessed, and it is far from CW under the "
            f"likeliest guess. State the signature. That guess was: {caller.declaration.flags()}"
        )
    if "axes" not in options.model_fields_set:
        _require_rtn(model, caller.typical_orbit())
    return model


def _require_rtn(model: Model, orbit: Orbit) -> None:
    """On other axes than it was written for, a good model would only look like a bad one."""
    if _is_nearly_cw(model, orbit):
        return
    for axes in (axes for axes in every_axes() if _is_nearly_cw(model, orbit, axes)):
        raise InputError(
            f"{model.name} is far from CW on the default axes, rtn, and close to it on {axes}. "
            f"Give --model-option axes={axes}; or axes=rtn, if that is what it has."
        )


def _is_nearly_cw(model: Model, orbit: Orbit, axes: Axes = RTN) -> bool:
    """The gate settles a doubt by which reading is right. A model need only be close."""
    start, time = np.array([30, -50, 40, 0.02, -0.06, 0.03]), np.array([0.13 * orbit.period])
    found, expected = np.empty((1, 1, 6)), models.get("cw").propagate(orbit, start, time)[0, :2]
    model.coast_or_nan(orbit, axes.from_rtn(start)[None], time, found)
    return bool(norm(axes.to_rtn(found[0, 0])[:2] - expected) < _NEARLY * norm(expected))


def _name_of(function: Callable[..., Any]) -> str:
    """With its module, so that a function called cw is not taken for the built-in model."""
    named = function if hasattr(function, "__name__") else type(function)
    return f"{named.__module__}:{named.__name__}"
