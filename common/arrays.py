"""Turn what callers pass, plain SI numbers or astropy quantities, into checked SI arrays."""

import inspect
import math
import warnings
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cwverify.common.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

_STATE_UNITS = ("m",) * 3 + ("m/s",) * 3

_LOWEST_LIKELY_ALTITUDE = 1e4  # m


def as_si(value: Any, unit: str, name: str) -> Array:
    """A finite float64 array in `unit`. Plain numbers are taken to be in that unit already."""
    try:
        array = np.asarray(_without_units(value, unit))
        if array.dtype.kind not in "fiuO":
            raise TypeError(f"got {array.dtype} values")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        wanted = f"real numbers in {unit}, or a matching astropy quantity" if unit else "a number"
        raise InputError(f"{name} must be {wanted}: {error}.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity. Pass finite numbers.")
    return array


def as_scalar(value: Any, unit: str, name: str) -> float:
    """One finite number in `unit`."""
    if type(value) is float and math.isfinite(value):
        return value
    array = as_si(value, unit, name)
    if array.ndim:
        raise InputError(f"{name} must be one number, not an array of shape {array.shape}.")
    return float(array)


def warn_of_a_likely_slip(name: str, value: Any, unit: str) -> None:
    """A plain number is SI, but an altitude of 420 was meant in km, and an angle of 90 in deg."""
    if not isinstance(value, Real):
        return
    is_low = name == "altitude" and 0 < float(value) < _LOWEST_LIKELY_ALTITUDE
    if is_low or (unit == "rad" and abs(float(value)) > math.tau):
        number, meant = f"{float(value):g}", "km" if is_low else "deg"
        warnings.warn(
            f"{name}={number} is {number} {unit}, since a plain number is in SI. "
            f"If you mean {number} {meant}, give it with that unit.",
            stacklevel=_frames_inside_cwverify(),
        )


def _frames_inside_cwverify() -> int:
    """So that a warning points at the user's own line."""
    frame, count = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "cwverify":
        frame, count = frame.f_back, count + 1
    return count


def as_states(value: Any, name: str = "states") -> Array:
    """States of shape (..., 6) in m and m/s.

    One quantity cannot hold both units, so a state with units is a pair of quantities
    `(position, velocity)`, or a sequence of six.
    """
    states = as_si(_join_state(value, name), "m and m/s", name)
    if states.shape[-1:] != (6,):
        raise InputError(
            f"{name} has shape {states.shape}. Its last axis must hold x, y, z, vx, vy, vz."
        )
    return states


def as_state(value: Any, name: str = "state") -> Array:
    """Exactly one state, of shape (6,)."""
    state = as_states(value, name)
    if state.ndim != 1:
        raise InputError(f"{name} has shape {state.shape}. Pass one state of six numbers.")
    return state


def state_size(states: Array, rate: float) -> Array:
    """‖(r, v/rate)‖: one length that measures both halves of a state."""
    return np.hypot(norm(states[..., :3]), norm(states[..., 3:]) / rate)


def state_units(rate: float) -> Array:
    """One metre for each position and `rate` metres a second for each velocity."""
    return np.array([1.0, 1.0, 1.0, rate, rate, rate])


def norm(vectors: Array) -> Array:
    """Euclidean length along the last axis."""
    return np.asarray(np.linalg.norm(vectors, axis=-1))


def _has_units(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(_has_units(item) for item in value)
    return hasattr(value, "to_value")


def _without_units(value: Any, unit: str) -> Any:
    # numpy would drop the unit of a quantity silently, also inside a list.
    if not _has_units(value):
        return value
    if isinstance(value, list | tuple):
        return [_without_units(item, unit) for item in value]
    return value.to_value(unit)


def _join_state(value: Any, name: str) -> Any:
    if not _has_units(value):
        return value
    if not isinstance(value, list | tuple):
        raise InputError(
            f"{name} is one quantity, but a state mixes lengths and speeds. "
            "Pass the pair (position, velocity)."
        )
    if any(isinstance(item, list | tuple) for item in value):
        return [_join_state(item, name) for item in value]
    if len(value) == 6:
        return [as_scalar(item, u, name) for item, u in zip(value, _STATE_UNITS, strict=True)]
    halves = [as_si(half, unit, name) for half, unit in zip(value, ("m", "m/s"), strict=False)]
    if len(value) != 2 or halves[0].shape != halves[1].shape or halves[0].shape[-1:] != (3,):
        raise InputError(f"{name} must be (position, velocity), each of shape (3,) or (N, 3).")
    return np.concatenate(halves, axis=-1)
